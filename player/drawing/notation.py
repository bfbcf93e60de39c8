"""How chords are written for someone who plays along. The sound is never changed."""

from dataclasses import dataclass

from hookline.analysis import chord_names
from hookline.analysis.keys import Key

HIGHEST_CAPO = 11


@dataclass(frozen=True, slots=True)
class Notation:
    transpose: int = 0  # semitones
    capo: int = 0  # fret; the chords shown are the shapes to finger above it
    numerals: bool = False

    def show(self, chord: str, key: str | None) -> str:
        """A chord of an Analysis with that key, as text. Numerals need a key."""
        if self.numerals and key:
            return chord_names.numeral(chord, Key.parse(key))
        return chord_names.symbol(self.shape(chord, key))

    def shape(self, chord: str, key: str | None) -> str:
        """The chord to finger, in Harte's syntax."""
        return _moved(chord, self.transpose - self.capo, key)

    def sounding(self, chord: str, key: str | None) -> str:
        """The chord that then sounds, which an instrument with no capo must play."""
        return _moved(chord, self.transpose, key)

    def recorded(self, shape: str, key: str | None) -> str:
        """The reverse of `shape`."""
        steps = self.transpose - self.capo
        shown = str(chord_names.transpose_key(Key.parse(key), steps)) if key else None
        return _moved(shape, -steps, shown)


def _moved(chord: str, steps: int, key: str | None) -> str:
    return chord_names.transpose(chord, steps, Key.parse(key) if key else None) if steps else chord
