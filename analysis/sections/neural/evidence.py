"""What the section network sees: how each tick sounds, and how it resembles every other.

Pairs are laid out by time and lag: [i, lag] compares tick i with tick (i + lag) % n, so that a
repeat is a line along the time axis.
"""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.chords.key import find_key
from hookline.analysis.features import harmony
from hookline.analysis.features.frames import novelty, segment_means, standardised, subdivided
from hookline.analysis.features.harmony import NONE, QUALITIES, STEP
from hookline.analysis.features.voice import HOP as VOICE_HOP
from hookline.analysis.layers import sigmoid
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats, Seconds, Sound

VIEWS = ("chords", "treble", "melody", "bass", "detail", "motion")
_MINOR = np.array([quality in ("min", "min7", "dim") for quality in QUALITIES])
_SHIFTS = (-3, -2, -1, 1, 2, 3)  # the key changes that songs make


@dataclass(frozen=True)
class Ticks:
    """One row a tick. Pitch classes count from the tonic."""

    views: dict[str, Floats]  # (n, parts, 12): what is compared between ticks
    tones: Floats  # the tick's chords and notes
    levels: Floats  # its strength and movement, against the rest of the song
    cues: Floats  # what happens at its start
    voice: Floats  # whether it is sung, and how like a chorus

    def __len__(self) -> int:
        return len(self.cues)

    def pick(self, rows: np.ndarray) -> "Ticks":
        views = {name: view[rows] for name, view in self.views.items()}
        return Ticks(views, self.tones[rows], self.levels[rows], self.cues[rows], self.voice[rows])


def describe(sound: Sound, voice: Floats, edges: Seconds) -> Ticks:
    heard = harmony.activations(sound)
    tonic = find_key(sound).tonic
    root = np.roll(harmony.root_chroma(sound.chroma), -tonic, 1)
    chances = np.exp(heard.chords)
    kinds = np.roll(chances[:, :NONE].reshape(len(chances), 12, -1), -tonic, 1)
    triads = np.stack([kinds[..., ~_MINOR].sum(2), kinds[..., _MINOR].sum(2)], 1)
    bass, treble = root[..., 0], root[..., 1]
    melody = _unexplained(treble, triads.repeat(2, 0)[: len(treble)].reshape(len(treble), -1))
    rise = np.diff(root, axis=0, prepend=root[:1])
    motion = np.concatenate([np.maximum(rise, 0).mean(1), root.mean(1), root.max(1) / 4], 1)

    def by_tick(rows: np.ndarray, parts: int = 1, hop: float = CHROMA_HOP) -> Floats:
        means = segment_means(rows, (subdivided(edges, parts) - CHROMA_LAG) / hop)
        return means.reshape(len(edges) - 1, parts, *rows.shape[1:])

    def at_start(rows: Floats, hop: float) -> np.ndarray:
        return np.interp((edges[:-1] - CHROMA_LAG) / hop, np.arange(len(rows)), sigmoid(rows))

    fine, moving = by_tick(treble, 8), by_tick(standardised(motion), 8)
    views = {
        "chords": np.sqrt(np.abs(by_tick(triads, 2, STEP))).reshape(-1, 4, 12),
        "treble": by_tick(treble, 4),
        "melody": by_tick(melody, 4),
        "bass": by_tick(bass, 4),
        "detail": fine - fine.mean(1, keepdims=True),
        "motion": (moving - moving.mean(1, keepdims=True)).reshape(-1, 4, 12),
    }
    sure = np.stack([chances[:, NONE], triads.max((1, 2)), np.exp(heard.keys[:, tonic]).sum(1)], 1)
    tones = [by_tick(triads, 1, STEP)[:, 0].reshape(-1, 24), by_tick(melody)[:, 0]]
    strength = np.stack([np.linalg.norm(melody, axis=1), melody.max(1), treble.std(1)], 1)
    levels = by_tick(np.concatenate([motion, strength], 1))[:, 0]
    levels = np.concatenate(
        [levels / (np.median(levels, 0) + 1e-3), by_tick(sure, 1, STEP)[:, 0]], 1
    )
    cues = [at_start(heard.change, STEP), at_start(heard.phrase, STEP) * 2]
    cues += [at_start(heard.bars, CHROMA_HOP), np.log(np.diff(edges) + 0.05)]
    return Ticks(
        views,
        np.concatenate([*tones, by_tick(sure, 1, STEP)[:, 0]], 1),
        np.clip(3 * (levels - np.median(levels, 0)), -3, 3),
        np.stack(cues, 1).astype(np.float32),
        _singing(by_tick(voice, 1, VOICE_HOP)[:, 0]),
    )


