"""Sections as steady textures (Aucouturier and Sandler, AES 110th Convention, 2001)."""

from typing import Literal

import numpy as np
import soxr

from hookline.analysis.features.classic.envelopes import (
    ENVELOPE_FRAMES,
    Encoding,
    FrontEnd,
    envelope_features,
)
from hookline.analysis.features.classic.grid import standardise
from hookline.analysis.features.frames import runs
from hookline.analysis.result import Section, group_letter
from hookline.analysis.sections.texture.hmm import decode, k_means, merge_oscillating, train
from hookline.analysis.sections.texture.passages import SILENT, find_passages
from hookline.analysis.sound import Sound
from hookline.analysis.stages import MONO_RATE, Floats, Rhythm
from hookline.common.errors import UsageError

STATES = 8  # more than most pieces have textures; the spare ones are merged
MIXTURES = 2
FRAME_STEP = ENVELOPE_FRAMES.hop / ENVELOPE_FRAMES.rate
_FRAMES_PER_STATE = 200  # fewer cannot fill a state's covariance matrices
_SILENCE = 1e-6  # of the loud frames' energy: 60 dB down


def find_sections(
    sound: Sound,
    rhythm: Rhythm,
    *,
    front_end: FrontEnd = "mfcc",
    encoding: Encoding = "coefficients",
    model: Literal["hmm", "k-means"] = "hmm",
    merge: bool = True,
    seed: int = 0,
) -> list[Section]:
    """Passages of one texture, grouped. Needs audio, and no beat."""
    if sound.samples is None:
        raise UsageError(
            "the texture method hears timbre, which chroma does not hold; "
            "give it audio, or choose another --sections method"
        )
    samples = soxr.resample(sound.samples(), MONO_RATE, ENVELOPE_FRAMES.rate)
    sounding = _sounding(samples)
    states = np.where(sounding, 0, SILENT)
    count = min(STATES, int(sounding.sum()) // _FRAMES_PER_STATE)
    if count > 1:
        features = standardise(envelope_features(samples, front_end, encoding)[sounding])
        random = np.random.default_rng(seed)
        if model == "k-means":
            states[sounding] = k_means(features, count, random)
        else:
            hmm = train(features, count, MIXTURES, random)
            states[sounding] = decode(merge_oscillating(hmm, features) if merge else hmm, features)

    groups = find_passages(states, FRAME_STEP)
    return [
        Section(
            start * FRAME_STEP,
            end * FRAME_STEP if end < len(groups) else sound.duration,
            "silence" if groups[start] == SILENT else "instrumental",
            group_letter(int(groups[start]) - SILENT),
        )
        for start, end in runs(groups)
    ]


def _sounding(samples: Floats) -> np.ndarray:
    frames = ENVELOPE_FRAMES.cut(samples)
    energy = np.einsum("fs,fs->f", frames, frames) / ENVELOPE_FRAMES.size
    return energy > max(_SILENCE * float(np.percentile(energy, 95)), 1e-10)
