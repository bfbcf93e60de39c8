"""Which bars of two excerpts could be played together, in a mix that keeps time."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hookline.analysis.bars import bar_length
from hookline.analysis.entries import BREATH, RING
from hookline.analysis.result import Analysis
from hookline.analysis.stages import Seconds
from hookline.player.navigation import passage_between, quiet_after
from hookline.player.playback.programme.cues import Cue, ending_with

_MOST_CHANGE = 0.08  # the share by which the coming track's tempo may change, as on a turntable
_PHRASE = 4  # bars
_LONGEST_OVERLAP = 6.0  # seconds for two bars; slower music overlaps by one
_UNSTEADY = 0.025  # seconds by which a beat may miss an even pulse
_AROUND = 4  # beats either side must be steady too: in a break a tracker drifts, but smoothly
_ON_THE_LINE = 0.06  # seconds by which a cue or a section may miss its downbeat


class Pulse(NamedTuple):
    first: float
    last: float
    beats: int  # from the first to the last, which is one more

    def times(self) -> Seconds:
        return np.linspace(self.first, self.last, self.beats + 1)


class Excerpt(NamedTuple):
    cue: Cue
    analysis: Analysis


def to_phrase_end(leaving: Excerpt, coming: Excerpt) -> Cue:
    """End the leaving cue with the nearest phrase at which the coming one can be matched."""
    bars = leaving.cue.bars
    ends = sorted(_phrase_ends(leaving), key=lambda line: abs(line - bars.end - _ON_THE_LINE))
    # A preview of the lift or of a key change must not lose the section that it leads into.
    turns = [s.start for s in leaving.analysis.sections if s.start < bars.end - bars.length / 4]
    turn = max(turns, default=-math.inf) + bar_length(leaving.analysis) / 2
    for line in [line for line in ends if line > turn][:2]:
        phrased = _ending_at(leaving, line)
        if any(overlaps(Excerpt(phrased, leaving.analysis), coming)):
            return phrased
    return leaving.cue


def _ending_at(leaving: Excerpt, line: float) -> Cue:
    """If its singer stops early, it fades until the bar line, or until the next line begins."""
    cue, analysis = leaving
    if abs(line - leaving.cue.bars.end) > _ON_THE_LINE:
        leave = passage_between(analysis, leaving.cue.bars.start, line).exit
        cue = ending_with(cue, analysis, replace(leaving.cue.bars, end=line, exit=leave))
    if cue.exit is None or cue.end is None or cue.end >= line - _ON_THE_LINE:
        return cue
    end = max(cue.end, min(line, cue.exit + quiet_after(analysis, cue.exit)))
    return replace(cue, end=end, fade_out=end - cue.exit)


def overlaps(leaving: Excerpt, coming: Excerpt) -> Iterator[tuple[Pulse, Pulse]]:
    """Yield steady bars of each that are near enough in tempo to overlap, the best first.

    The bars that lead up to the coming cue go under the last of the leaving one. Where none do,
    as when a track opens with its theme, the cue's own first bars serve, unless they are sung.
    """
    before, cue = leaving.cue, coming.cue
    tempo, other = leaving.analysis.tempo, coming.analysis.tempo
    if not (tempo and other and before.end) or abs(round(math.log2(other / tempo))) > 1:
        return
    multiple = 2.0 ** round(math.log2(other / tempo))  # coming beats to each leaving one
    metre = (coming if multiple < 1 else leaving).analysis.metre or 4
    bar = metre * 60 / min(tempo, other)
    for bars in (2, 1) if multiple == 1 and 2 * bar <= _LONGEST_OVERLAP else (1,):
        beats = round(bars * metre / min(1, multiple))
        if not (old := _steady_pulse(leaving.analysis, leaving.cue.bars.end, -beats)):
            continue
        if before.end < (old.first + old.last) / 2:  # it is gone before the other is heard
            continue
        # A short preview is still gliding, so its beats count as they are played.
        seconds = before.played_at(old.last) - before.played_at(old.first)
        # The pickup waits for the last word, and for the fade to have begun.
        soonest = bar / metre - seconds
        if before.exit is not None:
            soonest = max(soonest, before.exit - old.last - RING - BREATH)
        for line, direction in _meeting_points(coming, soonest):
            new = _steady_pulse(coming.analysis, line, direction * round(beats * multiple))
            if not new or new.last >= (cue.end or math.inf) - _ON_THE_LINE:
                continue
            if round(abs((new.last - new.first) / seconds - 1), 3) <= _MOST_CHANGE:
                yield old, new


def _meeting_points(coming: Excerpt, soonest: float) -> list[tuple[float, int]]:
    """Return its bar lines that may fall on the leaving phrase's end, with the overlap's side.

    A sung cue comes a bar or two later, if its entry would be less than `soonest` after the line.
    """
    start, entry = coming.cue.bars.start, coming.cue.entry
    if entry is None:
        return [(start, -1), (start, 1)]
    lines = [line for line in coming.analysis.downbeats if line < start + _ON_THE_LINE]
    return [(line, -1) for line in lines[:-4:-1] if entry - line >= soonest][:2]


def _steady_pulse(analysis: Analysis, line: float, count: int) -> Pulse | None:
    """Return the `count` beats after a downbeat, or before it, if they are whole, even bars."""
    beats = _continued(analysis.beats, analysis.duration)
    at = _index_near(beats, line)
    if at is None or not 0 <= at + count < len(beats):
        return None
    first, last = sorted((at, at + count))
    lines = _continued(analysis.downbeats, analysis.duration)
    if any(_index_near(lines, beats[end]) is None for end in (first, last)):
        return None
    around = range(max(0, first - _AROUND), min(len(beats), last + _AROUND + 1))
    tracked = beats[around.start : around.stop]
    period, phase = np.polyfit(around, tracked, 1).tolist()
    if np.abs(phase + period * np.array(around) - tracked).max() > _UNSTEADY:
        return None
    return Pulse(phase + period * first, phase + period * last, last - first)


def _phrase_ends(excerpt: Excerpt) -> list[float]:
    """Return each section's every fourth bar line and its end, up to the cue's last section."""
    passage, analysis = excerpt.cue.bars, excerpt.analysis
    bar_lines = _continued(analysis.downbeats, analysis.duration)
    lines = [line for line in bar_lines if line > passage.start + _ON_THE_LINE]
    borders = {_index_near(lines, section.end) for section in analysis.sections}
    ends: list[float] = []
    bars = 0
    for index, line in enumerate(lines):
        bars = 0 if index in borders else bars + 1
        if bars % _PHRASE == 0 and index + 1 >= _PHRASE:
            ends.append(line)
            if index in borders and line >= passage.end - _ON_THE_LINE:
                break
    return ends


def _continued(times: tuple[float, ...], duration: float) -> tuple[float, ...]:
    """Add the beat or bar line that would follow the last, if the track lasts that long."""
    if len(times) < 2 or (following := 2 * times[-1] - times[-2]) > duration + _ON_THE_LINE:
        return times
    return (*times, min(following, duration))


def _index_near(times: Sequence[float], time: float) -> int | None:
    index = bisect_left(times, time - _ON_THE_LINE)
    return index if index < len(times) and times[index] <= time + _ON_THE_LINE else None
