"""A track's chords as text, one character a chord, so that a progression is a substring.

A character holds the chord's root, counted from the tonic or from C, and its triad. Sevenths and
inversions are dropped, and so is a chord that repeats the one before.
"""

import re
import struct
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import groupby

from hookline.analysis import chord_names
from hookline.analysis.keys import Key, key_during
from hookline.analysis.result import Chord, KeySpan

MAJOR, MINOR, DIMINISHED, AUGMENTED = range(4)
TRIADS = 48  # twelve roots, four kinds
REST = " "  # no progression runs across a passage without chords
RUN_LENGTH = 4  # chords in the progressions that statistics count
_FIRST = ord("0")
_QUALITIES = ("maj", "min", "dim", "aug")
_SHORT_REST = 2.0  # seconds without a chord that are a breath, not a passage
_STEPS = {"I": 0, "II": 2, "III": 4, "IV": 5, "V": 7, "VI": 9, "VII": 11}
_NUMERAL = re.compile(
    r"([b#]?)(VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)(°|o|ø|dim|\+|aug|m(?!aj)(?:in)?)?"
    r"(?:maj|Maj|M|sus|add|[b#()0-9])*(?:/[b#]?[0-9])?"
)


def encode(chords: Sequence[Chord], keys: Sequence[KeySpan], *, named: bool = False) -> str:
    """Each chord counts from the tonic of its moment; if `named`, or with no key, from C."""
    triads: list[tuple[int, int | None, int] | None] = []  # root, kind and implied kind, or a rest
    for key, passage in groupby(chords, partial(key_during, keys)):
        tonic = key.tonic if key and not named else 0
        for chord in passage:
            if triad := _triad(chord.chord):
                triads.append(((triad[0] - tonic) % 12, triad[1], _implied(triad[0], key)))
            elif chord.length >= _SHORT_REST:
                triads.append(None)
    text = []
    for root, run in groupby(triads, lambda triad: triad[0] if triad else None):
        if root is None:
            text.append(REST)
            continue
        # A chord with no third belongs to its neighbour on the same root: Asus4 Am is one chord.
        played = [triad for triad in run if triad]
        kinds = [kind for _, kind, _ in played if kind is not None] or [played[0][2]]
        text += [_character(root, kind) for kind, _ in groupby(kinds)]
    return "".join(text).strip()


def chord_bits(encoded: str) -> bytes:
    """Returns a bit for each chord, lowest first, which is set if the chord occurs."""
    bits = sum(1 << bit_of_chord(character) for character in set(encoded) - {REST})
    return bits.to_bytes(TRIADS // 8, "little")


def chord_of_bit(bit: int) -> str:
    return chr(_FIRST + bit)


def bit_of_chord(character: str) -> int:
    return ord(character) - _FIRST


def numeral_of_bit(bit: int) -> str:
    return numerals(chord_of_bit(bit))


def runs(encoded: str) -> list[str]:
    """Return each run of four chords, three or more of them different, as often as it comes."""
    found = (encoded[start : start + RUN_LENGTH] for start in range(len(encoded) - RUN_LENGTH + 1))
    return [run for run in found if len(set(run)) > 2 and REST not in run]


def progressions(encoded: str) -> str:
    return "".join(sorted(set(runs(encoded))))


def unpack_run(number: int) -> str:
    """Turns four bytes of `progressions`, read as a little-endian number, back into a run."""
    return struct.pack("<I", number).decode()


def numerals(encoded: str) -> str:
    """Spells the chords out, as in "I V vi IV"."""
    names = []
    for character in encoded:
        root, kind = divmod(ord(character) - _FIRST, 4)
        chord = f"{Key(0).spell(root)}:{_QUALITIES[kind]}"
        names.append(chord_names.numeral(chord, Key(0), plain=True))
    return " ".join(names)


def read_progression(text: str) -> tuple[tuple[str, ...], bool]:
    """Returns what typed chords may mean, encoded, and if they are numerals. Raises ValueError."""
    words = re.findall(r"[^\s,–—>-]+", text.replace("♭", "b").replace("♯", "#"))
    matches = [match for word in words if (match := _NUMERAL.fullmatch(word))]
    if not words:
        raise ValueError('name some chords, as in chords:"I V vi IV"')
    if len(matches) == len(words):
        readings = [[_read_numeral(match, flat) for match in matches] for flat in (False, True)]
        # Beside a minor tonic many people write i VI VII for i bVI bVII.
        readings = readings if _character(0, MINOR) in readings[0] else readings[:1]
    else:
        triads = [_read_name(word) for word in words if not _NUMERAL.fullmatch(word)]
        # Power chords are stored as the triads that their key implies: try every key.
        readings = [
            [_character(root, _implied(root, key) if k is None else k) for root, k in triads]
            for key in (Key(tonic, minor) for minor in (False, True) for tonic in range(12))
        ]
        if matches:
            raise ValueError("use either Roman numerals or chord names, not both")
    patterns = ("".join(chord for chord, _ in groupby(reading)) for reading in readings)
    return tuple(dict.fromkeys(patterns)), bool(matches)


def _character(root: int, kind: int) -> str:
    return chr(_FIRST + 4 * (root % 12) + kind)


def _implied(root: int, key: Key | None) -> int:
    return MINOR if key and key.implies_minor(root) else MAJOR


@lru_cache(maxsize=4096)
def _triad(chord: str) -> tuple[int, int | None] | None:
    """Returns the root and the kind, which is None without a third; or None for no chord."""
    try:
        name = chord_names.parse(chord)
    except ValueError:
        return None
    if name is None:
        return None
    if name.minor:
        return name.root_pitch, DIMINISHED if "b5" in name.degrees else MINOR
    if "3" in name.degrees:
        return name.root_pitch, AUGMENTED if "#5" in name.degrees else MAJOR
    return name.root_pitch, None


def _read_numeral(match: re.Match[str], minor_scale: bool) -> str:
    accidental, letters, mark = match.groups("")
    kind = MINOR if letters.islower() or mark.startswith("m") else MAJOR
    kind = DIMINISHED if mark in ("°", "o", "ø", "dim") else kind
    kind = AUGMENTED if mark in ("+", "aug") else kind
    if minor_scale and letters in ("III", "VI", "VII"):
        accidental = accidental or "b"
    return _character(_STEPS[letters.upper()] + {"b": -1, "#": 1, "": 0}[accidental], kind)


def _read_name(word: str) -> tuple[int, int | None]:
    try:
        triad = _triad(chord_names.read_chord(word))
    except ValueError:
        triad = None
    if triad is None:
        raise ValueError(f"‘{word}’ is not a chord such as V, vi, bVII or Am")
    return triad
