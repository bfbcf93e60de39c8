"""Repeats show as diagonal stripes in a matrix that compares every frame with every other."""

import numpy as np

from hookline.analysis.features.classic.grid import Array


def checkerboard_novelty(similarity: Array, half: int) -> Array:
    """Foote's novelty at the start of each frame, by a Gaussian-tapered checkerboard kernel."""
    offsets = np.arange(-half, half) + 0.5
    taper = np.sign(offsets) * np.exp(-2 * (offsets / half) ** 2)
    taper /= np.abs(taper).sum()
    padded = np.pad(similarity, half, mode="symmetric")
    squares = np.lib.stride_tricks.sliding_window_view(padded, (2 * half, 2 * half))
    return np.einsum("iiab->iab", squares[:-1, :-1]) @ taper @ taper


def stripe_novelty(ahead: Array, behind: Array) -> Array:
    """High where stripes begin or end: the music ahead repeats at other lags than that behind."""
    ahead, behind = np.maximum(ahead, 0) ** 2, np.maximum(behind, 0) ** 2
    return ((ahead - behind) ** 2).sum(1) / ((ahead**2 + behind**2).sum(1) + 1e-3)


def without_neighbours(matrix: Array, near: int) -> Array:
    """Zero within `near` frames of the diagonal, where a similarity is no repeat."""
    return np.triu(matrix, near + 1) + np.tril(matrix, -near - 1)
