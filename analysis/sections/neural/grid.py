"""The grid on which form is heard: half bars. Repeats line up on it even when the tempo drifts,
and sections last round numbers of them.
"""

import numpy as np

from hookline.analysis.beats.tracking import refined, track
from hookline.analysis.features import harmony
from hookline.analysis.features.frames import subdivided
from hookline.analysis.layers import sigmoid
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats, Rhythm, Seconds

PERIODS = np.arange(13, 46)  # chroma frames: 0.6 to 2.1 s
STIFFNESS = 100.0  # the price of a change of period: chroma shows the pulse only faintly
EAGERNESS = 1.7  # added to each logit, so that a half bar with no chord change still counts
LONGEST = 1.7  # seconds; longer half bars are halved
MOVED, NEVER = 1.0, -30.0  # logits: the price of moving a start by a half bar, and no start


def half_bar_edges(sound: Sound, rhythm: Rhythm) -> Seconds:
    """Returns the times that bound the half bars, from 0 to the sound's end."""
    half_bars = _from_rhythm(rhythm) if len(rhythm.downbeats) > 2 else _from_harmony(sound)
    return spanning(half_bars, sound.duration)


def spanning(half_bars: Seconds, duration: float) -> Seconds:
    """Half bars, with the gaps among them and at either end filled in."""
    period = float(np.median(np.diff(half_bars))) if len(half_bars) > 1 else 1.0
    if period > LONGEST:
        half_bars, period = subdivided(half_bars, 2), period / 2
    edges = np.array(
        [0.0, *half_bars[(half_bars > period / 3) & (half_bars < duration - period / 3)], duration]
    )
    places = np.append(0, np.cumsum(np.maximum(np.round(np.diff(edges) / period), 1)))
    return np.interp(np.arange(places[-1] + 1), places, edges)


def on_bar_lines(starts: Floats, edges: Seconds, rhythm: Rhythm) -> Floats:
    """Logits that a section starts, with those of half bars inside a bar given to its bar lines."""
    if len(rhythm.downbeats) <= 2:
        return starts
    half_bars, downbeats = edges[:-1], rhythm.downbeats
    apart = np.abs(half_bars[:, None] - downbeats).min(1)
    inside = (apart > 0.01) & (half_bars > downbeats[0]) & (half_bars < downbeats[-1])
    bars = np.diff(downbeats)
    within = np.searchsorted(downbeats, half_bars).clip(1, len(bars)) - 1
    inside &= bars[within] < 2 * np.median(bars)  # a longer one is a gap in the beats, and no bar
    given = np.pad(np.where(inside, starts - MOVED, NEVER), 1, constant_values=NEVER)
    return np.where(inside, NEVER, np.maximum.reduce([starts, given[:-2], given[2:]]))


def _from_rhythm(rhythm: Rhythm) -> Seconds:
    return rhythm.downbeats if (rhythm.metre or 4) % 2 else _half_bars(rhythm)


def _half_bars(rhythm: Rhythm) -> Seconds:
    firsts = np.searchsorted(rhythm.beats, rhythm.downbeats)
    bars = zip([firsts[0] % 2, *firsts], [*firsts, len(rhythm.beats) + 1], strict=True)
    picked = {*firsts, *(beat for first, end in bars for beat in range(first, end - 1, 2))}
    return rhythm.beats[sorted(picked)]


def _from_harmony(sound: Sound) -> Seconds:
    logits = sound.harmony.half_bars[: len(sound.chroma)]
    frames = track(logits, PERIODS, STIFFNESS, EAGERNESS)
    return harmony.frame_times(refined(frames, sigmoid(logits)))
