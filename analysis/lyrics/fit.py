"""Whether timed lyrics belong to this recording: which lines, at what shift, and until when.

The evidence is in log odds: that a line starts where it does by design, and not by chance.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.entries import BREATH
from hookline.analysis.labels import whole_choruses
from hookline.analysis.lyrics.form import openings
from hookline.analysis.lyrics.text import Line, Lyrics, label_of
from hookline.analysis.result import Analysis, Section, Span

Curve = NDArray[np.floating[Any]]

SHIFT_STEP = 0.1  # seconds
FARTHEST = 180.0  # seconds by which stamps may be off
ON_TIME = 0.45  # seconds by which good stamps are early or late
EXACT = 0.15  # seconds; a smaller shift may as well be the detector's fault
SHIFTED = 0.1  # the odds that all stamps are off by more, by one amount
JITTER = 0.25  # seconds between a stamp and the start that the detector hears
FOUND = 0.5  # the share of lines whose start it hears
SURPRISES = 0.1  # the share of lines that start where it hears no voice at all
NEAR_BOUNDARY, ON_BOUNDARY = 2.5, 0.8  # seconds, and the share of stanzas that start so near
NEAR_WORD, ON_WORD = 0.7, 0.5  # the same for the first word that was heard there
CUT = 20.0  # seconds that another edit typically has more, or less
FITS, DOUBTED = 1.5, 1.0  # log odds: for all the lines, and against those at either end
NEARLY_ALL = 0.8  # the share of the lines that must fit, if their stamps are to be shifted
SURE_SHIFT = 0.95  # the probability that a shift must have

QUICKEST, USUAL = 0.2, 0.5  # the share of its longest time that a line takes at least, and usually
NEXT_LINE = 0.5  # seconds; a voice that sets in this near the next stamp is the next line
PAUSE_IN_LINE = 2.0  # seconds of silence that no line has in it
HELD = 5.0  # seconds for which a last note may be held
LAG = 0.25  # seconds before its stamp at which a line may really begin
CLOSE = 0.5  # seconds; a line that seems to stop this near to the next may well run on into it

_CERTAIN = 100.0  # log odds; more could overflow
_SHIFTS = np.arange(-round(FARTHEST / SHIFT_STEP), round(FARTHEST / SHIFT_STEP) + 1) * SHIFT_STEP
_PRIOR = np.where(np.abs(_SHIFTS) < ON_TIME, SHIFT_STEP / (2 * ON_TIME), SHIFTED / len(_SHIFTS))


class Fit(NamedTuple):
    lines: range  # those that can be trusted
    shift: float = 0.0  # seconds to add to their stamps


def find_fit(lines: Sequence[Line], analysis: Analysis) -> Fit | None:
    """Return None for the lyrics of another song, and where the voice is too unclear to tell."""
    if not (analysis.sung_lines or analysis.choruses):
        # With no voice to go by and no chorus to lose, a tag is taken at its word.
        tagged = any(label_of(line.heading or "") == "chorus" for line in lines)
        return Fit(range(len(lines))) if tagged and lines[-1].start < analysis.duration else None
    times = np.arange(-FARTHEST, analysis.duration + 2 * FARTHEST + 1, SHIFT_STEP)

    def shifted(curve: Curve, time: float) -> Curve:
        first = min(round(time / SHIFT_STEP), len(times) - len(_SHIFTS))
        return curve[first : first + len(_SHIFTS)]

    voice = _voice_odds(times, analysis.sung_lines, len(lines))
    stanza = voice + _boundary_odds(times, analysis, analysis.sections)
    hook = voice + _boundary_odds(times, analysis, whole_choruses(analysis.sections))
    odds = np.array(
        [
            shifted(hook if label == "chorus" else stanza if label else voice, line.start)
            for line, label in zip(lines, openings(lines), strict=True)
        ]
    )
    whole = odds.sum(0)
    likely = _PRIOR * np.exp(whole - whole.max())
    best = int(likely.argmax())
    about = likely[np.abs(_SHIFTS - _SHIFTS[best]) < 2 * ON_TIME].sum()
    if whole.max() + np.log(likely.sum()) < FITS or about < SURE_SHIFT * likely.sum():
        return None
    stop = len(lines) - _doubted(odds[::-1], best, best)
    # Up to its cut, another edit is on time.
    on_time = len(_SHIFTS) // 2
    trusted = range(_doubted(odds[:stop], best, on_time), stop)
    shift = float(_SHIFTS[best]) if abs(_SHIFTS[best]) > EXACT else 0.0
    # Verses and choruses come round, so part of a song fits at the wrong shift too.
    needed = NEARLY_ALL if abs(shift) > ON_TIME else 0.5
    return Fit(trusted, shift) if len(trusted) > needed * len(lines) else None


def fitted(lyrics: Lyrics, fit: Fit, analysis: Analysis) -> list[Line]:
    """Return the lines that fit the recording, on its clock and with their ends."""
    moved = [*lyrics.shifted(fit.shift).lines, Line(analysis.duration, "")]
    pairs = [pair for pair in pairwise(moved) if pair[0].text]
    # A section in which the doubted lines begin or end is left to the sound, as a whole.
    entries = [max(0.0, section.entry - BREATH) for section in analysis.sections]
    first, stop = 0.0, analysis.duration
    if fit.lines.start:
        doubted = pairs[fit.lines.start - 1][0].start
        first = min((entry for entry in entries if entry > doubted), default=stop)
    if fit.lines.stop < len(pairs):
        trusted = pairs[fit.lines.stop - 1][0].start
        stop = max((entry for entry in entries if entry < trusted), default=first)
    heard = analysis.sung_lines
    return [
        line._replace(end=round(min(_end(line, following, heard), analysis.duration), 3))
        for line, following in pairs
        if first <= line.start < stop
    ]


def _end(line: Line, following: Line, heard: Sequence[Span]) -> float:
    """A line ends by its last word's stamp, by a pause's, or else where the voice stops."""
    limit = max(following.start - LAG * bool(following.text), (line.start + following.start) / 2)
    if line.end:
        return min(line.end, following.start)
    end = min(line.start + line.longest, limit)
    stops: list[float] = []
    earliest = line.start + QUICKEST * line.longest
    for voice in heard[bisect_left(heard, earliest, key=lambda span: span.end) :]:
        rest = voice.start - stops[-1] if stops else 0.0
        if voice.start > end - NEXT_LINE or rest > PAUSE_IN_LINE:
            if stops and rest < LAG and voice.start < limit - NEXT_LINE:
                # The voice goes on with words that the lyrics lack, so only the pace can tell.
                stops = [min(stops, key=lambda stop: abs(stop - line.start - USUAL * line.longest))]
            break
        stops.append(min(voice.end, limit))
    end = stops[-1] if stops and stops[-1] < end + HELD else end
    return limit if limit - end < (CLOSE if following.text else HELD) else end


def _doubted(odds: Curve, best: int, suspect: int) -> int:
    """Count the first lines that fit better at some other shift, as those of another edit do.

    The shift `suspect` is as likely to be that other one as all the rest together.
    """
    away = np.abs(_SHIFTS - _SHIFTS[best])
    prior = np.exp(-away / CUT)
    near = np.abs(_SHIFTS - _SHIFTS[suspect]) < ON_TIME
    prior = (prior / prior.sum() + near / near.sum()) * (away > 3 * ON_TIME)
    gains = (odds - odds[:, [best]]).cumsum(0)
    against = np.exp(np.minimum(gains, _CERTAIN)) @ (prior / prior.sum())
    return int(np.flatnonzero(against > np.exp(DOUBTED)).max(initial=-1)) + 1


def _voice_odds(times: Curve, heard: Sequence[Span], count: int) -> Curve:
    """A line starts where the detector hears one start, or at least where it hears a voice."""
    if not heard:
        return np.zeros(len(times))
    voiced = _inside(times + 0.5, heard)
    at_start = np.exp(-0.5 * (_distance(times, [line.start for line in heard]) / JITTER) ** 2)
    found = FOUND * min(1.0, len(heard) / count)
    expected = found * at_start / at_start.sum() + (1 - found - SURPRISES) * voiced / voiced.sum()
    # Any lyrics lie in the part of a song that has singing, so that much proves nothing.
    odds: Curve = np.log(SURPRISES + expected * (heard[-1].end - heard[0].start) / SHIFT_STEP)
    return odds


def _boundary_odds(times: Curve, analysis: Analysis, alike: Sequence[Section]) -> Curve:
    """A stanza starts near a section's start, and often on the first word of one that is alike."""
    near = _distance(times, [section.start for section in analysis.sections]) < NEAR_BOUNDARY
    words = sorted(section.entry + BREATH for section in alike or analysis.sections)
    on_word = _distance(times, words) < NEAR_WORD
    expected = (ON_BOUNDARY - ON_WORD) * near / near.sum() + ON_WORD * on_word / on_word.sum()
    odds: Curve = np.log(1 - ON_BOUNDARY + expected * analysis.duration / SHIFT_STEP)
    return odds


def _inside(times: Curve, spans: Sequence[Span]) -> Curve:
    """Return 1 at the times that lie in one of the spans, and otherwise 0."""
    edges = [time for span in spans for time in (span.start, span.end)]
    return np.searchsorted(edges, times) % 2.0


def _distance(times: Curve, marks: Sequence[float]) -> Curve:
    """Return the seconds from each time to the nearest of the sorted marks."""
    starts = np.array(marks)
    nearest: Curve = starts[np.searchsorted((starts[1:] + starts[:-1]) / 2, times)]
    return np.abs(times - nearest)
