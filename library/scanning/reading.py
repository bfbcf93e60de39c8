"""What a scan learns from one audio file."""

import math
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import BinaryIO, NamedTuple

from tinytag import TinyTag, TinyTagException

from hookline.analysis.errors import AudioError
from hookline.library.scanning.fingerprint import key_from_layout, key_from_packets
from hookline.library.scanning.layout import (
    Layout,
    chunks_in,
    find_layout,
    looks_like_audio,
    read_at,
)
from hookline.library.scanning.suffixes import AUDIO_SUFFIXES
from hookline.library.scanning.tags import MAX_TEXT, RawTags, Tags, tags_from

# In these tinytag gives a duration even if all that they hold is a picture.
_VIDEO_SUFFIXES = (".mp4", ".m4v", ".mov", ".3gp", ".ogv")

_WAV_INFO = {
    b"INAM": "title",
    b"IART": "artist",
    b"IPRD": "album",
    b"IGNR": "genre",
    b"IPRT": "track",
}


class Recording(NamedTuple):
    key: str
    duration: float  # by the header
    tags: Tags
    cue_sheet: str  # the text of one that is embedded in the tags


def may_be_audio(path: Path) -> bool:
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return True
    with path.open("rb") as file:
        return looks_like_audio(file.read(16))


def read_recording(path: Path) -> Recording:
    """Raises AudioError if the file holds no audio, and OSError if it can't be read."""
    key, duration, raw = None, 0.0, None
    with path.open("rb") as file:
        if layout := find_layout(file, file.seek(0, 2)):
            key = key_from_layout(file, layout)
            duration, raw = _read_quickly(file, layout)
    if not (key and duration) or raw is None or path.suffix.lower() in _VIDEO_SUFFIXES:
        duration, slow_tags = _read_with_ffmpeg(path)
        key, raw = key or key_from_packets(path, duration), raw or slow_tags
    return Recording(key, duration, tags_from(raw), next(iter(raw.get("cuesheet", ())), ""))


def _read_quickly(file: BinaryIO, layout: Layout) -> tuple[float, RawTags | None]:
    try:
        tag = TinyTag.get(f"audio.{layout.kind}", file_obj=file)  # the real name may mislead it
    except TinyTagException:
        return 0.0, None
    fields = {name: value for name, value in tag.as_dict().items() if isinstance(value, list)}
    if layout.kind == "wav":
        for name, text in _wav_info(file):
            if "\ufffd" in fields.get(name, ["\ufffd"])[0]:
                fields[name] = [text]
    duration = tag.duration if tag.samplerate and tag.duration else 0.0
    return duration if 0 < duration < math.inf else 0.0, fields


def _wav_info(file: BinaryIO) -> Iterator[tuple[str, str]]:
    """Windows writes these in its code page, which tinytag takes for damaged UTF-8."""
    for chunk, (start, end) in chunks_in(file, file.seek(0, 2), "little"):
        if chunk == b"LIST" and read_at(file, start, 4) == b"INFO":
            for name, (first, last) in chunks_in(file, end, "little", start + 4):
                if name in _WAV_INFO:
                    text = read_at(file, first, min(last - first, MAX_TEXT))
                    yield _WAV_INFO[name], text.partition(b"\0")[0].decode("latin-1")


def _read_with_ffmpeg(path: Path) -> tuple[float, RawTags]:
    from hookline.analysis.decoding import decode, probe

    info = probe(path)
    # Headers alone prove little: FFmpeg finds something like an MP3 frame in most noise.
    with closing(decode(path)) as blocks:
        if next(blocks, None) is None:
            raise AudioError(f"{path} holds no sound")
    return info.duration, {name: [value] for name, value in info.tags.items()}
