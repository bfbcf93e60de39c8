"""Three estimates of each frame's spectral envelope, as coefficients or as moments."""

from typing import Literal

import numpy as np
from scipy import fft

from hookline.analysis.features.classic.grid import Array
from hookline.analysis.features.classic.spectra import Framing, cepstrum, log_mel
from hookline.analysis.stages import Floats

FrontEnd = Literal["mfcc", "lpc", "discrete-cepstrum"]
Encoding = Literal["coefficients", "moments"]

ENVELOPE_FRAMES = Framing(10_000, 300, 150)  # 30 ms, half overlapping
ORDER = 10  # more coefficients start to follow the pitch
_BANDS = 32
_POINTS = 64  # at which an envelope is sampled for its moments
_SMOOTHNESS = 5e-4  # Cappé's penalty on the slope of a discrete-cepstrum envelope


def envelope_features(samples: Floats, front_end: FrontEnd, encoding: Encoding) -> Array:
    """(frames, ORDER) from samples at the rate of ENVELOPE_FRAMES."""
    if front_end == "mfcc":
        coefficients = cepstrum(log_mel(samples, ENVELOPE_FRAMES, _BANDS), ORDER)
    else:
        frames = (ENVELOPE_FRAMES.cut(samples) * ENVELOPE_FRAMES.window).astype(np.float64)
        estimate = linear_prediction if front_end == "lpc" else discrete_cepstrum
        coefficients = estimate(frames, ORDER)
    if encoding == "coefficients":
        return coefficients
    return moments(_envelopes(coefficients, front_end), ORDER)


def linear_prediction(frames: Array, order: int) -> Array:
    """a(1) to a(order) of each frame's all-pole filter, by the Levinson-Durbin recursion."""
    size = frames.shape[1]
    lags = [np.einsum("fs,fs->f", frames[:, : size - k], frames[:, k:]) for k in range(order + 1)]
    correlation = np.stack(lags, axis=1)
    error = correlation[:, 0] * (1 + 1e-6) + 1e-20  # a trace of noise keeps pure tones stable
    filters = np.zeros_like(correlation)
    filters[:, 0] = 1
    for k in range(1, order + 1):
        reflection = -(filters[:, :k] * correlation[:, k:0:-1]).sum(1) / error
        filters[:, 1 : k + 1] += reflection[:, None] * filters[:, k - 1 :: -1]
        error = error * (1 - reflection**2)
    return filters[:, 1:]


def discrete_cepstrum(frames: Array, order: int) -> Array:
    """c(1) to c(order) of the smooth log envelope that passes nearest the spectrum's peaks."""
    magnitude = np.abs(fft.rfft(frames))
    level = np.log(magnitude + 1e-4 * magnitude.max(1, keepdims=True) + 1e-12)
    peaks = np.zeros_like(level)
    peaks[:, 1:-1] = (level[:, 1:-1] > level[:, :-2]) & (level[:, 1:-1] >= level[:, 2:])
    peaks /= np.maximum(peaks.sum(1, keepdims=True), 1)

    orders = np.arange(order + 1)
    basis = np.cos(2 * np.pi * np.outer(fft.rfftfreq(frames.shape[1]), orders))
    basis[:, 1:] *= 2
    normal = np.tensordot(peaks, basis[:, :, None] * basis[:, None, :], axes=1)
    normal += np.diag(_SMOOTHNESS * 8 * np.pi**2 * orders**2 + 1e-9)
    return np.linalg.solve(normal, ((peaks * level) @ basis)[..., None])[:, 1:, 0]


def moments(envelopes: Array, count: int) -> Array:
    """Centroid, spread, skewness and so on of each envelope, read as a distribution on 0 to 1."""
    weights = envelopes / envelopes.sum(1, keepdims=True)
    places = np.linspace(0, 1, envelopes.shape[1])
    centroid = weights @ places
    offsets = places - centroid[:, None]
    spread = np.sqrt((weights * offsets**2).sum(1)) + 1e-9
    scaled = offsets / spread[:, None]
    columns, power = [centroid, spread], weights * scaled**2
    for order in range(3, count + 1):
        power = power * scaled
        moment = power.sum(1)
        columns.append(np.sign(moment) * np.abs(moment) ** (1 / order))  # roots keep one scale
    return np.stack(columns, axis=1)


def _envelopes(coefficients: Array, front_end: FrontEnd) -> Array:
    """(frames, _POINTS) magnitudes, up to a gain."""
    angles = np.pi * np.outer(np.arange(1, ORDER + 1), (np.arange(_POINTS) + 0.5) / _POINTS)
    if front_end == "lpc":
        return 1 / (np.abs(1 + coefficients @ np.exp(-1j * angles)) + 1e-9)
    # MFCCs are an orthonormal transform of log energies; discrete-cepstrum cosines count twice.
    scale = np.sqrt(2 / _BANDS) / 2 if front_end == "mfcc" else 2.0
    return np.exp(scale * coefficients @ np.cos(angles))
