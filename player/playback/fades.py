"""The shapes of fades. Samples are float32 (n, 2)."""

import numpy as np

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE

SILENCE: Floats = np.zeros((0, 2), np.float32)
_AUDIBLE_DIP = RATE // 20  # in a shorter crossfade nobody hears the level sag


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


def _overlay(leaving: Floats, coming: Floats) -> Floats:
    if len(coming) > len(leaving):
        coming[: len(leaving)] += leaving
        return coming
    leaving[len(leaving) - len(coming) :] += coming
    return leaving
