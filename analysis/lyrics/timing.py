"""Whether timed lyrics belong to this recording, and where each of their lines is then sung."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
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
# Evidence, as natural logarithms of odds: that stamps fit at all, that they fit better when
# shifted, and that two parts of the song need different shifts, as in another edit.
FITS, SHIFTED, RECUT = 2.0, 9.0, 9.0
QUICKEST = 0.2  # the share of its longest time that a line takes at least
NEXT_LINE = 0.5  # seconds; a voice that sets in this near the next stamp is the next line
LATE_PAUSE = (
    4.0  # seconds after the voice has stopped, beyond which a pause's stamp is no line's end
)
GAP = 0.1  # seconds between lines that are sung in one breath

Curve = NDArray[np.floating[Any]]


def fitted(lyrics: Lyrics, analysis: Analysis) -> list[Line]:
    """The sung lines, on the recording's clock and with their ends. Empty if they don't fit it."""
    if (shift := _shift(lyrics.sung(), analysis)) is None:
        return []
    moved = [
        replace(line, start=round(line.start + shift, 3), end=line.end and line.end + shift)
        for line in lyrics.lines
    ]
    track_end = Line(analysis.duration, "")
    inside = [line for line in moved if 0 <= line.start < analysis.duration]
    return [
        replace(line, end=round(_end(line, following, analysis.sung_lines), 3))
        for line, following in pairwise([*inside, track_end])
        if line.text
    ]


def _end(line: Line, following: Line, heard: Sequence[Span]) -> float:
    """By the last word's stamp, by a pause's, or else where the voice is heard to stop."""
    limit = max(following.start - GAP * bool(following.text), (line.start + following.start) / 2)
    if line.end:
        return min(line.end, following.start)
    end = min(line.start + line.longest, limit)
    last = bisect_left(heard, end - NEXT_LINE, key=lambda span: span.start) - 1
    if last >= 0 and heard[last].end > line.start + QUICKEST * line.longest:
        end = min(heard[last].end, limit)
    return limit if not following.text and limit - end < LATE_PAUSE else end


def _shift(lines: Sequence[Line], analysis: Analysis) -> float | None:
    """The seconds to add to every stamp: 0 if they are right, and None if no shift makes them."""
    reach = round(FARTHEST / STEP)
    times = np.arange(-reach, round(analysis.duration / STEP) + 2 * reach + 2) * STEP
    voice, boundary = _voice_odds(times, analysis), _boundary_odds(times, analysis)
    firsts = [min(round(line.start / STEP), len(times) - 2 * reach - 1) for line in lines]
    odds = np.array([
        (voice + boundary if label_of(line.heading or "") else voice)[first : first + 2 * reach + 1]
        for line, first in zip(lines, firsts, strict=True)
    ])  # fmt: skip
    before = odds.cumsum(0)  # by line and shift
    whole, slack = before[-1], round(ON_TIME / STEP)
    as_stamped = whole[reach - slack : reach + slack + 1].max()
    if (before.max(1) + (whole - before).max(1)).max() > whole.max() + RECUT:
        return None
    if whole.max() > max(as_stamped, FITS) + SHIFTED:
        return float(whole.argmax() - reach) * STEP
    return 0.0 if as_stamped > FITS else None


def _voice_odds(times: Curve, analysis: Analysis) -> Curve:
    """How much likelier a line starts at each time if its stamp is right, than by chance."""
    if not (heard := analysis.sung_lines):
        return np.zeros(len(times))
    starts, ends = np.array([(line.start, line.end) for line in heard]).T
    soon = times + 0.5
    voiced = np.searchsorted(starts, soon) > np.searchsorted(ends, soon)
    at_start = np.exp(-0.5 * (_distance(times, starts) / JITTER) ** 2)
    expected = FOUND * at_start / at_start.sum() + (1 - FOUND - SURPRISES) * voiced / voiced.sum()
    # Any lyrics lie in the part of a song that has singing, so that much proves nothing.
    return np.log(SURPRISES + expected * (ends[-1] - starts[0]) / STEP)


def _boundary_odds(times: Curve, analysis: Analysis) -> Curve:
    """The same, from the sections alone, for a line that opens a tagged stanza."""
    starts = np.array([section.start for section in analysis.sections])
    near = _distance(times, starts) < NEAR_BOUNDARY
    return np.log(1 - ON_BOUNDARY + ON_BOUNDARY * near * analysis.duration / STEP / near.sum())


def _distance(times: Curve, marks: Curve) -> Curve:
    """To the nearest of the sorted marks."""
    nearest: Curve = marks[np.searchsorted((marks[1:] + marks[:-1]) / 2, times)]
    return np.abs(times - nearest)
