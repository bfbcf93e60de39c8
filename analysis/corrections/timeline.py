"""Changes to spans that cover a track, each of which leaves it covered without gaps."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from hookline.analysis.result import Span

AnySpan = TypeVar("AnySpan", bound=Span)


def index_at(spans: Sequence[Span], time: float) -> int:
    return max(0, bisect_right(spans, time, key=lambda span: span.start) - 1)


def nearest(times: Sequence[float], time: float, reach: float) -> float | None:
    """Return the nearest of some sorted times, if it is within reach."""
    index = bisect_left(times, time)
    best = min(times[max(0, index - 1) : index + 1], key=lambda t: abs(t - time), default=None)
    return best if best is not None and abs(best - time) <= reach else None


def overlap(a: Span, b: Span) -> float:
    return max(0.0, min(a.end, b.end) - max(a.start, b.start))


def snap(spans: Sequence[Span], time: float, reach: float) -> float:
    """Return the nearest boundary or end of the track within reach; otherwise the time itself."""
    time = min(max(time, 0.0), spans[-1].end)
    span = spans[index_at(spans, time)]
    edge = nearest((span.start, span.end), time, reach)
    return time if edge is None else edge


def cut(spans: Sequence[AnySpan], time: float) -> list[AnySpan]:
    """Put a boundary at `time`."""
    index = index_at(spans, time)
    span = spans[index]
    if not span.start < time < span.end:
        return list(spans)
    return [*spans[:index], replace(span, end=time), replace(span, start=time), *spans[index + 1 :]]


def paint(spans: Sequence[AnySpan], new: AnySpan) -> list[AnySpan]:
    """Put `new` in place of whatever it covers."""
    start, end = max(0.0, new.start), min(new.end, spans[-1].end)
    if end <= start:
        return list(spans)
    pieces = cut(cut(spans, start), end)
    first = index_at(pieces, start)
    last = bisect_left(pieces, end, key=lambda span: span.start)
    return [*pieces[:first], replace(new, start=start, end=end), *pieces[last:]]


def move(spans: Sequence[AnySpan], source: float, target: float) -> list[AnySpan]:
    """Move the boundary at `source` to `target`. From the track's start it is a cut."""
    index = index_at(spans, source)
    if index == 0:
        return cut(spans, target)
    if target < source:
        return paint(spans, replace(spans[index], start=target))
    return paint(spans, replace(spans[index - 1], end=target))


def overlay(spans: Sequence[AnySpan], new: Sequence[AnySpan], sliver: float) -> list[AnySpan]:
    """Lay all of `new` on top. A rest of the old up to `sliver` long goes to a neighbour."""
    duration = spans[-1].end
    laid: list[AnySpan] = []
    for span in sorted(new, key=lambda span: span.start):
        if span.start >= min(span.end, duration):
            continue
        reached = laid[-1].end if laid else 0.0
        start = span.start
        if start - reached > sliver:
            laid += _between(spans, reached, start, sliver)
        elif not laid:
            start = 0.0
        elif laid[-1].start < start:
            laid[-1] = replace(laid[-1], end=start)
        else:
            start = laid.pop().start
        laid.append(replace(span, start=start, end=min(span.end, duration)))
    if not laid:
        return list(spans)
    if duration - laid[-1].end > sliver:
        return laid + _between(spans, laid[-1].end, duration, sliver)
    return [*laid[:-1], replace(laid[-1], end=duration)]


def _between(spans: Sequence[AnySpan], start: float, end: float, sliver: float) -> list[AnySpan]:
    first = index_at(spans, start + sliver)
    kept = list(spans[first : max(first, index_at(spans, end - sliver - 1e-9)) + 1])
    kept[0] = replace(kept[0], start=start)
    kept[-1] = replace(kept[-1], end=end)
    return kept
