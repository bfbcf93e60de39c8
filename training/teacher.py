"""madmom's downbeat tracker (Böck, Krebs and Widmer, ISMIR 2016), as a teacher of beats.

madmom steps through one recurrent layer at a time, in Python. Here its eight networks, both of
their directions and many clips take each step together, which gives the same result far sooner.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from hookline.analysis.beats.madmom import processors
from hookline.analysis.stages import Floats

FPS = 100


def activations(clips: Sequence[Floats]) -> Floats:
    """Probabilities of a beat inside a bar and of a downbeat, (clips, frames, 2).
    The clips are mono at 44.1 kHz, and of one length.
    """
    features, ensemble, _ = processors()[0].processors
    networks = ensemble.processors[0].processors
    x = torch.from_numpy(np.stack([features(clip) for clip in clips], 1)).float()
    x = x.expand(len(networks), *x.shape)  # (networks, frames, clips, channels)
    *recurrent, last = zip(*(network.layers for network in networks), strict=True)
    for layers in recurrent:
        x = _bidirectional(layers, x)
    logits = x @ _stacked(last, "weights")[:, None] + _stacked(last, "bias")[:, None, None]
    return logits.softmax(-1).mean(0).transpose(0, 1)[..., 1:].numpy()


def beats(probabilities: Floats) -> np.ndarray:
    """(time, place in the bar) rows, from one clip's activations."""
    return processors()[1](probabilities)


def _bidirectional(layers: Sequence[Any], x: Tensor) -> Tensor:
    """One layer of each network: LSTMs with peepholes, which torch's own lack."""
    lstms = [layer.fwd_layer for layer in layers] + [layer.bwd_layer for layer in layers]
    names = ("input_gate", "forget_gate", "output_gate", "cell")
    gates = [[getattr(lstm, name) for lstm in lstms] for name in names]
    weights, bias, recurrent = (
        torch.cat([_stacked(gate, field) for gate in gates], -1)
        for field in ("weights", "bias", "recurrent_weights")
    )
    peepholes = [_stacked(gate, "peephole_weights")[:, None] for gate in gates[:3]]
    count, _, clips, _ = x.shape
    given = [x[index % count] @ weights[index] + bias[index] for index in range(2 * count)]
    steps = torch.stack([*given[:count], *(each.flip(0) for each in given[count:])], 1)
    state = hidden = torch.zeros(2 * count, clips, recurrent.shape[1])
    outputs = []
    for step in steps:
        admit, keep, emit, new = step.baddbmm(hidden, recurrent).chunk(4, -1)
        admit, keep = admit.addcmul(state, peepholes[0]), keep.addcmul(state, peepholes[1])
        state = new.contiguous().tanh() * admit.sigmoid() + state * keep.sigmoid()
        hidden = state.tanh() * emit.addcmul(state, peepholes[2]).sigmoid()
        outputs.append(hidden)
    forward, backward = torch.stack(outputs, 1).chunk(2)
    return torch.cat([forward, backward.flip(1)], -1)


def _stacked(layers: Sequence[Any], field: str) -> Tensor:
    return torch.from_numpy(np.stack([getattr(layer, field) for layer in layers])).float()
