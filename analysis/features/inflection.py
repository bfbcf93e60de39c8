"""The inflection networks: from how the notes waver and slide, whether someone sings, and whether
the singing sounds more like a chorus or a verse. They hear about two seconds of chroma at a time,
and serve where there is no audio, or where an instrument has the tune.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hookline.analysis.features.frames import segment_means
from hookline.analysis.features.harmony import root_chroma
from hookline.analysis.layers import circular_conv, dense, in_chunks, relu, residual_stack
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats, Seconds
from hookline.analysis.weights import Weights

POOL = 4  # chroma frames to a row of the output
HOP = POOL * CHROMA_HOP
NOTES, PHRASES = (1, 2), (1, 2)  # dilations, before and after the pitch classes are pooled


def hear_inflection(networks: Sequence[Weights], chroma: Floats) -> Floats:
    """(rows, 2) logits: sung against played, and chorus against verse."""
    root = root_chroma(chroma)
    x = inputs(np.pad(root, ((0, -len(root) % POOL), (0, 0), (0, 0))))
    return np.mean([in_chunks(partial(forward, network), x, 400, 6) for network in networks], 0)


def inflection_means(logits: Floats, edges: Seconds) -> Floats:
    """Returns the mean logits of each stretch between two edges."""
    return segment_means(logits, (edges - CHROMA_LAG) / HOP)


def inputs(root: Floats) -> Floats:
    """(..., rows, POOL, 12, 8) from root chroma of (..., rows * POOL, 12, 2)."""
    slope = np.diff(root, axis=-3, prepend=root[..., :1, :, :])
    bend = np.diff(slope, axis=-3, prepend=slope[..., :1, :, :])[..., 1:]
    treble = root[..., 1:]
    parts = [root - 1, 3 * slope, 3 * bend, 0.3 * (treble**2 - 1), 3 * abs(slope[..., 1:])]
    x = np.concatenate([*parts, treble < 0.3], -1, dtype=np.float32)
    return x.reshape(*x.shape[:-3], -1, POOL, 12, 8)


def forward(weights: Weights, x: Floats) -> Floats:
    pairs = x.reshape(-1, 2, 12, 8).swapaxes(1, 2).reshape(-1, 12, 16)
    notes = residual_stack(
        weights, "notes", circular_conv(weights, "first", pairs), NOTES, circular_conv
    )
    notes = relu(dense(weights, "widen", notes))
    pooled = np.concatenate([notes.mean(1), notes.max(1)], 1).reshape(len(x), 2, -1).mean(1)
    phrases = residual_stack(weights, "phrases", dense(weights, "narrow", pooled), PHRASES)
    return dense(weights, "last", phrases)
