"""The section network: dilated convolutions along time, over half bars and over their time-lag
matrices in turn, with attention from the matrices back to the half bars.
"""

import numpy as np

from hookline.analysis.layers import dense, log_softmax, relu, residual_stack, softmax
from hookline.analysis.sections.neural.decoding import SectionLogits
from hookline.analysis.sections.neural.inputs import HalfBarFeatures, lag_indices, network_inputs
from hookline.analysis.stages import Floats, Seconds
from hookline.analysis.weights import Weights, part

OPENING = (1, 2, 4)  # dilations, in half bars
# For each round, the dilations of the pair blocks and then of the time blocks. The widest,
# 32 half bars, reaches from one section to the next but one.
ROUNDS = (((1, 3), (1, 2, 4, 8)), ((2,), (16, 32, 1, 4)), ((4,), (8, 2, 1)))
HEADS = 4  # of attention


def forward(weights: Weights, half_bars: Floats, pairs: Floats) -> tuple[Floats, Floats]:
    """Logits: (n, labels + 2) of each label, of a boundary and of the song having a chorus;
    (n, n) of two half bars being in the same group.
    """
    count = len(half_bars)
    partner, rows = lag_indices(count), np.arange(count)[:, None]
    square = (rows * count + (np.arange(count) - rows) % count).ravel()  # time-lag to time-time
    x = residual_stack(weights, "opening", dense(weights, "half_bars", half_bars), OPENING)
    pairs = dense(weights, "pairs", pairs)
    for index, (pair_dilations, time_dilations) in enumerate(ROUNDS):
        own = part(weights, f"rounds.{index}")
        pairs += dense(own, "rows", x)[:, None]
        pairs += dense(own, "columns", x)[partner]
        pairs = residual_stack(own, "pair_blocks", pairs, pair_dilations)
        logits = (own["attend.weight"] @ pairs.reshape(count**2, -1).T).take(square, 1)
        logits = logits.reshape(HEADS, count, count)
        values = dense(own, "values", x).reshape(count, HEADS, -1).swapaxes(0, 1)
        repeats = (softmax(3 * logits) @ values).swapaxes(0, 1).reshape(count, -1)
        logits += own["attend.bias"][:, None, None]
        summary = [repeats, logits.max(2).T, relu(logits).mean(2).T * 4, x.mean(0) + 0 * x]
        x = x + dense(own, "merge", np.concatenate(summary, 1))
        x = residual_stack(own, "time_blocks", x, time_dilations)
    embedding = dense(weights, "embedding", x)
    same = dense(weights, "same", pairs).take(square).reshape(count, count)
    return dense(weights, "last", x), same + same.T + embedding @ embedding.T / 8


def section_logits(weights: Weights, half_bars: HalfBarFeatures, edges: Seconds) -> SectionLogits:
    out, same = forward(weights, *network_inputs(half_bars))
    return SectionLogits(
        edges, log_softmax(out[:, :-2]), out[:, -2], same, float(out[:, -1].mean())
    )
