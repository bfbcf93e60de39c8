"""Turns a state every 15 ms into passages long enough to jump between.

The states change with every sung word. A passage is a stretch with a steady mix of states, and
passages with much the same mix form a group.
"""

from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.special import xlogy

from hookline.analysis.features.classic.grid import Array, Indices, running_sums
from hookline.analysis.features.frames import runs

SILENT = -1
SHORTEST = 4.0  # seconds of a passage
SHORTEST_SILENCE = 2.0  # a shorter one is a rest in the music
# Each is a base, and what one nat of contrast adds. Beside a change of instruments a change of
# register is no border, while in a pop song little more than that marks the chorus.
BORDER_COST = (2.0, 6.0)  # nat-seconds
ALIKE = (0.3, 0.42)  # Hellinger distance between the mixes of one group
_BLOCK = 0.25  # seconds: how finely borders are placed


def find_passages(states: Indices, step: float) -> Indices:
    """The group of each frame, from its state. Long silences stay SILENT."""
    silent = states == SILENT
    for start, end in runs(silent):
        if (end - start) * step < SHORTEST_SILENCE and end - start < len(states):
            silent[start:end] &= False
    use = running_sums(states[:, None] == np.arange(max(states.max(), 0) + 1)) * step
    groups = np.full(len(states), SILENT)
    if silent.all():
        return groups

    def cut(penalty: float) -> tuple[Indices, Array]:
        """Each passage's start and end, and its seconds in each state."""
        music = [(start, end) for start, end in runs(silent) if not silent[start]]
        cuts = [start + _borders(use[start : end + 1], step, penalty) for start, end in music]
        passages = np.array([passage for borders in cuts for passage in pairwise(borders)])
        return passages, use[passages[:, 1]] - use[passages[:, 0]]

    contrast = _contrast(cut(BORDER_COST[0])[1])
    passages, mixes = cut(BORDER_COST[0] + BORDER_COST[1] * contrast)
    found = _group(mixes, ALIKE[0] + ALIKE[1] * contrast)
    for (start, end), group in zip(passages, found, strict=True):
        groups[start:end] = group
    return groups


def _contrast(mixes: Array) -> float:
    """What the passage tells of the state: their mutual information, up to one nat."""
    saved = _description(mixes.sum(0)) - _description(mixes).sum()
    return min(1.0, float(saved / (mixes.sum() + 1e-9)))


def _description(seconds: Array) -> Array:
    """Nat-seconds: the entropy of each mix of states, times its length."""
    total = seconds.sum(-1)
    return xlogy(total, total) - xlogy(seconds, seconds).sum(-1)


def _borders(use: Array, step: float, penalty: float) -> Indices:
    """The cuts, with both ends, under which the states take least to describe."""
    places = np.append(np.arange(0, len(use) - 1, round(_BLOCK / step)), len(use) - 1)
    sums, shortest = use[places], round(SHORTEST / _BLOCK)
    cost, previous = np.full(len(places), np.inf), np.zeros(len(places), dtype=int)
    cost[0] = 0
    for end in range(shortest, len(places)):
        latest = end - shortest + 1
        options = cost[:latest] + _description(sums[end] - sums[:latest])
        previous[end], cost[end] = options.argmin(), options.min() + penalty
    cuts = [len(places) - 1]
    while cuts[-1]:
        cuts.append(previous[cuts[-1]])
    return places[cuts[::-1]]


def _group(mixes: Array, alike: float) -> Indices:
    if len(mixes) < 2:
        return np.zeros(len(mixes), dtype=np.intp)
    roots = np.sqrt(mixes / (mixes.sum(1, keepdims=True) + 1e-9) / 2)
    return fcluster(linkage(roots, "average"), alike, "distance") - 1
