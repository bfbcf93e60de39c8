"""The labelling network: one bidirectional LSTM layer and one dense layer, on numpy."""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.layers import dense, sigmoid, softmax
from hookline.analysis.sections.hsmm.network_inputs import network_inputs
from hookline.analysis.stages import Floats, Seconds, Sound
from hookline.analysis.weights import Weights


@dataclass(frozen=True)
class Opinion:
    """One row a frame."""

    times: Seconds
    labels: Floats  # (frames, labels) chances
    starts: Floats  # log odds that a section starts


def opinion_of(weights: Weights, sound: Sound) -> Opinion:
    inputs, times = network_inputs(sound)
    logits = label_logits(weights, inputs)
    return Opinion(times, softmax(logits[:, :-1]), logits[:, -1])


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
        admit, keep, new, show = (drive + recurrent @ hidden[t]).reshape(4, -1)
        cell = sigmoid(keep) * cell + sigmoid(admit) * np.tanh(new)
        hidden[t + 1] = sigmoid(show) * np.tanh(cell)
    return hidden[1:]
