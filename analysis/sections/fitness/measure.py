"""The fitness of a description: a cutting of the piece into segments, each with a group."""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices

LENGTH_RATIO = 2.0  # segments that differ more in length are never one part
PUBLISHED_LENGTH_RATIO = 6 / 5
Description = list[tuple[int, int]]  # (segment, group), in order


@dataclass(frozen=True)
class Fitness:
    segments: Indices  # (segments, 2) starts and ends, sorted
    same: Array  # (segments, segments) what a pair adds if it shares a group
    different: Array  # and if it does not
    groups: int  # how many there may be
    trigrams: Array | None = None  # with these, a group is a part name; see parts.py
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
    segments: Indices, chances: Array, ratio: float = LENGTH_RATIO
) -> tuple[Array, Array]:
    """Log chances that each pair is the same part, and that it is not, weighted by its area."""
    lengths = np.diff(segments)[:, 0]
    area = np.outer(lengths, lengths)
    unequal = np.maximum.outer(lengths, lengths) > ratio * np.minimum.outer(lengths, lengths)
    chances = np.clip(chances, 1e-4, 1 - 1e-4)
    return area * np.log(np.where(unequal, 1e-4, chances)), area * np.log1p(-chances)
