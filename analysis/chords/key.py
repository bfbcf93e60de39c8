"""The key, by a linear model of the chords that a song dwells on, moves between, opens phrases
with and ends on. It beats the harmony network's own guess, which learns its songs by heart.
"""

import numpy as np

from hookline.analysis.features.frames import segment_means
from hookline.analysis.features.harmony import NONE, QUALITIES, TO_TRIADS, HarmonyActivations
from hookline.analysis.keys import Key
from hookline.analysis.layers import log_softmax, sigmoid
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats, Rhythm
from hookline.analysis.weights import load_weights

TONAL = 0.25  # share of the time that must have a chord
OTHER_CHORDS = 0.04  # share that a progression spends away from its commonest root
MOVING = 0.4  # songs move by 0.5 or more, and most drones by under 0.3
# The model leans to minor, as a minor clip is easily taken for its relative major. A whole song
# also opens and ends on its tonic, so between these lengths major gets this much of a logit back.
CLIP_TO_SONG, MAJOR_PRIOR = (45, 120), 1.0
_KINDS = np.eye(5, dtype=np.float32)[[0, 1, 2, 3, 1, 4, 4, 4]]  # maj, min, 7, maj7, the rest
_MOVE = 4  # steps across a chord change
FROM_TONIC = (np.arange(12)[:, None] + np.arange(12)) % 12


def is_tonal(sound: Sound, rhythm: Rhythm) -> bool:
    """A key needs chords, and either a beat or a progression: a drone has neither."""
    chords = sound.harmony.chords[: len(sound.chroma) // 2 + 1].argmax(1)
    roots = np.bincount(chords // len(QUALITIES), minlength=13)[:12] / len(chords)
    progresses = roots.sum() - roots.max() > OTHER_CHORDS and _movement(sound.chroma) > MOVING
    return bool(roots.sum() > TONAL and (len(rhythm.beats) or progresses))


def _movement(chroma: Floats) -> float:
    """How far the notes usually move in a second, or in four if chords are held: 0 to 1.4."""
    notes = segment_means(chroma, np.arange(0, len(chroma) + 32, 8))
    notes /= np.linalg.norm(notes, axis=1, keepdims=True) + 1e-6
    moves = (notes[lag:] - notes[:-lag] for lag in (3, 12) if lag == 3 or 2 * lag < len(notes))
    return max(float(np.median(np.linalg.norm(move, axis=1))) for move in moves)


def find_key(sound: Sound, *in_one_key: Sound) -> Key:
    """For a sound that changes key, the tonic comes from versions of it that keep to one."""
    probabilities = _probabilities(sound)
    votes = [_probabilities(version) for version in in_one_key] or [probabilities]
    tonic = int(np.prod(np.sum(votes, 2), 0).argmax())
    return Key(tonic, bool(probabilities[tonic].argmax()))


def _probabilities(sound: Sound) -> np.ndarray:
    scores = key_scores(load_weights("key")["weights"], profile(sound))
    probabilities = np.exp(scores)
    probabilities[:, 0] *= np.exp(np.interp(sound.duration, CLIP_TO_SONG, [0, MAJOR_PRIOR]))
    return probabilities


def key_scores(weights: Floats, profiles: Floats) -> np.ndarray:
    """(12, 2) log probabilities of each tonic's major and minor, from (features, 2) weights."""
    return log_softmax((profiles @ weights).ravel()).reshape(12, 2)


def profile(sound: Sound) -> Floats:
    """(12, features): the song as heard from each possible tonic."""
    activations = sound.harmony
    weights, steps = _step_weights(activations), len(activations.chords)
    chords = np.exp(activations.chords[:, :NONE]).reshape(steps, 12, -1)
    triads, notes = chords @ TO_TRIADS, sound.notes[::2]
    notes = np.pad(notes**2, ((0, steps - len(notes)), (0, 0), (0, 0)))
    played = np.cumsum(weights > 0.2, dtype=float)
    later = np.minimum(np.arange(steps) + _MOVE, steps - 1)

    def mean(x: np.ndarray, emphasis: np.ndarray | float = 1.0) -> np.ndarray:
        share = weights * emphasis
        return np.tensordot(share / (share.sum() + 1e-6), x, 1).reshape(12, -1)

    phrase = sigmoid(activations.phrase) ** 2
    mean_chroma = mean(notes)
    bigrams = (triads.reshape(steps, 24).T * weights) @ triads[later].reshape(steps, 24)
    bigrams = bigrams * (1 - np.eye(24))
    bigrams = np.sqrt(bigrams / (bigrams.sum() + 1)).reshape(12, 2, 12, 2)
    shares = [
        mean(chords @ _KINDS),
        mean(np.exp(activations.bass)),
        mean(triads[later], phrase),
        mean(triads, phrase[later]),
        mean(triads, np.exp(-played / 30)),
        mean(triads, np.exp((played - played[-1]) / 30)),
    ]
    parts = [np.sqrt(np.concatenate(shares, 1)), mean_chroma / (mean_chroma.mean(0) + 1e-6) - 1]
    bigrams = bigrams[np.arange(12)[:, None], :, FROM_TONIC].reshape(12, -1)  # by interval
    return np.concatenate([*parts, bigrams], 1)[FROM_TONIC].reshape(12, -1).astype(np.float32)


def _step_weights(activations: HarmonyActivations) -> np.ndarray:
    """A song that changes key is known by the one it starts in, so early steps weigh more."""
    return (1.001 - np.exp(activations.chords[:, NONE])) * np.linspace(
        1, 0.3, len(activations.keys)
    )
