"""Sounds with no beat and no chords, so that the models learn to say so."""

import subprocess

import numpy as np

from hookline.analysis.stages import MONO_RATE, Floats

LENGTH = 40
_LANGUAGES = ["en-us", "en-gb", "de", "fr", "es", "it", "pl", "sv"]
_SPEAKERS = ["m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt"]


def made_up_words(rng: np.random.Generator, count: int) -> str:
    onsets, vowels = [*"bdfgklmnprstv", "st", "pr", "sh", ""], [*"aeiou", "ai", "ou", "an", "er"]
    return " ".join(
        "".join(rng.choice(onsets) + rng.choice(vowels) for _ in range(rng.integers(1, 4)))
        + rng.choice(["", ",", ".", "?"], p=[0.8, 0.1, 0.08, 0.02])
        for _ in range(count)
    )


def speech(rng: np.random.Generator) -> Floats:
    """Made-up words, spoken by eSpeak NG."""
    words = made_up_words(rng, 5 * LENGTH)
    voice = f"{rng.choice(_LANGUAGES)}+{rng.choice(_SPEAKERS)}"
    options = [f"-v{voice}", f"-s{rng.integers(120, 210)}", f"-p{rng.integers(20, 90)}"]
    wave = subprocess.run(
        ["espeak-ng", "--stdout", *options, words], capture_output=True, check=True
    ).stdout
    samples = np.frombuffer(wave[44:], np.int16)[: LENGTH * MONO_RATE] / 32768
    return (samples + rng.normal(0, 10 ** rng.uniform(-4, -2), len(samples))).astype(np.float32)


def noise(rng: np.random.Generator) -> Floats:
    """White to brown, swelling like wind."""
    spectrum = np.fft.rfft(rng.normal(size=LENGTH * MONO_RATE))
    samples = np.fft.irfft(spectrum / (800 + np.arange(len(spectrum))) ** rng.uniform(0, 1))
    return (0.05 * samples / samples.std() * _swell(rng)).astype(np.float32)


def drone(rng: np.random.Generator) -> Floats:
    time, root = np.arange(LENGTH * MONO_RATE) / MONO_RATE, rng.uniform(45, 300)
    ratios = rng.choice([1, 1.002, 1.25, 1.5, 2, 3, 4, 5, 6], rng.integers(1, 7), replace=False)
    tones = [np.sin(2 * np.pi * root * ratio * time) * _swell(rng) / ratio for ratio in ratios]
    return (0.1 * np.sum(tones, 0) + rng.choice([0, 0.1]) * noise(rng)).astype(np.float32)


def _swell(rng: np.random.Generator) -> np.ndarray:
    levels = rng.normal(0, rng.uniform(0, 0.5), LENGTH // 2)
    places = np.linspace(0, len(levels) - 1, LENGTH * MONO_RATE)
    return np.exp(np.interp(places, np.arange(len(levels)), levels))
