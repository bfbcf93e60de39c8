"""Short-time spectra of a stream of samples."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.stages import Floats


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
        if not count:
            return np.zeros((0, size // 2 + 1), np.float32)
        frames = sliding_window_view(samples, size)[:: self._hop] * self._window
        # With no norm numpy works in double precision, six times slower; scipy is slow to import.
        return np.abs(np.fft.rfft(frames, norm="ortho"))
