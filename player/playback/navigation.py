"""Where a jump lands. Pure: times in, times out."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import TypeVar

from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis, Section, Span

GRACE = 2.0  # this soon after a start, "previous" means the one before, not this one again
_SAME = 0.001  # times this close are one moment
_BEATS_FOR_TEMPO = 8

AnySpan = TypeVar("AnySpan", bound=Span)


def span_at(spans: Sequence[AnySpan], position: float) -> AnySpan | None:
    """A jump lands on the nearest sample, which may lie just before the boundary."""
    started = bisect_right(spans, position + _SAME, key=lambda span: span.start)
    return spans[max(0, started - 1)] if spans else None


def next_span(spans: Sequence[AnySpan], position: float) -> AnySpan | None:
    return next((span for span in spans if span.start > position + _SAME), None)


def previous_span(spans: Sequence[AnySpan], position: float) -> AnySpan | None:
    """The present one, or the one before if the present one has only just begun."""
    begun = [span for span in spans if span.start <= position + _SAME]
    if begun and position - begun[-1].start < GRACE:
        begun.pop()
    return begun[-1] if begun else None


def next_chorus(sections: Sequence[Section], position: float) -> Section | None:
    """Never the second part of one. After the last chorus comes the first."""
    choruses = whole_choruses(sections)
    return next_span(choruses, position) or next(iter(choruses), None)


def previous_chorus(sections: Sequence[Section], position: float) -> Section | None:
    """Before the first chorus comes the last."""
    choruses = whole_choruses(sections)
    return previous_span(choruses, position) or next(reversed(choruses), None)


def next_downbeat(downbeats: Sequence[float], position: float) -> float | None:
    index = bisect_left(downbeats, position)
    return downbeats[index] if index < len(downbeats) else None


def bar_start(analysis: Analysis, position: float) -> float | None:
    """None where there are no bars, as in a long silence."""
    index = bisect_right(analysis.downbeats, position + _SAME)
    start = analysis.downbeats[index - 1] if index else None
    return start if start is not None and position - start <= longest_bar(analysis) else None


def longest_bar(analysis: Analysis) -> float:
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
    lines = (bar_start(analysis, time), next_downbeat(analysis.downbeats, time))
    near = [t for t in lines if t is not None and abs(t - time) <= beat * (analysis.metre or 4) / 2]
    return min(near, key=lambda line: abs(line - time), default=time)
