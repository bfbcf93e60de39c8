"""Plans the joins of a mix that keeps time. Pure: the same cues serve the speaker and a file."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hookline.analysis.result import Analysis
from hookline.analysis.stages import Seconds
from hookline.player.playback.cues import Cue, TimeMap

MOST_CHANGE = 0.08  # of the incoming track's tempo, as on a turntable
_GLIDE = 0.0125  # a bar. Well under 2%, since the musicians waver too.
_PHRASE = 4  # bars
_LONGEST_OVERLAP = 6.0  # seconds for two bars; slower music overlaps by one
_UNSTEADY = 0.02  # seconds by which a beat may miss an even pulse
_ON_THE_LINE = 0.06  # seconds by which a cue or a section may miss its downbeat


class Excerpt(NamedTuple):
    cue: Cue
    analysis: Analysis


def beatmatched(excerpts: Sequence[Excerpt]) -> list[Cue]:
    """The cues of a whole list, each join as the player makes it when it gets there."""
    cues: list[Cue] = []
    for index, excerpt in enumerate(excerpts):
        if index + 1 < len(excerpts):
            excerpt = excerpt._replace(cue=to_phrase_end(excerpt, excerpts[index + 1]))
        matched = match(Excerpt(cues[-1], excerpts[index - 1].analysis), excerpt) if cues else None
        cues.append(matched or excerpt.cue)
    return cues


def to_phrase_end(leaving: Excerpt, coming: Excerpt) -> Cue:
    """The leaving cue, ending with the nearest phrase at which the coming one can be matched."""
    cue, end = leaving.cue, leaving.cue.end or leaving.analysis.duration
    for line in sorted(_phrase_ends(leaving), key=lambda line: abs(line - end - _ON_THE_LINE))[:2]:
        if match(leaving._replace(cue=(phrased := replace(cue, end=line))), coming):
            return phrased
    return cue


def match(leaving: Excerpt, coming: Excerpt) -> Cue | None:
    """The coming cue, on the leaving one's beats. None unless both are steady and near in tempo."""
    tempo, other = leaving.analysis.tempo, coming.analysis.tempo
    if not (tempo and other and leaving.cue.end) or abs(round(math.log2(other / tempo))) > 1:
        return None
    multiple = 2.0 ** round(math.log2(other / tempo))  # coming beats to each leaving one
    metre = (coming if multiple < 1 else leaving).analysis.metre or 4
    bar = metre * 60 / min(tempo, other)
    for bars in (2, 1) if multiple == 1 and 2 * bar <= _LONGEST_OVERLAP else (1,):
        beats = round(bars * metre / min(1, multiple))
        if cue := _overlapped(leaving, beats, coming, round(beats * multiple)):
            return cue
    return None


def _overlapped(leaving: Excerpt, old_beats: int, coming: Excerpt, new_beats: int) -> Cue | None:
    """The bars that lead up to the coming cue, under the last of the leaving one.

    Where none do, as when a song opens with its chorus, the cue's own first bars serve.
    """
    cue, end = coming.cue, leaving.cue.end
    assert end is not None
    old = _pulse(leaving.analysis, end, -old_beats)
    if old is None:
        return None
    if warp := leaving.cue.warp:  # a short preview is still gliding
        old, end = np.array([warp.played_at(beat) for beat in old]), warp.played_at(end)
    # When each of the coming beats is due, counted from the leaving cue's end.
    due = np.interp(np.linspace(0, old_beats, new_beats + 1), range(old_beats + 1), old - end)
    for count in (-new_beats, new_beats):
        new = _pulse(coming.analysis, cue.start, count)
        if new is None or new[0] < -_ON_THE_LINE or new[-1] >= (cue.end or math.inf) - _ON_THE_LINE:
            continue
        speed = float((new[-1] - new[0]) / (due[-1] - due[0]))
        if round(abs(speed - 1), 3) <= MOST_CHANGE:
            warp = _time_map(coming.analysis, new, due, speed)
            start = warp.source_at(warp.played[new_beats] - due[-1])
            return replace(cue, start=start, fade=float(-due[0]), warp=warp)
    return None


def _pulse(analysis: Analysis, line: float, count: int) -> Seconds | None:
    """The times of `count` beats after a downbeat, or before it, and of the downbeat itself.

    They lie on the straight line that fits the tracked beats best, which evens out the tracker's
    errors. None unless they fill whole bars, and are steady.
    """
    beats = _beats(analysis)
    at = _index_near(beats, line)
    if at is None or not 0 <= at + count < len(beats):
        return None
    tracked = np.array(beats[min(at, at + count) : max(at, at + count) + 1])
    if any(_index_near(_bar_lines(analysis), time) is None for time in tracked[[0, -1]]):
        return None
    steps = np.arange(len(tracked))
    even: Seconds = np.polyval(np.polyfit(steps, tracked, 1), steps)
    return even if np.abs(tracked - even).max() <= _UNSTEADY else None


def _time_map(analysis: Analysis, beats: Seconds, due: Seconds, speed: float) -> TimeMap:
    """`beats` fall when `due`; from there, each bar is nearer to the track's own tempo."""
    steps = max(1, math.ceil(abs(math.log(speed)) / math.log1p(_GLIDE)))
    # The last bar is at the track's own tempo, and takes up what the last splice left over.
    speeds = np.repeat(speed ** (1 - np.arange(1, steps + 1) / steps), analysis.metre or 4)
    first = bisect_left(analysis.beats, beats[-1] + _ON_THE_LINE)
    later = [beats[-1], *analysis.beats[first : first + len(speeds)]]
    while len(later) <= len(speeds):  # the beat may stop before the glide does
        later.append(later[-1] + beats[-1] - beats[-2])
    source = np.concatenate([beats, later[1:]])
    played = np.concatenate([due, due[-1] + np.cumsum(np.diff(later) / speeds)])
    return TimeMap(tuple(source.tolist()), tuple((played - played[-1] + source[-1]).tolist()))


def _phrase_ends(excerpt: Excerpt) -> list[float]:
    """Every fourth bar line of each section, and its end, from a phrase into the cue on."""
    cue, analysis = excerpt
    lines = [line for line in _bar_lines(analysis) if line > cue.start + _ON_THE_LINE]
    borders = {_index_near(lines, section.end) for section in analysis.sections}
    ends, bars = [], 0
    for index, line in enumerate(lines):
        bars = 0 if index in borders else bars + 1
        if bars % _PHRASE == 0 and index + 1 >= _PHRASE:
            ends.append(line)
    return ends


def _beats(analysis: Analysis) -> tuple[float, ...]:
    """With the beat that would follow the last, if the track lasts that long."""
    return _continued(analysis.beats, analysis.duration)


def _bar_lines(analysis: Analysis) -> tuple[float, ...]:
    return _continued(analysis.downbeats, analysis.duration)


def _continued(times: tuple[float, ...], duration: float) -> tuple[float, ...]:
    if len(times) < 2 or (following := 2 * times[-1] - times[-2]) > duration + _ON_THE_LINE:
        return times
    return (*times, min(following, duration))


def _index_near(times: Sequence[float], time: float) -> int | None:
    index = bisect_left(times, time - _ON_THE_LINE)
    return index if index < len(times) and times[index] <= time + _ON_THE_LINE else None
