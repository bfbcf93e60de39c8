"""The default beat tracker: onsets give the beat; onsets and harmony together give the bars."""

import numpy as np

from hookline.analysis.beats.metre import in_bars, is_compound
from hookline.analysis.beats.network import activations
from hookline.analysis.beats.steady import extended, steady_beats
from hookline.analysis.beats.tracking import STEADY, on_click, refined, track
from hookline.analysis.features import harmony
from hookline.analysis.features.frames import segment_means
from hookline.analysis.features.mel import FPS
from hookline.analysis.features.silence import sounding_stretches
from hookline.analysis.layers import sigmoid
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_LAG, Floats, Rhythm, Seconds

PERIODS = np.arange(14, 71)  # frames: 43 to 214 BPM
TEMPO_CHANGE_PENALTY = 130.0  # logits, for each unit of relative change in the period
BEAT_BONUS = 1.35  # added to the logit of each beat; more prefers the faster of two tempos
PREFERRED_TEMPO = 120  # BPM
FAST_TEMPO_PENALTY = 3.3  # off the bonus, for each unit of log tempo above that: few tap at 190
HALF_BAR_BONUS = 6.0  # logits where the harmony hears a half bar begin: that is no off-beat
FAINT = 0.25  # mean probability of the beats, below which they are invented
UNSURE = 0.6  # mean probability of the beats, below which a steady grid of onsets overrules them
CLEAR = 0.6  # probability of a beat whose time can be trusted
FEWEST = 6  # beats; fewer are no pulse
CUT_OFF = 7  # frames before the end of the sound, in which a beat must be struck to count
DOWNBEAT_WEIGHT = 0.5  # against the harmony network, which learnt from bars that people marked
CHORD_CHANGE_WEIGHT = 0.5  # tells beat one from beat three in bars too long for either network


def find_beats(sound: Sound) -> Rhythm:
    assert sound.mel is not None
    beat, downbeat, onsets = activations(sound.mel)
    half_bars = sigmoid(sound.harmony.half_bars)
    times = harmony.frame_times(np.arange(len(half_bars)))
    leaning = HALF_BAR_BONUS * np.interp(np.arange(len(beat)) / FPS, times, half_bars)
    stretches = [slice(*stretch) for stretch in sounding_stretches(sound)]
    frames = np.concatenate(
        [s.start + _beat_frames(beat[s], leaning[s], onsets[s], sound.mel[s]) for s in stretches]
    )
    if len(frames) < FEWEST:
        return Rhythm()
    nearest = np.round(frames).astype(int)
    logits = DOWNBEAT_WEIGHT * (downbeat[nearest] - beat[nearest].clip(max=0))
    return with_bars(sound, frames / FPS, logits, is_compound(frames, onsets))


def with_bars(
    sound: Sound, beats: Seconds, logits: np.ndarray | float = 0.0, compound: bool = False
) -> Rhythm:
    """Adds the bar lines that the harmony suggests to any other logits of a downbeat."""
    heard = sound.harmony
    bars = np.interp(beats, harmony.frame_times(np.arange(len(heard.bars))), heard.bars)
    change = np.interp(beats, harmony.step_times(np.arange(len(heard.change))), heard.change)
    evidence = logits + bars + CHORD_CHANGE_WEIGHT * change
    return in_bars(beats, evidence, compound, _new_chords(sound, beats))


def _new_chords(sound: Sound, beats: Seconds) -> np.ndarray:
    """For each beat, how far its chord probabilities are from the beat before's: 0 to 1."""
    steps = (np.append(beats, sound.duration) - CHROMA_LAG).clip(0) / harmony.STEP
    chords = segment_means(np.exp(sound.harmony.chords), steps)
    return np.abs(np.diff(chords, axis=0, prepend=chords[:1])).sum(1) / 2


def _beat_frames(logits: Floats, leaning: np.ndarray, onsets: Floats, mel: Floats) -> np.ndarray:
    """The beats of one stretch of sound, in fractions of frames."""
    beats, probabilities = _tracked(logits, leaning, onsets, mel), sigmoid(logits)
    if len(beats) and probabilities[np.round(beats).astype(int)].mean() >= UNSURE:
        return beats
    grid = steady_beats(onsets, probabilities)
    return grid if _missed(grid, beats) else beats


def _tracked(logits: Floats, leaning: np.ndarray, onsets: Floats, mel: Floats) -> np.ndarray:
    bonus = BEAT_BONUS - FAST_TEMPO_PENALTY * np.log(60 * FPS / PERIODS / PREFERRED_TEMPO).clip(0)
    frames = track(np.clip(logits, -4, 4) + leaning, PERIODS, TEMPO_CHANGE_PENALTY, bonus)
    probabilities = sigmoid(logits)
    frames = frames[_pulsing(probabilities[frames])]
    if len(frames) < FEWEST:
        return np.zeros(0)
    # The network expects one more beat where the sound is cut off, though none is struck.
    before, after = np.split(mel[frames[-1] - 5 :], [4])
    if len(after) <= CUT_OFF and after.max() < 1.5 * before.max():
        frames = frames[:-1]
    beats = on_click(refined(frames, probabilities), probabilities[frames] > CLEAR)
    beats = extended(beats, onsets)
    return beats[beats > -1].clip(0, len(logits) - 1)


def _missed(grid: np.ndarray, beats: np.ndarray) -> bool:
    """Whether the tracked beats leave out much of a steady grid."""
    found = np.isin(np.round(grid), np.round(beats)[:, None] + np.arange(-2, 3))
    return bool(found.sum() < STEADY * len(grid))


def _pulsing(probabilities: np.ndarray) -> slice:
    """Selects the beats from the first that is heard to the last; none where few are heard."""
    heard = np.flatnonzero(probabilities > FAINT)
    if not len(heard) or probabilities[heard[0] : heard[-1] + 1].mean() < FAINT:
        return slice(0)
    return slice(heard[0], heard[-1] + 1) if len(heard) >= len(probabilities) / 5 else slice(0)