def network_inputs(ticks: Ticks) -> tuple[Floats, Floats]:
    """(n, features) of each tick and (n, n, features) of each pair."""
    count = len(ticks)
    at = np.arange(count)
    partner = lagged(count)
    units = {name: _unit(view - 0.8 * view.mean(0)) for name, view in ticks.views.items()}
    alike = np.stack([_cosines(units[name], partner) for name in VIEWS])
    alike *= np.array([1, 1.5, 2, 1.3, 2.5, 2], np.float32)[:, None, None]
    apart = np.abs(partner - at[:, None])
    tune = (alike[1] + alike[2] + alike[4]) / 3
    lines = [_ahead(x, length) for x, length in ((alike[0], 16), (tune, 8), (tune, 24))]
    lines += [np.roll(line, length, 0) for line, length in zip(lines, (16, 8, 24), strict=True)]
    colour = _unit(ticks.levels - ticks.levels.mean(0))
    pairs = [*alike, *lines, _in_other_keys(ticks, partner), 0.5 * _cosines(colour, partner)]
    pairs += [np.exp(-apart / 3), np.exp(-apart / 24), 0.5 * np.sign(partner - at[:, None])]

    far = apart > 5
    best = [
        np.sort(line * far, 1)[:, ::-1][:, np.minimum([0, 1, 3, 7], count - 1)] for line in lines
    ]
    sources: list[np.ndarray] = [
        units["chords"],
        units["treble"],
        ticks.levels / 4,
        ticks.voice[:, 1:3],
    ]
    changes = [novelty(x.reshape(count, -1), reach) for x in sources for reach in (2, 6, 16)]
    place = [at / count, np.exp(-at / 12), np.exp(-at[::-1] / 12), at == 0, at == count - 1]
    columns = [
        ticks.tones,
        ticks.levels,
        ticks.cues,
        ticks.voice,
        *best,
        np.stack([*changes, *place], 1),
    ]
    return np.concatenate(columns, 1, dtype=np.float32), np.stack(pairs, 2, dtype=np.float32)


def lagged(count: int) -> np.ndarray:
    """[i, lag] is the tick that i is compared with."""
    return (np.arange(count)[:, None] + np.arange(count)) % count


def _singing(logits: Floats) -> Floats:
    """Mostly against the rest of the song: the networks' own scale drifts from song to song."""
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


def _unit(view: Floats) -> Floats:
    rows = view.reshape(len(view), -1)
    sizes = np.linalg.norm(rows, axis=1, keepdims=True)
    return (rows / (sizes + 0.1 * sizes.mean() + 1e-6)).reshape(view.shape)


def _cosines(units: Floats, partner: np.ndarray, others: Floats | None = None) -> Floats:
    others = units if others is None else others
    matrix = units.reshape(len(units), -1) @ others.reshape(len(units), -1).T
    return np.take_along_axis(matrix, partner, 1)


def _ahead(pairs: Floats, length: int) -> Floats:
    """The mean over the `length` ticks that start at each."""
    totals = np.cumsum(np.pad(pairs, ((1, length), (0, 0))), 0)
    return (totals[length:-1] - totals[: -length - 1]) / length


def _in_other_keys(ticks: Ticks, partner: np.ndarray) -> Floats:
    """How much better two passages match when one is transposed."""
    notes = np.concatenate([3 * ticks.views["chords"], ticks.views["treble"]], 1)
    notes = _unit(notes - notes.mean(2, keepdims=True))
    same, *shifted = (
        _ahead(_cosines(notes, partner, np.roll(notes, shift, 2)), 12) for shift in (0, *_SHIFTS)
    )
    return 2 * np.roll(np.maximum(np.max(shifted, 0) - np.maximum(same, 0.3), 0), 6, 0)
