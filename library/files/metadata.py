"""What a scan learns from one audio file."""

import os
from collections.abc import Sequence
from contextlib import closing
from io import BufferedReader, BytesIO, FileIO
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hookline.common.errors import AudioError
from hookline.library.files.audio_key import WINDOW, WINDOWS, key_from_layout, key_from_packets
from hookline.library.files.headers import ChapterMark, Headers, read_headers
from hookline.library.files.layout import find_layout
from hookline.library.files.tag_blocks import attached_tags
from hookline.library.files.tags import CHAPTERS, Tags, tags_from

if TYPE_CHECKING:
    from hookline.audio.decoding import AudioInfo

_CHAPTER_MARKS = frozenset((CHAPTERS, "chapter001", "chapter01"))  # the last two in Vorbis


class Metadata(NamedTuple):
    key: str
    duration: float  # by the header
    tags: Tags
    cue_sheet: str  # the text of one that is embedded in the tags
    chapters: Sequence[ChapterMark]  # or the tracks of a FLAC file's cue block


def read_metadata(path: str | Path) -> Metadata:
    """Raises AudioError if the file holds no audio, and OSError if it can't be read."""
    key, headers = None, Headers(0.0, {})
    with FileIO(path) as opened:
        size = os.fstat(opened.fileno()).st_size
        if not size:
            raise AudioError(f"{path} is empty")
        # The key takes in all of a small file anyway.
        file = (
            BytesIO(opened.read(size))
            if size <= WINDOWS * WINDOW
            else BufferedReader(opened, WINDOW)
        )
        if layout := find_layout(file, size):
            key, headers = key_from_layout(file, layout), read_headers(file, layout, size)
        duration, raw, chapters = headers
        if not (key and duration and _CHAPTER_MARKS.isdisjoint(raw)):
            info = _probe(path := Path(path))
            key, duration = key or key_from_packets(path, info.coded_duration), info.duration
            chapters = chapters or [ChapterMark(*chapter) for chapter in info.chapters]
            if not raw.keys() - _CHAPTER_MARKS:
                probed = {name: [value] for name, value in info.tags.items()}
                raw = {**probed, **attached_tags(file, size)}
    cue_sheet = next(iter(raw.get("cuesheet", ())), "")
    return Metadata(key, duration, tags_from(raw), cue_sheet, chapters)


def _probe(path: Path) -> "AudioInfo":
    from hookline.audio.decoding import decode, probe

    info = probe(path)
    # Headers alone prove little: FFmpeg finds something like an MP3 frame in most noise.
    with closing(decode(path)) as blocks:
        if next(blocks, None) is None:
            raise AudioError(f"{path} holds no sound")
    return info
