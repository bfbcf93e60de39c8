"""The default chord recogniser: the harmony network's activations, decoded into chords."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hookline.analysis.beats.metre import PAUSE
from hookline.analysis.chords.key import is_tonal
from hookline.analysis.chords.modulation import find_keys
from hookline.analysis.chords.power_chords import with_power_chords
from hookline.analysis.chords.quick_changes import quick_triads
from hookline.analysis.chords.repeats import find_repeats, pooled
from hookline.analysis.features import harmony
from hookline.analysis.features.frames import best_path, segment_means, subdivided
from hookline.analysis.features.harmony import NONE, QUALITIES, STEP, TO_TRIADS
from hookline.analysis.features.silence import is_sounding
from hookline.analysis.keys import Key
from hookline.analysis.layers import log_softmax, softmax
from hookline.analysis.result import NO_CHORD, Chord, Section
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats, Harmony, Rhythm, Seconds

SWITCH = 1.2  # the penalty of a chord change, in log probability
CUED = 1.3  # how far the network's own sense of a change lowers that penalty
INVERTED = 0.5  # log odds against the root that another bass note needs
RULED_OUT = -6.0  # the log probability of the other chords, where a template is sure
BLUR = 4  # beats round one that the network missed, in which it is not trusted
# Added to each quality's log probability. The network learnt from mostly major songs, and from
# studies that are full of the last three.
BIAS = np.array([0, 0.3, 0.4, 0.3, 0.5, -1, -1, -1], np.float32)
OWN_SOUND = 0.2  # the say of how each chord sounds elsewhere in the song
ROUNDS = 2  # after one round of pooling, repeats still differ by enough to tip a near tie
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


@dataclass(frozen=True)
class ChordEvidence:
    """A row for each cell of the grid. Pitch classes count from C."""

    chords: Floats  # (cells, 12, qualities) log probabilities
    none: Floats  # log probability of no chord
    bass: Floats  # (cells, 12) log probabilities
    change: Floats  # logit that a chord begins

    @property
    def scores(self) -> Floats:
        """(cells, NONE + 1) logits."""
        return np.column_stack([(self.chords + BIAS).reshape(len(self.none), -1), self.none])


def find_chords(sound: Sound, rhythm: Rhythm, sections: Sequence[Section] = ()) -> Harmony:
    key, keys = find_keys(sound, rhythm, sections) if is_tonal(sound, rhythm) else (None, ())
    chords = with_power_chords(recognise(sound, rhythm, sections), sound.chroma, sections, keys)
    return Harmony(tuple(chords), key, keys)


def recognise(sound: Sound, rhythm: Rhythm, sections: Sequence[Section] = ()) -> list[Chord]:
    """Returns the chords in the network's vocabulary, with inversions."""
    notes = sound.notes**2
    edges = _grid(sound.duration, _with_quick_half_beats(rhythm.beats, notes))
    evidence = _with_own_sound(_evidence(sound, notes, edges), notes, edges)
    evidence = _over_repeats(evidence, edges, sections)
    steps = np.diff(edges)[:, None] / STEP
    scores = evidence.scores
    scores[~is_sounding(sound, (edges[:-1] + edges[1:]) / 2), :NONE] = -1e3
    path = _best_chords(scores, steps, np.maximum(SWITCH - CUED * evidence.change, 0))
    firsts = np.flatnonzero(np.diff(path, prepend=-1))
    bass = np.add.reduceat(evidence.bass * steps, firsts) / np.add.reduceat(steps, firsts)
    names = [_name(chord, lowest) for chord, lowest in zip(path[firsts], bass, strict=True)]
    spans = pairwise([*edges[firsts], sound.duration])
    return [Chord(start, end, name) for (start, end), name in zip(spans, names, strict=True)]


def _with_quick_half_beats(beats: Seconds, notes: Floats) -> Seconds:
    """A fast piece may be counted at half its tempo, with a chord on each half of a beat."""
    if not len(beats):
        return beats
    halves = subdivided(np.append(beats, 2 * beats[-1] - beats[-2:][0]), 2)
    return np.union1d(beats, halves[quick_triads(notes, halves)[0]])


