"""Many tracks' texts in one run of bytes, which numpy searches without a loop in Python."""

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.folding import BOUNDARY

_SWEPT = 3  # bytes of a needle that are compared everywhere; the rest only where those match


class Texts:
    def __init__(self, data: bytes) -> None:
        """`data` is UTF-8, with a BOUNDARY before each text and after the last."""
        self.data = data
        self._bytes = np.frombuffer(data, np.uint8)
        self._edges = np.flatnonzero(self._bytes == ord(BOUNDARY))

    def containing(self, needle: str) -> NDArray[np.bool_]:
        """A BOUNDARY at either end of the needle ties it to that end of the text."""
        wanted = needle.encode()
        room = len(self._bytes) - len(wanted) + 1
        if not wanted or room <= 0:
            return np.full(len(self._edges) - 1, not wanted)
        hits = self._bytes[:room] == wanted[0]
        for offset, byte in enumerate(wanted[1:_SWEPT], 1):
            hits &= self._bytes[offset : room + offset] == byte
        if len(wanted) == 1 and wanted != BOUNDARY.encode():  # too many hits to list them
            return np.logical_or.reduceat(hits, self._edges[:-1])
        starts = np.flatnonzero(hits)
        for offset, byte in enumerate(wanted[_SWEPT:], _SWEPT):
            if not len(starts):
                break
            starts = starts[self._bytes[offset:][starts] == byte]
        return np.diff(np.searchsorted(starts, self._edges)) > 0

    def containing_own(self, needles: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """`needles` has a row for each text, without a BOUNDARY."""
        room = max(len(self._bytes) - needles.shape[1], 0)
        hits, lengths = np.ones(room, bool), np.diff(self._edges)
        for offset, column in enumerate(needles.T[:_SWEPT]):
            hits &= self._bytes[offset : room + offset] == np.repeat(column, lengths)[:room]
        starts = np.flatnonzero(hits)
        owners = np.repeat(np.arange(len(lengths)), np.diff(np.searchsorted(starts, self._edges)))
        for offset, column in enumerate(needles.T[_SWEPT:], _SWEPT):
            still = self._bytes[offset:][starts] == column[owners]
            starts, owners = starts[still], owners[still]
        return np.bincount(owners, minlength=len(lengths)) > 0

    def split(self) -> list[str]:
        return self.data.decode().split(BOUNDARY)[1:-1]

    def without(self, letters: str, *, repeats: bool) -> "Texts":
        """Less these ASCII letters and, with `repeats`, less each that repeats the one before."""
        data = self.data.translate(None, letters.encode())
        if repeats:
            codes = np.frombuffer(data, np.uint8)
            fresh = codes == ord(BOUNDARY)
            fresh[1:] |= codes[1:] != codes[:-1]
            data = codes[fresh].tobytes()
        return Texts(data)
