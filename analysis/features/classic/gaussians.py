"""Log densities of many full-covariance Gaussians at once."""

import numpy as np

from hookline.analysis.features.classic.grid import Array


def quadratic_terms(points: Array) -> Array:
    """1, x and the upper triangle of xx' for each point: a log density is linear in these."""
    rows, columns = np.triu_indices(points.shape[1])
    ones = np.ones((len(points), 1), points.dtype)
    return np.hstack([ones, points, points[:, rows] * points[:, columns]])


def density_weights(means: Array, precisions: np.ndarray) -> Array:
    """(..., terms), whose product with `quadratic_terms` is each Gaussian's log density."""
    size = means.shape[-1]
    rows, columns = np.triu_indices(size)
    linear = np.einsum("...ij,...j->...i", precisions, means)
    scale = np.linalg.slogdet(precisions)[1] - size * np.log(2 * np.pi)
    constant = (scale - (linear * means).sum(-1)) / 2
    square = -precisions[..., rows, columns] * np.where(rows == columns, 0.5, 1.0)
    return np.concatenate([constant[..., None], linear, square], axis=-1)


def split_sums(sums: Array, size: int) -> tuple[Array, Array, Array]:
    """Counts, sums of x and sums of xx', from (..., terms) sums of `quadratic_terms`."""
    rows, columns = np.triu_indices(size)
    squares = np.zeros((*sums.shape[:-1], size, size))
    squares[..., rows, columns] = squares[..., columns, rows] = sums[..., size + 1 :]
    return sums[..., 0], sums[..., 1 : size + 1], squares


def outer(vectors: Array) -> Array:
    return vectors[..., :, None] * vectors[..., None, :]
