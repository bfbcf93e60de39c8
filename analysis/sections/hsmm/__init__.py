"""Sections by an LSTM-HSMM hybrid (Shibata, Nishikimi and Yoshii, ISMIR 2020)."""

from typing import Literal

import numpy as np

from hookline.analysis.features.classic.grid import (
    Array,
    Indices,
    beat_grid,
    chroma_times,
    has_beat,
    pool,
    standardise,
)
from hookline.analysis.features.classic.spectra import timbre
from hookline.analysis.layers import softmax
from hookline.analysis.result import LABELS, Label, Section, group_letter
from hookline.analysis.sections.hsmm.inference import first_guess, infer
from hookline.analysis.sections.hsmm.model import Form, GaussianPrior, Observations, Priors
from hookline.analysis.sections.hsmm.network import label_logits
from hookline.analysis.sections.hsmm.network_inputs import network_inputs
from hookline.analysis.sections.hsmm.section_chain import choose_sections, summed_over_sections
from hookline.analysis.stages import Rhythm, Seconds, Sound
from hookline.analysis.weights import Weights, load_weights

# hybrid: the paper's method. no-blstm: the HSMM alone. cascade: that, named afterwards by the
# network. baseline: the network's labels, decoded with the priors only.
Variant = Literal["hybrid", "no-blstm", "cascade", "baseline"]

MODEL = "hsmm"
STATES: tuple[Label, ...] = tuple(label for label in LABELS if label != "silence")
LONGEST = 72  # beats
CHORDS = 16
REACH = 1
DURATION_WEIGHT = 4.0
DURATION_STRENGTH = 640.0  # sections that the prior on durations is worth
LABEL_WEIGHT = 0.5
START_WEIGHT = 4.0
START_ODDS = -3.3
CHROMA_PRIOR = GaussianPrior(64, 512)
TIMBRE_PRIOR = GaussianPrior(2, 16)
_FIRST_LONGEST = 32  # beats in a section of the first guess


def find_sections(
    sound: Sound, rhythm: Rhythm, *, variant: Variant = "hybrid", seed: int = 0
) -> list[Section]:
    """Labelled sections; those of one label form a group."""
    model, edges = load_weights(MODEL), beat_grid(sound.duration, rhythm)
    priors = _priors(model, has_beat(rhythm))
    inputs, times = network_inputs(sound)
    logits = label_logits(model, inputs)
    posteriors = pool(softmax(logits[:, :-1]), times, edges)
    starts = START_WEIGHT * (np.interp(edges[:-1], times, logits[:, -1]) - START_ODDS)
    scores = LABEL_WEIGHT * np.log(posteriors / model["unigram"] + 1e-6)
    random = np.random.default_rng(seed)

    if variant == "baseline":
        likelihoods = summed_over_sections(scores, LONGEST) + starts[:, None, None]
        labels, durations = choose_sections(likelihoods, priors.form.mean(), DURATION_WEIGHT, None)
    elif variant == "hybrid":
        guess = first_guess(posteriors, _FIRST_LONGEST)
        labels, durations = infer(_observe(sound, edges, scores, starts), guess, priors, random)
    else:
        nothing = summed_over_sections(0 * scores, LONGEST)
        guess = choose_sections(nothing, priors.form.mean(), DURATION_WEIGHT, random)
        labels, durations = infer(
            _observe(sound, edges, 0 * scores, 0 * starts), guess, priors, random
        )

    names = _commonest_names(labels, durations, posteriors) if variant == "cascade" else labels
    ends = np.cumsum(durations)
    return [
        Section(
            float(edges[start]),
            float(edges[end]),
            STATES[name],
            group_letter(int(label)),
            round(float(posteriors[start:end, name].mean()), 3),
        )
        for start, end, label, name in zip(ends - durations, ends, labels, names, strict=True)
    ]


def _priors(model: Weights, on_beats: bool) -> Priors:
    order = [model[name].astype(np.float64) for name in ("initial", "transitions", "final")]
    durations = model["durations_in_beats" if on_beats else "durations_on_grid"]
    form = Form(order[0], order[1], order[2], DURATION_STRENGTH * durations.astype(np.float64))
    return Priors(form, CHROMA_PRIOR, TIMBRE_PRIOR, CHORDS, REACH, DURATION_WEIGHT)


def _observe(sound: Sound, edges: Seconds, scores: Array, starts: Array) -> Observations:
    roots = pool(np.sqrt(sound.chroma), chroma_times(len(sound.chroma)), edges)
    mfcc = pool(*timbre(sound.samples()), edges) if sound.samples else roots[:, :0]
    return Observations(
        standardise(roots[:, :12] + roots[:, 12:]), standardise(mfcc), scores, starts
    )


def _commonest_names(clusters: Indices, durations: Indices, posteriors: Array) -> Indices:
    votes = np.zeros((len(STATES), len(STATES)))
    np.add.at(votes, (np.repeat(clusters, durations), posteriors.argmax(1)), 1)
    return votes.argmax(1)[clusters]
