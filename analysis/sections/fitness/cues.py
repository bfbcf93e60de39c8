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
from hookline.analysis.features.classic.rhythmogram import onset_accent, rhythmogram
from hookline.analysis.features.classic.spectra import timbre
from hookline.analysis.stages import Floats, Seconds, Sound


@dataclass(frozen=True)
class Cue:
    """Rows have unit length, so a self-distance matrix is 1 - rows @ rows.T."""

    fine: Array  # shows repeats, as stripes
    coarse: Array  # shows steady parts, as blocks


def all_cues(sound: Sound, edges: Seconds) -> dict[str, Cue]:
    cues = chroma_cues(sound.chroma, edges)
    return cues | audio_cues(sound.samples(), edges) if sound.samples else cues


def chroma_cues(chroma: Floats, edges: Seconds) -> dict[str, Cue]:
    roots = pool(np.sqrt(chroma), chroma_times(len(chroma)), edges)
    return {"bass": _filtered(roots[:, :12], 0.5, 64), "chroma": _filtered(roots[:, 12:], 0.5, 64)}


def audio_cues(samples: Floats, edges: Seconds) -> dict[str, Cue]:
    accent = onset_accent(samples)
    return {
        "mfcc": _filtered(pool(*timbre(samples), edges), 8, 64),
        "rhythm": _cue(rhythmogram(accent, edges, 4), rhythmogram(accent, edges, 32)),
    }


def _filtered(values: Array, fine: float, coarse: float) -> Cue:
    return _cue(_low_pass(values, fine), _low_pass(values, coarse))


def _cue(fine: Array, coarse: Array) -> Cue:
    return Cue(_directions(fine), _directions(coarse))


def _directions(values: Array) -> Array:
    """The small constant column makes the frames of a drone alike, not undefined."""
    return unit_rows(np.column_stack([standardise(values), np.full(len(values), 0.1)]))


def _low_pass(values: Array, scale: float) -> Array:
    """Forwards and backwards, cutting off at 1 / scale of the highest frequency."""
    if scale <= 1:
        return values
    sections, padding = signal.butter(2, 1 / scale, output="sos"), min(len(values) - 1, int(scale))
    return signal.sosfiltfilt(sections, values, axis=0, padtype="even", padlen=padding)
