"""Where the fingers go for a chord on a guitar or a ukulele."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

from hookline.analysis.chord_names import ChordName, semitones, transpose

Frets = tuple[int | None, ...]  # for each string from the left of a diagram; None is not played
HAND_SPAN = 4  # frets that a hand covers
FINGERS = 4
HIGHEST_POSITION = 12
FEWEST_STRINGS = 4
POWER_CHORD = 3  # strings
# When a chord has more notes than a hand can hold, these go, in this order.
_DISPENSABLE = ("5", "11", "9", "1")


@dataclass(frozen=True)
class Fretted:
    strings: tuple[int, ...]  # MIDI notes
    has_bass: bool  # a ukulele's strings are not in order of pitch, so it plays no bass note
    # Shapes that players learn, where the search would find another that is merely correct.
    # Their roots are spelt as in C major.
    customary: dict[str, str] = field(default_factory=dict, compare=False)


GUITAR = Fretted(
    (40, 45, 50, 55, 59, 64),
    has_bass=True,
    customary={
        "Bb:maj": "x13331", "C:min": "x35543", "G:min": "355333", "C:7": "x32310",
        "Eb:7": "x68686", "F:maj7": "xx3210", "Bb:maj7": "x13231", "B:maj7": "x24342",
        "C:min7": "x35343", "Db:min7": "x46454", "Eb:min7": "x68676", "F#:min7": "242222",
        "G:min7": "353333", "B:min7": "x24232", "Db:sus4": "x46674", "E:sus4": "022200",
        "F:sus4": "133311", "Bb:sus4": "x13341", "B:sus4": "x24452", "C:dim": "x3454x",
        "Db:dim": "x4565x", "E:dim": "xx2353", "Ab:dim": "xx6434", "B:dim": "x2343x",
        "G:maj/3": "x20033",
    },
)  # fmt: skip
UKULELE = Fretted((67, 60, 64, 69), has_bass=False, customary={"E:maj": "4442", "E:min": "0432"})
FRETTED = {"guitar": GUITAR, "ukulele": UKULELE}


@lru_cache(maxsize=512)
def fingering(chord: ChordName, instrument: Fretted) -> Frets | None:
    """Find the easiest shape that sounds the chord and no other note, if a hand can play one."""
    if shape := instrument.customary.get(transpose(str(chord), 0)):
        return tuple(None if fret == "x" else int(fret) for fret in shape)
    tones = {degree: (chord.root_pitch + semitones(degree)) % 12 for degree in chord.degrees}
    allowed = chord.pitches if instrument.has_bass else frozenset(tones.values())
    bass = chord.bass_pitch if instrument.has_bass else None
    shapes = [shape for shape in _shapes(instrument, allowed, bass) if fingers(shape) <= FINGERS]
    needed = dict(tones)
    for dispensed in (None, *_DISPENSABLE):
        if dispensed in needed and len(needed) > 3:
            del needed[dispensed]
        whole = [
            s for s in shapes if {n % 12 for n in notes(s, instrument)} >= set(needed.values())
        ]
        if whole:
            return min(whole, key=lambda shape: _effort(shape, instrument))
    return None


def notes(frets: Frets, instrument: Fretted) -> list[int]:
    """Return the MIDI notes that sound."""
    return [s + fret for s, fret in zip(instrument.strings, frets, strict=True) if fret is not None]


def barre(frets: Frets) -> range:
    """Return the strings that the first finger lies across, or none if each note has a finger."""
    held = [fret for fret in frets if fret]
    if not held:
        return range(0)
    under = [string for string, fret in enumerate(frets) if fret == min(held)]
    needs_one = len(held) > FINGERS or len(held) == len(frets)
    if needs_one and len(under) > 1 and all(frets[under[0] :]):
        return range(under[0], under[-1] + 1)
    return range(0)


def top_fret(frets: Frets) -> int:
    """Return the first fret that a diagram shows."""
    held = [fret for fret in frets if fret] or [1]
    return 1 if max(held) <= HAND_SPAN else min(held)


def fingers(frets: Frets) -> int:
    held = [fret for fret in frets if fret]
    return len(held) - held.count(min(held)) + 1 if barre(frets) else len(held)


def _shapes(instrument: Fretted, allowed: frozenset[int], bass: int | None) -> Iterator[Frets]:
    """Yield the shapes within one hand's reach. Their strings lie together, to be strummed."""
    played = POWER_CHORD if instrument.has_bass and len(allowed) < 3 else len(instrument.strings)
    for position in range(1, HIGHEST_POSITION + 1):
        reach = (0, *range(position, position + HAND_SPAN))
        choices = [[f for f in reach if (s + f) % 12 in allowed] for s in instrument.strings]
        for muted in range(len(choices) - FEWEST_STRINGS + 1):
            lowest = [
                f for f in choices[muted] if bass in (None, (instrument.strings[muted] + f) % 12)
            ]
            for frets in product(lowest, *choices[muted + 1 : muted + played]):
                shape = (*[None] * muted, *frets, *[None] * (len(choices) - muted - len(frets)))
                if bass is None or min(notes(shape, instrument)) % 12 == bass:
                    yield shape


def _effort(frets: Frets, instrument: Fretted) -> float:
    held = [fret for fret in frets if fret] or [0]
    stretch = max(held) - min(held)
    # An open string among notes high on the neck is hard to read and to leave ringing.
    stray_open = frets.count(0) if max(held) > (3 if instrument.has_bass else 4) else 0
    return (
        max(held)
        + 0.5 * fingers(frets)
        + (0, 0, 0.5, 5 if instrument.has_bass else 2)[stretch]
        + 2 * frets.count(None)
        + 4 * stray_open
    )
