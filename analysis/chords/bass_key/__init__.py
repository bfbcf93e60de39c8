"""Chords and key from chroma, bass pitch and chord bigrams (Sumi and others, ISMIR 2008)."""

import numpy as np

from hookline.analysis.chords.bass_key.evidence import (
    acoustic_likelihoods,
    bass_chances,
    segment_reliabilities,
)
from hookline.analysis.chords.bass_key.search import beam_search
from hookline.analysis.chords.bass_key.vocabulary import KEYS, NONE, chord_name, in_every_key
from hookline.analysis.features.classic.grid import beat_grid, chroma_times, pool, runs
from hookline.analysis.result import Chord
from hookline.analysis.stages import Harmony, Rhythm, Sound
from hookline.analysis.weights import load_weights

MODEL = "bass-key"
BASS_WEIGHT = 2.0  # against the acoustic likelihood; both count for each quarter of a second
BIGRAM_WEIGHT = 1.8  # counts once for each chord
BEAM = 25  # hypotheses kept for each key


def find_chords(
    sound: Sound,
    rhythm: Rhythm,
    *,
    bass_weight: float = BASS_WEIGHT,
    bigram_weight: float = BIGRAM_WEIGHT,
) -> Harmony:
    """A weight of 0 leaves its cue out. Only the bigrams can tell the key."""
    model = load_weights(MODEL)
    edges = beat_grid(sound.duration, rhythm, division=2)
    times = chroma_times(len(sound.chroma))
    acoustic = pool(acoustic_likelihoods(sound.chroma, model), times, edges)
    bass = pool(*bass_chances(sound), edges)
    segments = segment_reliabilities(acoustic, bass, np.diff(edges), model, bass_weight)
    path, key = beam_search(segments, bigram_weight * in_every_key(model["bigrams"]), BEAM)
    chords = [Chord(float(edges[a]), float(edges[b]), chord_name(path[a])) for a, b in runs(path)]
    has_progression = len(set(path.tolist()) - {NONE}) > 1 and np.mean(path == NONE) < 0.8
    return Harmony(tuple(chords), str(KEYS[key]) if bigram_weight and has_progression else None)
