"""Static clustering of frames: the paper's baseline, and the HMM's starting point."""

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices

_ITERATIONS = 20


def k_means(points: Array, count: int, random: np.random.Generator) -> Indices:
    """Each point's cluster, counted from 0. Identical points give fewer than `count` clusters."""
    # scipy's kmeans2 divides by zero on a drone, whose frames are all alike.
    centres = points[[random.integers(len(points))]]
    for _ in range(count - 1):
        distance = np.maximum(_distances(points, centres).min(1), 0) + 1e-12
        centres = np.vstack([centres, random.choice(points, p=distance / distance.sum())])
    for _ in range(_ITERATIONS):
        nearest = _distances(points, centres).argmin(1)
        members = np.eye(len(centres))[nearest][:, np.bincount(nearest, minlength=len(centres)) > 0]
        centres = members.T @ points / members.sum(0)[:, None]
    return members.argmax(1)


def _distances(points: Array, centres: Array) -> Array:
    return (points**2).sum(1)[:, None] - 2 * points @ centres.T + (centres**2).sum(1)
