"""Synced lyrics from an .lrc file."""

import os
import re
from bisect import bisect_right
from dataclasses import dataclass
from pathlib import Path

from hookline.common.errors import FileError
from hookline.common.text import printable
from hookline.common.text_files import MEGABYTE, read_text

SIZE_LIMIT = MEGABYTE
# [mm:ss], [mm:ss.xx], [mm:ss,xx], [mm:ss:xx] or [h:mm:ss.xx]
_STAMP = re.compile(
    r"\s*\[\s*(?:(\d{1,2}):(?=\d+:\d+[.,]))?(\d{1,4}):(\d{1,2})(?:[.,:](\d{1,6}))?\s*\]"
)
_WORD_STAMP = re.compile(r"<\d+:\d+(?:[.,:]\d+)?>")
_OFFSET = re.compile(r"\s*\[\s*offset\s*:\s*([-+]?\d{1,7})\s*\]", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Line:
    start: float
    text: str  # printable; empty where the singing pauses


@dataclass(frozen=True, slots=True)
class Lyrics:
    lines: tuple[Line, ...]  # in order of time

    def index_at(self, position: float) -> int:
        """The line being sung; -1 before the first."""
        return bisect_right(self.lines, position, key=lambda line: line.start) - 1


def find_lyrics(audio: Path) -> Lyrics | None:
    """From SONG.lrc or SONG.mp3.lrc beside the audio. Raises FileError if that is unusable."""
    for name in (audio.stem, audio.name):
        for suffix in (".lrc", ".LRC", ".Lrc"):
            # Unlike Path.exists, this does not raise for a name that the suffix makes too long.
            if os.path.lexists(path := audio.parent / (name + suffix)):
                return read_lyrics(path)
    return None


def read_lyrics(path: Path) -> Lyrics:
    lyrics = parse_lyrics(read_text(path, SIZE_LIMIT))
    if not lyrics.lines:
        raise FileError(f"{printable(path)} has no timed lines, such as [01:02.50] words")
    return lyrics


def parse_lyrics(text: str) -> Lyrics:
    """Lines that share a time, such as a translation, are joined. Untimed ones are left out."""
    offset = 0.0
    sung: dict[float, list[str]] = {}
    for row in text.split("\n"):
        if tag := _OFFSET.match(row):
            offset = int(tag[1]) / 1000  # a positive offset shows the words sooner
        times, end = [], 0
        while stamp := _STAMP.match(row, end):
            hours, minutes, seconds, fraction = stamp.groups("0")
            times.append(int(hours) * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}"))
            end = stamp.end()
        words = printable(" ".join(_WORD_STAMP.sub("", row[end:]).split()))
        for time in times:
            sung.setdefault(time, []).append(words)
    return Lyrics(
        tuple(
            Line(round(max(0.0, time - offset), 3), " / ".join(filter(None, dict.fromkeys(words))))
            for time, words in sorted(sung.items())
        )
    )
