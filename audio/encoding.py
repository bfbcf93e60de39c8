"""Writes audio files. The extension picks the format."""

import base64
import struct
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
    tag_names: Mapping[str, str] = field(default_factory=dict)  # where FFmpeg knows no common one


@dataclass(frozen=True, slots=True)
class Chapter:
    start: float
    end: float
    title: str


_ID3 = {"bpm": "TBPM", "key": "TKEY"}
_VORBIS = {"bpm": "BPM", "key": "INITIALKEY"}
ENCODINGS = {
    ".mp3": Encoding("mp3", "libmp3lame", options={"b": "192k"}, chapters=True, tag_names=_ID3),
    ".flac": Encoding("flac", "flac", sample_format="s16", tag_names=_VORBIS),
    ".opus": Encoding("opus", "libopus", 48000, {"b": "128k"}, chapters=True, tag_names=_VORBIS),
    ".m4a": Encoding(
        "mp4",  # PyAV lets no picture into FFmpeg's "ipod" format
        "aac",
        options={"b": "192k", "aac_coder": "fast"},
        chapters=True,
        container_options={"brand": "M4A "},
        tag_names={"bpm": "tmpo"},
    ),
    ".wav": Encoding("wav", "pcm_s16le", container_options={"rf64": "auto"}),
}
ENCODINGS[".m4r"] = ENCODINGS[".m4a"]  # an iPhone's ringtone differs only in name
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
    cover: bytes | None = None,
    encoding: Encoding | None = None,
    rate: int = RATE,
    channels: int = 2,
    overwrite: bool = True,
) -> None:
    """Encode (n, channels) blocks. The file appears whole or not at all; faults are FileError.

    `cover` is a JPEG file's bytes. WAV has no place for it.
    """
    encoding = encoding or encoding_for(path)
    layout = _LAYOUTS[channels]
    try:
        with (
            new_file(path, overwrite=overwrite) as draft,
            # By name, since PyAV prints a traceback for each failed write to a Python file.
            av.open(f"file:{draft}", "w", format=encoding.container) as container,
        ):
            container.container_options.update(encoding.container_options)
            for name, text in (tags or {}).items():
                if text:
                    container.metadata[encoding.tag_names.get(name, name)] = _encodable(text)
            if chapters and encoding.chapters:
                container.set_chapters([_chapter(*pair) for pair in enumerate(chapters)])
            stream = container.add_stream(
                encoding.codec, encoding.rate or rate, dict(encoding.options), layout=layout
            )
            assert isinstance(stream, av.AudioStream)
            if encoding.sample_format:
                stream.codec_context.format = av.AudioFormat(encoding.sample_format)
            if cover and encoding.container != "wav":
                _attach_cover(container, cover)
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


def _attach_cover(container: "av.container.OutputContainer", jpeg: bytes) -> None:
    """The last step before the sound, since it may write the file's header."""
    size = av.CodecContext.create("mjpeg", "r").decode(av.Packet(jpeg))[0]
    if container.format.name == "opus":  # Ogg has no picture streams: FLAC's block goes in a tag
        layout = ">II10sI4II"  # front cover, type, no caption, size, bits, no palette, length
        head = struct.pack(
            layout, 3, 10, b"image/jpeg", 0, size.width, size.height, 24, 0, len(jpeg)
        )
        container.metadata["METADATA_BLOCK_PICTURE"] = base64.b64encode(head + jpeg).decode()
        return
    stream = container.add_mux_stream("mjpeg", width=size.width, height=size.height)
    stream.disposition = av.stream.Disposition.attached_pic
    stream.metadata["comment"] = "Cover (front)"
    packet = av.Packet(jpeg)
    packet.stream, packet.pts, packet.dts, packet.time_base = stream, 0, 0, Fraction(1, 1000)
    container.mux(packet)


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
