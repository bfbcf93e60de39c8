"""Short-time spectra, mel bands, MFCCs and the rhythmogram."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from hookline.analysis.features.classic.grid import Array, pool
from hookline.analysis.stages import MONO_RATE, Floats, Seconds

_RANGE = 1e-8  # bands 80 dB below the loudest are clipped, so that gain changes nothing
_BATCH = 2048  # frames transformed at once, to bound memory
LONGEST_LAG = 2.0  # seconds


@dataclass(frozen=True)
class Framing:
    """Frames of `size` samples, frame i centred on sample i * hop."""

    rate: int
    size: int
    hop: int

    def cut(self, samples: Floats) -> Floats:
        """(frames, size): a view, not yet windowed."""
        padded = np.pad(samples, (self.size // 2, self.size - self.size // 2))
        return np.lib.stride_tricks.sliding_window_view(padded, self.size)[:: self.hop]

    def times(self, frames: int) -> Seconds:
        return np.arange(frames) * np.float64(self.hop / self.rate)

    @property
    def window(self) -> Floats:
        return np.hanning(self.size + 1)[:-1].astype(np.float32)


TIMBRE_FRAMES = Framing(MONO_RATE, 2048, 1024)  # 92.9 ms, half overlapping
ACCENT_FRAMES = Framing(MONO_RATE, 1024, 256)
ACCENT_RATE = MONO_RATE / ACCENT_FRAMES.hop


def log_mel(samples: Floats, framing: Framing, bands: int) -> Array:
    """(frames, bands) natural logarithms of mel-band energies."""
    # Only the filters: librosa's transforms compile for many seconds on their first call.
    from librosa.filters import mel

    size = fft.next_fast_len(framing.size, real=True)
    filters = mel(sr=framing.rate, n_fft=size, n_mels=bands).T
    frames = framing.cut(samples)
    energy = np.concatenate(
        [
            np.abs(fft.rfft(frames[at : at + _BATCH] * framing.window, size)) ** 2 @ filters
            for at in range(0, len(frames), _BATCH)
        ]
    ).astype(np.float64)
    return np.log(energy + _RANGE * energy.max() + 1e-30)


def cepstrum(log_bands: Array, count: int) -> Array:
    """MFCCs 1 to `count`. The lowest is left out: it measures level, not timbre."""
    return fft.dct(log_bands, norm="ortho")[:, 1 : count + 1]


def timbre(samples: Floats) -> tuple[Array, Seconds]:
    """Twelve MFCCs from 42 bands, and the time of each frame."""
    coefficients = cepstrum(log_mel(samples, TIMBRE_FRAMES, 42), 12)
    return coefficients, TIMBRE_FRAMES.times(len(coefficients))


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
