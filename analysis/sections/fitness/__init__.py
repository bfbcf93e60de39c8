"""Sections by a probabilistic fitness measure (Paulus and Klapuri, ISMIR 2008)."""

from typing import Literal

import numpy as np

from hookline.analysis.features.classic.grid import beat_grid, nearest_edges
from hookline.analysis.result import LABELS, Section, group_letter
from hookline.analysis.sections.fitness import borders, measure
from hookline.analysis.sections.fitness.distances import (
    all_distances,
    same_part_probabilities,
    sharpened,
)
from hookline.analysis.sections.fitness.features import all_features
from hookline.analysis.sections.fitness.measure import name_groups
from hookline.analysis.sections.fitness.search import bubble_token_passing
from hookline.analysis.sections.formless import has_form, one_section, with_silences
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Rhythm
from hookline.analysis.weights import Weights, load_weights

MODEL = "fitness"
LABEL_WEIGHT = 0.07
LabelModel = Literal["inside", "after", "off"]


def find_sections(
    sound: Sound,
    rhythm: Rhythm,
    *,
    label_model: LabelModel = "inside",
    published: bool = False,
    model: Weights | None = None,
) -> list[Section]:
    """The fittest description. With the label model off, every part takes the commonest name.

    `published` takes the paper's border candidates, probabilities and length ratio, not ours.
    """
    if not has_form(sound, rhythm):
        return one_section(sound)
    model = model or load_weights(MODEL)
    edges = beat_grid(sound.duration, rhythm, division=2)
    features = all_features(sound, edges)
    novelty = borders.novelty(features.values(), stripes=not published)
    if published:
        candidates = borders.border_candidates(novelty, borders.PUBLISHED_CANDIDATES)
    else:
        candidates = borders.border_candidates(novelty)
        candidates = borders.on_bar_lines(candidates, nearest_edges(edges, rhythm.downbeats))
    segments = borders.segments_between(candidates)
    probabilities = same_part_probabilities(all_distances(features, segments), model)
    if published:
        terms = measure.pair_terms(segments, probabilities, measure.PUBLISHED_LENGTH_RATIO)
    else:
        terms = measure.pair_terms(segments, sharpened(probabilities))
    trigrams = model["trigrams"].astype(np.float64)
    inside = trigrams if label_model == "inside" else None
    fitness = measure.Fitness(segments, *terms, len(trigrams) - 1, inside, LABEL_WEIGHT)
    found = bubble_token_passing(fitness)

    names = groups = [group for _, group in found]
    if label_model != "inside":
        names = name_groups(groups, trigrams) if label_model == "after" else [0] * len(groups)
    sections = [
        Section(
            float(edges[segments[segment, 0]]),
            float(edges[segments[segment, 1]]),
            LABELS[label],
            group_letter(group),
            float(model["precision"][label]),
        )
        for (segment, group), label in zip(found, model["labels"][names].astype(int), strict=True)
    ]
    return with_silences(sections, sound)
