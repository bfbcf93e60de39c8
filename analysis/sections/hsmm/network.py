"""The labelling BLSTM, on numpy. Chroma alone says little about a section's role, so each frame
of its input also tells where it lies in the song, and where its music comes back."""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.features.classic.grid import (
    Array,
    chroma_times,
    pool,
    standardise,
    unit_rows,
)
from hookline.analysis.features.classic.self_similarity import (
    checkerboard_novelty,
    stripe_novelty,
    without_neighbours,
)
from hookline.analysis.features.frames import along_diagonals
from hookline.analysis.layers import dense, sigmoid, softmax
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats, Seconds
from hookline.analysis.weights import Weights

FRAME = 0.75  # seconds
_NEAR = 5  # frames: a similarity this close by is no repeat
_STRIPES = (6, 16)  # frames compared ahead of a frame, and behind it
_CHECKERBOARDS = (2, 4, 8, 16)  # frames on each side


@dataclass(frozen=True)
class Posteriorgram:
    """What the network says of each frame."""

    times: Seconds
    labels: Floats  # (frames, labels) probabilities
    starts: Floats  # logit that a section starts


def posteriorgram(weights: Weights, sound: Sound) -> Posteriorgram:
    inputs, times = network_inputs(sound)
    logits = label_logits(weights, inputs)
    return Posteriorgram(times, softmax(logits[:, :-1]), logits[:, -1])


def label_logits(weights: Weights, frames: Floats) -> Floats:
    """(frames, labels + 1) from (frames, inputs). The last column is for a section's start."""
    ahead, behind = _lstm(weights, "l0", frames), _lstm(weights, "l0_reverse", frames[::-1])
    return dense(weights, "labels", np.hstack([ahead, behind[::-1]]))


def _lstm(weights: Weights, side: str, frames: Floats) -> Floats:
    recurrent = weights[f"lstm.weight_hh_{side}"]
    driven = frames @ weights[f"lstm.weight_ih_{side}"].T
    driven += weights[f"lstm.bias_ih_{side}"] + weights[f"lstm.bias_hh_{side}"]
    hidden = np.zeros((len(frames) + 1, recurrent.shape[1]), np.float32)
    cell = hidden[0]
    for t, drive in enumerate(driven):
        input_gate, forget_gate, candidate, output_gate = (drive + recurrent @ hidden[t]).reshape(
            4, -1
        )
        cell = sigmoid(forget_gate) * cell + sigmoid(input_gate) * np.tanh(candidate)
        hidden[t + 1] = sigmoid(output_gate) * np.tanh(cell)
    return hidden[1:]


def network_inputs(sound: Sound, frame: float = FRAME) -> tuple[Floats, Seconds]:
    """(frames, inputs), and the frames' middles."""
    edges = np.linspace(0, sound.duration, max(1, round(sound.duration / frame)) + 1)
    roots = pool(np.sqrt(sound.chroma), chroma_times(len(sound.chroma)), edges)
    shapes = unit_rows(standardise(roots)).astype(np.float32)
    similarity = shapes @ shapes.T
    around = without_neighbours(np.maximum(along_diagonals(similarity, -6, 7), 0), _NEAR)
    strong = (around / (around.max(1, keepdims=True) + 0.05) + 1e-3) ** 6
    local = np.column_stack([*_place(len(roots)), _levels(roots), _changes(similarity)])
    at_repeats = strong @ local / (strong.sum(1, keepdims=True) + 0.2)
    inputs = np.column_stack([_harmony(roots), local, at_repeats, *_repeats(around, strong)])
    return inputs.astype(np.float32), (edges[:-1] + edges[1:]) / 2


def _harmony(roots: Array) -> Array:
    """Chroma turned to the likely tonic, less its mean."""
    registers = roots.reshape(-1, 2, 12)
    bass, treble = (registers**2).mean(0)
    tonic = int((bass + treble + np.roll(treble, -7)).argmax())
    turned = np.roll(registers, -tonic, axis=2).reshape(-1, 24)
    return turned - turned.mean(0)


def _levels(roots: Array) -> Array:
    """How strong and how restless the bass and the treble are, against the rest of the song."""
    registers = roots.reshape(-1, 2, 12)
    change = np.abs(np.diff(registers, axis=0, prepend=registers[:1])).mean(2)
    return 2 * np.tanh(standardise(np.hstack([registers.mean(2), registers.max(2), change])) / 3)


def _place(frames: int) -> list[Array]:
    since = np.arange(frames) + 0.5
    nearness = [np.exp(-gap / scale) for gap in (since, frames - since) for scale in (8, 40)]
    return [2 * since / frames - 1, *(2 * near for near in nearness)]


def _changes(similarity: np.ndarray) -> Array:
    """Signs of a border: the sound changes, or repeats begin or end."""
    columns = [checkerboard_novelty(similarity, half) for half in _CHECKERBOARDS]
    for length in _STRIPES:
        ahead = without_neighbours(along_diagonals(similarity, 0, length), _NEAR)
        behind = without_neighbours(along_diagonals(similarity, -length, 0), _NEAR)
        gain = np.maximum(ahead, 0) ** 2 - np.maximum(behind, 0) ** 2
        columns += [stripe_novelty(ahead, behind), gain.max(1), gain.min(1)]
        columns += [ahead.max(1), behind.max(1), np.tril(ahead).max(1) - np.tril(behind).max(1)]
    return 2 * np.tanh(standardise(np.column_stack(columns)) / 2)


def _repeats(similarity: Array, strong: Array) -> list[Array]:
    """How exactly and how often each frame came before and comes again, and where."""
    frames = len(similarity)
    lag = np.arange(frames) - np.arange(frames)[:, None]
    columns = []
    for side in (lag < 0, lag > 0):
        weight = strong * side
        total = weight.sum(1)
        distance = (weight * np.abs(lag)).sum(1) / (total + 0.1) / frames
        columns += [4 * (similarity * side).max(1) - 1.5, np.log1p(total) - 1, 3 * distance]
    fifths = np.array_split(similarity, 5, axis=1)
    return [*columns, *(4 * fifth.max(1, initial=0) - 1.5 for fifth in fifths)]
