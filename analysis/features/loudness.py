"""Loudness after ITU-R BS.1770, from spectra that are computed anyway."""

from functools import cache

import numpy as np

from hookline.analysis.features import mel
from hookline.analysis.result import Loudness
from hookline.analysis.stages import MONO_RATE, Floats

FLOOR = -70  # LUFS; the standard's absolute gate
_BLOCK = round(0.4 * mel.FPS)


@cache
def k_weights() -> Floats:
    """Turns a squared spectrum into K-weighted power, as if both channels carried it."""
    hertz = np.fft.rfftfreq(mel.SIZE, 1 / MONO_RATE)
    rumble = (hertz**2 / (hertz**2 + 38**2)) ** 2
    shelf = 1 + (10**0.4 - 1) * hertz**4 / (hertz**4 + 1682**4)
    scale = 4 / (mel.SIZE * np.sum(np.hanning(mel.SIZE) ** 2))
    return (scale * rumble * shelf).astype(np.float32)


def loudness_of(power: Floats, peak: float) -> Loudness | None:
    """Integrates the K-weighted power of each mel frame. Silence has no loudness."""
    blocks = _means(power, _BLOCK)
    blocks = blocks[lufs(blocks) > FLOOR]
    if not len(blocks):
        return None
    integrated = lufs(blocks[blocks > 0.1 * blocks.mean()].mean())
    outline = np.maximum(lufs(_means(power, mel.FPS)), FLOOR).round().astype(int)
    return Loudness(round(float(integrated), 1), round(peak, 4), tuple(outline.tolist()))


def lufs(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(power + 1e-12) - 0.691


def _means(power: Floats, size: int) -> np.ndarray:
    starts = np.arange(0, len(power), size)
    return np.add.reduceat(power, starts) / np.diff(starts, append=len(power))
