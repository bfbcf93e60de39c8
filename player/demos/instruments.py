"""Pitched instruments: two wave tables, of which the brighter dies away first."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.player.demos.score import read_data

_TABLE = 1 << 14  # points in a cycle: enough that reading the nearest adds no audible noise
_VIBRATO_HERTZ, _VIBRATO_ONSET = 5.2, 0.45  # a singer holds a note straight before it wavers


@dataclass(frozen=True, eq=False)
class Instrument:
    """Times are in seconds."""

    partials: Sequence[float]  # the strength of each harmonic
    attack: float
    decay: float  # for the note to fall to 1/e
    release: float
    level: float  # decibels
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
        return _cycle(self.partials), _cycle(self.bright)

    def note(self, pitch: int, seconds: float) -> Floats:
        """(2, n), with its release."""
        time = np.arange(round((seconds + self.release) * RATE), dtype=np.float32) / RATE
        cycles = 440 * 2 ** ((pitch - 69) / 12) * np.arange(len(time)) / RATE
        if self.vibrato:
            depth = self.vibrato * np.log(2) / 12 * np.minimum(time / _VIBRATO_ONSET, 1) ** 2
            cycles += np.cumsum(depth * np.sin(2 * np.pi * _VIBRATO_HERTZ * time)) * cycles[1]
        fading = np.clip((seconds + self.release - time) / self.release, 0, 1)
        envelope = np.minimum(time / self.attack, 1) * np.exp(-time / self.decay) * fading**2
        brightness = np.exp(-time / self.bright_decay)
        plain, bright = self._tables

        def wave(semitones: float) -> Floats:
            at = (cycles * (_TABLE * 2 ** (semitones / 12))).astype(np.int64) & (_TABLE - 1)
            return plain[at] + bright[at] * brightness

        middle = wave(0)
        sides = [middle, middle]
        if self.detune:  # unequal weights, so that the beating never cancels a note
            sides = [0.75 * middle + 0.4 * wave(side * self.detune) for side in (-1, 1)]
        return place(np.stack(sides) * envelope, self.level, self.pan)


def read_instruments() -> dict[str, Instrument]:
    return {name: Instrument(**fields) for name, fields in read_data("instruments.toml").items()}


def place(sound: Floats, level: float, pan: float) -> Floats:
    """(n,) or (2, n) to (2, n), at that level and place, with the same power anywhere."""
    gains = 10 ** (level / 20) * np.sqrt([[1 - pan], [1 + pan]])
    return sound * gains.astype(np.float32)


def _cycle(partials: Sequence[float]) -> Floats:
    spectrum = np.zeros(_TABLE // 2 + 1, np.complex64)
    # Scattered phases keep the wave from being one tall spike, which would waste headroom.
    harmonics = np.arange(1, len(partials) + 1)
    spectrum[harmonics] = np.multiply(partials, np.exp(0.9j * harmonics**2))
    return np.fft.irfft(spectrum * (_TABLE / 2)).astype(np.float32)
