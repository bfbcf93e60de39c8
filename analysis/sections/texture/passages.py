"""From a state every 15 ms to passages long enough to jump between.

The states change with every sung word. A passage is a stretch with a steady mix of states, and
passages with much the same mix form a group.
"""

from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.special import xlogy

from hookline.analysis.features.classic.grid import Array, Indices, running_sums, runs

SILENT = -1
SHORTEST = 4.0  # seconds of a passage
SHORTEST_SILENCE = 2.0  # a shorter one is a rest in the music
BORDER_COST = 4.0  # nat-seconds: two wholly different textures earn a border after 3 s each
ALIKE = 0.5  # Hellinger distance between the mixes of one group
_BLOCK = 0.25  # seconds: how finely borders are placed


def find_passages(states: Indices, step: float) -> Indices:
    """The group of each frame, from its state. Long silences stay SILENT."""
    silent = states == SILENT
    for start, end in runs(silent):
        if (end - start) * step < SHORTEST_SILENCE and end - start < len(states):
            silent[start:end] &= False
    use = running_sums(states[:, None] == np.arange(max(states.max(), 0) + 1)) * step
    passages = [
        passage
        for start, end in runs(silent)
        if not silent[start]
        for passage in pairwise(start + _borders(use[start : end + 1], step))
    ]
    groups = np.full(len(states), SILENT)
    mixes = np.array([use[end] - use[start] for start, end in passages])
    for (start, end), group in zip(passages, _group(mixes), strict=True):
        groups[start:end] = group
    return groups


def _borders(use: Array, step: float) -> Indices:
    """The cuts, with both ends, under which the states take least to describe."""
    places = np.append(np.arange(0, len(use) - 1, round(_BLOCK / step)), len(use) - 1)
    sums, shortest = use[places], round(SHORTEST / _BLOCK)
    cost, previous = np.full(len(places), np.inf), np.zeros(len(places), dtype=int)
    cost[0] = 0
    for end in range(shortest, len(places)):
        seconds = sums[end] - sums[: end - shortest + 1]
        total = seconds.sum(1)
        options = cost[: len(total)] + xlogy(total, total) - xlogy(seconds, seconds).sum(1)
        previous[end], cost[end] = options.argmin(), options.min() + BORDER_COST
    cuts = [len(places) - 1]
    while cuts[-1]:
        cuts.append(previous[cuts[-1]])
    return places[cuts[::-1]]


def _group(mixes: Array) -> Indices:
    if len(mixes) < 2:
        return np.zeros(len(mixes), dtype=np.intp)
    roots = np.sqrt(mixes / (mixes.sum(1, keepdims=True) + 1e-9) / 2)
    return fcluster(linkage(roots, "average"), ALIKE, "distance") - 1
