"""A drum kit of falling sines and filtered noise."""

from functools import cache

import numpy as np

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.player.demos.instruments import place

REVERB = {"snare": 0.25, "clap": 0.35, "rim": 0.3, "high_tom": 0.25, "low_tom": 0.25, "crash": 0.2}


@cache
def kit() -> dict[str, Floats]:
    """Each drum's one hit, (2, n)."""
    clap = _hiss(0.3, 900, 4000, 0.045)
    for delay in (400, 850):  # several hands, not quite together
        clap[delay:] += _hiss(0.3, 900, 4000, 0.008, seed=delay)[:-delay]
    snare = _skin(0.35, 240, 180, 0.05) + 1.5 * _hiss(0.35, 1200, 7500, 0.065)
    crash = np.stack([_hiss(2.4, 3500, 11000, 0.55, seed=side) for side in (1, 2)])
    return {
        "kick": place(_skin(0.35, 150, 50, 0.085) + 0.2 * _hiss(0.35, 1500, 5000, 0.004), -6, 0),
        "snare": place(snare, -11.5, 0),
        "clap": place(clap, -8, -0.1),
        "rim": place(_skin(0.1, 900, 780, 0.009) + _hiss(0.1, 1500, 5000, 0.012), -10, -0.1),
        "hat": place(_hiss(0.12, 6500, 13000, 0.018), -13, -0.35),
        "open_hat": place(_hiss(0.4, 6000, 13000, 0.09), -15, -0.35),
        "shaker": place(_hiss(0.14, 4500, 10000, 0.025, attack=0.012), -16, 0.45),
        "high_tom": place(_skin(0.45, 230, 160, 0.1), -13, -0.3),
        "low_tom": place(_skin(0.55, 160, 105, 0.13), -12, 0.3),
        "crash": place(crash, -14, 0),
    }


def band_noise(samples: int, low: float, high: float, seed: int) -> Floats:
    """Between those frequencies, with soft edges, at an RMS of 1."""
    size = 1 << samples.bit_length()
    hertz = np.fft.rfftfreq(size, 1 / RATE) + 1
    shape = 1 / np.sqrt((1 + (low / hertz) ** 6) * (1 + (hertz / high) ** 6))
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(hertz))
    noise = np.fft.irfft(shape * np.exp(1j * phases))[:samples]
    return (noise / noise.std()).astype(np.float32)


def _skin(seconds: float, first: float, last: float, decay: float) -> Floats:
    """A drum head, whose pitch drops as it slackens."""
    time = np.arange(round(seconds * RATE)) / RATE
    hertz = last + (first - last) * np.exp(-time / 0.022)
    return _struck(np.sin(2 * np.pi * np.cumsum(hertz) / RATE), decay, 0.0005)


def _hiss(
    seconds: float, low: float, high: float, decay: float, attack: float = 0.0005, seed: int = 0
) -> Floats:
    return _struck(0.35 * band_noise(round(seconds * RATE), low, high, seed), decay, attack)


def _struck(sound: np.ndarray, decay: float, attack: float) -> Floats:
    time = np.arange(len(sound)) / RATE
    envelope = np.minimum(time / attack, 1) * np.exp(-time / decay) * (1 - (time / time[-1]) ** 4)
    return (sound * envelope).astype(np.float32)
