"""Time grids, as the edges of their cells, and features averaged over the cells."""

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Rhythm, Seconds

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

FIXED_BEAT = 0.5  # seconds: stands in for the beat where none is known
_FEWEST_BEATS = 8  # fewer say too little about the tempo to extend it over a track


def has_beat(rhythm: Rhythm) -> bool:
    return len(rhythm.beats) >= _FEWEST_BEATS


def beat_grid(duration: float, rhythm: Rhythm, division: int = 1) -> Seconds:
    """Edges from 0 to the duration, `division` cells to a beat. Gaps in the beat are filled."""
    beats, period = np.arange(0.0, duration, FIXED_BEAT), FIXED_BEAT
    if has_beat(rhythm):
        beats, period = rhythm.beats, float(np.median(np.diff(rhythm.beats)))
    inner = beats[(beats > period / 4) & (beats < duration - period / 4)]
    anchors = np.unique(np.concatenate([[0.0], inner, [duration]]))
    cells = np.maximum(np.round(np.diff(anchors) / period * division), 1).astype(int)
    places = np.concatenate([[0], np.cumsum(cells)])
    return np.interp(np.arange(places[-1] + 1), places, anchors)


def nearest_edges(edges: Seconds, times: Seconds) -> Indices:
    return np.rint(np.interp(times, edges, np.arange(len(edges)))).astype(np.intp)


def chroma_times(frames: int) -> Seconds:
    """The moment that each chroma frame stands for."""
    return np.arange(frames) * CHROMA_HOP + CHROMA_LAG + CHROMA_HOP / 2


def pool(values: NDArray[np.floating], times: Seconds, edges: Seconds) -> Array:
    """(cells, ...) means of (frames, ...) values. An empty cell takes a neighbouring frame."""
    if not len(values):
        return np.zeros((len(edges) - 1, *values.shape[1:]))
    bounds = np.searchsorted(times, edges)
    first = np.minimum(bounds[:-1], len(values) - 1)
    last = np.maximum(bounds[1:], first + 1)
    sums = running_sums(values)
    return (sums[last] - sums[first]) / (last - first).reshape(-1, *[1] * (values.ndim - 1))


def running_sums(values: NDArray[np.number]) -> Array:
    """Row i is the sum of the first i rows, so that any span's sum is one subtraction."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, dtype=np.float64, out=sums[1:])
    return sums


def standardise(values: Array) -> Array:
    """Zero mean and unit variance in each column. A constant column becomes zero."""
    return (values - values.mean(0)) / (values.std(0) + 1e-6)


def unit_rows(values: Array) -> Array:
    return values / (np.linalg.norm(values, axis=-1, keepdims=True) + 1e-9)
