"""Sections by a probabilistic fitness measure (Paulus and Klapuri, ISMIR 2008)."""

from typing import Literal

import numpy as np

from hookline.analysis.features.classic.grid import beat_grid
from hookline.analysis.result import LABELS, Section, group_letter
from hookline.analysis.sections.fitness.borders import border_candidates, novelty, segments_between
from hookline.analysis.sections.fitness.cues import all_cues
from hookline.analysis.sections.fitness.distances import all_distances, same_part_chances
from hookline.analysis.sections.fitness.measure import Fitness, pair_terms
from hookline.analysis.sections.fitness.parts import name_groups
from hookline.analysis.sections.fitness.search import bubble_token_passing
from hookline.analysis.stages import Rhythm, Sound
from hookline.analysis.weights import Weights, load_weights

MODEL = "fitness"
LABEL_WEIGHT = 0.07
LabelModel = Literal["inside", "after", "off"]


def find_sections(
    sound: Sound,
    rhythm: Rhythm,
    *,
    label_model: LabelModel = "inside",
    stripe_novelty: bool = True,
    model: Weights | None = None,
) -> list[Section]:
    """The fittest description. With the label model off, every part takes the commonest name."""
    model = model or load_weights(MODEL)
    edges = beat_grid(sound.duration, rhythm, division=2)
    cues = all_cues(sound, edges)
    segments = segments_between(border_candidates(novelty(cues.values(), stripe_novelty)))
    terms = pair_terms(segments, same_part_chances(all_distances(cues, segments), model))
    trigrams = model["trigrams"].astype(np.float64)
    inside = trigrams if label_model == "inside" else None
    found = bubble_token_passing(Fitness(segments, *terms, len(trigrams) - 1, inside, LABEL_WEIGHT))

    names = groups = [group for _, group in found]
    if label_model != "inside":
        names = name_groups(groups, trigrams) if label_model == "after" else [0] * len(groups)
    return [
        Section(
            float(edges[segments[segment, 0]]),
            float(edges[segments[segment, 1]]),
            LABELS[int(model["labels"][name])],
            group_letter(group),
            float(model["precision"][int(model["labels"][name])]),
        )
        for (segment, group), name in zip(found, names, strict=True)
    ]
