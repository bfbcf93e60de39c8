"""Learns one song's model: Gibbs sampling, then Viterbi training, then the likeliest sections."""

from itertools import pairwise

import numpy as np

from hookline.analysis.features.classic.gaussians import quadratic_terms
from hookline.analysis.features.classic.grid import Array, Indices, runs
from hookline.analysis.sections.hsmm.chord_chain import choose_chords, section_likelihoods
from hookline.analysis.sections.hsmm.model import (
    Latent,
    Observations,
    Parameters,
    Priors,
    Random,
    update_parameters,
)
from hookline.analysis.sections.hsmm.section_chain import choose_sections, summed_over_sections

GIBBS_ROUNDS = 15
VITERBI_ROUNDS = 3
_BAR = 4  # beats: a shorter first guess joins a neighbour


def infer(
    seen: Observations, guess: tuple[Indices, Indices], priors: Priors, random: np.random.Generator
) -> tuple[Indices, Indices]:
    """The sections' labels and durations, starting from a guess at them."""
    labels, durations = guess
    evenly = [np.arange(length) * min(priors.chords, length) // length for length in durations]
    latent = Latent(labels, durations, np.concatenate(evenly))
    for source in [random] * GIBBS_ROUNDS + [None] * VITERBI_ROUNDS:
        parameters = update_parameters(seen, latent, priors, source)
        chroma = _chroma_emissions(seen, parameters)
        likelihoods = _likelihoods(seen, chroma, parameters, best=source is None)
        latent = _update_latent(likelihoods, chroma, parameters, priors, source)

    parameters = update_parameters(seen, latent, priors, None)
    likelihoods = _likelihoods(seen, _chroma_emissions(seen, parameters), parameters, best=False)
    return choose_sections(likelihoods, parameters.form, priors.duration_weight, None)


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
    sections = choose_sections(likelihoods, parameters.form, priors.duration_weight, random)
    return Latent(*sections, choose_chords(chroma, parameters.steps, *sections, random))


def _chroma_emissions(seen: Observations, parameters: Parameters) -> Array:
    return np.tensordot(quadratic_terms(seen.chroma), parameters.chroma, axes=(1, 2))


def _likelihoods(seen: Observations, chroma: Array, parameters: Parameters, best: bool) -> Array:
    longest = len(parameters.form.durations)
    steady = seen.labels + quadratic_terms(seen.timbre) @ parameters.timbre.T
    repeated = section_likelihoods(chroma, parameters.steps, longest, best)
    return repeated + summed_over_sections(steady, longest) + seen.starts[:, None, None]
