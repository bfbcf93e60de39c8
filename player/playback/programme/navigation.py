"""Where a jump lands. Pure: times in, times out."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import TypeVar

from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis, Passage, Section, Span

GRACE = 2.0  # this soon after a start, "previous" means the one before, not this one again
_SAME = 0.001  # times this close are one moment
_BEATS_FOR_TEMPO = 8

AnySpan = TypeVar("AnySpan", bound=Span)
AnyPassage = TypeVar("AnyPassage", bound=Passage)


def span_at(spans: Sequence[AnySpan], position: float) -> AnySpan | None:
    """A jump lands on the nearest sample, which may lie just before the boundary."""
    started = bisect_right(spans, position + _SAME, key=lambda span: span.start)
    return spans[max(0, started - 1)] if spans else None


def has_begun(passage: Passage, position: float) -> bool:
    """A passage begins with its pickup, or else with its bar line."""
    return min(passage.entry, passage.start) <= position + _SAME


def passage_at(passages: Sequence[AnyPassage], position: float) -> AnyPassage | None:
    """The one that is being heard: a pickup belongs to what it leads into."""
    begun = (passage for passage in reversed(passages) if has_begun(passage, position))
    return next(begun, passages[0] if passages else None)


def next_passage(passages: Sequence[AnyPassage], position: float) -> AnyPassage | None:
    return next((passage for passage in passages if not has_begun(passage, position)), None)


def previous_passage(passages: Sequence[AnyPassage], position: float) -> AnyPassage | None:
    """The present one, or the one before if the present one has only just begun."""
    entered = [passage for passage in passages if passage.entry <= position + _SAME]
    if entered and position - entered[-1].entry < GRACE:
        entered = [passage for passage in entered if passage.entry < entered[-1].entry]
    return entered[-1] if entered else None


def next_chorus(sections: Sequence[Section], position: float) -> Section | None:
    """Never the second part of one. After the last chorus comes the first."""
    choruses = whole_choruses(sections)
    return next_passage(choruses, position) or next(iter(choruses), None)


def previous_chorus(sections: Sequence[Section], position: float) -> Section | None:
    """Before the first chorus comes the last."""
    choruses = whole_choruses(sections)
    return previous_passage(choruses, position) or next(reversed(choruses), None)


def pickup_before(analysis: Analysis | None, time: float) -> float:
    """Seconds by which the singer leads into the section that starts then, if one does."""
    section = span_at(analysis.sections, time) if analysis else None
    return max(0.0, time - section.entry) if section and abs(section.start - time) < _SAME else 0.0


def _next_downbeat(downbeats: Sequence[float], position: float) -> float | None:
    index = bisect_left(downbeats, position)
    return downbeats[index] if index < len(downbeats) else None


def next_in_time(analysis: Analysis, soonest: float, offset: float) -> float | None:
    """The next moment that lies `offset` seconds after a downbeat, unless the beat has stopped."""
    line = _next_downbeat(analysis.downbeats, soonest - offset)
    return (
        None if line is None or line + offset - soonest > _longest_bar(analysis) else line + offset
    )


def bar_start(analysis: Analysis, position: float) -> float | None:
    """None where there are no bars, as in a long silence."""
    index = bisect_right(analysis.downbeats, position + _SAME)
    start = analysis.downbeats[index - 1] if index else None
    return start if start is not None and position - start <= _longest_bar(analysis) else None


def bar_length(analysis: Analysis) -> float:
    """Seconds. In music with no beat, two stand for a bar."""
    return 60 / analysis.tempo * (analysis.metre or 4) if analysis.tempo else 2.0


def _longest_bar(analysis: Analysis) -> float:
    """Seconds. Between bar lines that are further apart, the beat has stopped."""
    return 2 * (analysis.metre or 4) * 60 / (analysis.tempo or 60)


def beat_length(analysis: Analysis, position: float) -> float | None:
    """Seconds from beat to beat just after `position`, since tempo drifts."""
    first = bisect_left(analysis.beats, position - _SAME)
    beats = analysis.beats[first : first + _BEATS_FOR_TEMPO + 1]
    if len(beats) > 1:
        return median(later - earlier for earlier, later in pairwise(beats))
    return 60 / analysis.tempo if analysis.tempo else None


def on_bar_line(analysis: Analysis, time: float) -> float:
    """The nearest downbeat, if one lies within half a bar. The song's two ends stay."""
    beat = beat_length(analysis, time)
    if beat is None or not 0 < time < analysis.duration:
        return time
    lines = (bar_start(analysis, time), _next_downbeat(analysis.downbeats, time))
    near = [t for t in lines if t is not None and abs(t - time) <= beat * (analysis.metre or 4) / 2]
    return min(near, key=lambda line: abs(line - time), default=time)
