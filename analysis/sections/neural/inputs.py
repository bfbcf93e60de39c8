"""What the section network sees: how each half bar sounds, and how it resembles every other.

Pairs are time-lag matrices: [i, lag] compares half bar i with half bar (i + lag) % n, so that a
repeat is a line along the time axis.
"""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.chords.key import find_key
from hookline.analysis.features.frames import novelty, segment_means, standardised, subdivided
from hookline.analysis.features.harmony import NONE, QUALITIES, STEP
from hookline.analysis.layers import sigmoid
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats, Seconds

PATCHES = ("chords", "treble", "melody", "bass", "detail", "motion")
MOST_PAIRS, FEWEST_LAGS = 400**2, 200  # 400 half bars are over six minutes at 120 BPM
TOO_NEAR = 5  # half bars; anything nearer is no repeat
_MINOR = np.array([quality in ("min", "min7", "dim") for quality in QUALITIES])
_SHIFTS = (-3, -2, -1, 1, 2, 3)  # the key changes that songs make


@dataclass(frozen=True)
class HalfBarFeatures:
    """One row a half bar. Pitch classes count from the tonic."""

    patches: dict[str, Floats]  # (n, parts, 12): what is compared between half bars
    tones: Floats  # (n, 39): its triads and melody notes, and how sure those are
    levels: Floats  # (n, 42): its strength and movement, against the rest of the song
    cues: Floats  # (n, 4): whether a chord, phrase or bar starts with it, and its length
    voice: Floats  # (n, 5): whether it is sung, and how like a chorus

    def __len__(self) -> int:
        return len(self.cues)

    def pick(self, rows: np.ndarray) -> "HalfBarFeatures":
        patches = {name: patch[rows] for name, patch in self.patches.items()}
        return HalfBarFeatures(
            patches, self.tones[rows], self.levels[rows], self.cues[rows], self.voice[rows]
        )


def half_bar_features(sound: Sound, edges: Seconds, voice: Floats) -> HalfBarFeatures:
    """`voice` is (half bars, 2) logits: sung against played, and chorus against verse."""
    activations = sound.harmony
    tonic = find_key(sound).tonic
    root = np.roll(sound.notes, -tonic, 1)
    probabilities = np.exp(activations.chords)
    kinds = np.roll(probabilities[:, :NONE].reshape(len(probabilities), 12, -1), -tonic, 1)
    triads = np.stack([kinds[..., ~_MINOR].sum(2), kinds[..., _MINOR].sum(2)], 1)
    bass, treble = root[..., 0], root[..., 1]
    melody = _unexplained(treble, triads.repeat(2, 0)[: len(treble)].reshape(len(treble), -1))
    rise = np.diff(root, axis=0, prepend=root[:1])
    motion = np.concatenate([np.maximum(rise, 0).mean(1), root.mean(1), root.max(1) / 4], 1)

    def by_half_bar(rows: np.ndarray, parts: int = 1, hop: float = CHROMA_HOP) -> Floats:
        means = segment_means(rows, (subdivided(edges, parts) - CHROMA_LAG) / hop)
        return means.reshape(len(edges) - 1, parts, *rows.shape[1:])

    def at_start(rows: Floats, hop: float) -> np.ndarray:
        return np.interp((edges[:-1] - CHROMA_LAG) / hop, np.arange(len(rows)), sigmoid(rows))

    fine, moving = by_half_bar(treble, 8), by_half_bar(standardised(motion), 8)
    patches = {
        "chords": np.sqrt(np.abs(by_half_bar(triads, 2, STEP))).reshape(-1, 4, 12),
        "treble": by_half_bar(treble, 4),
        "melody": by_half_bar(melody, 4),
        "bass": by_half_bar(bass, 4),
        "detail": fine - fine.mean(1, keepdims=True),
        "motion": (moving - moving.mean(1, keepdims=True)).reshape(-1, 4, 12),
    }
    sure = np.stack(
        [probabilities[:, NONE], triads.max((1, 2)), np.exp(activations.keys[:, tonic]).sum(1)], 1
    )
    tones = [by_half_bar(triads, 1, STEP)[:, 0].reshape(-1, 24), by_half_bar(melody)[:, 0]]
    strength = np.stack([np.linalg.norm(melody, axis=1), melody.max(1), treble.std(1)], 1)
    levels = by_half_bar(np.concatenate([motion, strength], 1))[:, 0]
    levels = np.concatenate(
        [levels / (np.median(levels, 0) + 1e-3), by_half_bar(sure, 1, STEP)[:, 0]], 1
    )
    cues = [at_start(activations.change, STEP), at_start(activations.phrase, STEP) * 2]
    cues += [at_start(activations.bars, CHROMA_HOP), np.log(np.diff(edges) + 0.05)]
    return HalfBarFeatures(
        patches,
        np.concatenate([*tones, by_half_bar(sure, 1, STEP)[:, 0]], 1),
        np.clip(3 * (levels - np.median(levels, 0)), -3, 3),
        np.stack(cues, 1).astype(np.float32),
        _singing(voice),
    )


