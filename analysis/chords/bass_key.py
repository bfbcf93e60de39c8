"""Chords and key from chroma, bass pitch and chord bigrams (Sumi and others, ISMIR 2008)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hookline.analysis.chords.modulation import find_keys
from hookline.analysis.features.classic.bass_pitch import bass_pitch_probability
from hookline.analysis.features.classic.gaussians import density_weights, quadratic_terms
from hookline.analysis.features.classic.grid import (
    Array,
    Indices,
    beat_grid,
    chroma_times,
    pool,
    running_sums,
)
from hookline.analysis.features.frames import runs
from hookline.analysis.keys import Key
from hookline.analysis.result import NO_CHORD, Chord, Section
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats, Harmony, Rhythm, Seconds
from hookline.analysis.weights import Weights, load_weights

MODEL = "bass-key"
BASS_WEIGHT = 2.0  # against the acoustic likelihood; both count for each quarter of a second
BIGRAM_WEIGHT = 1.8  # counts once for each chord
BEAM = 25  # hypotheses kept for each key
TYPES = ("maj", "min", "dim", "sus4")
NONE = 12 * len(TYPES)
CHORDS = NONE + 1
KEYS = tuple(Key(tonic, minor) for minor in (False, True) for tonic in range(12))
LONGEST = 8  # eighth notes in one step of a hypothesis; a longer chord follows itself
_UNIT = 0.25  # seconds of evidence that count as one observation
_A_TO_C = -3  # chroma starts at A


def find_chords(
    sound: Sound,
    rhythm: Rhythm,
    sections: Sequence[Section] = (),
    *,
    bass_weight: float = BASS_WEIGHT,
    bigram_weight: float = BIGRAM_WEIGHT,
) -> Harmony:
    """A weight of 0 leaves its cue out. Only the bigrams tell the key."""
    model = load_weights(MODEL)
    edges = beat_grid(sound.duration, rhythm, division=2)
    times = chroma_times(len(sound.chroma))
    acoustic = pool(acoustic_likelihoods(sound.chroma, model), times, edges)
    bass = pool(*bass_probabilities(sound), edges)
    segments = segment_reliabilities(acoustic, bass, np.diff(edges), model, bass_weight)
    path, key = beam_search(segments, bigram_weight * in_every_key(model["bigrams"]), BEAM)
    chords = [Chord(float(edges[a]), float(edges[b]), chord_name(path[a])) for a, b in runs(path)]
    has_progression = len(set(path.tolist()) - {NONE}) > 1 and np.mean(path == NONE) < 0.8
    if not (bigram_weight and has_progression):
        return Harmony(tuple(chords))
    main, keys = find_keys(sound, rhythm, sections)  # the method itself knows one key for a song
    if len(keys) == 1:
        main, keys = str(KEYS[key]), (replace(keys[0], key=str(KEYS[key])),)
    return Harmony(tuple(chords), main, keys)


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


def treble_features(chroma: Floats) -> Array:
    """(frames, 12) from C. Roots tame the peaks; silence stays near zero."""
    roots = np.sqrt(np.roll(chroma[:, 12:], _A_TO_C, axis=1).astype(np.float64))
    return roots / np.sqrt((roots**2).sum(1, keepdims=True) + 0.1)


def bass_probabilities(sound: Sound) -> tuple[Array, Seconds]:
    """(frames, 12) probabilities of the bass's pitch class from C, and the frames' times."""
    if sound.samples is None:
        strength = sound.chroma[:, :12].astype(np.float64) ** 2 + 0.01
        probabilities, times = (
            strength / strength.sum(1, keepdims=True),
            chroma_times(len(strength)),
        )
    else:
        probabilities, times = bass_pitch_probability(sound.samples())
    return np.roll(probabilities, _A_TO_C, axis=1), times


def acoustic_likelihoods(chroma: Floats, model: Weights) -> Array:
    """(frames, CHORDS) log likelihoods: each type's mixture scores the chroma from every root."""
    weights = density_weights(model["means"].astype(np.float64), model["precisions"])
    weights[..., 0] += np.log(model["weights"])
    flat = weights.reshape(-1, weights.shape[-1]).T.astype(np.float32)
    features = treble_features(chroma).astype(np.float32)
    by_root = np.empty((len(features), len(weights), 12))
    for root in range(12):
        logs = quadratic_terms(np.roll(features, -root, axis=1)) @ flat
        logs = logs.reshape(len(features), *weights.shape[:2])
        top = logs.max(2, keepdims=True)
        by_root[..., root] = top[..., 0] + np.log(np.exp(np.maximum(logs - top, -30)).sum(2))
    # The last mixture is no chord's, which has no root.
    silent = np.logaddexp.reduce(by_root[:, -1], axis=1) - np.log(12)
    return np.column_stack([by_root[:, :-1].reshape(-1, NONE), silent])


def segment_reliabilities(
    acoustic: Array, bass: Array, seconds: Array, model: Weights, bass_weight: float
) -> Array:
    """(cells, LONGEST, CHORDS): entry [t, d] is for the segment of cells t - d to t."""
    units = seconds[:, None] / _UNIT
    chord_given_bass = np.array([model["chord_given_bass"][degrees(note)] for note in range(12)])
    from_frames = running_sums(acoustic * units)
    suggested = running_sums(bass @ chord_given_bass * units)
    elapsed = running_sums(units)
    reliabilities = np.full((len(acoustic), LONGEST, CHORDS), -np.inf)
    for cells in range(1, min(LONGEST, len(acoustic)) + 1):
        length = elapsed[cells:] - elapsed[:-cells] + 1e-12
        from_bass = np.log((suggested[cells:] - suggested[:-cells]) / length + 1e-12)
        from_chroma = from_frames[cells:] - from_frames[:-cells]
        reliabilities[cells - 1 :, cells - 1] = from_chroma + bass_weight * length * from_bass
    return reliabilities


def beam_search(segments: Array, bigrams: Array, beam: int) -> tuple[Indices, int]:
    """Each cell's chord, and the key, of the most reliable hypothesis.

    `segments[t, d, chord]` scores cells t - d to t, and `bigrams[key, before, chord]` a change.
    A piece starts after the last chord of the vocabulary, which is no chord. Hypotheses that
    agree in key, last chord and last boundary have one future, so only the best of them is kept.
    """
    cells, longest, chords = segments.shape
    keys = np.arange(len(bigrams))[:, None]
    # The best score with which a chord can begin at each boundary; the first rows are padding.
    opening = np.full((longest + cells, len(bigrams), chords), -np.inf)
    opening[longest - 1] = bigrams[:, -1]

    def ending_at(t: int) -> Array:
        return opening[t : t + longest][::-1] + segments[t, :, None]

    for t in range(cells - 1):
        scores = ending_at(t).max(0)
        kept = np.argsort(-scores, axis=1)[:, :beam]
        opening[longest + t] = (scores[keys, kept, None] + bigrams[keys, kept]).max(1)

    key = int(ending_at(cells - 1).max((0, 2)).argmax())
    path, t, onward = np.zeros(cells, dtype=np.intp), cells - 1, np.zeros(chords)
    while t >= 0:
        options = ending_at(t)[:, key]
        kept = np.argsort(-options.max(0))[:beam]
        chord = kept[(options.max(0) + onward)[kept].argmax()]
        length = int(options[:, chord].argmax()) + 1
        path[t + 1 - length : t + 1] = chord
        t, onward = t - length, bigrams[key, :, chord]
    return path, key
