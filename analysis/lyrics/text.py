"""Lyrics as lines in stanzas, and the tags that name stanzas."""

import math
import re
from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from hookline.analysis.result import Label

SLOWEST_LETTER = 0.22  # seconds
TRANSLATED = " / "  # between a line's words and their translation
# Thai, Lao, kana and Chinese characters: with no spaces to go by, each counts as a word.
UNSPACED = "[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff]"
_WORD = re.compile(rf"{UNSPACED}|(?:(?!{UNSPACED})\w)+")
# What lyrics sites call the parts of a song. Those under None are parts that we have no label for.
_TAG_NAMES: dict[Label | None, str] = {
    "pre-chorus": "pre[- ]?(?:chorus|hook|coro|estribillo|ritornello)|pr[eé][- ]?refr(?:ain|ão)",
    "chorus": "chorus|hook|refrain|refräng|refrein|refren|refrão|coro|estribillo|ritornello"
    "|припев|副歌|サビ|후렴",
    "verse": "verse|verso|vers|couplet|strophe|strofa|estrofa|zwrotka|куплет|主歌",
    "bridge": "bridge|pont|ponte|puente|бридж",
    "intro": "intro",
    "outro": "outro",
    "instrumental": "instrumental|interlude|(?:guitar )?solo",
    None: "post[- ]?(?:chorus|hook)|breakdown",
}
# A tag reads like "Verse 2", "Final chorus", "Chorus x2" or "Chorus: Odo".
_TAG = re.compile(
    r"(?:(?:repeat|final|last|\d(?:st|nd|rd|th)) )?"
    f"(?:{'|'.join(f'({names})' for names in _TAG_NAMES.values())})"
    r"(?: ?\d{1,2}| [IV]{1,3}| one| two| three)?(?: ?\(?(?:[x×] ?\d|\d ?[x×])\)?)?(?: ?:.*)?",
    re.IGNORECASE,
)


class Line(NamedTuple):
    start: float  # 0 in untimed lyrics
    text: str  # printable; empty where the singing pauses, or under a tag that stands alone
    end: float = 0.0  # 0 unless its words have stamps of their own, or Lyrics.sung guessed it
    heading: str | None = None  # on the first line of a stanza: its tag, or "" if it has none

    @property
    def middle(self) -> float:
        """It decides the line's section, since many a line starts on an upbeat."""
        return (self.start + self.end) / 2

    @property
    def longest(self) -> float:
        """Return the seconds that its words take at a slow pace."""
        return 1 + SLOWEST_LETTER * len(self.text.partition(TRANSLATED)[0])


@dataclass(frozen=True, slots=True)
class Lyrics:
    lines: tuple[Line, ...] = ()  # in order of time
    timed: bool = False

    def __bool__(self) -> bool:
        return any(line.text for line in self.lines)

    def index_at(self, position: float) -> int:
        """Return the line being sung; -1 before the first, and wherever lyrics are untimed."""
        lines = self.lines if self.timed else ()
        return bisect_right(lines, position, key=lambda line: line.start) - 1

    def sung(self) -> list[Line]:
        """Return the lines with words, each with an end. A pause's stamp ends the one before."""
        limits = [*(line.start for line in self.lines[1:]), math.inf]
        return [
            line._replace(end=min(limit, line.end or line.start + line.longest))
            for line, limit in zip(self.lines, limits, strict=False)
            if line.text
        ]

    def shifted(self, seconds: float) -> "Lyrics":
        """Return the same lyrics, sung that much later."""
        if not (seconds and self.timed):
            return self
        lines = (
            line._replace(start=round(line.start + seconds, 3), end=line.end and line.end + seconds)
            for line in self.lines
        )
        return Lyrics(tuple(lines), timed=True)

    def within(self, start: float, end: float | None) -> "Lyrics":
        """Cut out one track of a file, on that track's clock. Untimed ones can't be cut."""
        if not start and end is None:
            return self
        lines = (
            line._replace(start=line.start - start, end=line.end and line.end - start)
            for line in self.lines
            if line.start >= start and (end is None or line.start < end)
        )
        return (self.timed and Lyrics(tuple(lines), timed=True)) or Lyrics()


def words_of(text: str) -> list[str]:
    """Return the words, as they are compared to find what is sung again."""
    return _WORD.findall(text.casefold())


def is_tag(text: str) -> bool:
    return bool(_TAG.fullmatch(text))


def label_of(tag: str) -> Label | None:
    """Return the label that a tag such as "Chorus 2" names, if it is one of ours."""
    found = _TAG.fullmatch(tag)
    return list(_TAG_NAMES)[found.lastindex - 1] if found and found.lastindex else None
