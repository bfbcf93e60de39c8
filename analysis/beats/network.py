"""The beat network: a mel spectrogram in, logits of beat and downbeat out."""

from functools import partial

import numpy as np

from hookline.analysis.layers import dense, dilated_conv1d, in_chunks, relu, residual_stack
from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights, load_weights

DILATIONS = (1, 2, 4, 8, 16, 32, 64, 3, 12, 48)  # a receptive field of 10 s each way
NARROW, WIDE = 16, 4  # the bands are convolved in this many groups, with shared weights
LEAD = 25  # frames of silence put in front, so that the first note is an onset


def activations(mel: Floats) -> tuple[Floats, Floats, Floats]:
    """For each frame: the logit of a beat, that of a downbeat, and the onset strength."""
    x = inputs(np.pad(mel, ((LEAD, 0), (0, 0))))
    beat, downbeat = in_chunks(partial(forward, load_weights("beats")), x, 15000, 300)[LEAD:].T
    return beat, downbeat, x[LEAD:, :, 1].mean(1)


def inputs(mel: Floats) -> Floats:
    """(frames, bands, 2): each band's level against its own mean, and its spectral flux."""
    level = np.log1p(mel * (5 / (mel.mean(0) + 0.02 * mel.mean() + 1e-9)))
    flux = np.maximum(np.diff(level, axis=0, prepend=level[:1]), 0)
    return np.stack([level - 1.5, 2 * flux], 2)


def forward(weights: Weights, x: Floats) -> Floats:
    narrow = relu(dilated_conv1d(weights, "narrow", x.reshape(len(x), NARROW, -1)))
    wide = relu(dense(weights, "wide", narrow.reshape(len(x), WIDE, -1)))
    merged = dense(weights, "merge", wide.reshape(len(x), -1))
    return dense(weights, "last", residual_stack(weights, "blocks", merged, DILATIONS))
