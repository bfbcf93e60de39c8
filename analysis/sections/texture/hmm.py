"""An ergodic HMM with Gaussian-mixture states: k-means, Baum-Welch, state merging and Viterbi."""

from dataclasses import dataclass, replace
from math import isqrt

import numpy as np
from scipy.ndimage import uniform_filter1d

from hookline.analysis.features.classic.gaussians import (
    density_weights,
    outer,
    quadratic_terms,
    split_sums,
)
from hookline.analysis.features.classic.grid import Array, Indices

_ITERATIONS = 15
_CONVERGED = 2e-3  # gain in log likelihood a frame
_VARIANCE_FLOOR = 1e-2  # on unit-variance features: no Gaussian can collapse on to a point
_CONTEXT = 133  # frames (2 s) averaged for the first guess, so that it finds textures, not notes
OSCILLATION = 0.003  # probability a frame of moving each way: a change every 5 s
TOGETHER = 0.8  # overlap in time, from 0 to 1, of two states that share a texture
TWINS = 0.2  # Bhattacharyya distance within which two states differ only by chance
_WINDOW = 267  # frames (4 s) over which that overlap is judged
_RETRAINING = 3  # iterations: the merged model is already near an optimum
_ITERATIONS = 20


@dataclass(frozen=True)
class Hmm:
    """The Gaussians of all states stand in one list, so that states may own unequal numbers."""

    initial: Array  # (states,)
    transitions: Array  # (states, states)
    owners: Indices  # (gaussians,) the state of each
    weights: Array  # (gaussians,) summing to 1 within a state
    means: Array
    covariances: Array


def train(features: Array, states: int, mixtures: int, random: np.random.Generator) -> Hmm:
    """Learns a model of these very frames."""
    guess = k_means(uniform_filter1d(features, _CONTEXT, axis=0), states, random)
    gaussian = np.zeros(len(features), dtype=np.intp)
    owners: list[int] = []
    for state in range(guess.max() + 1):
        parts = k_means(features[guess == state], mixtures, random)
        gaussian[guess == state] = len(owners) + parts
        owners += [state] * (parts.max() + 1)
    moves = np.ones((guess.max() + 1,) * 2)
    np.add.at(moves, (guess[:-1], guess[1:]), 1)
    sums = np.eye(len(owners))[gaussian].T @ quadratic_terms(features)
    first = _maximise(np.ones(len(moves)), moves, np.array(owners), sums, features.shape[1])
    return baum_welch(first, features)


def baum_welch(hmm: Hmm, features: Array, iterations: int = _ITERATIONS) -> Hmm:
    terms, before = quadratic_terms(features), -np.inf
    for _ in range(iterations):
        gaussians, emissions, log_scale = _emissions(hmm, terms)
        occupancy, moves, likelihood = forward_backward(hmm.initial, hmm.transitions, emissions)
        shares = gaussians * (occupancy / emissions)[:, hmm.owners]
        hmm = _maximise(occupancy[0], moves, hmm.owners, shares.T @ terms, features.shape[1])
        now = (likelihood + log_scale) / len(features)
        if now - before < _CONVERGED:
            break
        before = now
    return hmm


def posteriors(hmm: Hmm, features: Array) -> Array:
    """(frames, states) probabilities of each state."""
    emissions = _emissions(hmm, quadratic_terms(features))[1]
    return forward_backward(hmm.initial, hmm.transitions, emissions)[0]


def decode(hmm: Hmm, features: Array) -> Indices:
    emissions = _emissions(hmm, quadratic_terms(features))[1]
    return viterbi(np.log(hmm.initial), np.log(hmm.transitions), np.log(emissions))


def viterbi(initial: Array, transitions: Array, emissions: Array) -> Indices:
    """The likeliest state of each frame, from log probabilities."""
    best = np.empty_like(emissions)
    best[0] = initial + emissions[0]
    for t in range(1, len(best)):
        best[t] = (best[t - 1, :, None] + transitions).max(0) + emissions[t]
    path = np.full(len(best), best[-1].argmax())
    for t in range(len(best) - 2, -1, -1):
        path[t] = (best[t] + transitions[:, path[t + 1]]).argmax()
    return path


