"""Finds a file's lyrics: in an .lrc file beside it, or in its tags."""

import os
from contextlib import suppress
from pathlib import Path

from hookline.common.errors import AudioError
from hookline.common.text_files import MEGABYTE, read_text
from hookline.library.files.lrc import Line, Lyrics, is_timed, parse_lyrics
from hookline.library.files.metadata import Metadata, read_metadata

__all__ = ["LRC_SUFFIXES", "Line", "Lyrics", "best_lyrics", "find_lyrics", "lrc_beside"]

LRC_SUFFIXES = (".lrc", ".LRC", ".Lrc")


def find_lyrics(audio: Path) -> Lyrics | None:
    """Raises FileError if the .lrc file can't be read."""
    metadata = None
    with suppress(OSError, AudioError):
        metadata = read_metadata(audio) if audio.is_file() else None
    lyrics = best_lyrics(lrc_beside(audio), metadata)
    return lyrics if lyrics.words else None


def best_lyrics(lrc: Path | None, metadata: Metadata | None) -> Lyrics:
    """Timed ones come first, and then those of the .lrc file. Raises FileError."""
    texts = [read_text(lrc, MEGABYTE) if lrc else "", metadata.lyrics if metadata else ""]
    text = max(texts, key=lambda text: (is_timed(text), bool(text.strip())))
    return parse_lyrics(text, metadata.duration if metadata else 0.0)


def lrc_beside(audio: Path) -> Path | None:
    """SONG.lrc or SONG.mp3.lrc."""
    names = (name + suffix for name in (audio.stem, audio.name) for suffix in LRC_SUFFIXES)
    # Unlike Path.exists, this does not raise for a name that the suffix makes too long.
    return next(filter(os.path.lexists, map(audio.parent.joinpath, names)), None)
