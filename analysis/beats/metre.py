"""Groups beats into bars, by Viterbi decoding of each beat's place in each metre's bar."""

import numpy as np
from numpy.typing import ArrayLike

from hookline.analysis.beats.steady import strength_at
from hookline.analysis.features.frames import moving_mean
from hookline.analysis.stages import Floats, Rhythm, Seconds

# Logits against each metre: once, for its rarity, and for each beat.
METRES = {4: (0.0, 0.0), 3: (2.0, 0.05), 5: (4.0, 0.1), 7: (4.0, 0.1)}
SLIP = 27.0  # the penalty of a bar of another length
ENDING = 16  # the last beats, in which a short bar is late
AGAIN = 0.25  # of SLIP, for a late short bar in a song that has had others
NEW_CHORD = 12.0  # logits there: the networks count on through a late short bar, and chords do not
ALIKE = 0.04  # of the gap between a downbeat's logit and a weak beat's
PAUSE = 2.5  # seconds without a beat, after which the count starts anew


def is_compound(beats: np.ndarray, onsets: Floats) -> bool:
    """Whether the beats, in frames, divide in three: both thirds are struck, more than the half."""
    places = beats[:-1] + np.diff(beats) * np.array([[1 / 3], [1 / 2], [2 / 3]])
    first, half, second = strength_at(places, onsets).mean(1)
    return bool(min(first, second) > 1.2 * half)


def in_bars(
    beats: Seconds, evidence: np.ndarray, compound: bool = False, new_chords: ArrayLike = 0
) -> Rhythm:
    """Finds bars by each beat's logit of being a downbeat, and how new its chord is (0 to 1).
    Two compound beats to a bar are 6/8.
    """
    # Against the local mean, so that no metre gains just by having more downbeats.
    gains = (evidence - moving_mean(evidence, 13)).tolist()
    counting = np.diff(beats, prepend=beats[0]) <= PAUSE
    counted = {metre: _count(gains, counting, metre) for metre in METRES}
    metre = max(METRES, key=lambda m: counted[m][0] - METRES[m][0] - METRES[m][1] * len(beats))
    lines = counted[metre][1]
    if compound and metre == 4:
        halves = np.setdiff1d(_count(gains, counting, 2)[1], lines)
        if len(halves) and _begin_bars(halves, lines, evidence):
            return Rhythm(beats, beats[np.union1d(lines, halves)], 2)
    # Too few bars follow a late short bar to prove it, but earlier ones in the song vouch for it.
    odd = np.flatnonzero((np.diff(lines) != metre) & (np.diff(np.cumsum(~counting)[lines]) == 0))
    if len(odd) >= 2:
        late = np.arange(len(beats)) >= len(beats) - ENDING
        gains = (gains + late * NEW_CHORD * np.asarray(new_chords)).tolist()
        lines = _count(gains, counting * np.where(late, AGAIN, 1), metre)[1]
    return Rhythm(beats, beats[lines], metre)


def _begin_bars(thirds: np.ndarray, firsts: list[int], evidence: np.ndarray) -> bool:
    """Whether the third beats are likely downbeats too, or can't be told from the first."""
    first, third = np.median(evidence[firsts]), np.median(evidence[thirds])
    weak = np.median(evidence[thirds - 1])
    return bool(third > 0 or first - third < ALIKE * (first - weak))


def _count(gains: list[float], prices: np.ndarray, metre: int) -> tuple[float, list[int]]:
    """The best score, and which beats are then downbeats. `prices` scale the slips at each beat.

    A state is a phase: the beats whose index leaves that remainder begin bars.
    """
    best, history, slips = [0.0] * metre, [], (SLIP * prices).tolist()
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
