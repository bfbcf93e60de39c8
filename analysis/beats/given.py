"""Beats that the caller brings, in place of a tracker's."""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hookline.analysis.beats.neural import FEWEST, with_bars
from hookline.analysis.result import Analysis, Span
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Rhythm, Seconds
from hookline.common.errors import UsageError

TOLERANCE = 0.07  # seconds; the usual window within which two beat times count as one
SHORTEST_BEAT = 0.05  # seconds; anything quicker is in another unit


def checked_rhythm(beats: ArrayLike, downbeats: ArrayLike | None, duration: float) -> Rhythm:
    """Returns the times in whole milliseconds, with each downbeat moved onto its beat."""
    times = _seconds("beats", beats, duration)
    lines = _seconds("downbeats", () if downbeats is None else downbeats, duration)
    if not len(lines):
        return Rhythm(times)
    moved = _nearest(times, lines) if len(times) else np.full(len(lines), np.inf)
    if len(stray := lines[np.abs(moved - lines) > TOLERANCE]):
        raise UsageError(f"the downbeat at {stray[0]:g} s is not one of the beats")
    return Rhythm(times, np.unique(moved))


def rhythm_in(window: Span, sound: Sound, whole: Rhythm) -> Rhythm:
    """Moves the beats onto the window's clock. The harmony suggests any missing downbeats."""

    def inside(times: Seconds) -> Seconds:
        # The window opens with the first sound, which may follow its beat by a little.
        kept = times[(times >= window.start - TOLERANCE) & (times < window.end)]
        return np.maximum(kept - window.start, 0)

    beats, downbeats = inside(whole.beats), inside(whole.downbeats)
    if len(beats) < FEWEST:
        return Rhythm()
    if not len(downbeats):
        return with_bars(sound, beats)
    bars = Counter(np.diff(np.searchsorted(beats, downbeats)).tolist())
    return Rhythm(beats, downbeats, bars.most_common(1)[0][0] if bars else None)


def with_given_times(analysis: Analysis, given: Rhythm) -> Analysis:
    """The caller's times come back whole, also those in the silence before and after the music."""
    lines = given.downbeats
    if analysis.downbeats and not len(lines):
        lines = np.unique(_nearest(given.beats, np.array(analysis.downbeats)))
    return replace(
        analysis,
        methods=replace(analysis.methods, beats="given"),
        beats=tuple(given.beats.tolist()),
        downbeats=tuple(lines.tolist()),
    )


def _nearest(beats: Seconds, times: Seconds) -> Seconds:
    return beats[np.searchsorted((beats[:-1] + beats[1:]) / 2, times)]


def _seconds(name: str, values: ArrayLike, duration: float) -> Seconds:
    try:
        times = np.asarray(values, float)
    except (TypeError, ValueError):
        times = np.array(np.nan)
    if times.ndim != 1 or not np.isfinite(times).all():
        raise UsageError(f"{name} must be a flat list of times in seconds")
    if len(outside := times[(times < 0) | (times > duration + TOLERANCE)]):
        raise UsageError(
            f"{name} has the time {outside[0]:g}, but the audio runs from 0 to {duration:.1f} s;"
            " are they seconds, rather than frames or samples?"
        )
    if len(close := np.flatnonzero(np.diff(times) < SHORTEST_BEAT)):
        first, second = times[close[0] :][:2]
        raise UsageError(
            f"{name} must rise by {SHORTEST_BEAT} s or more, but {second:g} follows {first:g}"
        )
    return np.minimum(times, duration).round(3)
