"""Music without a voice has no verse or bridge. Its chorus is the part that a listener would jump
to: the fullest one that comes again, or that a build-up leads to.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from hookline.analysis.features.frames import moving_mean, novelty
from hookline.analysis.result import Label, Section
from hookline.analysis.sections.neural.decoding import SectionLogits
from hookline.analysis.stages import Floats, Rhythm, Seconds

RANGES = 8  # ranges of the spectrum; the lowest holds the kick and the bass
SAME_SOUND = 4.0  # dB between two half bars' ranges, at which they are as likely apart as together
TIMBRE_WEIGHT = 0.7  # against sharing a group, and for a boundary: logits for each dB beyond that
AROUND = 4  # half bars on either side of a boundary, whose sound is compared
SHORTEST, LONGEST = 8.0, 35.0  # seconds: the least of a theme; the most of a build-up or an intro
MOST = 0.6  # what takes a larger share of a piece is its groove, and no highlight
CONFIDENCE = 0.7
DULL = 31.0  # dB by which the top range lies below the middle ones, where there are no cymbals


def by_timbre(logits: SectionLogits, decibels: Floats) -> SectionLogits:
    """A dance track keeps its chords throughout, so its parts must also sound alike to be one."""
    levels = _ranges(decibels)
    squares = (levels**2).sum(1)
    apart = np.sqrt(np.maximum(squares[:, None] + squares - 2 * levels @ levels.T, 0) / RANGES)
    leaps = novelty(levels, AROUND) / np.sqrt(RANGES)
    return replace(
        logits,
        same=logits.same + TIMBRE_WEIGHT * np.clip(SAME_SOUND - apart, -8, 1),
        starts=logits.starts + TIMBRE_WEIGHT * np.clip(leaps - SAME_SOUND, 0, 8),
    )


@dataclass(frozen=True)
class _HeardPart:
    section: Section
    level: float  # its usual fullness, in dB
    step: float  # up from the bars before
    is_climax: bool  # a build-up leads to it, and it holds, with a beat and drums


def as_instrumental(
    sections: Sequence[Section], decibels: Floats, edges: Seconds, rhythm: Rhythm
) -> list[Section]:
    """`decibels` are those of each band between the `edges`."""
    sounding = [section for section in sections if section.label != "silence"]
    ends: dict[Label, Sequence[Section]] = {"intro": sounding[:1], "outro": sounding[-1:]}
    body = [s for s in sounding if s not in ends.get(s.label, ()) or s.length > LONGEST]
    parts = list(_parts(sounding, _ranges(decibels), edges, rhythm))
    chorus = _highlights([part for part in parts if part.section in body], edges[-1])

    def relabelled(section: Section) -> Section:
        if section in chorus:
            return replace(section, label="chorus", confidence=chorus[section])
        return replace(
            section, label="instrumental", confidence=max(section.confidence, CONFIDENCE)
        )

    return [relabelled(section) if section in body else section for section in sections]


def _parts(
    sections: Sequence[Section], levels: Floats, edges: Seconds, rhythm: Rhythm
) -> Iterator[_HeardPart]:
    # The mean of the ranges' decibels grows with brightness as much as with loudness.
    fullness = moving_mean(levels.mean(1), AROUND)
    for section in sections:
        # The band's entry after an intro is no build-up.
        since = min(max(section.start - LONGEST, sections[0].end), section.start)
        foot, first, end = np.searchsorted(edges, [since, section.start, section.end])
        low, level, high = np.percentile(fullness[first:end], [25, 50, 75])
        usual = np.median(levels[first:end], 0)
        beats = np.ptp(np.searchsorted(rhythm.beats, [section.start, section.end]))
        driven = beats > section.length and usual[1:].max() - usual[-1] < DULL
        built = level - fullness[foot:first].min(initial=level) >= SAME_SOUND
        step = level - fullness[max(first - AROUND // 2 - 1, 0)]
        holds = high - low < SAME_SOUND / 2
        yield _HeardPart(section, level, step * driven, bool(driven and built and holds))


def _highlights(parts: Sequence[_HeardPart], duration: float) -> dict[Section, float]:
    """The fullest part that is a climax or returns, with its repeats and any drop as full.

    Each comes with its confidence, which is lower for the thinner ones.
    """
    if not (long := [part for part in parts if part.section.length >= SHORTEST]):
        return {}
    runs = (list(run) for _, run in groupby(parts, lambda part: part.section.group))
    passes = [run for run in runs if _seconds(run) >= SHORTEST]
    thinnest = np.median([part.level for part in parts]) - SAME_SOUND / 2
    full = [part for part in long if part.level >= thinnest]
    # Among parts within a decibel of each other, the network knows best.
    for best in sorted(full, key=lambda part: -part.level - (part.section.label == "chorus")):
        kin = [run for run in passes if run[0].section.group == best.section.group]
        returns = len(kin) > 1
        lower = {part: max(0.0, best.level - part.level) / SAME_SOUND for part in parts}
        own = [p for run in kin for p in run if lower[p] <= (1 if returns else 0.5)]
        if best.is_climax and _seconds(own) > MOST * duration:
            own = [p for p in own if lower[p] <= 0.25]  # only the groove's fullest stretches
        if (best.is_climax or returns) and _seconds(own) <= MOST * duration:
            drops = [p for p in long if p.step >= 2 * SAME_SOUND and lower[p] <= 1]
            return {part.section: CONFIDENCE - lower[part] / 8 for part in (*own, *drops)}
    return {}


def _seconds(parts: Sequence[_HeardPart]) -> float:
    return sum(part.section.length for part in parts)


def _ranges(decibels: Floats) -> Floats:
    return decibels.reshape(len(decibels), RANGES, -1).mean(2)
