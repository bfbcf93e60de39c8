"""Note names and keys. Pitch classes count semitones from C."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise

from hookline.analysis.result import KeySpan, Span

# A song is known by the key that it opens in, unless another lasts this many times as long.
OPENING = 4

_LETTERS = "CDEFGAB"
_NATURALS = (0, 2, 4, 5, 7, 9, 11)
_MAJOR_TONICS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINOR_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")
# Letters above the tonic for each interval: b2 2 b3 3 4 #4 5 b6 6 b7 7.
_STEPS = (0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6)


def pitch_class(note: str) -> int:
    """Reads a note's name, such as "Eb" or "F#". Raises ValueError for anything else."""
    if not note or note[0] not in _LETTERS or note[1:].strip("#b"):
        raise ValueError(f"{note!r} is not a note")
    return (_NATURALS[_LETTERS.index(note[0])] + note.count("#") - note[1:].count("b")) % 12


@dataclass(frozen=True, slots=True)
class Key:
    tonic: int
    minor: bool = False

    @classmethod
    @lru_cache(maxsize=64)  # every chord of a library asks
    def parse(cls, name: str) -> "Key":
        """Reads the form that analyses hold, such as "Eb major"."""
        note, _, mode = name.partition(" ")
        if mode not in ("major", "minor"):
            raise ValueError(f"{name!r} is not a key")
        return cls(pitch_class(note), mode == "minor")

    @property
    def tonic_name(self) -> str:
        return (_MINOR_TONICS if self.minor else _MAJOR_TONICS)[self.tonic]

    @classmethod
    def from_camelot(cls, code: str) -> "Key":
        """Reads a code such as "8A" or "08a". Raises ValueError."""
        keys = (cls(tonic, minor) for tonic in range(12) for minor in (False, True))
        if key := next((k for k in keys if k.camelot == code.strip().upper().lstrip("0")), None):
            return key
        raise ValueError(f"{code.strip()[:40]!r} is not a Camelot key; they run from 1A to 12B")

    @property
    def camelot(self) -> str:
        """DJs write a key as its hour on the circle of fifths: C major is 8B, A minor 8A."""
        major_tonic = self.tonic + 3 * self.minor
        return f"{(7 * major_tonic + 7) % 12 + 1}{'A' if self.minor else 'B'}"

    def __str__(self) -> str:
        return f"{self.tonic_name} {'minor' if self.minor else 'major'}"

    @property
    def signature(self) -> int:
        """Sharps, or below zero flats: the relative major's place on the line of fifths."""
        letter, accidental = self.tonic_name[0], self.tonic_name[1:]
        return "FCGDAEB".index(letter) - 1 + {"": 0, "#": 7, "b": -7}[accidental] - 3 * self.minor

    def implies_minor(self, root: int) -> bool:
        """Whether the key's scale puts a minor third on a root, for a chord that plays none."""
        return (root - self.tonic) % 12 in ((0, 2, 5, 7) if self.minor else (2, 4, 9, 11))

    def spell(self, pitch: int) -> str:
        """The name of a pitch class in this key: G# in E major, Ab in Eb major."""
        step = (_LETTERS.index(self.tonic_name[0]) + _STEPS[(pitch - self.tonic) % 12]) % 7
        accidental = {0: "", 1: "#", 11: "b"}.get((pitch - _NATURALS[step]) % 12)
        # Chord charts write B, not Cb, and avoid double accidentals.
        if accidental is None or pitch % 12 in _NATURALS:
            return _MAJOR_TONICS[pitch % 12]
        return _LETTERS[step] + accidental


def key_during(keys: Sequence[KeySpan], span: Span) -> Key | None:
    """The key in the middle of a chord or a bar, whose start may lie a little before a change."""
    place = bisect_right(keys[1:], (span.start + span.end) / 2, key=lambda key: key.start)
    return Key.parse(keys[place].key) if keys else None


def main_key(keys: Sequence[KeySpan]) -> str | None:
    def claim(key: str) -> float:
        seconds = sum(span.length for span in keys if span.key == key)
        return seconds * (OPENING if key == keys[0].key else 1)

    return max(dict.fromkeys(span.key for span in keys), key=claim, default=None)


def key_spans(starts: Iterable[tuple[float, str]], duration: float) -> tuple[KeySpan, ...]:
    """Each key lasts until another starts. They cover the track, in whole milliseconds."""
    latest = {min(max(round(time, 3), 0.0), duration): key for time, key in starts}
    inside = sorted(start for start in latest.items() if start[0] < duration)
    firsts = [next(run) for _, run in groupby(inside, lambda start: start[1])]
    spans = pairwise([0.0, *(time for time, _ in firsts[1:]), duration])
    return tuple(KeySpan(*span, key) for span, (_, key) in zip(spans, firsts, strict=False))
