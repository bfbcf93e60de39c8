"""From evidence at each frame to a pulse, and from a pulse to bars."""

import numpy as np

from hookline.analysis.stages import Rhythm, Seconds

METRES = {4: 0.0, 3: 0.03}  # the handicap of each, for each beat
SLIP = 18.0  # the penalty of a bar of another length


def track(
    gain: np.ndarray, periods: np.ndarray, stiffness: float, bonus: np.ndarray | float = 0.0
) -> np.ndarray:
    """The frames of the pulse that gathers most gain, and `bonus` for each beat of each period.
    Changing its period has a penalty.
    """
    shortest, longest = int(periods[0]), int(periods[-1])
    # The period wavers by one frame when it is no whole number, so that costs less.
    steps = np.maximum(np.abs(periods[:, None] - periods) - 0.7, 0)
    penalty = stiffness * steps / np.sqrt(periods[:, None] * periods) - np.reshape(bonus, (-1, 1))
    penalty = penalty.astype(np.float32)
    best = np.zeros((longest + len(gain), len(periods)), np.float32)
    for first in range(0, len(gain), shortest):  # no pulse in such a block depends on another
        frames = np.arange(first, min(first + shortest, len(gain)))
        before = best[longest + frames[:, None] - periods]
        best[longest + frames] = (before - penalty).max(2) + gain[frames, None]
    tail = min(longest, len(gain))
    row, period = np.unravel_index(best[-tail:].argmax(), (tail, len(periods)))
    path = [len(gain) - tail + int(row)]
    while (frame := path[-1] - int(periods[period])) >= 0:
        path.append(frame)
        period = (best[longest + frame] - penalty[period]).argmax()
    return np.array(path[::-1])


def refined(frames: np.ndarray, probabilities: np.ndarray, reach: int = 2) -> np.ndarray:
    """Each frame moved to the centre of the probabilities around it."""
    around = np.clip(frames[:, None] + np.arange(-reach, reach + 1), 0, len(probabilities) - 1)
    weights = probabilities[around] + 1e-3
    return (around * weights).sum(1) / weights.sum(1)


def in_bars(beats: Seconds, evidence: np.ndarray) -> Rhythm:
    """Bars of 3 or 4, from each beat's evidence of being a downbeat."""
    counted = [(*_count(evidence, metre), metre) for metre in METRES]
    _, places, metre = max(counted, key=lambda found: found[0])
    return Rhythm(beats, beats[places == 0], metre)


def _count(evidence: np.ndarray, metre: int) -> tuple[float, np.ndarray]:
    places = np.arange(metre)
    penalty = SLIP * (places != (places[:, None] - 1) % metre)
    # Against the local mean, so that neither metre gains just by having more downbeats.
    padded = np.pad(evidence, 6, "edge")
    gains = evidence - np.convolve(padded, np.ones(13) / 13, "valid")
    best, came = np.zeros(metre), []
    for gain in gains:
        options = best - penalty
        came.append(options.argmax(1))
        best = options.max(1)
        best[0] += gain
    path = [best.argmax()]
    for row in came[:0:-1]:
        path.append(row[path[-1]])
    return best.max() - METRES[metre] * len(gains), np.array(path[::-1])
