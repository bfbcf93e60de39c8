"""The singing detector: a convolutional network that hears a voice in the mel spectrogram."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.features import mel
from hookline.analysis.features.frames import moving_mean
from hookline.analysis.layers import dense, in_chunks, relu, residual_stack, sigmoid
from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights, load_weights

POOL = 4  # mel frames to a row of the output: 80 ms, about a consonant
FPS = mel.FPS / POOL
PATCH, STRIDE = 12, 4  # bands. A patch holds two or three partials, which glide together.
PATCHES = (mel.BANDS - PATCH) // STRIDE + 1
LOCAL, WIDE = (1, 2), (1, 2, 4, 8, 16)  # dilations within each patch, then over all of them
VOICE_BANDS = 16
STEADY = 2 * mel.FPS  # frames; what lasts this long is the band's sound, or the equaliser's
CEPSTRA = 8  # enough to tell vowels apart, and too few to follow the tune
THRESHOLD = -1.0  # someone sings above this logit: real voices are heard less surely than ours
CLEAR = 3.5  # a logit that instruments seldom keep up, even synthesisers with moving filters
LEAST_SHARE, LEAST_SECONDS = 0.05, 12.0  # so much clear singing makes a piece a song


@dataclass(frozen=True)
class Singing:
    """FPS rows a second."""

    logits: Floats  # that a line is being sung or rapped, short breaths included
    envelope: Floats  # (rows, VOICE_BANDS) compressed magnitudes of the voice alone
    # By a second network, which runs only where there is a voice: the probabilities that a row
    # is inside a line, with no breath bridged, and that a line starts or ends in it.
    in_line: Floats
    line_starts: Floats
    line_ends: Floats

    def smoothed(self, seconds: float = 2.0) -> Floats:
        """Logits, averaged so that breaths are bridged; above 0 where someone sings."""
        return moving_mean(self.logits, round(seconds * FPS)) - THRESHOLD

    @property
    def has_voice(self) -> bool:
        clear = self.smoothed() > CLEAR - THRESHOLD
        return bool(clear.mean() >= LEAST_SHARE or clear.sum() >= LEAST_SECONDS * FPS)

    @cached_property
    def articulation(self) -> Floats:
        """(rows, CEPSTRA) the words: the envelope's quick movement, of about unit length.

        What it shares with the level is left out: that is the tune's rhythm, the same in every
        verse. So is what lasts for seconds, which is the singer's timbre.
        """
        angles = (
            np.outer(np.arange(VOICE_BANDS) + 0.5, np.arange(CEPSTRA + 1)) * np.pi / VOICE_BANDS
        )
        movement = self.envelope - moving_mean(self.envelope, STEADY // POOL)
        cepstra = movement @ np.cos(angles, dtype=np.float32)
        level, shape = cepstra[:, 0], cepstra[:, 1:]
        shape = shape - np.outer(level, level @ shape / (level @ level + 1e-9))
        shape /= (shape.std(0) + 1e-6) ** 0.7  # whitening it wholly would raise the noise
        sizes = np.linalg.norm(shape, axis=1, keepdims=True)
        # Each row weighs as surely as it is sung; leniently, as a held note may be heard faintly.
        sung = np.sqrt(sigmoid(self.logits + 2))[:, None]
        return shape * (sung / (sizes + 0.05 * sizes.mean() + 1e-9))


def detect_singing(bands: Floats) -> Singing:
    """Listens to a mel spectrogram."""
    x = inputs(np.pad(bands, ((0, -len(bands) % POOL), (0, 0)), "edge"))
    out, nothing = forward(load_weights("singing"), x), np.zeros(len(x), np.float32)
    singing = Singing(out[:, 0], out[:, 1:], nothing, nothing, nothing)
    if not singing.has_voice:
        return singing
    lines = sigmoid(forward(load_weights("lines"), x))
    return replace(singing, in_line=lines[:, 0], line_starts=lines[:, 1], line_ends=lines[:, 2])


def inputs(bands: Floats) -> Floats:
    """(rows, POOL, bands, 2): log magnitudes against their recent mean, and their peaks."""
    logs = np.log(bands + np.float32(2e-3 * bands.mean() + 1e-9))
    beside = np.pad(logs, ((0, 0), (1, 1)), "edge")
    peaks = 2 * logs - beside[:, :-2] - beside[:, 2:]
    x = np.stack([logs - moving_mean(logs, STEADY), 0.7 * peaks], 2)
    return x.clip(-3, 3).reshape(-1, POOL, mel.BANDS, 2)


def forward(weights: Weights, x: Floats) -> Floats:
    """(rows, outputs) of either model: a logit and the envelope, or the three logits of lines."""
    merged = in_chunks(partial(_by_patch, weights), x, 400, sum(LOCAL))
    return dense(weights, "last", residual_stack(weights, "wide", merged, WIDE))


def _by_patch(weights: Weights, x: Floats) -> Floats:
    # Each pair of floats moves as one number, which is several times quicker.
    by_band = x.view(np.complex64)[..., 0].mT.reshape(len(x), -1).view(np.float32)
    patches = sliding_window_view(by_band, PATCH * POOL * 2, 1)
    local = dense(weights, "first", patches[:, :: STRIDE * POOL * 2])
    local += weights["places"]
    local = relu(residual_stack(weights, "local", relu(local), LOCAL))
    return dense(weights, "merge", local.reshape(len(x), -1))
