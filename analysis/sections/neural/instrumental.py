"""Music without a voice has no verse or bridge. Its chorus is its drop, or a theme that returns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from hookline.analysis.features.frames import novelty
from hookline.analysis.result import Label, Section
from hookline.analysis.sections.neural.decoding import SectionLogits
from hookline.analysis.sections.neural.production import band_levels
from hookline.analysis.stages import Floats

RANGES = 8  # of the spectrum; the lowest holds the kick and the bass
SAME_SOUND = 4.0  # dB between two half bars' ranges, at which they are as likely apart as together
TIMBRE_WEIGHT = 0.7  # against sharing a group, and for a boundary: logits for each dB beyond that
BARS_AROUND = 2  # of a boundary, whose sound is compared
DROP = 5.0  # dB by which a drop is fuller than what leads into it
LIKE_A_CHORUS = 3.0  # dB that a theme is worth, if the network took it for the chorus
SHORTEST = 8.0  # seconds of a theme
MOST = 0.6  # of a piece; what lasts longer is its groove, and no highlight
LONGEST_END = 35.0  # seconds of an intro or an outro
UNSURE, SURE = 0.55, 0.75  # confidences of a theme and of a drop


def by_timbre(logits: SectionLogits, bands: Floats) -> SectionLogits:
    """A dance track keeps its chords throughout, so its parts must also sound alike to be one."""
    levels = _ranges(bands, logits.edges)
    squares = (levels**2).sum(1)
    apart = np.sqrt(np.maximum(squares[:, None] + squares - 2 * levels @ levels.T, 0) / RANGES)
    leaps = novelty(levels, BARS_AROUND * 2) / np.sqrt(RANGES)
    return replace(
        logits,
        same=logits.same + TIMBRE_WEIGHT * np.clip(SAME_SOUND - apart, -8, 1),
        starts=logits.starts + TIMBRE_WEIGHT * np.clip(leaps - SAME_SOUND, 0, 8),
    )


def as_instrumental(sections: Sequence[Section], bands: Floats) -> list[Section]:
    edges = np.array([*(section.start for section in sections), sections[-1].end])
    group, sure = _main_theme(sections, _ranges(bands, edges))
    sounding = [section for section in sections if section.label != "silence"]
    ends: dict[Label, Sequence[Section]] = {"intro": sounding[:1], "outro": sounding[-1:]}

    def relabelled(section: Section) -> Section:
        at_end = section in ends.get(section.label, ()) and section.length <= LONGEST_END
        if at_end or section.label == "silence":
            return section
        if section.group == group:
            return replace(section, label="chorus", confidence=sure)
        return replace(section, label="instrumental", confidence=max(section.confidence, SURE))

    return [relabelled(section) for section in sections]


def _main_theme(sections: Sequence[Section], levels: Floats) -> tuple[str | None, float]:
    """The group of the fullest music that returns or is a drop, and how sure that is."""
    lengths = np.array([section.length for section in sections])
    groups = np.array([section.group * (section.label != "silence") for section in sections])
    runs = [group for group, _ in groupby(groups) if group]
    fullness = (levels.mean(1) + levels[:, 0]) / 2
    # In a drop the bass is the loudest thing, and the entry of the band after an intro is none.
    leaps = np.diff(fullness, prepend=fullness[0]) * (levels.argmax(1) == 0)
    leaps[np.cumsum(groups != "") <= 2] = 0
    candidates = []
    for group in set(runs):
        own = groups == group
        drops = leaps[own].max() >= DROP
        if lengths[own].max() < SHORTEST or lengths[own].sum() > MOST * lengths.sum():
            continue
        if drops or runs.count(group) > 1:
            chorus = np.array([section.label == "chorus" for section in sections])
            worth = np.average((fullness + LIKE_A_CHORUS * chorus)[own], weights=lengths[own])
            candidates.append((worth, str(group), SURE if drops else UNSURE))
    return max(candidates)[1:] if candidates else (None, 0.0)


def _ranges(bands: Floats, edges: np.ndarray) -> Floats:
    """(stretches, RANGES) decibels."""
    return band_levels(bands, edges).reshape(len(edges) - 1, RANGES, -1).mean(2)
