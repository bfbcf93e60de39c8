"""Chroma whose chords and form are known."""

import numpy as np

from hookline.analysis.chord_names import parse
from hookline.analysis.features.classic.grid import chroma_times
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP

PARTS = {
    "I": "D:min D:min Bb:maj Bb:maj D:min Bb:maj Bb:maj D:min",
    "V": "C:maj A:min C:maj C:maj A:min A:min C:maj A:min",
    "C": "F:maj G:maj G:maj F:maj F:maj G:maj F:maj G:maj",
    "B": "E:maj E:maj E:maj B:min B:min E:maj B:min B:min",
}


def chords_in_chroma(names, seconds=2.0):
    rows = np.zeros((len(names), 24))
    for row, name in zip(rows, names, strict=True):
        if name != "N":
            chord = parse(name)
            row[(chord.bass_pitch + 3) % 12] = 2.5
            row[[12 + (pitch + 3) % 12 for pitch in chord.pitches]] = 2.0
    times = chroma_times(round(len(names) * seconds / CHROMA_HOP))
    frames = rows[np.minimum(times // seconds, len(names) - 1).astype(int)]
    noise = np.random.default_rng(0).exponential(0.15, frames.shape) * frames.any(1, keepdims=True)
    return Sound(len(names) * seconds, (frames + noise).astype(np.float32))


def song_in_chroma(form):
    """Each letter is 16 s long."""
    return chords_in_chroma([name for letter in form for name in PARTS[letter].split()])
