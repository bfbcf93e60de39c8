"""The synthesisers: wavetable instruments, and a drum kit of falling sines and filtered noise."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

import numpy as np

from hookline.audio.decoding import RATE
from hookline.audio.samples import Floats

REVERB = {"snare": 0.25, "clap": 0.35, "rim": 0.3, "high_tom": 0.25, "low_tom": 0.25, "crash": 0.2}
TABLE = 1 << 14  # points in a cycle: enough that reading the nearest adds no audible noise
_VIBRATO_HERTZ, _VIBRATO_ONSET = 5.2, 0.45  # a singer holds a note straight before it wavers


@dataclass(frozen=True, eq=False)
class Synthesiser:
    """Two wavetables, of which the brighter dies away first. Times are in seconds."""

    attack: float
    decay: float  # for the note to fall to 1/e
    release: float
    level: float  # decibels
    partials: Sequence[float] = ()  # the strength of each harmonic; a voice's follow its words
    bright: Sequence[float] = ()  # harmonics added at the start of a note
    bright_decay: float = 0.1
    vibrato: float = 0.0  # semitones
    detune: float = 0.0  # semitones between each side and the true pitch
    strum: float = 0.0  # between the notes of a chord
    lowest: str = "C4"  # chords are voiced from here up
    octave: int = 0  # above the written tune
    pan: float = 0.0  # -1 is left
    reverb: float = 0.0

    @cached_property
    def _tables(self) -> tuple[Floats, Floats]:
        return cycle(self.partials), cycle(self.bright)

    def note(self, pitch: int, seconds: float) -> Floats:
        """Return the (2, n) samples of a note and its release."""
        time = np.arange(round((seconds + self.release) * RATE), dtype=np.float32) / RATE
        cycles = self.cycles(pitch, time)
        envelope = np.minimum(time / self.attack, 1) * self.fading(time, seconds)
        brightness = np.exp(-time / self.bright_decay)
        plain, bright = self._tables

        def wave(semitones: float) -> Floats:
            at = (cycles * (TABLE * 2 ** (semitones / 12))).astype(np.int64) & (TABLE - 1)
            return plain[at] + bright[at] * brightness

        middle = wave(0)
        sides = [middle, middle]
        if self.detune:  # unequal weights, so that the beating never cancels a note
            sides = [0.75 * middle + 0.4 * wave(side * self.detune) for side in (-1, 1)]
        return place(np.stack(sides) * envelope, self.level, self.pan)

    def cycles(self, pitch: int, time: np.ndarray, bend: np.ndarray | float = 0.0) -> np.ndarray:
        """Count the cycles up to each time, with the vibrato, and a `bend` in semitones."""
        steps = np.arange(len(time), dtype=float)
        if self.vibrato:
            depth = self.vibrato * np.minimum(time / _VIBRATO_ONSET, 1) ** 2
            semitones = bend + depth * np.sin(2 * np.pi * _VIBRATO_HERTZ * time)
            steps += np.cumsum(semitones) * np.log(2) / 12
        return 440 * 2 ** ((pitch - 69) / 12) / RATE * steps

    def fading(self, time: np.ndarray, seconds: float) -> Floats:
        released = np.clip((seconds + self.release - time) / self.release, 0, 1)
        return np.exp(-time / self.decay) * released**2


def read_data(name: str) -> dict[str, Any]:
    return tomllib.loads((files("hookline.assets") / "demos" / name).read_text(encoding="utf-8"))


def read_instruments() -> dict[str, Synthesiser]:
    return {name: Synthesiser(**fields) for name, fields in read_data("instruments.toml").items()}


def place(sound: Floats, level: float, pan: float) -> Floats:
    """Make (n,) or (2, n) samples (2, n), at that level and pan, with the same power anywhere."""
    gains = 10 ** (level / 20) * np.sqrt([[1 - pan], [1 + pan]])
    return sound * gains.astype(np.float32)


def cycle(partials: Sequence[float] | np.ndarray) -> Floats:
    spectrum = np.zeros(TABLE // 2 + 1, np.complex64)
    # Scattered phases keep the wave from being one tall spike, which would waste headroom.
    harmonics = np.arange(1, len(partials) + 1)
    spectrum[harmonics] = np.multiply(partials, np.exp(0.9j * harmonics**2))
    return np.fft.irfft(spectrum * (TABLE / 2)).astype(np.float32)


@cache
def kit() -> dict[str, Floats]:
    """Return each drum's one hit, as (2, n) samples."""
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
    """Make noise between those frequencies, with soft edges, at an RMS of 1."""
    size = 1 << samples.bit_length()
    hertz = np.fft.rfftfreq(size, 1 / RATE) + 1
    shape = 1 / np.sqrt((1 + (low / hertz) ** 6) * (1 + (hertz / high) ** 6))
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(hertz))
    noise = np.fft.irfft(shape * np.exp(1j * phases))[:samples]
    return (noise / noise.std()).astype(np.float32)


def _skin(seconds: float, first: float, last: float, decay: float) -> Floats:
    """Strike a drum head, whose pitch drops as it slackens."""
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
