"""Smoothing for the papers' label and chord models."""

import numpy as np

from hookline.analysis.features.classic.grid import Array


def witten_bell(counts: Array) -> Array:
    """Probabilities of the last axis given the others, from N-gram counts.

    A context leans on the next shorter one as often as it has seen a new kind of follower.
    """
    shorter = witten_bell(counts.sum(0)) if counts.ndim > 1 else np.array(1 / len(counts))
    kinds = np.maximum((counts > 0).sum(-1, keepdims=True), 1)
    return (counts + kinds * shorter) / (counts.sum(-1, keepdims=True) + kinds)
