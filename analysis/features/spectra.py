"""Short-time spectra of a stream of samples, and the filter banks that gather their bins."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.stages import Floats

_CACHED = 1 << 18  # samples that are transformed at a time, so that they stay in the cache


class Spectra:
    """Feed samples, get the magnitude spectra of the frames that they complete."""

    def __init__(self, size: int, hop: int, lead: int = 0) -> None:
        self._window = (np.hanning(size) * np.sqrt(size)).astype(np.float32)  # undoes "ortho"
        self._hop = hop
        self._waiting: Floats = np.zeros(lead, np.float32)

    def feed(self, samples: Floats, last: bool = False) -> Floats:
        size = len(self._window)
        samples = np.concatenate([self._waiting, samples, np.zeros(last * (size - 1), np.float32)])
        count = max(0, (len(samples) - size) // self._hop + 1)
        self._waiting = samples[count * self._hop :]
        spectra, step = np.empty((count, size // 2 + 1), np.float32), _CACHED // size
        if not count:
            return spectra
        frames = sliding_window_view(samples, size)[:: self._hop]
        with np.errstate():  # it also restores the buffer's size
            np.setbufsize(size)  # into a larger buffer, numpy would first copy the frames
            for at in range(0, count, step):
                windowed = frames[at : at + step] * self._window
                # Without a norm numpy works in double precision, six times slower.
                np.abs(np.fft.rfft(windowed, norm="ortho"), out=spectra[at : at + step])
        return spectra


class FilterBank:
    """An (inputs, outputs) matrix of mostly zeros. Each run of outputs reads only its inputs."""

    def __init__(self, matrix: np.ndarray, run: int = 32) -> None:
        self._outputs = matrix.shape[1]
        self._blocks = []
        for first in range(0, self._outputs, run):
            used = np.flatnonzero(matrix[:, first : first + run].any(1))
            inputs, outputs = slice(used[0], used[-1] + 1), slice(first, first + run)
            self._blocks.append((inputs, outputs, matrix[inputs, outputs].astype(np.float32)))

    def __call__(self, frames: Floats) -> Floats:
        out = np.empty((len(frames), self._outputs), np.float32)
        for inputs, outputs, block in self._blocks:
            np.matmul(frames[:, inputs], block, out=out[:, outputs])
        return out
