"""The left-to-right chord states inside a section."""

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices, running_sums
from hookline.analysis.sections.hsmm.model import Random

_LEAST = -40.0  # log likelihood below a beat's best state; a floor keeps every chain alive


def section_likelihoods(emissions: Array, steps: Array, longest: int, best: bool) -> Array:
    """(starts, longest, labels) log likelihoods of the chroma in every possible section.

    `emissions` is (beats, labels, chords), in logs. The chord paths are summed, or with `best`
    only the likeliest counts. All starts advance together, one beat of duration at a time.
    """
    beats, labels, chords = emissions.shape
    top = emissions.max(2)
    scaled = np.exp(np.maximum(emissions - top[..., None], _LEAST)).T.copy()
    offsets, steps = running_sums(top), steps.T[..., None]
    combine = np.maximum if best else np.add
    result = np.full((beats, longest, labels), -np.inf)
    mass, log_mass = np.zeros((chords, labels, beats)), np.zeros((labels, beats))
    mass[0] = 1
    for d in range(min(longest, beats)):
        mass *= scaled[..., d:]
        total = combine.reduce(mass, axis=0)
        log_mass += np.log(total)
        result[: beats - d, d] = log_mass.T + offsets[d + 1 :] - offsets[: beats - d]
        before, log_mass = mass[..., :-1] * (1 / total[:, :-1]), log_mass[:, :-1]
        mass = before * steps[0]
        for ahead in range(1, len(steps)):
            combine(mass[ahead:], before[:-ahead] * steps[ahead, :-ahead], out=mass[ahead:])
    return result


def choose_chords(
    emissions: Array, steps: Array, labels: Indices, durations: Indices, random: Random
) -> Indices:
    """Each beat's chord state: forward filtering and backward sampling, or else Viterbi."""
    chords, sections = emissions.shape[2], np.arange(len(labels))
    moves = np.full((len(labels), chords, chords), -np.inf)
    for ahead in range(steps.shape[2]):
        origin = np.arange(chords - ahead)
        moves[:, origin, origin + ahead] = np.log(steps[labels][:, origin, ahead])
    offsets = np.arange(durations.max())[:, None]
    beat = np.minimum(np.cumsum(durations) - durations + offsets, len(emissions) - 1)

    forward = emissions[beat, labels]
    forward[0, :, 1:] = -np.inf
    combine = np.maximum if random is None else np.logaddexp
    for d in range(1, len(forward)):
        forward[d] += combine.reduce(forward[d - 1, :, :, None] + moves, axis=1)
    path = np.zeros((len(forward) + 1, len(labels)), dtype=np.intp)
    for d in reversed(range(len(forward))):
        onward = np.where((d + 1 < durations)[:, None], moves[sections, :, path[d + 1]], 0)
        path[d] = choose(forward[d] + onward, random)
    return path[:-1].T[(offsets < durations).T]


def choose(logs: Array, random: Random) -> Indices:
    """An index on the last axis, drawn in proportion to exp(logs), or else the largest."""
    return (logs if random is None else logs + random.gumbel(size=logs.shape)).argmax(-1)
