"""The 48 chords and no chord, numbered type by type. Roots count semitones from C."""

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices
from hookline.analysis.keys import Key
from hookline.analysis.result import NO_CHORD
from hookline.analysis.stages import Floats

TYPES = ("maj", "min", "dim", "sus4")
NONE = 12 * len(TYPES)
CHORDS = NONE + 1
KEYS = tuple(Key(tonic, minor) for minor in (False, True) for tonic in range(12))


def chord_name(chord: int) -> str:
    return NO_CHORD if chord == NONE else f"{Key(0).spell(chord % 12)}:{TYPES[chord // 12]}"


def degrees(tonic: int) -> Indices:
    """For each chord, the chord that plays its part when the music is moved to C."""
    chords = np.arange(NONE)
    return np.append(chords - chords % 12 + (chords - tonic) % 12, NONE)


def in_every_key(bigrams: Floats) -> Array:
    """(keys, chord before, chord) from the tables for C major and C minor."""
    moved = [bigrams[int(key.minor)][np.ix_(*[degrees(key.tonic)] * 2)] for key in KEYS]
    return np.array(moved, dtype=np.float64)
