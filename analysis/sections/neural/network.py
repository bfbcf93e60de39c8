"""The section network. Ticks and pairs of ticks are refined in turn, each informing the other."""

import numpy as np

from hookline.analysis.layers import dense, relu, residual_stack, softmax
from hookline.analysis.sections.neural.evidence import lagged
from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights, part

OPENING = (1, 2, 4)
# For each round, the dilations of the pair blocks and then of the tick blocks.
ROUNDS = (((1, 3), (1, 2, 4, 8)), ((2,), (16, 32, 1, 4)), ((4,), (8, 2, 1)))
HEADS = 4


def forward(weights: Weights, ticks: Floats, pairs: Floats) -> tuple[Floats, Floats]:
    """Logits: (n, labels + 2) of each label, of a boundary and of the song having a chorus;
    (n, n) of two ticks being in the same group.
    """
    count = len(ticks)
    partner, rows = lagged(count), np.arange(count)[:, None]
    square = (rows * count + (np.arange(count) - rows) % count).ravel()  # from lags back to ticks
    x = residual_stack(weights, "opening", dense(weights, "ticks", ticks), OPENING)
    pairs = dense(weights, "pairs", pairs)
    for index, (pair_dilations, tick_dilations) in enumerate(ROUNDS):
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
        x = residual_stack(own, "tick_blocks", x, tick_dilations)
    kin = dense(weights, "kin", x)
    same = dense(weights, "same", pairs).take(square).reshape(count, count)
    return dense(weights, "last", x), same + same.T + kin @ kin.T / 8
