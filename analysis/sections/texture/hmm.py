"""An ergodic HMM with Gaussian-mixture states: Baum-Welch training and Viterbi decoding."""

from dataclasses import dataclass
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
from hookline.analysis.sections.texture.clustering import k_means

_ITERATIONS = 15
_CONVERGED = 2e-3  # gain in log likelihood a frame
_VARIANCE_FLOOR = 1e-2  # on unit-variance features: no Gaussian can collapse on to a point
_CONTEXT = 133  # frames (2 s) averaged for the first guess, so that it finds textures, not notes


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
    """(frames, states) chances of each state."""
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
    """Each frame's state chances, the expected count of each move, and the log likelihood."""
    ahead = _predictions(initial, transitions, emissions)
    behind = _predictions(np.ones_like(initial), transitions.T, emissions[::-1])[::-1]
    forward, backward = ahead * emissions, behind * emissions
    likelihood = float(np.log(forward.sum(1)).sum())
    totals = ((forward[:-1] @ transitions) * backward[1:]).sum(1, keepdims=True)
    moves = transitions * ((forward[:-1] / totals).T @ backward[1:])
    return _normalised(forward * behind), moves, likelihood


def _predictions(initial: Array, transitions: Array, emissions: Array) -> Array:
    """Each frame's state chances given the frames before it.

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
    chances = np.empty(steps.shape)
    chances[0, 0] = _normalised(initial)
    for block in range(1, steps.shape[1]):
        chances[0, block] = _normalised(chances[0, block - 1] @ effects[block - 1])
    for t in range(1, length):
        chances[t] = _normalised((chances[t - 1] * steps[t - 1]) @ transitions)
    return chances.swapaxes(0, 1).reshape(-1, states)[:frames]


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
