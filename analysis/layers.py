"""Network layers on numpy. Time comes first and channels last. Twins of training/layers.py."""

from collections.abc import Callable, Iterable

import numpy as np

from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights


def dense(weights: Weights, name: str, x: Floats) -> Floats:
    out = x.reshape(-1, x.shape[-1]) @ weights[f"{name}.weight"].T
    out += weights[f"{name}.bias"]
    return out.reshape(*x.shape[:-1], -1)


def dilated_conv1d(weights: Weights, name: str, x: Floats, dilation: int = 1) -> Floats:
    """A zero-padded convolution over time: (time, ..., channels in) to (time, ..., out)."""
    kernel = weights[f"{name}.weight"]
    taps = np.split(kernel, kernel.shape[1] // x.shape[-1], axis=1)
    rows, middle = x.reshape(-1, x.shape[-1]), len(taps) // 2
    out = rows @ taps[middle].T
    out += weights[f"{name}.bias"]
    for reach in range(1, middle + 1):
        shift = reach * dilation * (len(rows) // len(x))
        out[shift:] += rows[:-shift] @ taps[middle - reach].T
        out[:-shift] += rows[shift:] @ taps[middle + reach].T
    return out.reshape(*x.shape[:-1], -1)


def circular_conv(weights: Weights, name: str, x: Floats) -> Floats:
    """Over the pitch classes of (time, 12, channels), so equivariant to transposition."""
    kernel = weights[f"{name}.weight"].reshape(-1, 12, x.shape[-1])
    intervals = (np.arange(12) - np.arange(12)[:, None]) % 12
    matrix = kernel[:, intervals].swapaxes(0, 1).reshape(-1, 12 * x.shape[-1])
    out = (x.reshape(len(x), -1) @ matrix.T).reshape(len(x), 12, -1)
    out += weights[f"{name}.bias"]
    return out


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
    """In place. numpy clips twice as fast as it takes maxima."""
    return x.clip(0, np.inf, out=x)


def sigmoid(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * x)


def log_softmax(x: np.ndarray, axis: int = -1) -> np.ndarray:
    x = x - x.max(axis, keepdims=True)
    return x - np.log(np.exp(x).sum(axis, keepdims=True))


def softmax(x: np.ndarray, axis: int = -1) -> np.ndarray:
    probabilities = np.exp(x - x.max(axis, keepdims=True))
    return probabilities / probabilities.sum(axis, keepdims=True)
