"""Border candidates from novelty, and the segments between them."""

from collections.abc import Iterable

import numpy as np
from scipy import ndimage, signal

from hookline.analysis.features.classic.grid import Array, Indices, standardise
from hookline.analysis.features.classic.self_similarity import (
    checkerboard_novelty,
    stripe_novelty,
    without_neighbours,
)
from hookline.analysis.features.frames import along_diagonals
from hookline.analysis.sections.fitness.features import TwoScaleFeature

# All in cells of half a beat.
CELLS_PER_CANDIDATE = 50  # more let the search cut parts at the wrong bar
PUBLISHED_CANDIDATES = 32  # in a piece
SHORTEST = 12
LONGEST = 176
KERNEL = 24  # on each side of a border
STRIPE_WEIGHT = 2.0  # the novelty of repeats weighs this much against that of the checkerboard
_BLUR = 4  # the novelty of repeats is jagged, and would spend two candidates on one border
_MEDIAN = 65
_FEWEST = 4  # candidates allowed in a clip, however short
_TO_BAR_LINE = 4  # half a bar


def novelty(features: Iterable[TwoScaleFeature], stripes: bool) -> Array:
    """At the start of each cell, summed over the features."""
    curves, similarities = [], []
    for feature in features:
        fine, coarse = (rows.astype(np.float32) for rows in (feature.fine, feature.coarse))
        similarities.append(fine @ fine.T)
        curves.append(checkerboard_novelty(similarities[-1] + coarse @ coarse.T, KERNEL))
    total = standardise(standardise(np.column_stack(curves)).sum(1))
    if stripes:
        similarity = sum(similarities[1:], similarities[0]) / len(similarities)
        ahead = without_neighbours(along_diagonals(similarity, 0, KERNEL), SHORTEST)
        behind = without_neighbours(along_diagonals(similarity, -KERNEL, 0), SHORTEST)
        total += STRIPE_WEIGHT * standardise(stripe_novelty(ahead, behind))
        total = ndimage.gaussian_filter1d(total, _BLUR)
    return total


def border_candidates(curve: Array, count: int | None = None) -> Indices:
    """The peaks that stand highest above the running median, and both ends."""
    count = count or max(_FEWEST, len(curve) // CELLS_PER_CANDIDATE)
    height = curve - ndimage.median_filter(curve, _MEDIAN, mode="reflect")
    peaks = signal.find_peaks(height, height=1e-3, distance=SHORTEST)[0]
    peaks = peaks[(peaks >= SHORTEST) & (peaks <= len(curve) - SHORTEST)]
    return np.unique([0, *peaks[np.argsort(-height[peaks])[:count]], len(curve)])


def on_bar_lines(borders: Indices, bar_lines: Indices) -> Indices:
    """Each inner border moves to a bar line near it, so that a section loops in time."""
    if not len(bar_lines):
        return borders
    inner = borders[1:-1]
    nearest = bar_lines[np.abs(inner[:, None] - bar_lines).argmin(1)]
    moved = np.where(np.abs(nearest - inner) <= _TO_BAR_LINE, nearest, inner)
    return np.unique([borders[0], *moved, borders[-1]])


def segments_between(borders: Indices) -> Indices:
    """(segments, 2) starts and ends, in order. Neighbouring borders always make a segment."""
    first, last = np.triu_indices(len(borders), 1)
    allowed = (borders[last] - borders[first] <= LONGEST) | (last == first + 1)
    return np.column_stack([borders[first], borders[last]])[allowed]
