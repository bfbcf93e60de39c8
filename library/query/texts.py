"""Many short texts in one string of bytes, which numpy searches all at once."""

import numpy as np
from numpy.typing import NDArray

from hookline.library.store.folding import BOUNDARY

Mask = NDArray[np.bool_]

_SWEPT = 3  # bytes of a needle that are compared everywhere; the rest only where those match
_REMEMBERED = 4  # needles, so that a key stroke searches only for the term that it changes


class Texts:
    def __init__(self, data: bytes) -> None:
        """`data` is UTF-8, with a BOUNDARY before each text and after the last."""
        self.data = data
        self._bytes = np.frombuffer(data, np.uint8)
        self._edges = np.flatnonzero(self._bytes == ord(BOUNDARY)).astype(np.int32)
        self._recent: dict[str, Mask] = {}

    def containing(self, needle: str) -> Mask:
        """A BOUNDARY at either end of the needle ties it to that end of the text."""
        found = self._recent.pop(needle, None)
        self._recent[needle] = found = self._search(needle.encode()) if found is None else found
        if len(self._recent) > _REMEMBERED:
            del self._recent[next(iter(self._recent))]
        return found

    def split(self) -> list[str]:
        return self.data.decode().split(BOUNDARY)[1:-1]

    def without(self, letters: str, *, repeats: bool) -> "Texts":
        """Drops these ASCII letters and, with `repeats`, each that repeats the one before."""
        data = self.data.translate(None, letters.encode())
        if repeats:
            codes = np.frombuffer(data, np.uint8)
            fresh = codes == ord(BOUNDARY)
            fresh[1:] |= codes[1:] != codes[:-1]
            data = codes.compress(fresh).tobytes()
        return Texts(data)

    def _search(self, needle: bytes) -> Mask:
        room = len(self._bytes) - len(needle) + 1
        if not needle or room <= 0:
            return np.full(len(self._edges) - 1, not needle)
        hits = self._bytes[:room] == needle[0]
        for offset, byte in enumerate(needle[1:_SWEPT], 1):
            hits &= self._bytes[offset : room + offset] == byte
        if len(needle) > _SWEPT:
            starts = hits.nonzero()[0]
            hits[starts] = False
            for offset, byte in enumerate(needle[_SWEPT:], _SWEPT):
                if not len(starts):
                    break
                starts = starts[self._bytes[offset:][starts] == byte]
            hits[starts] = True
        counts = self._before_each_edge(hits)
        return counts[1:] > counts[:-1]

    def _before_each_edge(self, hits: Mask) -> NDArray[np.int32]:
        """Counts the hits 64 at a time, which takes no longer for "e" than for a rare word."""
        bits, words = (
            np.packbits(hits, bitorder="little"),
            np.zeros(len(self.data) // 64 + 1, "<u8"),
        )
        words.view(np.uint8)[: len(bits)] = bits
        word, bit = self._edges >> 6, (self._edges & 63).astype(np.uint64)
        through_word = np.bitwise_count(words).cumsum(dtype=np.int32).take(word)
        return through_word - np.bitwise_count(words.take(word) >> bit)
