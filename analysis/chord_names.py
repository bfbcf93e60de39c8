"""Chords in Harte's syntax ("C:min7/b3") and as musicians write them ("Cm7/Eb", "i7")."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from hookline.analysis.keys import Key, pitch_class
from hookline.analysis.result import NO_CHORD

NO_CHORD_SYMBOL = "N.C."
UNKNOWN_CHORD = "X"

# Each of Harte's shorthands has a suffix on a chart, and the degrees that sound.
SHORTHANDS = {
    "maj": ("", "1 3 5"),
    "min": ("m", "1 b3 5"),
    "7": ("7", "1 3 5 b7"),
    "maj7": ("maj7", "1 3 5 7"),
    "min7": ("m7", "1 b3 5 b7"),
    "sus4": ("sus4", "1 4 5"),
    "sus2": ("sus2", "1 2 5"),
    "dim": ("dim", "1 b3 b5"),
    "aug": ("aug", "1 3 #5"),
    "dim7": ("dim7", "1 b3 b5 bb7"),
    "hdim7": ("m7b5", "1 b3 b5 b7"),
    "minmaj7": ("mMaj7", "1 b3 5 7"),
    "maj6": ("6", "1 3 5 6"),
    "min6": ("m6", "1 b3 5 6"),
    "9": ("9", "1 3 5 b7 9"),
    "maj9": ("maj9", "1 3 5 7 9"),
    "min9": ("m9", "1 b3 5 b7 9"),
    "11": ("11", "1 3 5 b7 9 11"),
    "min11": ("m11", "1 b3 5 b7 9 11"),
    "13": ("13", "1 3 5 b7 9 11 13"),
    "maj13": ("maj13", "1 3 5 7 9 11 13"),
    "min13": ("m13", "1 b3 5 b7 9 11 13"),
    "5": ("5", "1 5"),
    "1": ("(1)", "1"),
}
_SUFFIXES = {quality: suffix for quality, (suffix, _) in SHORTHANDS.items()} | {
    "sus4(b7)": "7sus4",
    "sus4(b7,9)": "9sus4",
    "maj(9)": "add9",
    "min(9)": "madd9",
    "maj6(9)": "6add9",
    "min6(9)": "m6add9",
    "aug(b7)": "aug7",
    "7(#9)": "7#9",
    "7(b9)": "7b9",
}
_TYPED = (
    {quality: quality for quality in SHORTHANDS}
    | {suffix: quality for quality, suffix in _SUFFIXES.items()}
    | {"M": "maj", "M7": "maj7", "Δ": "maj7", "Δ7": "maj7", "M9": "maj9", "mmaj7": "minmaj7"}
    | {"-": "min", "-7": "min7", "mi": "min", "mi7": "min7", "sus": "sus4", "7sus": "sus4(b7)"}
    | {"+": "aug", "o": "dim", "°": "dim", "o7": "dim7", "°7": "dim7", "ø": "hdim7", "ø7": "hdim7"}
    | {"major": "maj", "minor": "min", "69": "maj6(9)", "m69": "min6(9)"}
)
_NUMERAL_SUFFIXES = {"dim": "°", "dim7": "°7", "hdim7": "ø7", "aug": "+", "5": "(5)"}
_DEGREES = ("1", "b2", "2", "b3", "3", "4", "b5", "5", "b6", "6", "b7", "7")
_NUMERALS = ("I", "bII", "II", "bIII", "III", "IV", "#IV", "V", "bVI", "VI", "bVII", "VII")
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_LETTERS = "CDEFGAB"
_SHARPS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_FLATS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
_KEY_PULL = 0.3  # against 1 for a chord's neighbours: a passage outweighs the key
_MOST_ACCIDENTALS = 6  # beyond, a key is better written the other way: Ab, not G#
_DEGREE = r"(?:b{0,2}|#{1,2})(?:1[0-3]|[1-9])"
_HARTE = re.compile(
    rf"([A-G](?:b{{0,2}}|#{{1,2}}))"
    rf"(?::(?=[\w(])(\w*)(?:\((\*?{_DEGREE}(?:,\*?{_DEGREE})*)\))?)?(?:/({_DEGREE}))?"
)


@dataclass(frozen=True)
class ChordName:
    root: str  # as spelt, such as "Eb"
    shorthand: str = "maj"  # empty where the chord is only a list of degrees
    extras: tuple[str, ...] = ()  # degrees added, or with a star left out
    bass: str = "1"  # the degree in the bass

    def __str__(self) -> str:
        return f"{self.root}:{self.quality}" + (f"/{self.bass}" if self.bass != "1" else "")

    @property
    def quality(self) -> str:
        return self.shorthand + (f"({','.join(self.extras)})" if self.extras else "")

    @property
    def root_pitch(self) -> int:
        return pitch_class(self.root)

    @property
    def bass_pitch(self) -> int:
        return (self.root_pitch + semitones(self.bass)) % 12

    @cached_property
    def degrees(self) -> tuple[str, ...]:
        """Return the degrees that sound above the bass, from the root up."""
        listed = (*SHORTHANDS[self.shorthand or "1"][1].split(), *self.extras)
        kept = {d for d in listed if not d.startswith("*") and f"*{d}" not in self.extras}
        return tuple(sorted(kept, key=lambda degree: (semitones(degree), degree)))

    @property
    def pitches(self) -> frozenset[int]:
        """Return every pitch class that sounds, the bass too."""
        above = {(self.root_pitch + semitones(degree)) % 12 for degree in self.degrees}
        return frozenset(above | {self.bass_pitch})

    @property
    def minor(self) -> bool:
        return "b3" in self.degrees and "3" not in self.degrees

    def note(self, degree: str) -> str:
        """Return a degree's name, spelt from the root: the third of E is G#, not Ab."""
        pitch = (self.root_pitch + semitones(degree)) % 12
        letter = _LETTERS[(_LETTERS.index(self.root[0]) + int(degree.lstrip("#b")) - 1) % 7]
        accidental = {1: "#", 11: "b"}.get((pitch - pitch_class(letter)) % 12)
        if accidental is None or pitch in _MAJOR_SCALE:
            return Key(0).spell(pitch)
        return letter + accidental


