"""Learns one song's model: Gibbs sampling, then Viterbi training, then the likeliest sections."""

from itertools import pairwise

import numpy as np

from hookline.analysis.features.classic.gaussians import quadratic_terms
from hookline.analysis.features.classic.grid import Array, Indices, running_sums
from hookline.analysis.features.frames import runs
from hookline.analysis.sections.hsmm.model import (
    Latent,
    Observations,
    Parameters,
    Priors,
    Random,
    SectionChain,
    update_parameters,
)

GIBBS_ROUNDS = 15
VITERBI_ROUNDS = 3
_BAR = 4  # beats: a shorter first guess joins a neighbour
_LEAST = -40.0  # log likelihood below a beat's best state; a floor keeps every chain alive


def infer(
    observed: Observations,
    guess: tuple[Indices, Indices],
    priors: Priors,
    random: np.random.Generator,
) -> tuple[Indices, Indices]:
    """The sections' labels and durations, starting from a guess at them."""
    labels, durations = guess
    evenly = [np.arange(length) * min(priors.chords, length) // length for length in durations]
    latent = Latent(labels, durations, np.concatenate(evenly))
    for source in [random] * GIBBS_ROUNDS + [None] * VITERBI_ROUNDS:
        parameters = update_parameters(observed, latent, priors, source)
        chroma = _chroma_emissions(observed, parameters)
        likelihoods = _likelihoods(observed, chroma, parameters, best=source is None)
        latent = _update_latent(likelihoods, chroma, parameters, priors, source)

    parameters = update_parameters(observed, latent, priors, None)
    likelihoods = _likelihoods(
        observed, _chroma_emissions(observed, parameters), parameters, best=False
    )
    return choose_sections(likelihoods, parameters.chain, priors.duration_weight, None)


def first_guess(posteriors: Array, longest: int) -> tuple[Indices, Indices]:
    """Each beat's likeliest label, with scraps merged into a neighbour and long runs divided."""
    labels = posteriors.argmax(1)
    while len(spans := runs(labels)) > 1:
        start, end = min(spans, key=lambda span: span[1] - span[0])
        if end - start >= _BAR:
            break
        beside = [labels[at] for at in (start - 1, end) if 0 <= at < len(labels)]
        labels[start:end] = beside[posteriors[start:end, beside].sum(0).argmax()]
    cuts = [at for start, end in runs(labels) for at in range(start, end, longest)]
    return labels[cuts], np.array([end - start for start, end in pairwise([*cuts, len(labels)])])


def _update_latent(
    likelihoods: Array, chroma: Array, parameters: Parameters, priors: Priors, random: Random
) -> Latent:
    sections = choose_sections(likelihoods, parameters.chain, priors.duration_weight, random)
    return Latent(*sections, choose_chords(chroma, parameters.steps, *sections, random))


def _chroma_emissions(observed: Observations, parameters: Parameters) -> Array:
    return np.tensordot(quadratic_terms(observed.chroma), parameters.chroma, axes=(1, 2))


def _likelihoods(
    observed: Observations, chroma: Array, parameters: Parameters, best: bool
) -> Array:
    longest = len(parameters.chain.durations)
    steady = observed.labels + quadratic_terms(observed.timbre) @ parameters.timbre.T
    repeated = section_likelihoods(chroma, parameters.steps, longest, best)
    return repeated + summed_over_sections(steady, longest) + observed.starts[:, None, None]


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


def summed_over_sections(scores: Array, longest: int) -> Array:
    """(starts, longest, labels) sums of (beats, labels) scores, for every possible section."""
    sums = running_sums(scores)
    ends = np.arange(len(scores))[:, None] + np.arange(1, longest + 1)
    return sums[np.minimum(ends, len(scores))] - sums[:-1, None]


def choose_sections(
    likelihoods: Array, chain: SectionChain, duration_weight: float, random: Random
) -> tuple[Indices, Indices]:
    """Labels and durations: forward filtering and backward sampling, or else Viterbi."""
    beats, longest, count = likelihoods.shape
    # Row t of `ending` lists the sections that end with beat t, longest first.
    lengths = np.arange(longest, 0, -1)
    starts = np.arange(1, beats + 1)[:, None] - lengths
    ending = likelihoods[np.maximum(starts, 0), lengths - 1]
    ending += duration_weight * np.log(chain.durations[::-1, None])
    transitions = np.log(chain.transitions)
    opening = np.full((longest + beats, count), -np.inf)  # the first rows are padding
    opening[longest - 1] = np.log(chain.initial)
    for t in range(beats):
        ending[t] += opening[t : t + longest]
        if random is None:
            opening[longest + t] = (ending[t].max(0)[:, None] + transitions).max(0)
        else:
            top = ending[t].max()
            opening[longest + t] = np.log(np.exp(ending[t] - top).sum(0) @ chain.transitions) + top

    found, end, onward = [], beats, np.log(chain.final)
    while end:
        row, label = divmod(int(choose((ending[end - 1] + onward).ravel(), random)), count)
        found.append((label, lengths[row]))
        end, onward = end - lengths[row], transitions[:, label]
    labels, durations = np.array(found[::-1]).T
    return labels, durations
