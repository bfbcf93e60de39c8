"""Lyrics as text: LRC, or plain lines."""

import re
from bisect import bisect_right
from dataclasses import dataclass

from hookline.common.text import printable

# [mm:ss], [mm:ss.xx], [mm:ss,xx], [mm:ss:xx] or [h:mm:ss.xx]
_STAMP = re.compile(
    r"\s*\[\s*(?:(\d{1,2}):(?=\d+:\d+[.,]))?(\d{1,4}):(\d{1,2})(?:[.,:](\d{1,6}))?\s*\]"
)
_WORD_STAMP = re.compile(r"<\d+(?::\d+)+(?:[.,]\d+)?>|\[\d+(?::\d+)+(?:[.,]\d+)?\]")
_OFFSET = re.compile(r"\s*\[\s*offset\s*:\s*([-+]?\d{1,7})\s*\]", re.IGNORECASE)
_HEADING = re.compile(r"(?i)\s*\[(ti|ar|al|au|by|re|ve|id|la|length|offset|tool|#):.*\]\s*")


@dataclass(frozen=True, slots=True)
class Line:
    start: float
    text: str  # printable; empty where the singing pauses


@dataclass(frozen=True, slots=True)
class Lyrics:
    lines: tuple[Line, ...]  # in order of time
    timed: bool = True  # if not, the lines are spread evenly over the track

    @property
    def words(self) -> str:
        return "\n".join(line.text for line in self.lines if line.text)

    def index_at(self, position: float) -> int:
        """The line being sung; -1 before the first."""
        return bisect_right(self.lines, position, key=lambda line: line.start) - 1

    def within(self, start: float, end: float | None) -> "Lyrics":
        """Those of one track of the file, on that track's clock."""
        lines = (
            Line(line.start - start, line.text)
            for line in self.lines
            if line.start >= start and (end is None or line.start < end)
        )
        return Lyrics(tuple(lines), self.timed)


def is_timed(text: str) -> bool:
    return any(map(_STAMP.match, _rows(text)))


def parse_lyrics(text: str, duration: float = 0.0) -> Lyrics:
    """Lines that share a time, such as a translation, are joined.

    Untimed lines count only where none is timed, and then share the `duration`.
    """
    offset, untimed = 0.0, []
    sung: dict[float, list[str]] = {}
    for row in _rows(text):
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
        if words and not _HEADING.fullmatch(row):
            untimed.append(words)
    if not sung:
        step = duration / max(1, len(untimed))
        return Lyrics(tuple(Line(n * step, words) for n, words in enumerate(untimed)), timed=False)
    return Lyrics(
        tuple(
            Line(round(max(0.0, time - offset), 3), " / ".join(filter(None, dict.fromkeys(words))))
            for time, words in sorted(sung.items())
        )
    )


def _rows(text: str) -> list[str]:
    """iTunes ends lines with a bare carriage return."""
    return re.split("[\r\n]", text.replace("\ufeff", ""))
