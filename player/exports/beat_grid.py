"""Tracked beats as a DJ's beat grid: the fewest stretches of constant tempo that follow them."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.bars import beats_from_bar_line
from hookline.analysis.result import Analysis
from hookline.analysis.stages import Seconds

TOLERANCE = 0.02  # seconds; two drums further apart than this are heard as two
SMOOTHING = 5  # beats; their median removes the tracker's jitter and a stray beat or two
STEADY = 0.9  # of the beats; the others are taken for the tracker's errors, where drums rest
GAP = 1.5  # times the usual beat: the pulse has stopped, and the grid starts anew after it
LONGEST_STRETCH = 512  # beats, over which a tempo in hundredths drifts by 10 ms at most


class TempoMarker(NamedTuple):
    time: float  # of a beat, from which this tempo holds
    tempo: float  # BPM, in hundredths as DJ software keeps it
    beat: int  # its place in the bar, from 1


def beat_grid(analysis: Analysis) -> list[TempoMarker]:
    beats, metre = np.array(analysis.beats), analysis.metre or 4
    if len(beats) < 2:
        return []
    counts = enumerate(beats_from_bar_line(analysis))
    places = np.array([number if count is None else count for number, count in counts]) % metre
    odd_bars = np.flatnonzero(np.diff(places) % metre != 1 % metre) + 1
    gaps = np.flatnonzero(np.diff(beats) > GAP * np.median(np.diff(beats))) + 1
    markers = []
    for first, stop in pairwise([0, *gaps.tolist(), len(beats)]):
        if stop - first < 2:
            continue
        times, last = _steadied(beats[first:stop]), stop - first - 1
        fixed = [0, *(odd_bars[(odd_bars > first) & (odd_bars < stop - 1)] - first).tolist(), last]
        knots = [knot for a, b in pairwise(fixed) for knot in _knots(times, a, b)]
        for a, b in pairwise([*knots, last]):
            tempo = round(float(60 * (b - a) / (times[b] - times[a])), 2)
            markers.append(TempoMarker(float(times[a]), tempo, int(places[first + a]) + 1))
    return markers


def on_grid(time: float, grid: list[TempoMarker]) -> float:
    """The grid's beat if `time` is all but on it, so that a cue sounds in time."""
    if not grid:
        return time
    marker = grid[max(bisect_left(grid, time + 2 * TOLERANCE, key=lambda m: m.time) - 1, 0)]
    period = 60 / marker.tempo
    beat = marker.time + period * round((time - marker.time) / period)
    return beat if abs(beat - time) <= 2 * TOLERANCE else time


def _steadied(beats: Seconds) -> Seconds:
    """One exact tempo if that fits nearly all the beats; otherwise the beats less their jitter."""
    half = len(beats) // 2
    period = np.median(beats[half:] - beats[:-half]) / half  # unmoved by a loose intro
    line = 60 / round(60 / period, 2) * np.arange(len(beats))
    errors = np.pad(beats - line, SMOOTHING // 2, "edge")
    errors = np.median(sliding_window_view(errors, SMOOTHING), 1)
    steady = np.mean(np.abs(errors - np.median(errors)) <= TOLERANCE) >= STEADY
    return line + (np.median(errors) if steady else errors)


def _knots(times: Seconds, first: int, last: int) -> Iterator[int]:
    """Where stretches start, by Ramer, Douglas and Peucker's simplification of a curve."""
    line = np.linspace(times[first], times[last], last - first + 1)
    errors = np.abs(times[first : last + 1] - line)
    if errors.max() > TOLERANCE:
        cut = first + int(errors.argmax())
    elif last - first > LONGEST_STRETCH and errors.max() > 1e-6:
        cut = (first + last) // 2
    else:
        yield first
        return
    yield from _knots(times, first, cut)
    yield from _knots(times, cut, last)
