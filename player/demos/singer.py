"""A formant singer, whose words are made-up syllables."""

import zlib
from collections.abc import Iterator
from functools import cache

import numpy as np

from hookline.audio.decoding import RATE
from hookline.audio.samples import Floats
from hookline.player.demos.instruments import TABLE, Synthesiser, band_noise, cycle, place

# Each sound has its first three formants, in Hz, as a high voice sings it.
VOWELS = {
    "a": (850, 1250, 2850), "e": (560, 2150, 2900), "i": (370, 2600, 3200),
    "o": (520, 900, 2800), "u": (370, 850, 2700),
}  # fmt: skip
CONSONANTS = {
    "l": (380, 1350, 3000), "m": (280, 1000, 2300), "w": (320, 700, 2400),
    "y": (300, 2400, 3200), "s": (350, 1800, 2800), "t": (350, 1900, 2900),
}  # fmt: skip
HISSES = {"s": 0.07, "t": 0.025}  # seconds of noise before the voice sets in
_WIDTHS = np.array([110, 130, 190, 260])  # Hz, of those formants and of a fixed fourth
_FOURTH, _HIGHEST = 3900, 6000
_SCOOP, _SCOOP_SECONDS = 1.0, 0.06  # semitones: a singer comes up to a note from below
_OPENING = 0.09  # seconds from a consonant to its vowel


def syllables(part: str) -> Iterator[str]:
    """Yield a part's words, such as "lao": the same each time, and unlike another part's."""
    random = np.random.default_rng(zlib.crc32(part.encode()))
    while True:
        yield "".join(random.choice(list(sounds)) for sounds in (CONSONANTS, VOWELS, VOWELS))


def sing(voice: Synthesiser, pitch: int, seconds: float, syllable: str) -> Floats:
    """Return the (2, n) samples of a sung note and its release."""
    time = np.arange(round((seconds + voice.release) * RATE), dtype=np.float32) / RATE
    cycles = voice.cycles(pitch, time, -_SCOOP * np.exp(-time / _SCOOP_SECONDS))
    at = (cycles * TABLE).astype(np.int64) & (TABLE - 1)
    consonant, vowel, last = (_cycle_of(sound, pitch)[at] for sound in syllable)
    hiss = HISSES.get(syllable[0], 0.0)
    opened = np.clip((time - hiss) / _OPENING, 0, 1)
    closing = np.clip(2 * time / time[-1] - 0.8, 0, 1)
    wave = 0.4 * (1 - opened) * consonant + opened * (vowel + closing * (last - vowel))
    wave *= np.clip((time - hiss) / voice.attack, 0, 1) * voice.fading(time, seconds)
    if count := round(hiss * RATE):
        wave[:count] += 0.15 * np.hanning(count) * band_noise(count, 4500, 9000, seed=pitch)
    return place(wave, voice.level, voice.pan)


@cache
def _cycle_of(sound: str, pitch: int) -> Floats:
    """Pass the harmonics of the vocal folds through the resonances of the mouth."""
    first = 440 * 2 ** ((pitch - 69) / 12)
    hertz = np.arange(first, _HIGHEST, first)[:, None]
    # A singer opens the mouth for a high note, so that the first formant never lies below it.
    formants = np.maximum([*(VOWELS | CONSONANTS)[sound], _FOURTH], first)
    gains = formants**2 / np.hypot(formants**2 - hertz**2, _WIDTHS * hertz)
    partials = gains.prod(1) / hertz[:, 0] ** 0.8
    return cycle(partials / np.linalg.norm(partials))
