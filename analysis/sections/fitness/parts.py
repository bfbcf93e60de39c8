"""Part names, and naming the groups of a finished description by their trigram chances."""

from collections.abc import Sequence

import numpy as np

from hookline.analysis.features.classic.grid import Array

_BEAM = 500


def name_groups(groups: Sequence[int], trigrams: Array) -> list[int]:
    """The likeliest part name for each segment, where each group has a name of its own.

    `trigrams[a, b, c]` is the log chance of name c after a and b. The last index on each axis
    stands for the piece's start or end.
    """
    edge = len(trigrams) - 1
    names, scores = np.full((1, 2), edge), np.zeros(1)
    for at, group in enumerate(groups):
        first = groups.index(group)
        if first < at:
            allowed = names[:, first + 2, None] == np.arange(edge)
        else:
            allowed = ~(names[..., None] == np.arange(edge)).any(1)
        row, name = np.nonzero(allowed)
        scores = scores[row] + trigrams[names[row, -2], names[row, -1], name]
        best = np.argsort(-scores)[:_BEAM]
        names, scores = np.column_stack([names[row], name])[best], scores[best]
    return names[(scores + trigrams[names[:, -2], names[:, -1], edge]).argmax(), 2:].tolist()
