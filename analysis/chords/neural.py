"""The default chord recogniser: the harmony network's activations, decoded into chords."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hookline.analysis.chords.key import find_key, is_tonal
from hookline.analysis.features import harmony
from hookline.analysis.features.frames import segment_means
from hookline.analysis.features.harmony import NONE, QUALITIES, STEP
from hookline.analysis.keys import Key
from hookline.analysis.result import NO_CHORD, Chord, Section
from hookline.analysis.stages import CHROMA_LAG, Harmony, Rhythm, Seconds, Sound

SWITCH = 3.0  # the penalty of a chord change, in log probability
CUED = 2.0  # how far the network's own sense of a change lowers that penalty
INVERTED = 0.5  # log odds against the root that another bass note needs
_TONES = {
    "maj": {4: "3", 7: "5"},
    "min": {3: "b3", 7: "5"},
    "7": {4: "3", 7: "5", 10: "b7"},
    "maj7": {4: "3", 7: "5", 11: "7"},
    "min7": {3: "b3", 7: "5", 10: "b7"},
    "sus4": {5: "4", 7: "5"},
    "dim": {3: "b3", 6: "b5"},
    "aug": {4: "3", 8: "#5"},
}


def find_chords(sound: Sound, rhythm: Rhythm, sections: Sequence[Section] = ()) -> Harmony:
    activations = harmony.activations(sound)
    edges = _grid(sound.duration, rhythm.beats)
    steps = np.maximum((edges - CHROMA_LAG) / STEP, 0)
    weights = np.diff(steps)[:, None]
    change = np.interp(steps[:-1], np.arange(len(activations.change)), activations.change)
    path = _best_path(
        segment_means(activations.chords, steps) * weights, np.maximum(SWITCH - CUED * change, 0)
    )
    bass = segment_means(activations.bass, steps) * weights
    runs = pairwise([0, *np.flatnonzero(np.diff(path)) + 1, len(path)])
    chords = tuple(
        Chord(edges[a], edges[b], _name(path[a], bass[a:b].sum(0) / (weights[a:b].sum() + 1e-6)))
        for a, b in runs
    )
    return Harmony(chords, str(find_key(sound)) if is_tonal(sound, rhythm) else None)


def _grid(duration: float, beats: Seconds) -> Seconds:
    """Where a chord may change: on the beats, or at any step where there are none."""
    free = harmony.step_times(np.arange(1, duration / STEP))
    if len(beats):
        free = np.concatenate([free[free < beats[0] - 0.5], beats, free[free > beats[-1] + 0.5]])
    return np.array([0.0, *free[(free > 2 * CHROMA_LAG) & (free < duration - STEP)], duration])


def _best_path(scores: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Viterbi, where changing to any other chord costs that frame's penalty."""
    best = np.array(scores, float)
    for frame in range(1, len(best)):
        best[frame] += np.maximum(best[frame - 1], best[frame - 1].max() - penalties[frame])
    leaders, path = best.argmax(1), [int(best[-1].argmax())]
    for frame in range(len(best) - 2, -1, -1):
        stays = best[frame, path[-1]] >= best[frame, leaders[frame]] - penalties[frame + 1]
        path.append(path[-1] if stays else int(leaders[frame]))
    return np.array(path[::-1])


def _name(chord: int, bass: np.ndarray) -> str:
    if chord == NONE:
        return NO_CHORD
    root, quality = chord // len(QUALITIES), QUALITIES[chord % len(QUALITIES)]
    odds = np.roll(bass, -root) - bass[root]
    lowest = max(_TONES[quality], key=lambda tone: odds[tone])
    inversion = f"/{_TONES[quality][lowest]}" if odds[lowest] > INVERTED else ""
    return f"{Key(root).tonic_name}:{quality}{inversion}"