def _grid(duration: float, beats: Seconds) -> Seconds:
    """Where a chord may change: on the beats, or at any step that is far from one."""
    free = harmony.step_times(np.arange(1, duration / STEP))
    if len(beats):
        bounds = np.array([-np.inf, *beats, np.inf])
        after = np.searchsorted(bounds, free)
        apart = np.minimum(free - bounds[after - 1], bounds[after] - free)
        free = np.sort([*beats, *free[(apart > 0.3) & (np.diff(bounds)[after - 1] > PAUSE)]])
    return np.array([0.0, *free[(free > 2 * CHROMA_LAG) & (free < duration - STEP)], duration])


def _evidence(sound: Sound, notes: Floats, edges: Seconds) -> ChordEvidence:
    activations, steps = sound.harmony, np.maximum((edges - CHROMA_LAG) / STEP, 0)
    means, bass = (segment_means(x, steps) for x in (activations.chords, activations.bass))
    chords = means[:, :NONE].reshape(len(means), 12, -1)
    change = np.interp(steps[:-1], np.arange(len(activations.change)), activations.change)
    cells, roots, minor = quick_triads(notes, edges)
    change[cells] = np.maximum(change[cells], SWITCH / CUED)
    # Where the network has followed the changes, it also knows the sevenths and inversions.
    missed = chords[cells].max(2).argmax(1) != roots
    blurred = (np.abs(cells[:, None] - cells[missed]) <= BLUR).any(1)
    cells, roots, minor = cells[blurred], roots[blurred], minor[blurred]
    chords[cells] = bass[cells] = RULED_OUT
    chords[cells, roots, minor] = bass[cells, roots] = 0
    return ChordEvidence(chords, means[:, NONE], bass, change.astype(np.float32))


def _over_repeats(
    heard: ChordEvidence, edges: Seconds, sections: Sequence[Section]
) -> ChordEvidence:
    repeats = find_repeats(np.exp(heard.chords) @ TO_TRIADS, edges, sections)
    pitched = np.dstack([heard.chords, heard.bass])
    plain = np.dstack([heard.none[:, None], heard.change[:, None]])
    for _ in range(ROUNDS):
        pitched, plain = pooled(pitched, repeats), pooled(plain, repeats)
    none, change = plain[:, 0].T
    return ChordEvidence(pitched[..., :-1], none, pitched[..., -1], change)


def _with_own_sound(heard: ChordEvidence, notes: Floats, edges: Seconds) -> ChordEvidence:
    """A linear discriminant learns how this song plays its chords, and gives a second opinion."""
    scores = heard.scores
    x = segment_means(np.sqrt(notes), (edges - CHROMA_LAG) / CHROMA_HOP).reshape(len(scores), -1)
    x /= np.linalg.norm(x, axis=1, keepdims=True) + 1
    shares, seconds = softmax(scores), np.diff(edges).astype(np.float32)[:, None]
    weights = shares * seconds
    # A second of the song's mean sound stands in for chords that it hardly has.
    means = (weights.T @ x + x.mean(0)) / (weights.sum(0)[:, None] + 1)
    rest = x - shares @ means
    axes = np.linalg.solve(rest.T @ rest / len(x) + 1e-4 * np.eye(x.shape[1]), means.T)
    own = OWN_SOUND * log_softmax(x @ axes - (means.T * axes).sum(0) / 2).clip(RULED_OUT)
    chords = log_softmax(np.column_stack([heard.chords.reshape(len(x), -1), heard.none]) + own)
    chords = chords.astype(np.float32)
    return replace(heard, chords=chords[:, :NONE].reshape(len(x), 12, -1), none=chords[:, NONE])


def _best_chords(scores: np.ndarray, steps: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Triads first, and then their sevenths: a triad must not lose by being split among those."""
    minor = np.tile(TO_TRIADS[:, 1].astype(int), 12)
    triad_of = np.append(np.arange(NONE) // len(QUALITIES) * 2 + minor, 24)
    triads = np.log(softmax(scores.astype(float)) @ np.eye(25)[triad_of] + 1e-300)
    chosen = best_path(triads * steps, penalties)
    return best_path((scores + RULED_OUT * (triad_of != chosen[:, None])) * steps, penalties)


def _name(chord: int, bass: np.ndarray) -> str:
    if chord == NONE:
        return NO_CHORD
    root, quality = chord // len(QUALITIES), QUALITIES[chord % len(QUALITIES)]
    lowest = max(_TONES[quality], key=lambda tone: bass[(root + tone) % 12])
    inverted = bass[(root + lowest) % 12] - bass[root] > INVERTED
    return f"{Key(root).tonic_name}:{quality}" + (f"/{_TONES[quality][lowest]}" if inverted else "")
