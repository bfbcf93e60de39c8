"""The harmony network: chroma in; chords, bass, bar lines and phrases out, alike in every key."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from hookline.analysis.layers import circular_conv, dense, in_chunks, log_softmax, residual_stack
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats, Seconds
from hookline.analysis.weights import Weights, load_weights

QUALITIES = ("maj", "min", "7", "maj7", "min7", "sus4", "dim", "aug")
NONE = 12 * len(QUALITIES)  # a chord's index is root * len(QUALITIES) + quality
TO_TRIADS = np.eye(2, dtype=np.float32)[[0, 1, 0, 0, 1, 0, 1, 0]]  # (qualities, major or minor)
STEP = 2 * CHROMA_HOP  # the network takes chroma frames in pairs
COARSE = 8  # steps to a frame of the branch that finds the key
EARLY, SLOW, LATE = (1, 2, 4), (1, 2, 4, 8), (8, 4, 1)
PULSE = (1, 2, 4, 8, 16, 32, 5, 10)


@dataclass(frozen=True)
class HarmonyActivations:
    """A row for each STEP. Pitch classes count from C."""

    chords: Floats  # (steps, NONE + 1) log probabilities
    bass: Floats  # (steps, 12) log probabilities
    keys: Floats  # (steps, 12, 2) log probabilities of major and minor
    change: Floats  # logit that a chord begins
    phrase: Floats  # logit that a phrase begins
    bars: Floats  # logit that a bar begins; one for each chroma frame
    half_bars: Floats  # logit that a bar, or the second half of an even one, begins; likewise


def frame_times(frames: np.ndarray) -> Seconds:
    """The moments that rows of `bars` and `half_bars` speak of."""
    return (frames + 0.5) * CHROMA_HOP + CHROMA_LAG


def step_times(steps: np.ndarray) -> Seconds:
    """The moments at which rows of the other outputs begin."""
    return steps * STEP + CHROMA_LAG


def hear_harmony(chroma: Floats) -> HarmonyActivations:
    network = partial(forward, load_weights("harmony"))
    return split_outputs(in_chunks(network, inputs(chroma), 3200, 160))


def root_chroma(chroma: Floats) -> Floats:
    """(frames, 12, 2): bass and treble from C, compressed, with a mean of 1 where sounding."""
    root = np.roll(np.sqrt(chroma).reshape(-1, 2, 12), -3, 2).swapaxes(1, 2)
    mean = root.sum() / (24 * root.any((1, 2)).sum() + 1e-3)
    return np.divide(root, mean + 1e-6, dtype=np.float32)


def inputs(chroma: Floats) -> Floats:
    root = root_chroma(chroma)
    return paired(np.pad(root, ((0, -len(root) % (2 * COARSE)), (0, 0), (0, 0))), root.mean(0))


def paired(root: Floats, profile: Floats) -> Floats:
    """(steps, 12, 8) from root chroma and its mean over the song."""
    first, second = root[::2], root[1::2]
    typical = np.broadcast_to(2 * (profile - profile.mean(0)), first.shape)
    return np.concatenate([first - 1, second - 1, 0.3 * first * second - 0.5, typical], 2)


def forward(weights: Weights, x: Floats) -> Floats:
    early = residual_stack(
        weights, "early", circular_conv(weights, "first", x), EARLY, circular_conv
    )
    coarse = early.reshape(-1, COARSE, *early.shape[1:]).mean(1)
    slow = residual_stack(weights, "slow", coarse, SLOW, circular_conv)
    summary = np.concatenate([early.mean(1), early.max(1), x.mean(1)], 1)
    pulse = residual_stack(weights, "pulse", dense(weights, "to_pulse", summary), PULSE)
    late = early + dense(weights, "from_slow", slow).repeat(COARSE, 0)
    late += dense(weights, "from_pulse", pulse)[:, None]
    late = residual_stack(weights, "late", late, LATE, circular_conv)
    outputs = [
        dense(weights, "chords", late).reshape(len(x), -1),
        dense(weights, "events", np.concatenate([late.mean(1), late.max(1), pulse], 1)),
        dense(weights, "bass", late)[..., 0],
        dense(weights, "keys", slow).reshape(len(slow), -1).repeat(COARSE, 0),
    ]
    return np.concatenate(outputs, 1)


def split_outputs(out: Floats) -> HarmonyActivations:
    chords, events, bars, half_bars, bass, keys = np.split(
        out, np.cumsum([NONE + 1, 2, 2, 2, 12]), 1
    )
    return HarmonyActivations(
        log_softmax(chords),
        log_softmax(bass),
        log_softmax(keys).reshape(-1, 12, 2),
        events[:, 0],
        events[:, 1],
        bars.ravel(),
        half_bars.ravel(),
    )
