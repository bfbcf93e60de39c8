"""Counts a track's beats: the runs that they come in, and each one's place in its bar."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.stages import Seconds

SILENT_BEATS = 2.5  # beats without a beat, after which counting starts anew
_ROUNDING = 1e-3  # seconds by which a downbeat may miss its beat


def median(times: Seconds) -> float:
    """On a song's few hundred beats, `np.median` takes five times as long as this."""
    ordered = np.sort(times)
    return (ordered.item((len(times) - 1) // 2) + ordered.item(len(times) // 2)) / 2


def runs_of(beats: Seconds, gap: float = SILENT_BEATS) -> list[tuple[int, int]]:
    """Return where each run starts and stops. One ends at a pause of over `gap` usual beats."""
    if len(beats) < 2:
        return [(0, 1)] * len(beats)
    steps = beats[1:] - beats[:-1]
    (ends,) = (steps > gap * median(steps)).nonzero()
    return list(pairwise([0, *(end + 1 for end in ends.tolist()), len(beats)]))


def beats_from_bar_line(
    beats: Seconds, downbeats: Sequence[float]
) -> tuple[NDArray[np.int_], NDArray[np.bool_]]:
    """Return each beat's count, which is 0 on a downbeat and below 0 in a pickup, and whether
    its run has bars at all. Where it has none, the count is the beat's number in the track.
    """
    counts, in_bars = np.arange(len(beats)), np.zeros(len(beats), bool)
    for first, stop in runs_of(beats):
        run, numbers = beats[first:stop], counts[first:stop]
        earliest = bisect_left(downbeats, run.item(0) - _ROUNDING)
        if inside := downbeats[earliest : bisect_right(downbeats, run.item(-1) + _ROUNDING)]:
            times = np.fromiter(inside, float, len(inside)) + _ROUNDING
            lines = run.searchsorted(times, "right") + (first - 1)
            numbers -= lines[lines[1:].searchsorted(numbers, "right")]
            in_bars[first:stop] = True
    return counts, in_bars
