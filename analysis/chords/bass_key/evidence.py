"""How well each chord explains the chroma and the bass."""

import numpy as np

from hookline.analysis.chords.bass_key.vocabulary import CHORDS, NONE, degrees
from hookline.analysis.features.classic.bass_pitch import bass_pitch_probability
from hookline.analysis.features.classic.gaussians import density_weights, quadratic_terms
from hookline.analysis.features.classic.grid import Array, chroma_times, running_sums
from hookline.analysis.stages import Floats, Seconds, Sound
from hookline.analysis.weights import Weights

LONGEST = 8  # eighth notes in one step of a hypothesis; a longer chord follows itself
_UNIT = 0.25  # seconds of evidence that count as one observation
_A_TO_C = -3  # chroma starts at A


def treble_features(chroma: Floats) -> Array:
    """(frames, 12) from C. Roots tame the peaks; silence stays near zero."""
    roots = np.sqrt(np.roll(chroma[:, 12:], _A_TO_C, axis=1).astype(np.float64))
    return roots / np.sqrt((roots**2).sum(1, keepdims=True) + 0.1)


def bass_chances(sound: Sound) -> tuple[Array, Seconds]:
    """(frames, 12) chances of the bass's pitch class from C, and the frames' times."""
    if sound.samples is None:
        strength = sound.chroma[:, :12].astype(np.float64) ** 2 + 0.01
        chances, times = strength / strength.sum(1, keepdims=True), chroma_times(len(strength))
    else:
        chances, times = bass_pitch_probability(sound.samples())
    return np.roll(chances, _A_TO_C, axis=1), times


def acoustic_likelihoods(chroma: Floats, model: Weights) -> Array:
    """(frames, CHORDS) log likelihoods: each type's mixture hears the chroma from every root."""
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
    heard = running_sums(acoustic * units)
    suggested = running_sums(bass @ chord_given_bass * units)
    elapsed = running_sums(units)
    reliabilities = np.full((len(acoustic), LONGEST, CHORDS), -np.inf)
    for cells in range(1, min(LONGEST, len(acoustic)) + 1):
        length = elapsed[cells:] - elapsed[:-cells] + 1e-12
        from_bass = np.log((suggested[cells:] - suggested[:-cells]) / length + 1e-12)
        from_chroma = heard[cells:] - heard[:-cells]
        reliabilities[cells - 1 :, cells - 1] = from_chroma + bass_weight * length * from_bass
    return reliabilities