def stand_ins(half_bars: HalfBarFeatures) -> np.ndarray:
    """Returns, for each lag, the lag that the network looks at in its place.

    In a song of ordinary length each stands for itself. A longer one would cost the square of its
    length, so it keeps the lags at which something returns best, and a sample of the others.
    """
    count = len(half_bars)
    lags, room = np.arange(count), max(MOST_PAIRS // count, FEWEST_LAGS)
    if count <= room:
        return lags
    units = unit_patches(half_bars)
    tune = np.concatenate([units[name] for name in ("chords", "treble", "melody", "detail")], 1)
    lines = _mean_ahead(time_lag_matrix(tune, lag_indices(count, lags)), 8)
    near = np.minimum(lags, count - lags) <= TOO_NEAR
    ranked = np.lexsort([-(lines.clip(0) ** 2 * lines).sum(0), ~near])
    best, others = ranked[: 3 * room // 4], np.sort(ranked[3 * room // 4 :])
    for run in np.array_split(others, room - len(best)):
        lags[run] = run[len(run) // 2]
    return lags


def network_inputs(
    half_bars: HalfBarFeatures, lags: np.ndarray | None = None
) -> tuple[Floats, Floats]:
    """Returns (n, features) of each half bar, and (n, lags, features) of each pair."""
    count = len(half_bars)
    at = np.arange(count)
    partner = lag_indices(count, at if lags is None else lags)
    units = unit_patches(half_bars)
    similarity = np.stack([time_lag_matrix(units[name], partner) for name in PATCHES])
    # Each kind is scaled to about the same spread.
    similarity *= np.array([1, 1.5, 2, 1.3, 2.5, 2], np.float32)[:, None, None]
    apart = np.abs(partner - at[:, None])
    tune = (similarity[1] + similarity[2] + similarity[4]) / 3
    lines = [_mean_ahead(x, length) for x, length in ((similarity[0], 16), (tune, 8), (tune, 24))]
    lines += [np.roll(line, length, 0) for line, length in zip(lines, (16, 8, 24), strict=True)]
    colour = _unit(half_bars.levels - half_bars.levels.mean(0))
    pairs = [*similarity, *lines, _in_other_keys(half_bars, partner)]
    pairs += [0.5 * time_lag_matrix(colour, partner)]
    pairs += [np.exp(-apart / 3), np.exp(-apart / 24), 0.5 * np.sign(partner - at[:, None])]

    far = apart > TOO_NEAR
    best = [
        np.sort(line * far, 1)[:, ::-1][:, np.minimum([0, 1, 3, 7], count - 1)] for line in lines
    ]
    sources: list[np.ndarray] = [
        units["chords"],
        units["treble"],
        half_bars.levels / 4,
        half_bars.voice[:, 1:3],
    ]
    changes = [novelty(x.reshape(count, -1), reach) for x in sources for reach in (2, 6, 16)]
    place = [at / count, np.exp(-at / 12), np.exp(-at[::-1] / 12), at == 0, at == count - 1]
    columns = [
        half_bars.tones,
        half_bars.levels,
        half_bars.cues,
        half_bars.voice,
        *best,
        np.stack([*changes, *place], 1),
    ]
    by_feature = np.stack(pairs, dtype=np.float32)  # far quicker than stacking on the last axis
    return np.concatenate(columns, 1, dtype=np.float32), np.moveaxis(by_feature, 0, 2)


def unit_patches(half_bars: HalfBarFeatures) -> dict[str, Floats]:
    """Takes most of the song's mean off each patch and scales it, so products are similarities."""
    return {name: _unit(patch - 0.8 * patch.mean(0)) for name, patch in half_bars.patches.items()}


def lag_indices(count: int, lags: np.ndarray) -> np.ndarray:
    """[i, lag] is the half bar that i is compared with."""
    return (np.arange(count)[:, None] + lags) % count


def _singing(logits: Floats) -> Floats:
    """Measures the voice against the rest of the song, since the networks' own scale drifts."""
    sung, chorus = logits.T
    clearer = sung - np.median(sung)
    weights = sigmoid(clearer + 1)
    fuller = chorus - weights @ chorus / weights.sum()
    columns = [
        np.tanh(sung / 4),
        clearer / 2,
        fuller / 2,
        weights * fuller / 2,
        sigmoid(clearer + 2),
    ]
    return np.clip(np.stack(columns, 1), -3, 3).astype(np.float32)


def _unexplained(treble: Floats, triads: Floats) -> Floats:
    """What is left of the treble after each chord's usual sound: mostly the tune."""
    basis = np.concatenate([triads, np.ones((len(triads), 1), np.float32)], 1)
    usual = np.linalg.solve(basis.T @ basis + 8 * np.eye(25, dtype=np.float32), basis.T @ treble)
    return treble - basis @ usual


def _unit(patch: Floats) -> Floats:
    rows = patch.reshape(len(patch), -1)
    sizes = np.linalg.norm(rows, axis=1, keepdims=True)
    return (rows / (sizes + 0.1 * sizes.mean() + 1e-6)).reshape(patch.shape)


def time_lag_matrix(units: Floats, partner: np.ndarray, others: Floats | None = None) -> Floats:
    """(n, lags) cosine similarities of rows of unit length."""
    others = units if others is None else others
    matrix = units.reshape(len(units), -1) @ others.reshape(len(units), -1).T
    return np.take_along_axis(matrix, partner, 1)


def _mean_ahead(pairs: Floats, length: int) -> Floats:
    """The mean over the `length` half bars that start at each."""
    totals = np.cumsum(np.pad(pairs, ((1, length), (0, 0))), 0)
    return (totals[length:-1] - totals[: -length - 1]) / length


def _in_other_keys(half_bars: HalfBarFeatures, partner: np.ndarray) -> Floats:
    """How much better two passages match when one is transposed."""
    notes = np.concatenate([3 * half_bars.patches["chords"], half_bars.patches["treble"]], 1)
    notes = _unit(notes - notes.mean(2, keepdims=True))
    same, *shifted = (
        _mean_ahead(time_lag_matrix(notes, partner, np.roll(notes, shift, 2)), 12)
        for shift in (0, *_SHIFTS)
    )
    return 2 * np.roll(np.maximum(np.max(shifted, 0) - np.maximum(same, 0.3), 0), 6, 0)
