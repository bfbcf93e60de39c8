"""The fitness of a description (segments, each with a group), and the naming of its groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices

LENGTH_RATIO = 2.0  # segments that differ more in length are never one part
PUBLISHED_LENGTH_RATIO = 6 / 5
Description = list[tuple[int, int]]  # (segment, group), in order
_BEAM = 500


@dataclass(frozen=True)
class Fitness:
    segments: Indices  # (segments, 2) starts and ends, sorted
    same: Array  # (segments, segments) what a pair adds if it shares a group
    different: Array  # and if it does not
    groups: int  # how many there may be
    trigrams: Array | None = None  # with these, a group is a part name
    label_weight: float = 0.0

    def of(self, description: Description) -> float:
        chosen, groups = np.array(description).T
        pairs = np.ix_(chosen, chosen)
        total = np.where(groups[:, None] == groups, self.same[pairs], self.different[pairs]).sum()
        if self.trigrams is not None:
            names = np.pad(groups, (2, 1), constant_values=self.groups)
            order = self.trigrams[names[:-2], names[1:-1], names[2:]].mean()
            total += self.label_weight * self.segments.max() ** 2 * order
        return float(total)


def pair_terms(
    segments: Indices, probabilities: Array, ratio: float = LENGTH_RATIO
) -> tuple[Array, Array]:
    """Log probabilities that each pair is the same part, and that it is not, times its area."""
    lengths = np.diff(segments)[:, 0]
    area = np.outer(lengths, lengths)
    unequal = np.maximum.outer(lengths, lengths) > ratio * np.minimum.outer(lengths, lengths)
    probabilities = np.clip(probabilities, 1e-4, 1 - 1e-4)
    return area * np.log(np.where(unequal, 1e-4, probabilities)), area * np.log1p(-probabilities)


def name_groups(groups: Sequence[int], trigrams: Array) -> list[int]:
    """The likeliest part name for each segment, where each group has a name of its own.

    `trigrams[a, b, c]` is the log probability of name c after a and b. The last index on each axis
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
