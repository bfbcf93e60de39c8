"""Writes audio files. The extension picks the format."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import av
import numpy as np

from hookline.audio.decoding import RATE
from hookline.audio.samples import Floats
from hookline.common.errors import FileError, UsageError
from hookline.common.safe_write import new_file
from hookline.common.text import printable


@dataclass(frozen=True, slots=True)
class Encoding:
    container: str
    codec: str
    rate: int | None = None  # None keeps the rate of the samples
    options: Mapping[str, str] = field(default_factory=dict)
    sample_format: str | None = None
    chapters: bool = False  # whether the file can hold them
    container_options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Chapter:
    start: float
    end: float
    title: str


ENCODINGS = {
    ".mp3": Encoding("mp3", "libmp3lame", options={"b": "192k"}, chapters=True),
    ".flac": Encoding("flac", "flac", sample_format="s16"),
    ".opus": Encoding("opus", "libopus", 48000, {"b": "128k"}, chapters=True),
    ".m4a": Encoding("ipod", "aac", options={"b": "192k", "aac_coder": "fast"}, chapters=True),
    ".wav": Encoding("wav", "pcm_s16le", container_options={"rf64": "auto"}),
}
_LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1"}


def encoding_for(path: Path) -> Encoding:
    if path.suffix.lower() not in ENCODINGS:
        raise UsageError(f"{path}: unknown audio format; use one of {', '.join(ENCODINGS)}")
    return ENCODINGS[path.suffix.lower()]


def write_audio(
    path: Path,
    blocks: Iterable[Floats],
    *,
    tags: Mapping[str, str] | None = None,
    chapters: Sequence[Chapter] = (),
    encoding: Encoding | None = None,
    rate: int = RATE,
    channels: int = 2,
    overwrite: bool = True,
) -> None:
    """Encode (n, channels) blocks. The file appears whole or not at all; faults are FileError."""
    encoding = encoding or encoding_for(path)
    layout = _LAYOUTS[channels]
    try:
        with (
            new_file(path, overwrite=overwrite) as draft,
            # By name, since PyAV prints a traceback for each failed write to a Python file.
            av.open(f"file:{draft}", "w", format=encoding.container) as container,
        ):
            container.container_options.update(encoding.container_options)
            container.metadata.update({k: _encodable(v) for k, v in (tags or {}).items() if v})
            if chapters and encoding.chapters:
                container.set_chapters([_chapter(*pair) for pair in enumerate(chapters)])
            stream = container.add_stream(
                encoding.codec, encoding.rate or rate, dict(encoding.options), layout=layout
            )
            assert isinstance(stream, av.AudioStream)
            if encoding.sample_format:
                stream.codec_context.format = av.AudioFormat(encoding.sample_format)
            container.start_encoding()
            written = 0
            for block in filter(len, blocks):
                packed = np.ascontiguousarray(block, np.float32).reshape(1, -1)
                frame = av.AudioFrame.from_ndarray(packed, format="flt", layout=layout)
                frame.sample_rate, frame.time_base, frame.pts = rate, Fraction(1, rate), written
                written += len(block)
                container.mux(stream.encode(frame))
            container.mux(stream.encode(None))
    except av.FFmpegError as error:
        raise FileError(printable(f"cannot write {path}: {error.strerror}")) from error


def _chapter(index: int, chapter: Chapter) -> "av.container.core.Chapter":
    return {
        "id": index + 1,
        "start": round(chapter.start * 1000),
        "end": round(chapter.end * 1000),
        "time_base": Fraction(1, 1000),
        "metadata": {"title": _encodable(chapter.title)},
    }


def _encodable(text: str) -> str:
    """A title taken from a file name may hold bytes that aren't UTF-8."""
    return text.encode(errors="replace").decode().replace("\0", " ")
