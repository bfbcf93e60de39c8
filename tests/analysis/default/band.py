"""A plain band of drums, bass and held chords, whose every beat and chord is known."""

from functools import cache

import numpy as np

from hookline.analysis.chord_names import parse
from hookline.audio.decoding import RATE

AXIS = ("C:maj", "G:maj", "A:min", "F:maj")


def play(chords, tempo=120.0, metre=4, end_tempo=None):
    """Mono samples, one chord a bar, and the times of the beats."""
    tempos = np.geomspace(tempo, end_tempo or tempo, len(chords) * metre)
    times = np.append(0, np.cumsum(60 / tempos))
    samples = np.zeros(round((times[-1] + 2) * RATE), np.float32)
    for beat, time in enumerate(times[:-1]):
        bass, tones = _voicing(chords[beat // metre])
        first = beat % metre == 0
        kick = first or (metre == 4 and beat % 2 == 0)
        sounds = [_drum(kick), 0.6 * _note(bass, 0.5)]
        sounds += [(0.3 if first else 0.15) * _note(tone, 0.6) for tone in tones]
        for sound in sounds:
            samples[round(time * RATE) :][: len(sound)] += sound
    return 0.3 * samples[: round(times[-1] * RATE)], times[:-1]


def groove(chords, eighth, bars, hats=0.3, broken=False):
    """Mono samples and the times of the bar lines. A bar has a held chord, and a letter for each
    eighth: k for the kick and the bass, s for the snare. The hi-hat plays on every one.
    """
    lines = eighth * np.cumsum([0, *map(len, bars)])
    samples = np.zeros(round((lines[-1] + 6) * RATE), np.float32)
    hat = hats * np.diff(_drum(False)[: RATE // 20] * np.geomspace(1, 0.02, RATE // 20))
    for number, (line, bar) in enumerate(zip(lines, bars, strict=False)):
        bass, tones = _voicing(chords[number % len(chords)])
        sounds = [(0, _held(tones, len(bar) * eighth))]
        for place, letter in enumerate(bar):
            struck = {"k": [_drum(True), 0.6 * _note(bass, 0.5)], "s": [_drum(False)]}
            sounds += [(place, sound) for sound in [hat, *struck.get(letter, [])]]
            sounds += [(place, 0.15 * _note(tones[place % 3] + 12, 0.6))] * broken
        for place, sound in sounds:
            samples[round((line + place * eighth) * RATE) :][: len(sound)] += sound
    return 0.3 * samples[: round(lines[-1] * RATE)], lines[:-1]


def _held(pitches, seconds):
    time, hertz = (
        np.arange(round(seconds * RATE)) / RATE,
        440 * 2 ** ((np.array(pitches) - 69) / 12),
    )
    wave = sum(
        0.5**n * np.sin(2 * np.pi * (n + 1) * hertz[:, None] * time).sum(0) for n in range(3)
    )
    return 0.08 * wave * np.minimum(1, 50 * np.minimum(time, seconds - time))


@cache
def _note(pitch, seconds):
    time, hertz = np.arange(round(seconds * RATE)) / RATE, 440 * 2 ** ((pitch - 69) / 12)
    wave = sum(0.6**n * np.sin(2 * np.pi * (n + 1) * hertz * time) for n in range(6))
    return wave * np.exp(-2 * time) * np.minimum(1, 30 * (seconds - time))


@cache
def _drum(kick):
    time = np.arange(RATE // 6) / RATE
    noise = np.random.default_rng(0).normal(0, 1, len(time))
    if kick:
        return np.sin(2 * np.pi * 9 * time**0.5) * np.exp(-25 * time) + 0.2 * noise * np.exp(
            -90 * time
        )
    return 0.4 * noise * np.exp(-30 * time)


def _voicing(name):
    chord = parse(name)
    return 36 + chord.bass_pitch, [57 + (pitch - 9) % 12 for pitch in chord.pitches]


def power_chords(roots, drive):
    """Two seconds of eighths on each root, a MIDI note: root, fifth and octave through an amp."""
    strums = [sum(_note(root + step, 0.25) for step in (0, 7, 12)) for root in roots]
    guitar = np.concatenate([np.tile(np.tanh(drive * strum), 8) for strum in strums])
    for beat in range(4 * len(roots)):
        drum = _drum(beat % 2 == 0)
        guitar[beat * RATE // 2 :][: len(drum)] += 2 * guitar.std() * drum
    return 0.1 * guitar / guitar.std()


def pad(chords, seconds):
    """Each chord swells and fades over so many seconds, with no beat to hear."""
    time = np.arange(round(seconds * RATE)) / RATE
    hertz = [440 * 2 ** ((np.array(_voicing(chord)[1]) - 69) / 12) for chord in chords]
    swell = 0.04 * np.sin(np.pi * time / seconds)
    return np.concatenate([swell * np.sin(2 * np.pi * h[:, None] * time).sum(0) for h in hertz])
