"""What a scan learns from one audio file."""

import math
from contextlib import closing
from pathlib import Path
from typing import BinaryIO, NamedTuple

from tinytag import TinyTag, TinyTagException

from hookline.common.errors import AudioError
from hookline.library.files.audio_key import key_from_layout, key_from_packets
from hookline.library.files.layout import Layout, find_layout
from hookline.library.files.ogg import ogg_duration
from hookline.library.files.tag_blocks import attached_tags, completed, fields_of
from hookline.library.files.tags import RawTags, Tags, tags_from

# In these tinytag gives a duration even if all that they hold is a picture.
_VIDEO_SUFFIXES = (".mp4", ".m4v", ".mov", ".3gp")


class Metadata(NamedTuple):
    key: str
    duration: float  # by the header
    tags: Tags
    cue_sheet: str  # the text of one that is embedded in the tags


def read_metadata(path: Path) -> Metadata:
    """Raises AudioError if the file holds no audio, and OSError if it can't be read."""
    key, duration, raw = None, 0.0, None
    with path.open("rb") as file:
        if layout := find_layout(file, file.seek(0, 2)):
            key = key_from_layout(file, layout)
            duration, raw = _read_quickly(file, layout)
        if not (key and duration) or raw is None or path.suffix.lower() in _VIDEO_SUFFIXES:
            duration, slow_tags = _read_with_ffmpeg(path)
            key = key or key_from_packets(path, duration)
            raw = raw or {**slow_tags, **attached_tags(file)}
    return Metadata(key, duration, tags_from(raw), next(iter(raw.get("cuesheet", ())), ""))


def _read_quickly(file: BinaryIO, layout: Layout) -> tuple[float, RawTags | None]:
    is_ogg = layout.kind == "ogg"  # for its length tinytag would read every page
    try:
        # The real name may mislead it.
        tag = TinyTag.get(f"audio.{layout.kind}", file_obj=file, duration=not is_ogg)
    except TinyTagException:
        return 0.0, None
    fields = completed(file, layout.kind, fields_of(tag))
    if is_ogg:
        return ogg_duration(file, layout.end), fields
    duration = tag.duration if tag.samplerate and tag.duration and not layout.cut_off else 0.0
    return duration if 0 < duration < math.inf else 0.0, fields


def _read_with_ffmpeg(path: Path) -> tuple[float, RawTags]:
    from hookline.audio.decoding import decode, probe

    info = probe(path)
    # Headers alone prove little: FFmpeg finds something like an MP3 frame in most noise.
    with closing(decode(path)) as blocks:
        if next(blocks, None) is None:
            raise AudioError(f"{path} holds no sound")
    return info.duration, {name: [value] for name, value in info.tags.items()}
