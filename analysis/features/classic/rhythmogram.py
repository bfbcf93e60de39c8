"""The rhythmogram: local autocorrelation of an onset accent signal."""

import numpy as np
from scipy import fft

from hookline.analysis.features.classic.grid import Array, pool
from hookline.analysis.features.classic.spectra import TIMBRE_FRAMES, Framing, log_mel
from hookline.analysis.stages import MONO_RATE, Floats, Seconds

ACCENT_FRAMES = Framing(MONO_RATE, 1024, 256)
ACCENT_RATE = MONO_RATE / ACCENT_FRAMES.hop
LONGEST_LAG = 2.0  # seconds


def onset_accent(samples: Floats) -> Array:
    """How much the mel bands rise into each frame, less its mean."""
    bands = log_mel(samples, ACCENT_FRAMES, 36)
    accent = np.maximum(np.diff(bands, axis=0, prepend=bands[:1]), 0).sum(1)
    return accent - accent.mean()


def rhythmogram(accent: Array, edges: Seconds, window_cells: int) -> Array:
    """(cells, lags) autocorrelations, 1 at lag 0, over windows `window_cells` cells long."""
    size = max(2, round(window_cells * float(np.median(np.diff(edges))) * ACCENT_RATE))
    lags = min(size, round(LONGEST_LAG * ACCENT_RATE))
    framing = Framing(MONO_RATE, size, TIMBRE_FRAMES.hop // ACCENT_FRAMES.hop)
    frames = framing.cut(accent.astype(np.float32))
    padded = fft.next_fast_len(size + lags, real=True)
    correlation = fft.irfft(np.abs(fft.rfft(frames, padded)) ** 2, padded)[:, :lags]
    correlation /= correlation[:, :1] + 1e-9
    return pool(correlation, TIMBRE_FRAMES.times(len(frames)), edges)
