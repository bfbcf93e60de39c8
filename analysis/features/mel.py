"""The mel spectrogram, which shows onsets and timbre."""

from functools import cache

import numpy as np

from hookline.analysis.features.spectra import FilterBank, Spectra
from hookline.analysis.stages import MONO_RATE, Floats

FPS = 50  # frame i is centred on i / FPS
BANDS = 64
SIZE = 1024
LOWEST, HIGHEST = 30.0, 10000.0
_KNEE = 400.0  # Hz; lower than the usual 700, to tell a kick drum from the bass line


def mel_spectra() -> Spectra:
    return Spectra(SIZE, MONO_RATE // FPS, lead=SIZE // 2)


def band_edges() -> np.ndarray:
    """Hz. Band b rises from edge b, peaks at b + 1 and ends at b + 2."""
    return np.geomspace(LOWEST + _KNEE, HIGHEST + _KNEE, BANDS + 2) - _KNEE


@cache
def filter_bank() -> FilterBank:
    """Triangles of unit area gather the bins into BANDS."""
    hertz, edges = np.fft.rfftfreq(SIZE, 1 / MONO_RATE), band_edges()
    bank = np.stack([np.interp(hertz, edges[b : b + 3], [0, 1, 0]) for b in range(BANDS)], 1)
    return FilterBank(bank / bank.sum(0), 16)


def mel_of(samples: Floats) -> Floats:
    """(frames, BANDS) magnitudes of mono samples at MONO_RATE."""
    return filter_bank()(mel_spectra().feed(samples, last=True))
