"""Sections by an LSTM-HSMM hybrid (Shibata, Nishikimi and Yoshii, ISMIR 2020)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from hookline.analysis.features.classic.grid import (
    Array,
    beat_grid,
    chroma_times,
    has_beat,
    nearest_edges,
    pool,
    standardise,
)
from hookline.analysis.features.classic.spectra import timbre
from hookline.analysis.result import LABELS, Label, Section, group_letter
from hookline.analysis.sections.formless import has_form, one_section, with_silences
from hookline.analysis.sections.hsmm.inference import (
    choose_sections,
    first_guess,
    infer,
    summed_over_sections,
)
from hookline.analysis.sections.hsmm.model import GaussianPrior, Observations, Priors, SectionChain
from hookline.analysis.sections.hsmm.network import posteriorgram
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Rhythm, Seconds
from hookline.analysis.weights import Weights, load_weights

# hybrid: the method. published: that, with the paper's longest section and no evidence of starts.
# no-blstm: the HSMM alone. baseline: the network alone, decoded with the priors.
Variant = Literal["hybrid", "published", "no-blstm", "baseline"]

MODEL = "hsmm"
STATES: tuple[Label, ...] = tuple(label for label in LABELS if label != "silence")
LONGEST = 72  # beats: room for 16 bars and a turnaround
PUBLISHED_LONGEST = 40
CHORDS = 16
REACH = 1
DURATION_WEIGHT = 4.0
DURATION_STRENGTH = 640.0  # sections that the prior on durations is worth
LABEL_WEIGHT = 0.5
START_WEIGHT = 4.0
START_ODDS = -3.3  # the network's log odds of a start, below which a frame speaks against one
ON_BAR_LINE = 0.81  # the share of section starts that are, in the Harmonix Set
CHROMA_PRIOR = GaussianPrior(64, 512)
TIMBRE_PRIOR = GaussianPrior(2, 16)
_FIRST_LONGEST = 32  # beats in a section of the first guess


def find_sections(
    sound: Sound, rhythm: Rhythm, *, variant: Variant = "hybrid", seed: int = 0
) -> list[Section]:
    """Labelled sections; those of one label form a group."""
    if not has_form(sound, rhythm):
        return one_section(sound)
    model, edges = load_weights(MODEL), beat_grid(sound.duration, rhythm)
    longest = PUBLISHED_LONGEST if variant == "published" else LONGEST
    priors, random = _priors(model, has_beat(rhythm), longest), np.random.default_rng(seed)
    frames = posteriorgram(model, sound)
    posteriors = pool(frames.labels, frames.times, edges)
    scores = LABEL_WEIGHT * np.log(posteriors / model["unigram"] + 1e-6) * (variant != "no-blstm")
    starts = np.zeros(len(scores))
    if variant != "published":
        starts += START_WEIGHT * _bar_line_odds(edges, rhythm)
    if variant in ("hybrid", "baseline"):
        starts += START_WEIGHT * (np.interp(edges[:-1], frames.times, frames.starts) - START_ODDS)

    if variant in ("hybrid", "published"):
        labels, durations = first_guess(posteriors, _FIRST_LONGEST)
    else:  # the baseline's answer; with no network to start from, a draw from the priors
        likelihoods = summed_over_sections(scores, longest) + starts[:, None, None]
        source = random if variant == "no-blstm" else None
        labels, durations = choose_sections(
            likelihoods, priors.chain.mean(), DURATION_WEIGHT, source
        )
    if variant != "baseline":
        observed = _observe(sound, edges, scores, starts)
        labels, durations = infer(observed, (labels, durations), priors, random)

    ends = np.cumsum(durations)
    sections = [
        Section(
            float(edges[start]),
            float(edges[end]),
            STATES[label],
            group_letter(int(label)),
            round(float(posteriors[start:end, label].mean()), 3),
        )
        for start, end, label in zip(ends - durations, ends, labels, strict=True)
    ]
    return with_silences(sections, sound)


def named_by_network(sections: Sequence[Section], sound: Sound) -> list[Section]:
    """The paper's cascade: each group takes the label that the network gives most of its frames."""
    frames = posteriorgram(load_weights(MODEL), sound)
    votes: defaultdict[str, Array] = defaultdict(lambda: np.zeros(len(STATES)))
    for section in sections:
        inside = (frames.times >= section.start) & (frames.times < section.end)
        votes[section.group] += np.bincount(frames.labels[inside].argmax(1), None, len(STATES))
    return [
        s if s.label == "silence" else replace(s, label=STATES[votes[s.group].argmax()])
        for s in sections
    ]


def _priors(model: Weights, on_beats: bool, longest: int) -> Priors:
    order = [model[name].astype(np.float64) for name in ("initial", "transitions", "final")]
    durations = model["durations_in_beats" if on_beats else "durations_on_grid"][:longest]
    chain = SectionChain(
        order[0], order[1], order[2], DURATION_STRENGTH * durations.astype(np.float64)
    )
    return Priors(chain, CHROMA_PRIOR, TIMBRE_PRIOR, CHORDS, REACH, DURATION_WEIGHT)


def _bar_line_odds(edges: Seconds, rhythm: Rhythm) -> Array:
    """For each beat, the log of how much likelier a start is for its place in the bar."""
    odds = np.zeros(len(edges))
    if has_beat(rhythm) and rhythm.metre and len(rhythm.downbeats):
        bar_lines, share = nearest_edges(edges, rhythm.downbeats), 1 / rhythm.metre
        odds[bar_lines[0] : bar_lines[-1]] = np.log((1 - ON_BAR_LINE) / (1 - share))
        odds[bar_lines] = np.log(ON_BAR_LINE / share)
    return odds[:-1]


def _observe(sound: Sound, edges: Seconds, scores: Array, starts: Array) -> Observations:
    roots = pool(np.sqrt(sound.chroma), chroma_times(len(sound.chroma)), edges)
    mfcc = pool(*timbre(sound.samples()), edges) if sound.samples else roots[:, :0]
    return Observations(
        standardise(roots[:, :12] + roots[:, 12:]), standardise(mfcc), scores, starts
    )
