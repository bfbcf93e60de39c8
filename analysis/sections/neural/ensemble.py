"""The networks' joint opinion of a song."""

from collections.abc import Sequence

import numpy as np

from hookline.analysis.layers import log_softmax
from hookline.analysis.sections.neural.decoding import Opinion
from hookline.analysis.sections.neural.evidence import Ticks, network_inputs
from hookline.analysis.sections.neural.network import forward
from hookline.analysis.stages import Seconds
from hookline.analysis.weights import Weights


def opinion_of(networks: Sequence[Weights], ticks: Ticks, edges: Seconds) -> Opinion:
    inputs = network_inputs(ticks)
    outputs = [forward(network, *inputs) for network in networks]
    out, same = (np.mean(column, 0) for column in zip(*outputs, strict=True))
    return Opinion(edges, log_softmax(out[:, :-2]), out[:, -2], same, float(out[:, -1].mean()))
