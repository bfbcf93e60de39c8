"""A studio for mel spectrograms of power: excerpts, effects, rooms and mastering, all at random."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy import ndimage, signal

from hookline.analysis.features.mel import BANDS, band_edges, mel_of
from hookline.analysis.stages import Floats

CROP = 384  # frames of an example
CENTRES = band_edges()[1:-1]
MIDDLE = (CENTRES > 250) & (CENTRES < 4000)  # where a voice must be heard over the band
T = TypeVar("T")


def cached(path: Path, make: Callable[[np.random.Generator], Iterable[Floats]]) -> list[Floats]:
    """The spectrogram of each sound that `make` gives, with a mean power of 1."""
    if not path.exists():
        np.savez(path, *(mel_of(samples) for samples in make(np.random.default_rng(0))))
    return [power_of(mel) for mel in np.load(path).values()]


def power_of(mel: Floats) -> Floats:
    return mel**2 / (mel**2).mean()


def one_of(choices: Sequence[T], rng: np.random.Generator) -> T:
    return choices[int(rng.integers(len(choices)))]


def excerpt(
    whole: Floats, decibels: float, rng: np.random.Generator, slowest: float = 0.8
) -> tuple[Floats, np.ndarray]:
    """CROP frames at another speed, pitch, colour and level, and their rows in `whole`."""
    speed = min(rng.uniform(slowest, 1.25), (len(whole) - 2) / CROP)
    rows = (rng.uniform(0, len(whole) - speed * CROP - 1) + speed * np.arange(CROP)).astype(int)
    power = _equalised(_transposed(whole[rows], rng.uniform(-2.5, 2.5) * rng.integers(2)), rng, 0.6)
    loud = np.quantile(power[::4, MIDDLE].mean(1), 0.8) + 0.1 * whole[::16, MIDDLE].mean()
    return power * np.float32(10 ** (decibels / 10) / loud), rows


def produced(voice: Floats, rng: np.random.Generator) -> Floats:
    """A dry voice as it sounds on a record."""
    voice = doubled(_squashed(voice, rng), rng)
    for _ in range(rng.choice(3, p=[0.1, 0.6, 0.3])):
        voice = in_a_room(voice, rng)
    return voice


def _transposed(power: Floats, semitones: float) -> Floats:
    return power[:, np.abs(CENTRES[:, None] * 2 ** (-semitones / 12) - CENTRES).argmin(1)]


def _equalised(power: Floats, rng: np.random.Generator, spread: float) -> Floats:
    gains = np.interp(np.arange(BANDS), np.linspace(0, BANDS, 8), rng.normal(0, spread, 8))
    return power * np.exp(gains, dtype=np.float32)


def _squashed(power: Floats, rng: np.random.Generator) -> Floats:
    """At times with its formants levelled, as saturation and multiband compression do."""
    if rng.random() < 0.6:
        return power
    formants = ndimage.uniform_filter(power, (3, 7)).clip(0) + 0.01 * power.mean() + 1e-12
    flat = power / formants ** np.float32(rng.uniform(0.1, 0.45))
    return flat * ((power.mean(0) + 1e-9) / (flat.mean(0) + 1e-9))


def doubled(power: Floats, rng: np.random.Generator) -> Floats:
    """At times with a second take, a harmony or an echo."""
    for _ in range(rng.choice(4, p=[0.5, 0.25, 0.15, 0.1])):
        other = _transposed(np.roll(power, rng.integers(-3, 4), 0), rng.choice([0, 0.5, 3, 4, -5]))
        power = power + rng.uniform(0.1, 0.9) * other * _grain(rng)
    if rng.random() < 0.3:
        delay = int(rng.integers(5, 25))
        power = power + rng.uniform(0.01, 0.15) * np.pad(power[:-delay], ((delay, 0), (0, 0)))
    return power.astype(np.float32)


def swept(power: Floats, rng: np.random.Generator) -> Floats:
    """At times with a filter that opens and closes, a phaser, or pumping under a kick drum."""
    phase = rng.uniform(0, 1) + np.arange(CROP, dtype=np.float32)[:, None] / rng.uniform(12, 40)
    if rng.random() < 0.15:
        cutoff = 38 + 18 * np.sin(phase * rng.uniform(0.2, 5))
        power = power * (0.02 + 1 / (1 + np.exp((np.arange(BANDS) - cutoff) / 3)))
    if rng.random() < 0.12:
        ripple = np.arange(BANDS) / rng.uniform(1.2, 4) + 3 * np.sin(phase * rng.uniform(0.2, 4))
        power = power * np.exp(rng.uniform(0.5, 1.5) * np.sin(ripple))
    if rng.random() < 0.1:
        power = power * np.minimum(0.05 + 2 * (phase % 1), 1)
    return power.astype(np.float32)


def in_a_room(power: Floats, rng: np.random.Generator) -> Floats:
    decay = rng.uniform(0.7, 0.94)
    forward, backward = np.array([[0, 1 - decay], [1, -decay]], np.float32)
    tail = signal.lfilter(forward, backward, power, axis=0)
    return power + np.float32(rng.uniform(0, 0.75) ** 2) * tail * _grain(rng)


def mastered(power: Floats, rng: np.random.Generator) -> Floats:
    """Magnitudes, with the flicker of sounds that interfere, compression, and at times no top."""
    power = power * _grain(rng) ** np.float32(rng.uniform(0, 0.5))
    power += power.mean(0) * np.float32(rng.uniform(0, 0.4) ** 2) * _grain(rng)
    level = signal.lfilter([0.2], [1, -0.8], power.mean(1)) + 0.05 * power.mean()
    power /= (level ** rng.uniform(0, 0.7)).astype(np.float32)[:, None]
    if rng.random() < 0.1:
        power[:, rng.integers(48, BANDS) :] *= 1e-4
    return np.sqrt(_equalised(power, rng, 1.0))


_GRAIN = np.exp(
    np.linspace(0.9, 0.35, BANDS)  # narrow bands flicker most
    * ndimage.uniform_filter(np.random.default_rng(0).normal(0, 2, (50 * CROP, BANDS)), 2),
    dtype=np.float32,
)


def _grain(rng: np.random.Generator) -> Floats:
    """(CROP, BANDS) random factors round 1."""
    return _GRAIN[(first := rng.integers(len(_GRAIN) - CROP)) : first + CROP]
