"""Finds a file's lyrics: in an .lrc file beside it, or in its tags."""

import os
from contextlib import suppress
from pathlib import Path

from hookline.analysis.lyrics.text import Lyrics
from hookline.common.errors import AudioError, FileError
from hookline.common.text import printable
from hookline.common.text_files import MEGABYTE, read_text
from hookline.library.files.lrc import parse_lyrics
from hookline.library.files.metadata import read_metadata

LRC_SUFFIXES = (".lrc", ".LRC", ".Lrc")


def find_lyrics(audio: Path, start: float = 0.0, end: float | None = None) -> Lyrics:
    """Return the lyrics of a file, or of one of its tracks. An unreadable .lrc raises FileError."""
    tagged = Lyrics()
    with suppress(OSError, AudioError):
        tagged = read_metadata(audio).tags.lyrics if audio.is_file() else tagged
    return best_lyrics(lrc_beside(audio), tagged).within(start, end)


def best_lyrics(lrc: Path | None, tagged: Lyrics) -> Lyrics:
    """Timed lyrics come first, and then those of the .lrc file. Raises FileError."""
    try:
        beside = parse_lyrics(read_text(lrc, MEGABYTE)) if lrc else Lyrics()
    except ValueError as error:
        raise FileError(f"{printable(lrc)} {error}") from None
    return beside if beside and (beside.timed or not tagged.timed) else tagged


def lrc_beside(audio: Path) -> Path | None:
    """Find SONG.lrc or SONG.mp3.lrc."""
    names = (name + suffix for name in (audio.stem, audio.name) for suffix in LRC_SUFFIXES)
    # Unlike Path.exists, this does not raise for a name that the suffix makes too long.
    return next(filter(os.path.lexists, map(audio.parent.joinpath, names)), None)
