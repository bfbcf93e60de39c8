"""Where in a song a part is: a section, the step from one to the next, a progression or a line.

A part is named by the text that `--part` takes. The empty text is the usual preview.
"""

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from hookline.analysis.bars import bar_length
from hookline.analysis.labels import whole_choruses, whole_sections, with_whole_choruses
from hookline.analysis.result import ALL_LABELS, NO_MUSIC, Analysis, Chord, Section
from hookline.common.errors import UsageError
from hookline.library.query.tokens import quote
from hookline.library.store import harmony
from hookline.player.previews.choices import PARTS

CHORDS_PART = "chords:"
SUNG_AT = "sung:"  # the seconds of a line of lyrics follow it
_LABEL = "|".join(ALL_LABELS)
_SECTION = re.compile(rf"({_LABEL})(?:@([0-9]{{1,3}}(?:\.[0-9]+)?))?")
_STEP = re.compile(rf"({_LABEL})>({_LABEL}|end)")
_OTHER_NAMES = {"prechorus": "pre-chorus", "solo": "instrumental"}  # as `has:` knows them
_LATE = 0.06  # seconds by which a bar line may follow its chord
_HELD = 2  # bars that are heard of a progression's first chord, however long it is held


class Spot(NamedTuple):
    """A spot is the moment that a preview is about."""

    time: float
    until: float | None = None  # it is heard at least so far; None for the start of a section
    lead: float = 0.0  # the share of the preview that comes before the moment


def read_part(text: str) -> str:
    """Return the name of the part that a person typed."""
    if text.lower().startswith(CHORDS_PART):
        chords = text[len(CHORDS_PART) :].strip("\"' ")
        try:
            harmony.read_progression(chords)
        except ValueError as error:
            raise UsageError(str(error)) from None
        return CHORDS_PART + chords
    part = "-".join(text.lower().split())
    part = _OTHER_NAMES.get(part, part)
    if not (part in PARTS or _SECTION.fullmatch(part) or _STEP.fullmatch(part)):
        raise UsageError(f"{text!r} is no part of a song; use one of {', '.join(PARTS)}")
    return part


def part_name(part: str) -> str:
    """Return what follows "with no" in a message: "bridge", "step from verse to chorus"."""
    if step := _STEP.fullmatch(part):
        return f"step from {step[1]} to {step[2]}"
    names = {"lift": "lift into a chorus", "key-change": "key change"}
    return names.get(part, part.removeprefix(CHORDS_PART).partition("@")[0])


def holders_query(part: str) -> str:
    """Return a query for the tracks that may have the part, which spares reading each analysis."""
    if part.startswith(CHORDS_PART):
        return CHORDS_PART + quote(part.removeprefix(CHORDS_PART))
    if part == "lift":
        return "chorus>0 OR choruses>1"
    names = part.partition("@")[0].split(">")
    return " ".join(f"has:{name}" for name in names if name not in ("end", "silence"))


def locate(part: str, analysis: Analysis) -> Spot | None:
    """Return None if the song lacks that part."""
    if part.startswith(CHORDS_PART):
        return _progression(part.removeprefix(CHORDS_PART), analysis)
    if part.startswith(SUNG_AT):
        time = float(part.removeprefix(SUNG_AT))
        return Spot(time, time + bar_length(analysis))
    if section := _SECTION.fullmatch(part):
        return _section(section[1], float(section[2] or 0) / 100 * analysis.duration, analysis)
    sections = with_whole_choruses(analysis.sections)
    music = [section for section in sections if section.label not in NO_MUSIC]
    if part == "lift":
        turns = _lifts(music, analysis)
    elif part == "key-change":
        turns = list(analysis.key_changes)
    elif music and part == f"{music[-1].label}>end":
        return Spot(music[-1].end, music[-1].end, lead=1)
    else:
        turns = [b.start for a, b in pairwise(music) if part == f"{a.label}>{b.label}"]
    return Spot(turns[0], turns[0] + bar_length(analysis), lead=0.5) if turns else None


def _section(label: str, time: float, analysis: Analysis) -> Spot | None:
    """Find the section with that label that plays at `time`, or nearest to it."""
    found = [section for section in whole_sections(analysis) if section.label == label]
    nearest = min(found, key=lambda s: max(s.start - time, time - s.end), default=None)
    return Spot(nearest.start) if nearest else None


def thumbnail_chorus(analysis: Analysis) -> Section | None:
    """Return the chorus that the thumbnail shows, if it shows one."""
    if not analysis.thumbnail:
        return None
    inside = analysis.thumbnail.start + bar_length(analysis) / 2
    return next((c for c in whole_choruses(analysis.sections) if c.start <= inside < c.end), None)


def _lifts(music: Sequence[Section], analysis: Analysis) -> list[float]:
    """Return where choruses begin: first those that a verse builds up to, and of them the best."""
    best = thumbnail_chorus(analysis)
    ranked = sorted(
        (before.label not in ("verse", "pre-chorus"), chorus != best, chorus.start)
        for before, chorus in pairwise(music)
        if chorus.label == "chorus"
    )
    return [start for *_, start in ranked]


def _progression(text: str, analysis: Analysis) -> Spot | None:
    """Find the first place where the chords match as they do for the query `chords:`."""
    patterns, numerals = harmony.read_progression(text)
    chords = analysis.chords
    encode = partial(harmony.encode, keys=analysis.keys, named=not numerals)

    def holds(run: Sequence[Chord]) -> bool:
        encoded = encode(run)
        return any(pattern in encoded for pattern in patterns)

    if (numerals and not analysis.key) or not holds(chords):
        return None
    count = bisect_left(range(len(chords)), True, key=lambda n: holds(chords[:n]))
    first = bisect_left(range(count), True, key=lambda n: not holds(chords[n:count])) - 1
    opening, last, bar = chords[first], chords[count - 1], bar_length(analysis)
    start, triad = opening.start, encode([opening])
    for earlier in reversed(chords[:first]):
        if encode([earlier]) != triad:  # Am and Am7 are one chord
            break
        start = earlier.start
    start = start if opening is last else max(start, opening.end - _HELD * bar)
    return Spot(start + _LATE, min(last.end, last.start + bar))
