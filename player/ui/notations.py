"""How each track's chords are written on the screen."""

from dataclasses import replace

from hookline.analysis.notation import Notation
from hookline.library.store.track import Track


class Notations:
    """Numerals and triads hold for all tracks. Capo and transposition are each track's own."""

    def __init__(self) -> None:
        self.shared = Notation()
        self._own: dict[int, tuple[int, int]] = {}  # newer than what a Track in hand may say

    def of(self, track: Track | None) -> Notation:
        if not track:
            return self.shared
        transpose, capo = self._own.get(track.id, (track.transposition, track.capo))
        return replace(self.shared, transpose=transpose, capo=capo)

    def set(self, track: Track, transpose: int, capo: int) -> None:
        self._own[track.id] = transpose, capo