def semitones(degree: str) -> int:
    """Return how far above the root a degree such as "b7" or "9" lies."""
    octave, step = divmod(int(degree.lstrip("#b")) - 1, 7)
    return 12 * octave + _MAJOR_SCALE[step] + degree.count("#") - degree.count("b")


@lru_cache(maxsize=4096)
def parse(chord: str) -> ChordName | None:
    """Read Harte's syntax. Gives None for no chord or an unknown one, or raises ValueError."""
    if chord in (NO_CHORD, UNKNOWN_CHORD):
        return None
    match = _HARTE.fullmatch(chord)
    if not match or (match[2] and match[2] not in SHORTHANDS) or (match[2] == "" and not match[3]):
        raise ValueError(f"{chord!r} is not a chord")
    root, shorthand, extras, bass = match.groups()
    return ChordName(
        root,
        "maj" if shorthand is None else shorthand,
        tuple(extras.split(",")) if extras else (),
        bass or "1",
    )


@lru_cache(maxsize=4096)
def symbol(chord: str) -> str:
    """Write the chord as on a chart: "C:min7/b3" is "Cm7/Eb", and "N" is "N.C."."""
    name = parse(chord)
    if name is None:
        return NO_CHORD_SYMBOL if chord == NO_CHORD else "?"
    return name.root + _suffix(name) + (f"/{name.note(name.bass)}" if name.bass != "1" else "")


@lru_cache(maxsize=4096)
def numeral(chord: str, key: Key, *, plain: bool = False) -> str:
    """Write it in Roman numerals, on the tonic's major scale in minor keys too: i bVI bVII V7.

    The bass is a degree of the key ("I/3"). `plain` gives only the triad: V7/7 is V.
    A power chord takes its case from the key.
    """
    name = parse(chord)
    if name is None:
        return symbol(chord)
    text = _NUMERALS[(name.root_pitch - key.tonic) % 12]
    minor = key.implies_minor(name.root_pitch) if name.quality == "5" else name.minor
    text = text.lower() if minor else text
    if plain:
        return text + ("°" if "dim" in name.shorthand else "+" if name.shorthand == "aug" else "")
    suffix = _NUMERAL_SUFFIXES.get(name.quality, _suffix(name))
    text += suffix.removeprefix("m") if name.shorthand.startswith("min") else suffix
    return text + (f"/{_DEGREES[(name.bass_pitch - key.tonic) % 12]}" if name.bass != "1" else "")


