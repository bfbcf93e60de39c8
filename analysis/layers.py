"""Network layers on numpy. Time comes first and channels last. Twins of training/layers.py."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights

_POINTS = (1, -1, 0, 2, -2, 0.5, -0.5, 1.5, -1.5)  # and infinity; more would cost precision
TILE = len(_POINTS) + 1
# An orthonormal Fourier basis of the pitch classes, in pairs of rows: the mean with the
# alternation, and then each frequency's cosine with its sine.
_ANGLES = np.outer(np.arange(6), np.arange(12)) * np.pi / 6
_WAVES = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], 1).astype(np.float32)
_WAVES[0, 1] = (-1) ** np.arange(12)
_WAVES /= np.linalg.norm(_WAVES, axis=2, keepdims=True)
_FOURIER = _WAVES.reshape(12, 12)
# (pair, row out, row in, interval): how moving by each interval turns each pair.
_TURNS = np.stack([_WAVES @ np.roll(_WAVES, -step, 2).mT for step in range(12)], 3)


def dense(weights: Weights, name: str, x: Floats) -> Floats:
    out = x.reshape(-1, x.shape[-1]) @ weights[f"{name}.weight"].T
    rows = out.reshape(len(x), -1)  # numpy is slow to broadcast over short rows
    rows += np.tile(weights[f"{name}.bias"], len(out) // len(x))
    return out.reshape(*x.shape[:-1], -1)


def dilated_conv1d(weights: Weights, name: str, x: Floats, dilation: int = 1) -> Floats:
    """Convolves over time, with zeros beyond the ends: (time, ..., in) to (time, ..., out).

    This is Winograd's minimal filtering: a tile of TILE steps needs TILE matrix products, where
    the plain way needs 24 with three taps and 30 with five.
    """
    kernel = weights[f"{name}.weight"]
    kernel = kernel.reshape(len(kernel), -1, x.shape[-1])
    taps = kernel.shape[1]
    from_inputs, from_taps, to_outputs = _toom_cook(taps)
    hop, lead = len(to_outputs), taps // 2 * dilation
    tiles = -(-len(x) // (hop * dilation))
    padded = np.zeros(((tiles * hop + taps - 1) * dilation, *x.shape[1:]), x.dtype)
    padded[lead : lead + len(x)] = x
    # With `dilation` steps to a row, the taps fall on neighbouring rows.
    rows = padded.reshape(len(padded) // dilation, -1)
    values = np.empty((TILE, tiles, rows.shape[1]), x.dtype)
    np.matmul(from_inputs, sliding_window_view(rows, TILE, 0)[::hop].mT, out=values.swapaxes(0, 1))
    products = values.reshape(TILE, -1, x.shape[-1]) @ (from_taps @ kernel).transpose(1, 2, 0)
    products[0] += weights[f"{name}.bias"]  # the value at the point 1 reaches every output alike
    out = to_outputs @ products.reshape(TILE, tiles, -1).swapaxes(0, 1)
    return out.reshape(-1, *x.shape[1:-1], len(kernel))[: len(x)]


@cache
def _toom_cook(taps: int) -> list[Floats]:
    """Returns the matrices that take a tile and the taps to the _POINTS, and products back."""

    def powers(count: int) -> np.ndarray:
        return np.vstack([np.vander(_POINTS, count, increasing=True), np.eye(count)[-1]])

    matrices = np.linalg.inv(powers(TILE)).T, powers(taps), powers(TILE - taps + 1).T
    return [matrix.astype(np.float32) for matrix in matrices]


def circular_conv(weights: Weights, name: str, x: Floats) -> Floats:
    """Convolves the pitch classes of (time, 12, channels), so it is alike in every key.

    In the Fourier basis only the two rows of one frequency mix, which is a third of the work.
    """
    kernel = weights[f"{name}.weight"].reshape(-1, 12, x.shape[-1])
    mixes = np.tensordot(_TURNS, kernel, (3, 1)).transpose(0, 2, 4, 1, 3)
    pairs = (_FOURIER @ x).reshape(len(x), 6, -1).swapaxes(0, 1)
    out = np.empty((len(x), 6, 2 * len(kernel)), x.dtype)
    np.matmul(pairs, mixes.reshape(6, -1, 2 * len(kernel)), out=out.swapaxes(0, 1))
    out[:, 0, : len(kernel)] += 12**0.5 * weights[f"{name}.bias"]  # the row of the mean
    return _FOURIER.T @ out.reshape(len(x), 12, -1)


def residual_stack(
    weights: Weights,
    name: str,
    x: Floats,
    dilations: Iterable[int],
    mix: Callable[[Weights, str, Floats], Floats] = dense,
) -> Floats:
    """Residual blocks, one for each dilation."""
    for index, dilation in enumerate(dilations):
        hidden = relu(dilated_conv1d(weights, f"{name}.{index}.wide", x, dilation))
        residual = mix(weights, f"{name}.{index}.mix", hidden)
        x = np.add(residual, x, out=residual)
    return x


def in_chunks(network: Callable[[Floats], Floats], x: Floats, size: int, margin: int) -> Floats:
    """Runs a network over a long input piece by piece, which bounds its memory."""
    pieces = []
    for start in range(0, len(x), size):
        lead = min(start, margin)
        pieces.append(network(x[start - lead : start + size + margin])[lead : lead + size])
    return np.concatenate(pieces)


def relu(x: Floats) -> Floats:
    """Works in place. numpy clips twice as fast as it takes maxima."""
    return x.clip(0, np.inf, out=x)


def sigmoid(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * x)


def log_softmax(x: np.ndarray, axis: int = -1) -> np.ndarray:
    x = x - x.max(axis, keepdims=True)
    return x - np.log(np.exp(x).sum(axis, keepdims=True))


def softmax(x: np.ndarray, axis: int = -1) -> np.ndarray:
    probabilities = np.exp(x - x.max(axis, keepdims=True))
    return probabilities / probabilities.sum(axis, keepdims=True)
