"""The chart: a song's chords by section and bar."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

from hookline.analysis.labels import section_runs
from hookline.analysis.result import NO_CHORD, Analysis, Section, Span

FREE_BAR = 4.0  # seconds that stand for a bar in music with no beat
SAME_MOMENT = 0.4  # of a beat: a boundary this near a downbeat is that downbeat


@dataclass(frozen=True, slots=True)
class Bar(Span):
    part: int  # which section holds it
    beats: tuple[float, ...]  # the first is `start`
    chords: tuple[str, ...]  # the one that sounds in each beat
    key: str | None = None

    def beat_at(self, position: float) -> int:
        return max(0, bisect_right(self.beats, position) - 1)

    def changes(self) -> list[tuple[int, str]]:
        """The first beat, and each on which the chord changes, with its chord."""
        return [(i, c) for i, c in enumerate(self.chords) if i == 0 or c != self.chords[i - 1]]


@dataclass(frozen=True, slots=True)
class ChartSection:
    section: Section
    title: str  # such as "Chorus 2"
    bars: range  # its places in Chart.bars
    run: range  # those of the whole verse or chorus that it is a part of


@dataclass(frozen=True, slots=True)
class Chart:
    """Bars cover the track without gaps, and none crosses a section's boundary."""

    parts: tuple[ChartSection, ...]
    bars: tuple[Bar, ...]  # at least one
    metred: bool  # False where there is no beat, and a bar is only a few seconds

    def index_at(self, position: float) -> int:
        """The bar that holds a time; the first or last for one outside the track."""
        return max(0, bisect_right(self.bars, position, key=lambda bar: bar.start) - 1)


def chart(analysis: Analysis) -> Chart:
    """Takes a millisecond or two for a song: keep the result rather than ask on every frame."""
    metre = analysis.metre or 4
    downbeats = analysis.downbeats or analysis.beats[::metre]
    usuals = [_usual_bar(downbeats, song) for song in analysis.songs or [Span(0.0, inf)]]
    if not analysis.sections:
        analysis = replace(analysis, sections=(Section(0.0, analysis.duration, "silence", "A"),))
    bars: list[Bar] = []
    firsts = [0]  # each section's first bar
    for number, section in enumerate(analysis.sections):
        usual = usuals[analysis.song_at(section.start + section.length / 2)] or FREE_BAR
        beat = usual / metre
        lines = _divide(section.start, section.end, downbeats, usual, SAME_MOMENT * beat)
        for start, end in pairwise(lines):
            beats = _divide(start, end, analysis.beats, beat, SAME_MOMENT * beat)
            chords = tuple(chord_at(analysis, (a + b) / 2) for a, b in pairwise(beats))
            key = analysis.key_at((start + end) / 2)
            bars.append(Bar(start, end, number, tuple(beats[:-1]), chords, key))
        firsts.append(len(bars))
    parts = [
        ChartSection(
            analysis.sections[number],
            run.title,
            range(firsts[number], firsts[number + 1]),
            range(firsts[run.sections.start], firsts[run.sections.stop]),
        )
        for run in section_runs(analysis)
        for number in run.sections
    ]
    return Chart(tuple(parts), tuple(bars), metred=any(usuals))


def _usual_bar(downbeats: Sequence[float], song: Span) -> float | None:
    lengths = sorted(b - a for a, b in pairwise(downbeats) if song.start <= a < b <= song.end)
    return lengths[len(lengths) // 2] if lengths else None


def bar_length(analysis: Analysis) -> float:
    """Return a bar's seconds. In music with no beat, two stand for a bar."""
    return 60 / analysis.tempo * (analysis.metre or 4) if analysis.tempo else 2.0


def chord_at(analysis: Analysis, position: float) -> str:
    index = bisect_right(analysis.chords, position, key=lambda chord: chord.start) - 1
    return analysis.chords[max(0, index)].chord if analysis.chords else NO_CHORD


def beat_runs(beats: Sequence[float]) -> list[list[float]]:
    """The beats, parted where they rest."""
    import numpy as np  # a scan does without it

    from hookline.analysis.beats.counting import runs_of

    return [list(beats[first:stop]) for first, stop in runs_of(np.array(beats))]


def _divide(
    start: float, end: float, marks: Sequence[float], usual: float, margin: float
) -> list[float]:
    """Divide a stretch at the marks, and in even steps wherever it has none."""
    inner = marks[bisect_right(marks, start + margin) : bisect_left(marks, end - margin)]
    times = [start]
    for a, b in pairwise([start, *inner, end]):
        steps = round((b - a) / usual) if b - a > 1.75 * usual else 1
        times += [a + (b - a) * step / steps for step in range(1, steps)] + [b]
    return times
