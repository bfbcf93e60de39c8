"""Tracked beats as a DJ's beat grid: the fewest stretches of constant tempo that follow them."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from hookline.analysis.beats.counting import beats_from_bar_line, median, runs_of
from hookline.analysis.result import Analysis
from hookline.analysis.stages import Seconds

FLAM = 0.02  # seconds; two drums further apart than this are heard as two
STEADY_SHARE = 0.9  # of the beats; the others are taken for the tracker's errors, where drums rest
PULSE_BREAK = 1.5  # times the usual beat: the pulse has stopped, and the grid starts anew after it
LONGEST_STRETCH = 512  # beats, over which a tempo in hundredths drifts by 10 ms at most
_TIME = attrgetter("time")


class TempoMarker(NamedTuple):
    time: float  # of a beat, from which this tempo holds
    tempo: float  # BPM, in hundredths as DJ software keeps it
    beat: int  # its place in the bar, from 1


def beat_grid(analysis: Analysis) -> list[TempoMarker]:
    beats, metre = np.unique(np.array(analysis.beats, float)), analysis.metre or 4
    counts, _ = beats_from_bar_line(beats, analysis.downbeats)
    skipped = counts[1:] - counts[:-1] - 1
    odd_bars = [beat + 1 for beat in (skipped % metre).nonzero()[0].tolist()]
    markers = []
    for first, stop in runs_of(beats, PULSE_BREAK):
        if stop - first < 2:
            continue
        times, last = _steadied(beats[first:stop]), stop - first - 1
        fixed = [0, *(beat - first for beat in odd_bars if first < beat < stop - 1), last]
        knots = [knot for a, b in pairwise(fixed) for knot in _knots(times, a, b)]
        for a, b in pairwise([*knots, last]):
            seconds = times.item(b) - times.item(a)
            if seconds > 0 and (tempo := round(60 * (b - a) / seconds, 2)):
                beat = counts.item(first + a) % metre + 1
                markers.append(TempoMarker(times.item(a), tempo, beat))
    return markers


def on_grid(time: float, grid: list[TempoMarker]) -> float:
    """Return the grid's beat if `time` is all but on it, so that a cue sounds in time."""
    if not grid:
        return time
    start, tempo, _ = grid[bisect_left(grid, time + 2 * FLAM, lo=1, key=_TIME) - 1]
    period = 60 / tempo
    beat = start + period * round((time - start) / period)
    return beat if abs(beat - time) <= 2 * FLAM else time


def _steadied(beats: Seconds) -> Seconds:
    """Return one exact tempo if that fits nearly all the beats, or else them less their jitter."""
    half = len(beats) // 2
    period = median(beats[half:] - beats[:-half]) / half  # unmoved by a loose intro
    line = 60 / (max(round(60 / period * 100), 1) / 100) * np.arange(len(beats), dtype=float)
    errors = _median_of_five(beats - line)
    usual = median(errors)
    steady = np.count_nonzero(np.abs(errors - usual) <= FLAM) / len(beats) >= STEADY_SHARE
    return line + (usual if steady else errors)


def _median_of_five(errors: Seconds) -> Seconds:
    """The median of each with four neighbours removes the tracker's jitter and a stray beat or two.

    Of two pairs, the lowest and the highest can't be it, which leaves three to choose from.
    """
    padded = np.concatenate((errors[:1], errors[:1], errors, errors[-1:], errors[-1:]))
    lower, higher = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    one, other = np.maximum(lower[:-3], lower[3:]), np.minimum(higher[:-3], higher[3:])
    return np.maximum(np.minimum(one, other), np.minimum(np.maximum(one, other), errors))


def _knots(times: Seconds, first: int, last: int) -> Iterator[int]:
    """Yield where stretches start, by Ramer, Douglas and Peucker's simplification of a curve."""
    period = (times[last] - times[first]) / (last - first)
    line = np.arange(last - first, dtype=float) * period + times[first]
    errors = np.abs(times[first:last] - line)
    worst = int(errors.argmax())
    if errors[worst] > FLAM:
        cut = first + worst
    elif last - first > LONGEST_STRETCH and errors[worst] > 1e-6:
        cut = (first + last) // 2
    else:
        yield first
        return
    yield from _knots(times, first, cut)
    yield from _knots(times, cut, last)
