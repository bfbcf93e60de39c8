"""The grid on which form is heard: half bars, here called ticks. Repeats line up on it even when
the tempo drifts, and sections last round numbers of them.
"""

import numpy as np

from hookline.analysis.beats.tracking import refined, track
from hookline.analysis.features import harmony
from hookline.analysis.features.frames import subdivided
from hookline.analysis.layers import sigmoid
from hookline.analysis.stages import Floats, Rhythm, Seconds, Sound

PERIODS = np.arange(13, 46)  # chroma frames: 0.6 to 2.1 s
STIFFNESS = 100.0
EAGERNESS = 1.7
LONGEST = 1.7  # seconds; longer ticks are halved
MOVED, NEVER = 1.0, -30.0  # logits: the price of moving a start by a tick, and no start


def tick_edges(sound: Sound, rhythm: Rhythm) -> Seconds:
    """From 0 to the sound's end."""
    ticks = _from_rhythm(rhythm) if len(rhythm.downbeats) > 2 else _from_harmony(sound)
    return spanning(ticks, sound.duration)


def spanning(ticks: Seconds, duration: float) -> Seconds:
    """Ticks, with the gaps among them and at either end filled in."""
    period = float(np.median(np.diff(ticks))) if len(ticks) > 1 else 1.0
    if period > LONGEST:
        ticks, period = subdivided(ticks, 2), period / 2
    edges = np.array(
        [0.0, *ticks[(ticks > period / 3) & (ticks < duration - period / 3)], duration]
    )
    places = np.append(0, np.cumsum(np.maximum(np.round(np.diff(edges) / period), 1)))
    return np.interp(np.arange(places[-1] + 1), places, edges)


def on_bar_lines(starts: Floats, edges: Seconds, rhythm: Rhythm) -> Floats:
    """Logits that a section starts, with those of ticks inside a bar given to its bar lines."""
    if len(rhythm.downbeats) <= 2:
        return starts
    ticks, downbeats = edges[:-1], rhythm.downbeats
    apart = np.abs(ticks[:, None] - downbeats).min(1)
    inside = (apart > 0.01) & (ticks > downbeats[0]) & (ticks < downbeats[-1])
    given = np.pad(np.where(inside, starts - MOVED, NEVER), 1, constant_values=NEVER)
    return np.where(inside, NEVER, np.maximum.reduce([starts, given[:-2], given[2:]]))


def _from_rhythm(rhythm: Rhythm) -> Seconds:
    return rhythm.downbeats if rhythm.metre == 3 else _half_bars(rhythm)


def _half_bars(rhythm: Rhythm) -> Seconds:
    firsts = np.searchsorted(rhythm.beats, rhythm.downbeats)
    bars = zip([firsts[0] % 2, *firsts], [*firsts, len(rhythm.beats) + 1], strict=True)
    picked = {*firsts, *(beat for first, end in bars for beat in range(first, end - 1, 2))}
    return rhythm.beats[sorted(picked)]


def _from_harmony(sound: Sound) -> Seconds:
    logits = harmony.activations(sound).half_bars[: len(sound.chroma)]
    frames = track(logits, PERIODS, STIFFNESS, EAGERNESS)
    return harmony.frame_times(refined(frames, sigmoid(logits)))
