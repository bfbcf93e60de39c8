"""The default beat tracker: onsets give the beat; onsets and harmony together give the bars."""

import numpy as np

from hookline.analysis.beats.network import activations
from hookline.analysis.beats.tracking import in_bars, refined, track
from hookline.analysis.features import harmony
from hookline.analysis.features.mel import FPS
from hookline.analysis.layers import sigmoid
from hookline.analysis.stages import Rhythm, Seconds, Sound

PERIODS = np.arange(14, 56)  # frames: 55 to 214 BPM
TEMPO_CHANGE_PENALTY = 130.0
BEAT_BONUS = 1.2  # added to the logit of each beat; more prefers the faster of two tempos
EASY, HASTE = 120, 2.1  # above this tempo the bonus falls so fast: few tap at 190
CLEAR = 0.25  # mean probability of the beats, below which they are invented
FEWEST = 6
HARMONY_WEIGHT = 1.0


def find_beats(sound: Sound) -> Rhythm:
    assert sound.mel is not None
    beat, downbeat = activations(sound.mel).T
    bonus = BEAT_BONUS - HASTE * np.maximum(np.log(60 * FPS / PERIODS / EASY), 0)
    frames = track(np.clip(beat, -4, 4), PERIODS, TEMPO_CHANGE_PENALTY, bonus)
    probabilities = sigmoid(beat)
    frames = frames[_pulsing(probabilities[frames])]
    if len(frames) < FEWEST:
        return Rhythm()
    return with_bars(
        sound, refined(frames, probabilities) / FPS, downbeat[frames] - beat[frames].clip(max=0)
    )


def with_bars(sound: Sound, beats: Seconds, evidence: np.ndarray | float = 0.0) -> Rhythm:
    """Adds the bar lines that the harmony suggests to any other evidence for them."""
    bars = harmony.activations(sound).bars
    suggested = np.interp(beats, harmony.frame_times(np.arange(len(bars))), bars)
    return in_bars(beats, evidence + HARMONY_WEIGHT * suggested)


def _pulsing(probabilities: np.ndarray) -> slice:
    """From the first clear beat to the last; nothing where few are clear."""
    clear = np.flatnonzero(probabilities > CLEAR)
    if not len(clear) or probabilities[clear[0] : clear[-1] + 1].mean() < CLEAR:
        return slice(0)
    return slice(clear[0], clear[-1] + 1) if len(clear) >= len(probabilities) / 5 else slice(0)
