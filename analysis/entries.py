"""Where to enter a passage and where to leave it, so that no sung line is cut. Light to import."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from hookline.analysis.result import Analysis, Passage, Span

BREATH = 0.3  # seconds heard before a line's first word
RING = 0.2  # seconds heard after its last
REACH = 3.0  # seconds from a bar line within which a line may begin or end in its place

AnyPassage = TypeVar("AnyPassage", bound=Passage)


def with_entries(analysis: Analysis) -> Analysis:
    """The entry and exit of each section and of the thumbnail, placed anew by the sung lines."""

    def placed(passage: AnyPassage) -> AnyPassage:
        entry = entry_near(analysis.sung_lines, passage.start)
        leave = min(exit_near(analysis.sung_lines, passage.end), analysis.duration)
        if leave <= entry:
            entry, leave = passage.start, passage.end
        return replace(passage, entry=entry, exit=leave)

    return replace(
        analysis,
        sections=tuple(map(placed, analysis.sections)),
        thumbnail=analysis.thumbnail and placed(analysis.thumbnail),
    )


def entry_near(lines: Sequence[Span], time: float) -> float:
    """In the breath before the line that opens at the bar line `time`; else `time` itself."""
    near = [line.start for line in lines if abs(line.start - time) <= REACH]
    return round(max(0.0, min(near, key=lambda t: abs(t - time)) - BREATH), 3) if near else time


def exit_near(lines: Sequence[Span], time: float) -> float:
    """After the line that ends nearest to `time` has rung out; `time` itself if none is near."""
    near = [line.end for line in lines if abs(line.end - time) <= REACH]
    return round(min(near, key=lambda t: abs(t - time)) + RING, 3) if near else time
