"""Too many states share one texture between them, and the model oscillates. Merge those."""

from dataclasses import replace

import numpy as np

from hookline.analysis.features.classic.gaussians import outer
from hookline.analysis.features.classic.grid import Array
from hookline.analysis.sections.texture.hmm import Hmm, baum_welch, posteriors

OSCILLATION = 0.003  # chance a frame of moving each way: a change every 5 s
TOGETHER = 0.8  # overlap in time, from 0 to 1, of two states that share a texture
TWINS = 0.2  # Bhattacharyya distance within which two states differ only by chance
_WINDOW = 267  # frames (4 s) over which that overlap is judged
_RETRAINING = 3  # iterations: the merged model is already near an optimum


def merge_oscillating(hmm: Hmm, features: Array) -> Hmm:
    """Merges the most closely linked pair and retrains, until no pair is abnormally linked."""
    while len(hmm.initial) > 1:
        occupancy = posteriors(hmm, features)
        link = np.triu(np.minimum(hmm.transitions, hmm.transitions.T), 1)
        link[_overlap(occupancy) < TOGETHER] = 0
        link[np.triu(_distances(hmm) < TWINS, 1)] += 1  # as in rain, or any steady noise
        if link.max() < OSCILLATION:
            break
        kept, gone = divmod(int(link.argmax()), len(link))
        hmm = baum_welch(_merge(hmm, kept, gone, occupancy.sum(0) + 1e-6), features, _RETRAINING)
    return hmm


def _overlap(occupancy: Array) -> Array:
    """(states, states): near 1 where two states are used in the same stretches of the piece."""
    use = np.add.reduceat(occupancy, np.arange(0, len(occupancy), _WINDOW)) + 1e-9
    roots = np.sqrt(use / use.sum(0))
    return roots.T @ roots


def _distances(hmm: Hmm) -> Array:
    """(states, states) Bhattacharyya distances, with each mixture taken as one Gaussian."""
    shares = np.eye(len(hmm.initial))[hmm.owners].T * hmm.weights
    means = shares @ hmm.means
    spreads = np.tensordot(shares, hmm.covariances + outer(hmm.means), 1) - outer(means)
    gaps, pooled = means[:, None] - means, (spreads[:, None] + spreads) / 2
    apart = np.einsum("abi,abij,abj->ab", gaps, np.linalg.inv(pooled), gaps)
    sizes = np.linalg.slogdet(spreads)[1]
    return apart / 8 + (np.linalg.slogdet(pooled)[1] - (sizes[:, None] + sizes) / 2) / 2


def _merge(hmm: Hmm, kept: int, gone: int, use: Array) -> Hmm:
    """One state with the Gaussians of both, each weighted by how much its state was used."""
    target = np.arange(len(use)) - (np.arange(len(use)) > gone)
    target[gone] = kept
    into = np.eye(len(use) - 1)[target]
    share = use / (use @ into)[target]
    return replace(
        hmm,
        initial=hmm.initial @ into,
        transitions=(into.T * share) @ hmm.transitions @ into,
        owners=target[hmm.owners],
        weights=hmm.weights * share[hmm.owners],
    )
