"""From beats to bars: Viterbi decoding of each beat's place in the bar, for each metre."""

import numpy as np

from hookline.analysis.features.frames import moving_mean
from hookline.analysis.stages import Rhythm, Seconds

# Logits against each metre: once, for its rarity, and for each beat.
METRES = {4: (0.0, 0.0), 3: (2.0, 0.05), 5: (4.0, 0.1), 7: (4.0, 0.1)}
SLIP = 27.0  # the penalty of a bar of another length
PAUSE = 2.5  # seconds without a beat, after which the count starts anew


def in_bars(beats: Seconds, evidence: np.ndarray) -> Rhythm:
    """From each beat's logit of being a downbeat."""
    # Against the local mean, so that no metre gains just by having more downbeats.
    gains = (evidence - moving_mean(evidence, 13)).tolist()
    slips = np.where(np.diff(beats, prepend=beats[0]) > PAUSE, 0, SLIP).tolist()
    counted = {metre: _count(gains, slips, metre) for metre in METRES}
    metre = max(METRES, key=lambda m: counted[m][0] - METRES[m][0] - METRES[m][1] * len(beats))
    return Rhythm(beats, beats[counted[metre][1]], metre)


def _count(gains: list[float], slips: list[float], metre: int) -> tuple[float, list[int]]:
    """The best score, and which beats are then downbeats.

    A state is a phase: the beats whose index leaves that remainder begin bars.
    """
    best, history = [0.0] * metre, []
    for beat, (gain, slip) in enumerate(zip(gains, slips, strict=True)):
        history.append(best)
        slipped = max(best) - slip
        best = [score if score > slipped else slipped for score in best]
        best[beat % metre] += gain
    phase, downbeats = best.index(max(best)), []
    for beat in reversed(range(len(gains))):
        if beat % metre == phase:
            downbeats.append(beat)
        before = history[beat]
        if before[phase] < max(before) - slips[beat]:
            phase = before.index(max(before))
    return max(best), downbeats[::-1]
