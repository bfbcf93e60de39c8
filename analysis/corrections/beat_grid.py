"""Corrections to the beat grid: tempo, beats and downbeats."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import log2
from statistics import fmean

from hookline.analysis.corrections.timeline import nearest
from hookline.analysis.result import Analysis

MOST_OCTAVES = 2  # no tracker is off by more than a factor of four


def with_tempo(analysis: Analysis, tempo: float) -> Analysis:
    """Halved or doubled towards `tempo`; unchanged if the analysis already agrees with it."""
    if not analysis.tempo or tempo <= 0:
        return analysis
    octaves = round(log2(tempo / analysis.tempo))
    scaled = analysis
    for _ in range(min(MOST_OCTAVES, abs(octaves))):
        scaled = _doubled(scaled) if octaves > 0 else _halved(scaled)
    return scaled


def with_beats(analysis: Analysis, beats: Sequence[float], downbeats: Sequence[float]) -> Analysis:
    """With another's beats. If they mark no bars, the analysed bar lines move onto them."""
    beats = sorted({time for time in beats if time <= analysis.duration})
    if len(beats) < 2:
        return analysis
    gaps = sorted(b - a for a, b in pairwise(beats))
    gap = max(gaps[len(gaps) // 2], 1e-3)
    found = {nearest(beats, time, gap / 2) for time in downbeats or analysis.downbeats}
    lines = sorted(time for time in found if time is not None)
    if (tuple(beats), tuple(lines)) == (analysis.beats, analysis.downbeats):
        return analysis
    # Not the median alone: beats on a grid of 10 ms would put it up to 1% off.
    usual = fmean([g for g in gaps if abs(g - gap) <= gap / 5] or [gap])
    counts = Counter(bisect_left(beats, b) - bisect_left(beats, a) for a, b in pairwise(lines))
    return replace(
        analysis,
        beats=tuple(beats),
        downbeats=tuple(lines),
        tempo=round(60 / usual, 1),
        metre=counts.most_common(1)[0][0] if counts else None,
    )


def _doubled(analysis: Analysis) -> Analysis:
    beats = sorted([*analysis.beats, *(round((a + b) / 2, 3) for a, b in pairwise(analysis.beats))])
    metre = analysis.metre or 4
    places = [bisect_left(beats, time) for time in analysis.downbeats]
    downbeats = [
        beats[place] for a, b in pairwise([*places, len(beats)]) for place in range(a, b, metre)
    ]
    tempo = analysis.tempo and analysis.tempo * 2
    return replace(analysis, tempo=tempo, beats=tuple(beats), downbeats=tuple(downbeats))


def _halved(analysis: Analysis) -> Analysis:
    """Counting starts anew with each section, so that sections still begin on a bar line."""
    downbeats = _every_other(analysis.downbeats, [s.start for s in analysis.sections])
    beats = _every_other(analysis.beats, downbeats)
    tempo = analysis.tempo and analysis.tempo / 2
    return replace(analysis, tempo=tempo, beats=beats, downbeats=downbeats)


def _every_other(times: Sequence[float], anchors: Sequence[float]) -> tuple[float, ...]:
    if not times:
        return ()
    found = (nearest(times, anchor, float("inf")) for anchor in anchors)
    places = sorted({bisect_left(times, time) for time in found if time is not None}) or [0]
    kept = list(times[places[0] % 2 : places[0] : 2])
    for a, b in pairwise([*places, len(times)]):
        kept += times[a:b:2]
    return tuple(kept)
