"""The features on the half-beat grid, each at a fine and a coarse time scale."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from hookline.analysis.features.classic.grid import (
    Array,
    chroma_times,
    pool,
    standardise,
    unit_rows,
)
from hookline.analysis.features.classic.spectra import onset_accent, rhythmogram, timbre
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats, Seconds


@dataclass(frozen=True)
class TwoScaleFeature:
    """Rows have unit length, so a self-distance matrix is 1 - rows @ rows.T."""

    fine: Array  # shows repeats, as stripes
    coarse: Array  # shows steady parts, as blocks


def all_features(sound: Sound, edges: Seconds) -> dict[str, TwoScaleFeature]:
    features = chroma_features(sound.chroma, edges)
    return features | audio_features(sound.samples(), edges) if sound.samples else features


def chroma_features(chroma: Floats, edges: Seconds) -> dict[str, TwoScaleFeature]:
    roots = pool(np.sqrt(chroma), chroma_times(len(chroma)), edges)
    return {"bass": _filtered(roots[:, :12], 0.5, 64), "chroma": _filtered(roots[:, 12:], 0.5, 64)}


def audio_features(samples: Floats, edges: Seconds) -> dict[str, TwoScaleFeature]:
    accent = onset_accent(samples)
    return {
        "mfcc": _filtered(pool(*timbre(samples), edges), 8, 64),
        "rhythm": _two_scales(rhythmogram(accent, edges, 4), rhythmogram(accent, edges, 32)),
    }


def _filtered(values: Array, fine: float, coarse: float) -> TwoScaleFeature:
    return _two_scales(_low_pass(values, fine), _low_pass(values, coarse))


def _two_scales(fine: Array, coarse: Array) -> TwoScaleFeature:
    return TwoScaleFeature(_directions(fine), _directions(coarse))


def _directions(values: Array) -> Array:
    """The small constant column makes the frames of a drone alike, not undefined."""
    return unit_rows(np.column_stack([standardise(values), np.full(len(values), 0.1)]))


def _low_pass(values: Array, scale: float) -> Array:
    """Forwards and backwards, cutting off at 1 / scale of the highest frequency."""
    if scale <= 1:
        return values
    sections, padding = signal.butter(2, 1 / scale, output="sos"), min(len(values) - 1, int(scale))
    return signal.sosfiltfilt(sections, values, axis=0, padtype="even", padlen=padding)
