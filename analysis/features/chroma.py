"""Bass and treble chroma on the scale of the Billboard features, which the models learn from.

The method is Mauch and Dixon's (ISMIR 2010): a log-frequency spectrum is tuned, whitened and
explained as a non-negative sum of notes, which are folded into pitch classes.
"""

import zipfile
from functools import cache
from pathlib import Path

import numpy as np

from hookline.analysis.features.spectra import FilterBank, Spectra
from hookline.analysis.layers import relu
from hookline.analysis.stages import Floats
from hookline.common.errors import AudioError

CHROMA_RATE = 11025
SIZE, HOP = 4096, 512
PITCHES = 256  # thirds of a semitone, from MIDI note 20
NOTES = 84  # from MIDI note 21, an A
BASS_NOTES = 37
PARTIAL_DECAY = 0.7
RUMBLE = 0.01  # this share of each frame's energy is dropped, from the lowest bin up
SCALE = 0.237  # matches the level of the Billboard features
_ROUNDS = 8  # these bring the least-squares solver within a few percent of the exact answer
_PENALTY, _RELAXATION = 0.12, 1.6  # with these the solver converges soonest
_BATCH = 512  # frames at a time, so that the solver works in the cache
_LOW_BINS, _RUN = 256, 32  # the rumble of music ends below 700 Hz


def chroma_spectra() -> Spectra:
    return Spectra(SIZE, HOP)


def pitch_spectra(spectra: Floats) -> Floats:
    """(frames, PITCHES) from linear spectra, which are overwritten."""
    left = (RUMBLE * np.vecdot(spectra, spectra) - (spectra[:, :2] ** 2).sum(1))[:, None]
    for first in range(0, _LOW_BINS, _RUN):  # in runs, since it seldom reaches far
        left = left[:, -1:] - np.cumsum(spectra[:, first + 2 : first + 2 + _RUN] ** 2, axis=1)
        spectra[:, first : first + _RUN] *= left <= 0
        if (left[:, -1] <= 0).all():
            break
    return _pitch_kernel()(spectra)


def chroma_of(pitches: Floats) -> Floats:
    """(frames, 24) from a recording's pitch spectra, which share one tuning."""
    thirds = pitches[:, :255].sum(0).reshape(-1, 3).sum(0)
    sharp = float(np.angle(thirds @ np.exp(2j * np.pi * np.arange(3) / 3))) * 3 / (2 * np.pi)
    apart = np.abs(np.arange(PITCHES)[:, None] - np.arange(PITCHES) - sharp)
    retune = FilterBank(np.maximum(1 - apart, 0))
    batches = (retune(pitches[at : at + _BATCH]) for at in range(0, max(1, len(pitches)), _BATCH))
    return np.concatenate([_notes(_whiten(batch)) @ _folding() for batch in batches])


def read_chroma(path: Path) -> Floats:
    """Reads an .npz file whose `root_chroma` is 100 times the root of (frames, 24) chroma."""
    try:
        with np.load(path) as file:
            root = file["root_chroma"].astype(np.float32)
    except OSError as error:
        raise AudioError(f"{path}: {error.strerror or 'not a chroma file'}") from error
    except (KeyError, ValueError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise AudioError(f"{path}: not an .npz file with a root_chroma array") from error
    if root.ndim != 2 or root.shape[1] != 24 or not len(root) or not np.isfinite(root).all():
        raise AudioError(f"{path}: root_chroma must hold 24 finite numbers a frame")
    return (root / 100) ** 2


def _whiten(pitches: Floats) -> Floats:
    contrast = pitches - _smoothing()(pitches)
    return relu(contrast / (np.sqrt(_smoothing()(contrast**2)) + 1e-9))


def _notes(whitened: Floats) -> Floats:
    """Non-negative least squares, by over-relaxed Douglas-Rachford splitting (ADMM)."""
    project, reflect = _solver()
    guess = whitened @ project
    pull = _RELAXATION * guess
    for _ in range(_ROUNDS):
        step = np.abs(guess) @ reflect
        step += pull
        guess *= 1 - _RELAXATION / 2
        guess += step
    return relu(guess)


def _bell(distance: np.ndarray) -> np.ndarray:
    return np.cos(np.pi / 2 * np.clip(distance, -1, 1)) ** 2 * (np.abs(distance) < 1)


@cache
def _pitch_kernel() -> FilterBank:
    """Each bin is spread finely, and then gathered by a bell around each of the PITCHES."""
    fine = np.arange(1, SIZE // 2 * 20) / 20
    pitch = 36 * np.log2(fine * CHROMA_RATE / SIZE / 440) + 3 * (69 - 20)
    kernel = np.zeros((SIZE // 2 + 1, PITCHES))
    for row in (np.floor(fine), np.floor(fine) + 1):
        for column in (np.floor(pitch), np.floor(pitch) + 1):
            weight = _bell(fine - row) * _bell(pitch - column) / (fine * CHROMA_RATE / SIZE)
            inside = (column >= 0) & (column < PITCHES)
            np.add.at(kernel, (row[inside].astype(int), column[inside].astype(int)), weight[inside])
    return FilterBank(kernel)


@cache
def _smoothing() -> FilterBank:
    """A running mean over half an octave."""
    taper, matrix, pitch = np.hamming(19), np.zeros((PITCHES, PITCHES)), np.arange(PITCHES)
    for offset, weight in enumerate(taper / taper.sum(), -9):
        matrix[np.clip(pitch + offset, 0, PITCHES - 1), pitch] += weight
    return FilterBank(matrix)


def _note_spectra() -> np.ndarray:
    """Returns (PITCHES, NOTES): how each note shows, with its partials."""
    partials = np.arange(1, 21)
    peaks = 3 * np.arange(1, NOTES + 1)[:, None] + 36 * np.log2(partials)
    bells = _bell((np.arange(PITCHES)[:, None, None] - peaks) / 1.35)
    notes = bells @ PARTIAL_DECAY ** (partials - 1.0)
    return notes / notes.sum(0)


@cache
def _solver() -> tuple[Floats, Floats]:
    notes = _note_spectra()
    gram = notes.T @ notes
    penalty = _PENALTY * np.linalg.norm(gram, 2)
    inverse = np.linalg.inv(gram + penalty * np.eye(NOTES))
    reflect = _RELAXATION * (penalty * inverse - np.eye(NOTES) / 2)
    return (notes @ inverse).astype(np.float32), reflect.astype(np.float32)


@cache
def _folding() -> Floats:
    note = np.arange(NOTES)
    classes = note[:, None] % 12 == np.arange(12)
    ranges = [_bell(2 * (note + 0.5) / width - 1)[:, None] for width in (BASS_NOTES, NOTES)]
    return (SCALE * np.hstack([classes * weight for weight in ranges])).astype(np.float32)
