"""The shapes of fades. Samples are float32 (n, 2)."""

import numpy as np

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.player.playback.cues import JOIN

SILENCE: Floats = np.zeros((0, 2), np.float32)
_AUDIBLE_DIP = RATE // 20  # in a shorter crossfade nobody hears the level sag
_BASS = 200.0  # Hz: kick drum and bass lie below
_BASS_GOES = 8  # within the first such part of an overlap: a beat of two bars


def frames_in(seconds: float) -> int:
    return round(seconds * RATE)


def rise(frames: int) -> Floats:
    """(frames, 1), smoothly from 0 to 1. It and its reverse add up to 1."""
    angles = (np.arange(frames, dtype=np.float32) + 0.5) * np.float32(np.pi / 2 / max(frames, 1))
    return np.square(np.sin(angles))[:, None]


def glide(samples: Floats, first: float, last: float) -> Floats:
    """Scale by a gain that moves from `first` to `last`."""
    if first == last:
        return samples if first == 1 else samples * np.float32(first)
    return samples * (np.float32(first) + np.float32(last - first) * rise(len(samples)))


def crossfade(leaving: Floats, coming: Floats) -> Floats:
    """Both end together, unless `coming` is the longer: then both start together."""
    down, up = rise(len(leaving))[::-1], rise(len(coming))
    if min(len(leaving), len(coming)) > _AUDIBLE_DIP:
        equal_power = _overlay(leaving * np.sqrt(down), coming * np.sqrt(up))
        if np.abs(equal_power).max() <= 1:
            return equal_power
    return _overlay(leaving * down, coming * up)


def blend(leaving: Floats, coming: Floats, frames: int) -> Floats:
    """A DJ's crossfade of so many frames, in which the leaving track loses its bass.

    Both end together, so their beats agree even if one of them is heard only from part way in.
    """
    frames = max(frames, len(leaving), len(coming))
    heard, late = len(leaving), max(0, len(coming) - len(leaving))
    leaving = np.pad(leaving, ((frames - heard, 0), (0, 0)))
    coming = np.pad(coming[late:], ((frames - len(coming) + late, 0), (0, 0)))
    first = coming[frames - heard :][: frames_in(JOIN)]
    first *= rise(len(first))
    bass = _low_pass(leaving)
    bass[: frames // _BASS_GOES] *= rise(frames // _BASS_GOES)
    return crossfade(leaving - bass, coming)[frames - heard :]


def _low_pass(samples: Floats) -> Floats:
    """24 dB an octave above _BASS. It has no phase shift, so subtracting it leaves the rest."""
    size = 1 << (len(samples) + RATE // 10).bit_length()  # room for the filter's ringing
    response = 1 / (1 + (np.fft.rfftfreq(size, 1 / RATE) / _BASS) ** 4)
    spectrum = np.fft.rfft(samples.T, size) * response.astype(np.float32)
    return np.fft.irfft(spectrum, size)[:, : len(samples)].T.astype(np.float32)


def _overlay(leaving: Floats, coming: Floats) -> Floats:
    if len(coming) > len(leaving):
        coming[: len(leaving)] += leaving
        return coming
    leaving[len(leaving) - len(coming) :] += coming
    return leaving
