"""How chords are written for someone who plays along."""

from dataclasses import dataclass, replace

from hookline.analysis import chord_names
from hookline.analysis.bars import Bar
from hookline.analysis.keys import Key

HIGHEST_CAPO = 11
_FIFTHS = "FCGDAEB"
# These count fifths above F. Charts go from Gb to A#: they write B, not Cb.
_FLATTEST, _A_FLAT, _C_SHARP, _SHARPEST = -5, -3, 8, 11


@dataclass(frozen=True, slots=True)
class Notation:
    transpose: int = 0  # semitones
    capo: int = 0  # fret; the chords shown are the shapes to finger above it
    numerals: bool = False
    triads: bool = False

    def show(self, chord: str, key: str | None) -> str:
        """Return a chord as text, given the key of its moment. Numerals need a key."""
        if self.numerals and key:
            return chord_names.numeral(self._plain(chord, key), Key.parse(key))
        return chord_names.symbol(self.shape(chord, key))

    def changes(self, bar: Bar) -> dict[int, str]:
        """Return, by beat, the text of the bar's first chord and of each that reads differently."""
        names = [self.show(chord, bar.key) for chord in bar.chords]
        return {i: name for i, name in enumerate(names) if i == 0 or name != names[i - 1]}

    def shape(self, chord: str, key: str | None) -> str:
        """Return the chord to finger, in Harte's syntax."""
        return _moved(self._plain(chord, key), self.transpose - self.capo, key)

    def sounding(self, chord: str, key: str | None) -> str:
        """Return the chord that then sounds, which an instrument with no capo must play."""
        return _moved(self._plain(chord, key), self.transpose, key)

    def recorded(self, shape: str, key: str | None) -> str:
        """Return the chord that is recorded, given the shape that is shown."""
        shown = self.shape_key(key)
        return _moved(shape, self.capo - self.transpose, str(shown) if shown else None)

    def shape_key(self, key: str | None) -> Key | None:
        steps = self.transpose - self.capo
        return chord_names.transpose_key(Key.parse(key), steps) if key else None

    def sounding_key(self, key: str | None) -> Key | None:
        return chord_names.transpose_key(Key.parse(key), self.transpose) if key else None

    def key_sign(self, key: str | None) -> str:
        """Write the sign of a key that begins: "Key: D major", or "Key: D major, C shapes"."""
        shapes = self.shape_key(key) if self.capo else None
        fingered = f", {chord_names.key_symbol(shapes)} shapes" if shapes else ""
        return f"Key: {self.sounding_key(key)}{fingered}"

    def _plain(self, chord: str, key: str | None) -> str:
        return triad(chord, key) if self.triads else chord


def triad(chord: str, key: str | None) -> str:
    """Drop the bass and added notes. A suspension resolves by the key; a power chord stays."""
    name = chord_names.parse(chord)
    if name is None:
        return chord
    degrees = set(name.degrees)
    if name.minor:
        quality = "dim" if "b5" in degrees else "min"
    elif "3" in degrees:
        quality = "aug" if "#5" in degrees else "maj"
    elif degrees <= {"1", "5"}:
        quality = "5"
    else:
        home = Key.parse(key) if key else None
        # The dominant of a minor key is mostly major, whatever its scale says.
        dominant = home and (name.root_pitch - home.tonic) % 12 == 7
        quality = "min" if home and home.implies_minor(name.root_pitch) and not dominant else "maj"
    return f"{name.root}:{quality}"


def _moved(chord: str, steps: int, key: str | None) -> str:
    """All roots move equally far on the line of fifths, so a passage keeps one spelling."""
    name = chord_names.parse(chord)
    if not (steps % 12 and name and key):
        return chord_names.transpose(chord, steps) if steps % 12 else chord
    old = Key.parse(key)
    signature = chord_names.transpose_key(old, steps).signature
    place = _FIFTHS.index(name.root[0]) + 7 * (name.root.count("#") - name.root.count("b"))
    place += signature - old.signature
    # G# major and Gb minor are written only in keys that are sharp or flat enough to own them.
    while place > (_SHARPEST if name.minor else min(_SHARPEST, max(_C_SHARP, signature + 5))):
        place -= 12
    while place < (max(_FLATTEST, min(_A_FLAT, signature)) if name.minor else _FLATTEST):
        place += 12
    sharps, letter = divmod(place, 7)
    root = _FIFTHS[letter] + "#" * sharps + "b" * -sharps
    return str(replace(name, root=root))
