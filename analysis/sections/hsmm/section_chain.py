"""The semi-Markov chain of section labels and durations."""

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices, running_sums
from hookline.analysis.sections.hsmm.chord_chain import choose
from hookline.analysis.sections.hsmm.model import Form, Random


def summed_over_sections(scores: Array, longest: int) -> Array:
    """(starts, longest, labels) sums of (beats, labels) scores, for every possible section."""
    sums = running_sums(scores)
    ends = np.arange(len(scores))[:, None] + np.arange(1, longest + 1)
    return sums[np.minimum(ends, len(scores))] - sums[:-1, None]


def choose_sections(
    likelihoods: Array, form: Form, duration_weight: float, random: Random
) -> tuple[Indices, Indices]:
    """Labels and durations: forward filtering and backward sampling, or else Viterbi."""
    beats, longest, count = likelihoods.shape
    # Row t of `ending` lists the sections that end with beat t, longest first.
    lengths = np.arange(longest, 0, -1)
    starts = np.arange(1, beats + 1)[:, None] - lengths
    ending = likelihoods[np.maximum(starts, 0), lengths - 1]
    ending += duration_weight * np.log(form.durations[::-1, None])
    transitions = np.log(form.transitions)
    opening = np.full((longest + beats, count), -np.inf)  # the first rows are padding
    opening[longest - 1] = np.log(form.initial)
    for t in range(beats):
        ending[t] += opening[t : t + longest]
        if random is None:
            opening[longest + t] = (ending[t].max(0)[:, None] + transitions).max(0)
        else:
            top = ending[t].max()
            opening[longest + t] = np.log(np.exp(ending[t] - top).sum(0) @ form.transitions) + top

    found, end, onward = [], beats, np.log(form.final)
    while end:
        row, label = divmod(int(choose((ending[end - 1] + onward).ravel(), random)), count)
        found.append((label, lengths[row]))
        end, onward = end - lengths[row], transitions[:, label]
    labels, durations = np.array(found[::-1]).T
    return labels, durations
