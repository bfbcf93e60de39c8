"""Network layers on numpy. Time comes first and channels last. Twins of training/layers.py."""

from collections.abc import Callable, Iterable

import numpy as np

from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights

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
    _add_bias(out, weights[f"{name}.bias"], len(x))
    return out.reshape(*x.shape[:-1], -1)


def _add_bias(out: Floats, bias: Floats, steps: int) -> None:
    """Adds to each step as one long row, since numpy is slow to broadcast over short ones."""
    rows = out.reshape(steps, -1)
    rows += bias[None].repeat(len(out) // steps, 0).ravel()


def dilated_conv1d(weights: Weights, name: str, x: Floats, dilation: int = 1) -> Floats:
    """A zero-padded convolution over time: (time, ..., channels in) to (time, ..., out)."""
    kernel = weights[f"{name}.weight"]
    taps = np.split(kernel, kernel.shape[1] // x.shape[-1], axis=1)
    rows, middle = x.reshape(-1, x.shape[-1]), len(taps) // 2
    out = rows @ taps[middle].T
    _add_bias(out, weights[f"{name}.bias"], len(x))
    for reach in range(1, middle + 1):
        shift = reach * dilation * (len(rows) // len(x))
        out[shift:] += rows[:-shift] @ taps[middle - reach].T
        out[:-shift] += rows[shift:] @ taps[middle + reach].T
    return out.reshape(*x.shape[:-1], -1)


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
