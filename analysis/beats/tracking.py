"""Finds beats in activations: by dynamic programming, or on a click's exact grid."""

import numpy as np

from hookline.analysis.stages import Floats

ON_GRID = 1.0  # frames; beats played to a click lie nearer than this to their grid
STEADY = 0.8  # share of the clear beats that must lie on a grid for it to be the click
RUN = 8  # beats in a row that show a pulse; any few fit a line


def track(
    logits: np.ndarray, periods: np.ndarray, change_penalty: float, bonus: np.ndarray | float = 0.0
) -> np.ndarray:
    """The beats' frames, by Viterbi decoding over frame and period. Each beat scores its logit
    and its period's `bonus`, less the penalty times the relative change of period.
    """
    shortest, longest = int(periods[0]), int(periods[-1])
    # The period wavers by one frame when it is no whole number, so that costs less.
    steps = np.maximum(np.abs(periods[:, None] - periods) - 0.7, 0)
    penalty = (change_penalty * steps / np.sqrt(periods[:, None] * periods) - bonus).astype(
        np.float32
    )
    # (period before, frame, period): numpy finds maxima fastest along the first axis.
    penalties = penalty[:, None].repeat(shortest, 1)
    best = np.zeros((len(periods), longest + len(logits) + shortest), np.float32)
    gains = np.pad(logits.astype(np.float32), (0, shortest))
    # The best score with which a beat at each frame can go on to each period.
    onward = np.tile(-penalty.min(0), (best.shape[1], 1))
    earlier = (longest + np.arange(shortest)[:, None] - periods) * len(periods)
    earlier += np.arange(len(periods))
    options = np.empty_like(penalties)
    for first in range(0, len(logits), shortest):  # no pulse in such a block depends on another
        block = slice(longest + first, longest + first + shortest)
        best[:, block] = onward[first:].take(earlier).T + gains[first : first + shortest]
        np.subtract(best[:, block, None], penalties, out=options).max(0, out=onward[block])
    tail = min(longest, len(logits))
    ends = best[:, -tail - shortest : -shortest].T
    row, period = np.unravel_index(ends.argmax(), ends.shape)
    path = [len(logits) - tail + int(row)]
    while (frame := path[-1] - int(periods[period])) >= 0:
        path.append(frame)
        period = (best[:, longest + frame] - penalty[:, period]).argmax()
    return np.array(path[::-1])


def refined(frames: np.ndarray, probabilities: np.ndarray, reach: int = 2) -> np.ndarray:
    """Each frame moved to the centre of the probabilities around it."""
    around = np.clip(frames[:, None] + np.arange(-reach, reach + 1), 0, len(probabilities) - 1)
    weights = probabilities[around] + 1e-3
    return (around * weights).sum(1) / weights.sum(1)


def on_click(beats: np.ndarray, clear: np.ndarray) -> np.ndarray:
    """Beats at one exact tempo, if the clear ones keep to it; else as they are. All in frames.

    The grid runs on through passages where the tracker heard no beat, or the off-beat. An
    introduction at another tempo, or a slowing end, keeps the beats that were heard.
    """
    heard = beats[clear]
    if len(heard) < 2 * RUN:
        return beats
    period, origin = _strongest_pulse(heard, float(np.median(np.diff(heard))))
    for tolerance in (period / 8, 2 * ON_GRID, ON_GRID):
        counts = np.round((heard - origin) / period)
        near = np.abs(heard - origin - counts * period) < tolerance
        if near.sum() < max(STEADY * len(heard), 2 * RUN):
            return beats
        period, origin = np.polyfit(counts[near], heard[near], 1)
    # Beats that drift past the grid touch it for a moment, so it ends with a run of them.
    runs = np.flatnonzero(np.convolve(near, np.ones(RUN), "valid") == RUN)
    if not len(runs):
        return beats
    first, last = counts[runs[0]], counts[runs[-1] + RUN - 1]
    off_eighths = np.abs((heard - origin + period / 4) % (period / 2) - period / 4) > 2 * ON_GRID
    if off_eighths[: runs[0]].sum() < RUN:  # no other pulse is heard before the band comes in
        first = np.round((beats[0] - origin) / period)
    ending = off_eighths[runs[-1] + RUN :]
    if len(ending) >= RUN and ending.mean() < 1 - STEADY:  # the off-beat was followed to the end
        last = np.floor((beats[-1] - origin) / period)
    grid = origin + period * np.arange(first, last + 1)
    before, after = beats[beats < grid[0] - period / 2], beats[beats > grid[-1] + period / 2]
    return np.concatenate([before, grid, after])


def _strongest_pulse(beats: np.ndarray, about: float) -> tuple[float, float]:
    """The period and phase of the beats' strongest Fourier component, within 3% of a period."""
    size = 1 << int(8 * (beats[-1] + 1)).bit_length()  # the phase then slips by under 1/32 period
    impulses: Floats = np.zeros(size, np.float32)
    impulses[np.round(beats).astype(int)] = 1
    low, high = int(0.97 * size / about), int(1.03 * size / about) + 1
    spectrum = np.fft.rfft(impulses, norm="ortho")[low:high]
    peak = int(np.abs(spectrum).argmax())
    period = size / (low + peak)
    return period, -float(np.angle(spectrum[peak])) * period / (2 * np.pi)
