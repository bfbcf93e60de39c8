"""Block and stripe distances between segments, and the probability that two are the same part."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import expit, log_expit, logit

from hookline.analysis.features.classic.grid import Array, Indices, running_sums
from hookline.analysis.sections.fitness.borders import LONGEST
from hookline.analysis.sections.fitness.features import TwoScaleFeature
from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights

_SHARPNESS, _LEANING = 1.5, 1.5  # on the log odds
_BATCH = 256  # pairs of starts aligned at once, so that the work stays in the cache


def all_distances(features: Mapping[str, TwoScaleFeature], segments: Indices) -> dict[str, Array]:
    """(segments, segments) for each feature and measure. As published, rhythm has no stripes."""
    distances = {}
    for name, feature in features.items():
        distances[f"{name}.block"] = block_distances(feature.coarse, segments)
        if name != "rhythm":
            distances[f"{name}.stripe"] = stripe_distances(feature.fine, segments)
    return distances


def same_part_probabilities(distances: Mapping[str, Array], model: Weights) -> Array:
    """The geometric mean of each distance's probability, 1 / (1 + exp(A * distance + B))."""
    logs = [log_expit(-np.polyval(model[name], matrix)) for name, matrix in distances.items()]
    return np.exp(np.mean(logs, axis=0))


def sharpened(probabilities: Array) -> Array:
    """Left as it is, the geometric mean is so unsure of true repeats that few pay their way."""
    return expit(_SHARPNESS * logit(probabilities) + _LEANING)


def block_distances(rows: Array, segments: Indices) -> Array:
    """The mean of the self-distance matrix over each pair of segments."""
    sums = running_sums(rows)
    means = (sums[segments[:, 1]] - sums[segments[:, 0]]) / np.diff(segments)
    return 1 - means @ means.T


def stripe_distances(rows: Array, segments: Indices) -> Array:
    """The cheapest path from corner to corner of each pair's submatrix, over its longer side.

    Segments that share a start share one alignment. No more than LONGEST cells of each count.
    """
    starts, lengths = segments[:, 0], np.minimum(np.diff(segments)[:, 0], LONGEST)
    first, second = np.nonzero(segments[:, 1, None] <= starts)
    corners, corner_of = np.unique(starts[first] * len(rows) + starts[second], return_inverse=True)
    diagonals = _anti_diagonals(rows.astype(np.float32), int(lengths.max()))
    costs = np.zeros((len(segments), len(segments)))
    for at in range(0, len(corners), _BATCH):
        batch = (corner_of >= at) & (corner_of < at + _BATCH)
        a, b = first[batch], second[batch]
        top, left = np.divmod(corners[at : at + _BATCH], len(rows))
        costs[a, b] = _path_costs(diagonals, top, left, corner_of[batch] - at, lengths[[a, b]])
    return (costs + costs.T) / np.maximum.outer(lengths, lengths)


def _anti_diagonals(rows: Floats, reach: int) -> Floats:
    """A view in which [i + j, i, k] is the distance of cell i + k from cell j - k."""
    cells = len(rows)
    skewed = np.ones((2 * (cells + reach), cells + 2 * reach), np.float32)
    for i, distances in enumerate(1 - rows @ rows.T):
        skewed[i : i + cells, i] = distances
    return sliding_window_view(skewed, reach, axis=1)


def _path_costs(
    diagonals: Floats, top: Indices, left: Indices, corner: Indices, shapes: Indices
) -> Array:
    """Aligns the submatrices that have these top left corners and (2, n) heights and widths."""
    reach, last_step = diagonals.shape[2], shapes.sum(0) - 2
    order = np.argsort(last_step)
    finished = np.split(order, np.searchsorted(last_step[order], np.arange(1, last_step.max() + 1)))
    # Three anti-diagonals of the cost table; entry k + 1 is for row k of the submatrix.
    older, old, new = np.full((3, reach + 1, len(top)), np.inf, np.float32)
    older[0] = 0
    costs = np.empty(len(corner))
    for step, done in enumerate(finished):
        low, high = max(0, step - reach + 1), min(step + 1, reach)
        best = new[low + 1 : high + 1]
        np.minimum(old[low:high], old[low + 1 : high + 1], out=best)
        np.minimum(best, older[low:high], out=best)
        best += diagonals[top + left + step, top, low:high].T
        costs[done] = new[shapes[0, done], corner[done]]
        older[0] = np.inf
        older, old, new = old, new, older
    return costs
