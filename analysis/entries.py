"""Where to enter a passage and where to leave it, so that no sung line is cut. Light to import."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import TypeVar

from hookline.analysis.result import SUNG, Analysis, Passage, Section, Span

BREATH = 0.4  # seconds heard before a line's first word
SNATCHED = 0.1  # the same where the line before runs into it; a first consonant lasts that long
RING = 0.3  # seconds heard after a line's last word
CLEAR = 0.1  # seconds before the next line at which that ringing is cut short
REACH = 3.0  # seconds from a bar line within which a line may begin or end in its place
PICKUP = 0.3  # seconds by which a first word typically comes before its bar line
# Shares of a passage that must be sung for it to follow the voice: by its label, or against it.
SOME, MOST = 0.15, 0.5

AnyPassage = TypeVar("AnyPassage", bound=Passage)
ByBoundary = Mapping[float, float]
_NONE: ByBoundary = MappingProxyType({})


def with_entries(
    analysis: Analysis, entries: ByBoundary = _NONE, exits: ByBoundary = _NONE
) -> Analysis:
    """Give each section and the thumbnail an entry and an exit.

    `entries` are those known already, by their passage's start, and `exits` by its end. The rest
    go by the nearest sung line.
    """
    lines = analysis.sung_lines
    sung = [section for section in analysis.sections if is_sung(section, lines)]
    entered = {s.start: entry_near(lines, s.start) for s in sung} | dict(entries)
    left = {s.end: _exit_of(s, lines, entered.get(s.end)) for s in sung} | dict(exits)
    if (thumbnail := analysis.thumbnail) and is_sung(thumbnail, lines):
        entered_too = {thumbnail.start: entry_near(lines, thumbnail.start)} | entered
        left_too = {thumbnail.end: exit_near(lines, thumbnail.end)} | left
    else:
        entered_too, left_too = entered, left

    def placed(passage: AnyPassage, entries: ByBoundary, exits: ByBoundary) -> AnyPassage:
        entry = entries.get(passage.start, passage.start)
        leave = min(exits.get(passage.end, passage.end), analysis.duration)
        if leave - entry < min(passage.length / 3, REACH):  # both belong to its neighbours' lines
            entry, leave = passage.start, passage.end
        return replace(passage, entry=entry, exit=leave)

    return replace(
        analysis,
        sections=tuple(placed(section, entered, left) for section in analysis.sections),
        thumbnail=thumbnail and placed(thumbnail, entered_too, left_too),
    )


def placed_in(analysis: Analysis) -> tuple[dict[float, float], dict[float, float]]:
    """The entries and the exits of its sections, as `with_entries` takes them."""
    return (
        {s.start: s.entry for s in analysis.sections if s.entry != s.start},
        {s.end: s.exit for s in analysis.sections if s.exit != s.end},
    )


def is_sung(passage: Span, lines: Sequence[Span]) -> bool:
    """A neighbour's pickup or held note doesn't make an instrumental sung."""
    wordless = isinstance(passage, Section) and passage.label not in (*SUNG, "chorus")
    margin = min(REACH / 2, passage.length / 4)
    start, end = passage.start + margin, passage.end - margin
    near = lines[bisect_left(lines, start, key=lambda line: line.end) : _first_from(lines, end)]
    seconds = sum(min(line.end, end) - max(line.start, start) for line in near)
    return seconds > (MOST if wordless else SOME) * (end - start)


def entry_before(lines: Sequence[Span], index: int) -> float:
    """Returns a moment in the breath before a line."""
    word, before = lines[index].start, lines[index - 1].end if index else -math.inf
    return round(max(0.0, word - BREATH, min(before, word - SNATCHED)), 3)


def exit_after(lines: Sequence[Span], index: int) -> float:
    """Returns the moment when a line has rung out, or one just before the next."""
    following = lines[index + 1].start if index + 1 < len(lines) else math.inf
    return round(min(lines[index].end + RING, following - CLEAR), 3)


def entry_near(lines: Sequence[Span], time: float) -> float:
    """The entry of the line that opens at the bar line `time`, or `time` itself if none does."""
    near = range(_first_from(lines, time - REACH), _first_from(lines, time + REACH))
    first = min(near, key=lambda n: abs(lines[n].start - time + PICKUP), default=None)
    return time if first is None else entry_before(lines, first)


def exit_near(lines: Sequence[Span], time: float) -> float:
    """The exit of the line that ends nearest to `time`, or `time` itself if none is near."""
    near = (n for n, line in enumerate(lines) if abs(line.end - time) <= REACH)
    last = min(near, key=lambda n: abs(lines[n].end - time), default=None)
    return time if last is None else exit_after(lines, last)


def _exit_of(section: Section, lines: Sequence[Span], next_entry: float | None) -> float:
    """A section is left after its last line, and no sooner than the next one requires."""
    opening = _first_from(lines, section.end - PICKUP if next_entry is None else next_entry)
    leave = exit_after(lines, opening - 1) if opening else section.end
    if leave > section.end + 2 * REACH:
        return exit_near(lines, section.end)
    free_until = entry_before(lines, opening) if opening < len(lines) else math.inf
    if leave < section.end - REACH:  # the band plays on, or a note is held too smoothly to hear
        return min(section.end, free_until)
    return section.end if leave <= section.end <= free_until else leave


def _first_from(lines: Sequence[Span], time: float) -> int:
    return bisect_left(lines, time, key=lambda line: line.start)
