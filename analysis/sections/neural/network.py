"""The section network: dilated convolutions along time, over half bars and over their time-lag
matrices in turn, with attention from the matrices back to the half bars.
"""

import numpy as np

from hookline.analysis.layers import dense, log_softmax, relu, residual_stack
from hookline.analysis.sections.neural.decoding import SectionLogits
from hookline.analysis.sections.neural.inputs import (
    HalfBarFeatures,
    lag_indices,
    network_inputs,
    stand_ins,
)
from hookline.analysis.stages import Floats, Seconds
from hookline.analysis.weights import Weights, part

OPENING = (1, 2, 4)  # dilations, in half bars
# For each round, the dilations of the pair blocks and then of the time blocks. The widest,
# 32 half bars, reaches from one section to the next but one.
ROUNDS = (((1, 3), (1, 2, 4, 8)), ((2,), (16, 32, 1, 4)), ((4,), (8, 2, 1)))
HEADS = 4  # attention heads
RUN = 24  # lags at a time: they don't mix, and so few stay in the cache


def forward(
    weights: Weights, half_bars: Floats, pairs: Floats, stand_in: np.ndarray | None = None
) -> tuple[Floats, Floats]:
    """Returns logits: (n, labels + 2) of each label, of a boundary and of the song having a chorus;
    and (n, n) of two half bars being in the same group. `pairs` has the lags that stand in.
    """
    count = len(half_bars)
    at = np.arange(count)
    lags, column, shares = np.unique(
        at if stand_in is None else stand_in, return_inverse=True, return_counts=True
    )
    partner, shares = lag_indices(count, lags), (shares / count).astype(np.float32)
    square = at[:, None] * len(lags) + column[at - at[:, None]]  # from time-lag to time-time
    x = residual_stack(weights, "opening", dense(weights, "half_bars", half_bars), OPENING)
    pairs = dense(weights, "pairs", pairs)
    for index, (pair_dilations, time_dilations) in enumerate(ROUNDS):
        own = part(weights, f"rounds.{index}")
        rows, columns = dense(own, "rows", x)[:, None], dense(own, "columns", x)
        for first in range(0, len(lags), RUN):
            run = slice(first, first + RUN)
            fed = columns.take(partner[:, run], 0) + pairs[:, run] + rows
            pairs[:, run] = residual_stack(own, "pair_blocks", fed, pair_dilations)
        logits = (own["attend.weight"] @ pairs.reshape(partner.size, -1).T).reshape(
            HEADS, count, -1
        )
        highest = logits.max(2, keepdims=True)
        attention = np.exp(3 * (logits - highest))
        attention /= count * (attention @ shares)[..., None]
        values = np.split(dense(own, "values", x), HEADS, 1)
        repeats = [head.take(square) @ v for head, v in zip(attention, values, strict=True)]
        bias = own["attend.bias"][:, None, None]
        strengths = (highest + bias)[..., 0].T, (relu(logits + bias) @ shares).T * 4
        x = x + dense(own, "merge", np.concatenate([*repeats, *strengths, x.mean(0) + 0 * x], 1))
        x = residual_stack(own, "time_blocks", x, time_dilations)
    embedding = dense(weights, "embedding", x)
    same = dense(weights, "same", pairs).take(square)
    return dense(weights, "last", x), same + same.T + embedding @ embedding.T / 8


def section_logits(weights: Weights, half_bars: HalfBarFeatures, edges: Seconds) -> SectionLogits:
    stand_in = stand_ins(half_bars)
    out, same = forward(weights, *network_inputs(half_bars, np.unique(stand_in)), stand_in)
    return SectionLogits(
        edges, log_softmax(out[:, :-2]), out[:, -2], same, float(out[:, -1].mean())
    )
