"""The shapes of fades. Samples are float32 (n, 2)."""

import numpy as np

from hookline.audio.samples import RATE, Floats, rise
from hookline.player.playback.programme.cues import JOIN

NO_SAMPLES: Floats = np.zeros((0, 2), np.float32)
_AUDIBLE_DIP = RATE // 20  # in a shorter crossfade nobody hears the level sag
_BASS = 200.0  # Hz: kick drum and bass lie below
_BASS_GOES = 8  # within the first such part of an overlap: a beat of two bars
_CEILING = 0.99  # a share of full scale
_DUCK = 2048  # frames over which the level gives way to a peak


def frames_in(seconds: float) -> int:
    return round(seconds * RATE)


def glide(samples: Floats, first: float, last: float) -> Floats:
    """Scale by a gain that moves from `first` to `last`."""
    if first == last:
        return samples if first == 1 else samples * np.float32(first)
    return samples * (np.float32(first) + np.float32(last - first) * rise(len(samples)))


def crossfade(leaving: Floats, coming: Floats, fall: int | None = None, pickup: int = 0) -> Floats:
    """Both end together, unless `coming` is the longer: then both start together.

    `leaving` keeps its level until its last `fall` frames; `coming` has it for its last `pickup`.
    """
    fall = len(leaving) if fall is None else min(fall, len(leaving))
    down = _rise_and_hold(fall, len(leaving))[::-1]
    up = _rise_and_hold(max(0, len(coming) - pickup), len(coming))
    if min(len(leaving), len(coming)) <= _AUDIBLE_DIP:
        return _overlay(leaving * down, coming * up)
    return _under_full_scale(_overlay(leaving * np.sqrt(down), coming * np.sqrt(up)))


def blend(leaving: Floats, coming: Floats, frames: int, fall: int | None, pickup: int) -> Floats:
    """Crossfade over so many frames as a DJ does: the leaving track loses its bass.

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
    return crossfade(leaving - bass, coming, fall, pickup)[frames - heard :]


def _rise_and_hold(rising: int, frames: int) -> Floats:
    return np.pad(rise(rising), ((0, frames - rising), (0, 0)), constant_values=1)


def _under_full_scale(samples: Floats) -> Floats:
    """Two tracks together may clip, so the level dips smoothly round any peak that would."""
    steps = np.arange(0, len(samples), _DUCK)
    peaks = np.maximum.reduceat(np.abs(samples).max(1) / _CEILING, steps).clip(1)
    either_side = np.maximum(np.append(peaks, 1), np.insert(peaks, 0, 1))
    gains = np.interp(np.arange(len(samples)), np.append(steps, len(samples)), 1 / either_side)
    return samples * gains.astype(np.float32)[:, None]


def _low_pass(samples: Floats) -> Floats:
    """Cut 24 dB an octave above _BASS, with no phase shift, so subtracting it leaves the rest."""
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