def transpose(chord: str, steps: int, key: Key | None = None) -> str:
    """Move the chord up by `steps` semitones, and spell it for `key` moved as far."""
    name = parse(chord)
    if name is None:
        return chord
    root = (transpose_key(key, steps) if key else Key(0)).spell(name.root_pitch + steps)
    return str(replace(name, root=root))


def spelt(chords: Sequence[str], key: Key | None) -> list[str]:
    """Return a song's chords in order, spelt so that each passage keeps to sharps or to flats.

    Each chord is put on the line of fifths, near its neighbours and not far from the key. So a
    song in G that rises a semitone goes on with Ab, Db and Eb, not Ab, C# and Eb.
    """
    names = {at: name for at, chord in enumerate(chords) if (name := parse(chord))}
    home = key.signature if key else 0
    # Each place of the latest chord has the least cost, and the roots so far as a linked list.
    paths: dict[int, tuple[float, Any]] = {home: (0.0, None)}
    for name in names.values():
        before, paths, fifths = paths, {}, 7 * name.root_pitch % 12
        for root in (fifths, fifths - 12):
            # The major key that it suggests: Em suggests G, and F#dim leads to G.
            place = root - (5 if "b5" in name.degrees else 3 if name.minor else 0)
            cost, last = min((total + abs(place - at), at) for at, (total, _) in before.items())
            cost += _KEY_PULL * abs(place - home) + max(0, abs(place) - _MOST_ACCIDENTALS)
            paths[place] = cost, (root, before[last][1])
    roots, result = min(paths.values(), key=lambda path: path[0])[1], list(chords)
    for at, name in reversed(names.items()):
        root, roots = roots
        result[at] = str(replace(name, root=(_SHARPS if root > 0 else _FLATS)[name.root_pitch]))
    return result


def transpose_key(key: Key, steps: int) -> Key:
    return Key((key.tonic + steps) % 12, key.minor)


def read_chord(text: str) -> str:
    """Return Harte's syntax for what a person typed: "f#m7", "Bb/D", "C:min" or "N.C."."""
    typed = re.sub(r"^([^:/]+)6/9", r"\g<1>69", _tidy(text))  # that slash names no bass
    if typed.upper().replace(".", "") in ("N", "NC", "NONE"):
        return NO_CHORD
    try:
        return str(parse(typed) or typed)
    except ValueError:
        match = re.fullmatch(r"([A-G][#b]?)([^/]*)(?:/([A-Ga-g][#b]?))?", typed)
    if not match or match[2] not in _TYPED:
        raise ValueError(f"{text.strip()[:40]!r} is not a chord; try C, F#m7, Bb/D or N for none")
    root, bass = match[1], (match[3] or match[1]).capitalize()
    degree = _DEGREES[(pitch_class(bass) - pitch_class(root)) % 12]
    return str(parse(f"{root}:{_TYPED[match[2]]}/{degree}"))


def read_key(text: str) -> Key:
    """Return the key that a person typed: "Am", "eb", "F# minor" or "C:maj"."""
    match = re.fullmatch(r"([A-G][#b]?):?(|M|(?i:maj|major)|(m|(?i:min|minor)))", _tidy(text))
    if not match:
        raise ValueError(f"{text.strip()[:40]!r} is not a key; try C, F#m or Eb major")
    return Key(pitch_class(match[1]), minor=bool(match[3]))


def key_symbol(key: Key) -> str:
    """Write the key as "Eb" or "F#m"."""
    return key.tonic_name + ("m" if key.minor else "")


def _suffix(name: ChordName) -> str:
    if name.quality in _SUFFIXES:
        return _SUFFIXES[name.quality]
    return f"{_SUFFIXES.get(name.shorthand, '')}({','.join(name.extras).replace('*', 'no')})"


def _tidy(text: str) -> str:
    typed = "".join(text.split()).replace("♯", "#").replace("♭", "b")
    return typed[:1].upper() + typed[1:]
