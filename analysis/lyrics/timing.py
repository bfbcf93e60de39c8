"""Whether timed lyrics belong to this recording, and where each of their lines is then sung."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.lyrics.text import Line, Lyrics, label_of
from hookline.analysis.result import Analysis, Span

STEP = 0.1  # seconds
FARTHEST = 90.0  # seconds by which stamps may be off
ON_TIME = 0.4  # seconds; stamps that are off by less are as good as the detector
JITTER = 0.25  # seconds between a stamp and the start that the detector hears
FOUND = 0.5  # the share of lines whose start it hears
SURPRISES = 0.1  # the share of lines that start where it hears no voice at all
NEAR_BOUNDARY, ON_BOUNDARY = 2.5, 0.8  # seconds, and the share of tagged stanzas that start so near
SHIFTED = 0.1  # the odds that all stamps are off by one amount
SURE = 0.99  # the probability that a shift must have
# Log odds: that stamps fit at all, and that two parts need different shifts, as in another edit.
FITS, RECUT = 1.5, 4.0
QUICKEST = 0.2  # the share of its longest time that a line takes at least
NEXT_LINE = 0.5  # seconds; a voice that sets in this near the next stamp is the next line
REST = 2.0  # seconds of silence that no line has in it
HELD = 5.0  # seconds for which a last note may be held
GAP = 0.1  # seconds between lines that are sung in one breath

Curve = NDArray[np.floating[Any]]


def fitted(lyrics: Lyrics, analysis: Analysis) -> list[Line]:
    """The sung lines, on the recording's clock and with their ends. Empty if they don't fit it."""
    if (shift := _shift(lyrics.sung(), analysis)) is None:
        return []
    moved = [
        line._replace(start=round(line.start + shift, 3), end=line.end and line.end + shift)
        for line in lyrics.lines
    ]
    track_end = Line(analysis.duration, "")
    inside = [line for line in moved if 0 <= line.start < analysis.duration]
    return [
        line._replace(end=round(_end(line, following, analysis.sung_lines), 3))
        for line, following in pairwise([*inside, track_end])
        if line.text
    ]


def _end(line: Line, following: Line, heard: Sequence[Span]) -> float:
    """By the last word's stamp, by a pause's, or else where the voice is heard to stop."""
    limit = max(following.start - GAP * bool(following.text), (line.start + following.start) / 2)
    if line.end:
        return min(line.end, following.start)
    end = min(line.start + line.longest, limit)
    earliest, stop = line.start + QUICKEST * line.longest, None
    for voice in heard[bisect_left(heard, earliest, key=lambda span: span.end) :]:
        if voice.start > end - NEXT_LINE or (stop and voice.start - stop > REST):
            break
        stop = min(voice.end, limit)
    end = stop if stop and stop < end + HELD else end
    return limit if not following.text and limit - end < HELD else end


def _shift(lines: Sequence[Line], analysis: Analysis) -> float | None:
    """The seconds to add to every stamp: 0 if they are right, and None if no shift makes them."""
    if not (analysis.sung_lines or analysis.choruses):
        # With no voice to go by and no chorus to lose, a tag is taken at its word.
        tagged = any(label_of(line.heading or "") == "chorus" for line in lines)
        return 0.0 if tagged and lines[-1].start < analysis.duration else None
    reach = round(FARTHEST / STEP)
    shifts = np.arange(-reach, reach + 1) * STEP
    on_time = np.abs(shifts) <= ON_TIME
    prior = np.where(on_time, 1 / on_time.sum(), SHIFTED / len(shifts))

    def evidence(odds: Curve) -> Curve:
        """The log odds that lines fit at some shift, from those of each shift."""
        best = odds.max(-1, keepdims=True)
        total: Curve = best[..., 0] + np.log(np.exp(odds - best) @ prior)
        return total

    before = _odds(lines, shifts, analysis).cumsum(0)  # of the first so many lines, at each shift
    whole = before[-1]
    recut = (evidence(before) + evidence(whole - before)).max()
    if evidence(whole) < max(FITS, recut - RECUT):
        return None
    likely = prior * np.exp(whole - whole.max())
    best = 0.0 if on_time[likely.argmax()] else float(shifts[likely.argmax()])
    return (
        best if likely[np.abs(shifts - best) <= 2 * ON_TIME].sum() > SURE * likely.sum() else None
    )


def _odds(lines: Sequence[Line], shifts: Curve, analysis: Analysis) -> Curve:
    """For each line and shift, the log odds that it starts there by design and not by chance."""
    times = np.arange(shifts[0], analysis.duration + 2 * FARTHEST + 1, STEP)
    voice = _voice_odds(times, analysis.sung_lines, len(lines))
    tagged = voice + _boundary_odds(times, analysis)
    rows = []
    for line in lines:
        first = min(round(line.start / STEP), len(times) - len(shifts))
        rows.append(
            (tagged if label_of(line.heading or "") else voice)[first : first + len(shifts)]
        )
    return np.array(rows)


def _voice_odds(times: Curve, heard: Sequence[Span], count: int) -> Curve:
    """A line starts where the detector hears one start, or at least where it hears a voice."""
    if not heard:
        return np.zeros(len(times))
    starts, ends = np.array([(line.start, line.end) for line in heard]).T
    soon = times + 0.5
    voiced = np.searchsorted(starts, soon) > np.searchsorted(ends, soon)
    at_start = np.exp(-0.5 * (_distance(times, starts) / JITTER) ** 2)
    found = FOUND * min(1.0, len(heard) / count)
    expected = found * at_start / at_start.sum() + (1 - found - SURPRISES) * voiced / voiced.sum()
    # Any lyrics lie in the part of a song that has singing, so that much proves nothing.
    odds: Curve = np.log(SURPRISES + expected * (ends[-1] - starts[0]) / STEP)
    return odds


def _boundary_odds(times: Curve, analysis: Analysis) -> Curve:
    """The same, from the sections alone, for a line that opens a tagged stanza."""
    starts = np.array([section.start for section in analysis.sections])
    near = _distance(times, starts) < NEAR_BOUNDARY
    return np.log(1 - ON_BOUNDARY + ON_BOUNDARY * near * analysis.duration / STEP / near.sum())


def _distance(times: Curve, marks: Curve) -> Curve:
    """To the nearest of the sorted marks."""
    nearest: Curve = marks[np.searchsorted((marks[1:] + marks[:-1]) / 2, times)]
    return np.abs(times - nearest)