def forward_backward(
    initial: Array, transitions: Array, emissions: Array
) -> tuple[Array, Array, float]:
    """Each frame's state probabilities, the expected count of each move, and the log likelihood."""
    ahead = _predictions(initial, transitions, emissions)
    behind = _predictions(np.ones_like(initial), transitions.T, emissions[::-1])[::-1]
    forward, backward = ahead * emissions, behind * emissions
    likelihood = float(np.log(forward.sum(1)).sum())
    totals = ((forward[:-1] @ transitions) * backward[1:]).sum(1, keepdims=True)
    moves = transitions * ((forward[:-1] / totals).T @ backward[1:])
    return _normalised(forward * behind), moves, likelihood


def _predictions(initial: Array, transitions: Array, emissions: Array) -> Array:
    """Each frame's state probabilities given the frames before it.

    A frame-by-frame loop is too slow in Python. Blocks of frames advance side by side instead:
    once to learn what each block does to any start, and again from their true starts.
    """
    frames, states = emissions.shape
    length = isqrt(frames) + 1
    padded = np.pad(emissions, ((0, -frames % length), (0, 0)), constant_values=1)
    steps = padded.reshape(-1, length, states).swapaxes(0, 1)
    effects = np.tile(np.eye(states), (steps.shape[1], 1, 1))
    for step in steps:
        effects = (effects * step[:, None]) @ transitions
        effects /= effects.sum((1, 2), keepdims=True)
    probabilities = np.empty(steps.shape)
    probabilities[0, 0] = _normalised(initial)
    for block in range(1, steps.shape[1]):
        probabilities[0, block] = _normalised(probabilities[0, block - 1] @ effects[block - 1])
    for t in range(1, length):
        probabilities[t] = _normalised((probabilities[t - 1] * steps[t - 1]) @ transitions)
    return probabilities.swapaxes(0, 1).reshape(-1, states)[:frames]


def _emissions(hmm: Hmm, terms: Array) -> tuple[Array, Array, float]:
    """Densities by Gaussian and by state, scaled frame by frame, and the log of all the scales."""
    logs = terms @ density_weights(hmm.means, np.linalg.inv(hmm.covariances)).T
    logs += np.log(hmm.weights)
    top = logs.max(1, keepdims=True)
    gaussians = np.exp(np.maximum(logs - top, -100))
    return gaussians, gaussians @ np.eye(len(hmm.initial))[hmm.owners], float(top.sum())


def _maximise(first: Array, moves: Array, owners: Indices, sums: Array, size: int) -> Hmm:
    counts, totals, squares = split_sums(sums, size)
    counts = counts + 1e-6
    means = totals / counts[:, None]
    covariances = squares / counts[:, None, None] - outer(means) + _VARIANCE_FLOOR * np.eye(size)
    weights = counts / np.bincount(owners, counts)[owners]
    # No move is ruled out, so that the model stays ergodic.
    initial, transitions = _normalised(first + 1e-3), _normalised(moves + 1e-3)
    return Hmm(initial, transitions, owners, weights, means, covariances)


def _normalised(values: Array) -> Array:
    return values / values.sum(-1, keepdims=True)


def merge_oscillating(hmm: Hmm, features: Array) -> Hmm:
    """States that share one texture oscillate. Merges such pairs, retraining after each."""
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


def k_means(points: Array, count: int, random: np.random.Generator) -> Indices:
    """Each point's cluster, counted from 0. Identical points give fewer than `count` clusters."""
    # scipy's kmeans2 divides by zero on a drone, whose frames are all alike.
    centres = points[[random.integers(len(points))]]
    for _ in range(count - 1):
        distance = np.maximum(_squared_distances(points, centres).min(1), 0) + 1e-12
        centres = np.vstack([centres, random.choice(points, p=distance / distance.sum())])
    for _ in range(_ITERATIONS):
        nearest = _squared_distances(points, centres).argmin(1)
        members = np.eye(len(centres))[nearest][:, np.bincount(nearest, minlength=len(centres)) > 0]
        centres = members.T @ points / members.sum(0)[:, None]
    return members.argmax(1)


def _squared_distances(points: Array, centres: Array) -> Array:
    return (points**2).sum(1)[:, None] - 2 * points @ centres.T + (centres**2).sum(1)
