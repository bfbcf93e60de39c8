"""Corrections to the beat grid: tempo, beats and downbeats."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, pairwise
from math import log2
from statistics import fmean

from hookline.analysis.bars import beat_runs
from hookline.analysis.corrections.edits import (
    HIGHEST_BPM,
    LOWEST_BPM,
    SetDownbeat,
    SetExactTempo,
    SetMetre,
)
from hookline.analysis.corrections.sections import onto_bar_lines
from hookline.analysis.corrections.timeline import nearest
from hookline.analysis.result import NO_MUSIC, Analysis

MOST_OCTAVES = 2  # no tracker is off by more than a factor of four
SAME_TEMPO = 0.02  # a typed tempo this near to a simple ratio of the tracked one means that ratio
LONGEST_RATIO = 5  # trackers confuse 2:3, 3:4 and 4:5
GRID_PHASES = 8  # places within a beat at which a steady grid may start
SECOND_TRY = 4  # bars within which one "beat one" takes the place of another


@dataclass(frozen=True, slots=True)
class GridCorrections:
    """It holds what the listener has said about a tracked grid, and lays the grid anew."""

    tracked: Analysis
    tempo: float | None = None
    metre: int | None = None
    downbeats: tuple[float, ...] = ()

    def with_edit(self, edit: SetExactTempo | SetMetre | SetDownbeat) -> "GridCorrections":
        if isinstance(edit, SetExactTempo):
            return replace(self, tempo=min(max(edit.tempo, LOWEST_BPM), HIGHEST_BPM))
        if isinstance(edit, SetMetre):
            return replace(self, metre=edit.metre)
        beat = 60 / (self.tempo or self.tracked.tempo or 120)
        reach = SECOND_TRY * beat * (self.metre or self.tracked.metre or 4)
        kept = [time for time in self.downbeats if abs(time - edit.at) > reach]
        return replace(self, downbeats=tuple(sorted([*kept, edit.at])))

    def applied_to(self, analysis: Analysis, placed: Set[float]) -> Analysis:
        """Sections follow the bar lines, except at the boundaries that the listener `placed`."""
        grid = _at_tempo(self.tracked, self.tempo) if self.tempo else self.tracked
        if self.metre and self.metre != grid.metre and grid.beats:
            grid = _barred(grid, self.metre)
        if self.downbeats and grid.beats:
            lines = (_counted_from(grid, run, self.downbeats) for run in beat_runs(grid.beats))
            grid = replace(grid, metre=grid.metre or 4, downbeats=tuple(chain(*lines)))
        sections = onto_bar_lines(analysis, grid.downbeats, self.tracked, placed)
        return replace(
            analysis,
            tempo=grid.tempo,
            metre=grid.metre,
            beats=grid.beats,
            downbeats=grid.downbeats,
            sections=tuple(sections),
        )


def with_tempo(analysis: Analysis, tempo: float) -> Analysis:
    """Halve or double the beats towards `tempo`, unless the analysis already agrees with it."""
    if not analysis.tempo or tempo <= 0:
        return analysis
    octaves = round(log2(tempo / analysis.tempo))
    scaled = analysis
    for _ in range(min(MOST_OCTAVES, abs(octaves))):
        scaled = _doubled(scaled) if octaves > 0 else _halved(scaled)
    return scaled


def with_beats(analysis: Analysis, beats: Sequence[float], downbeats: Sequence[float]) -> Analysis:
    """Put in another's beats. If they mark no bars, the analysed bar lines move onto them."""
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


def _at_tempo(analysis: Analysis, tempo: float) -> Analysis:
    """A simple ratio of the tracked beats still follows their drift; any other tempo is steady."""
    exact = tempo / analysis.tempo if analysis.tempo else 0.0
    ratio = Fraction(exact).limit_denominator(LONGEST_RATIO)
    simple = ratio.numerator <= LONGEST_RATIO and abs(ratio - exact) < SAME_TEMPO * exact
    if simple and log2(ratio).is_integer():
        return replace(with_tempo(analysis, tempo), tempo=tempo)
    changes = [chord.start for chord in analysis.chords[1:]]
    beats: list[float] = []
    for run in beat_runs(analysis.beats) or _between_silences(analysis):
        if simple:
            fine, phases = _subdivided(run, ratio.numerator), ratio.denominator
        else:
            step, phases = 60 / tempo / GRID_PHASES, GRID_PHASES
            fine = [run[0] + n * step for n in range(int((run[-1] - run[0]) / step) + 1)]
        inside = [time for time in changes if run[0] <= time <= run[-1]]
        grids = filter(None, (fine[phase::phases] for phase in range(phases)))
        beats += [round(time, 3) for time in min(grids, key=lambda g: _distance(inside, g))]
    return _barred(replace(analysis, tempo=tempo, beats=tuple(beats)), analysis.metre or 4)


def _barred(analysis: Analysis, metre: int) -> Analysis:
    """Put a bar line every `metre` beats, where most chords change."""
    changes = [chord.start for chord in analysis.chords[1:]]
    downbeats: list[float] = []
    for run in beat_runs(analysis.beats):
        places = {time: place for place, time in enumerate(run)}
        reach = (run[-1] - run[0]) / len(run) / 2
        found = (nearest(run, time, reach) for time in changes)
        votes = Counter(places[time] % metre for time in found if time is not None)
        downbeats += run[max(range(metre), key=lambda phase: votes[phase]) :: metre]
    return replace(analysis, metre=metre, downbeats=tuple(downbeats))


def _counted_from(
    analysis: Analysis, beats: Sequence[float], marks: Sequence[float]
) -> list[float]:
    """Return the bar lines of one run of beats. Each mark moves those of the even bars near it.

    It reaches back only if no earlier mark is in that stretch, so two can make an odd bar.
    """
    metre = analysis.metre or 4
    inside = (time for time in analysis.downbeats if beats[0] - 1e-3 <= time <= beats[-1] + 1e-3)
    lines = {bisect_left(beats, time - 1e-3) for time in inside} or set(range(0, len(beats), metre))
    previous = -1
    for time in (nearest(beats, mark, 1.0) for mark in marks):
        if time is None:
            continue
        here = bisect_left(beats, time)
        first = last = max((line for line in lines if line <= here), default=min(lines))
        while first - metre in lines:
            first -= metre
        while last + metre in lines:
            last += metre
        start = here if previous >= first else 0 if first == min(lines) else first
        end = max(here + 1, min((line for line in lines if line > last), default=len(beats)))
        lines -= set(range(start, end))
        lines |= set(range(start + (here - start) % metre, end, metre))
        previous = here
    return [beats[line] for line in sorted(lines) if line < len(beats)]


def _between_silences(analysis: Analysis) -> list[list[float]]:
    """Return the start and end of each stretch of music."""
    silences = (s for s in analysis.sections if s.label in NO_MUSIC)
    edges = [0.0, *chain(*((s.start, s.end) for s in silences)), analysis.duration]
    return [[a, b] for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def _subdivided(beats: Sequence[float], parts: int) -> list[float]:
    steps = (a + (b - a) * part / parts for a, b in pairwise(beats) for part in range(parts))
    return [*steps, beats[-1]]


def _distance(times: Sequence[float], grid: Sequence[float]) -> float:
    return sum(abs(time - (nearest(grid, time, float("inf")) or 0.0)) for time in times)


def _doubled(analysis: Analysis) -> Analysis:
    halves = (round((a + b) / 2, 3) for run in beat_runs(analysis.beats) for a, b in pairwise(run))
    beats = sorted([*analysis.beats, *halves])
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
