"""Synthetic singers and rappers: speech, set to a tune through the WORLD vocoder.

The same tunes are also played by instruments that glide and waver as a voice does, so that a
detector has to listen for words.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import pyworld
import soxr
from huggingface_hub import hf_hub_download
from piper import PiperVoice, SynthesisConfig
from scipy import ndimage, signal

from hookline.analysis.result import Span
from hookline.analysis.stages import MONO_RATE, Floats
from hookline.audio.decoding import RATE
from hookline.player.demos.instruments import read_instruments
from hookline.player.demos.singer import sing, syllables
from training import unmusical

FRAME = 0.01  # seconds, of the vocoder
LENGTH = 16.0  # seconds of a take
HERTZ = np.fft.rfftfreq(1024, 1 / MONO_RATE)
# Voices that Piper learnt from public-domain readings, and how many talks each gives.
PIPER_VOICES = {
    "en/en_US/ljspeech/medium/en_US-ljspeech-medium": 10,
    "en/en_US/john/medium/en_US-john-medium": 12,
    "en/en_GB/cori/high/en_GB-cori-high": 4,
}
ESPEAK_TALKS = 12
_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


@dataclass(frozen=True)
class Talk:
    """Speech as the vocoder sees it, one row a frame."""

    f0: np.ndarray  # Hz; 0 where unvoiced
    envelope: Floats  # (frames, bins) log power
    sonority: np.ndarray  # 0 to 1; highest in vowels
    syllables: np.ndarray  # (n, 2) first and last frames


@dataclass(frozen=True)
class TuneNote:
    start: int  # frames
    length: int
    pitch: float  # MIDI


Composer = Callable[[np.random.Generator, float, float], list[list[TuneNote]]]


@dataclass(frozen=True)
class Take:
    samples: Floats
    lines: list[Span]


def talks(rng: np.random.Generator) -> Iterator[Talk]:
    return map(vocoded, readings(rng))


def readings(rng: np.random.Generator) -> Iterator[Floats]:
    """Yield made-up words as Piper and eSpeak NG read them."""
    for name, count in PIPER_VOICES.items():
        fetch = partial(hf_hub_download, "rhasspy/piper-voices")
        voice = PiperVoice.load(fetch(f"{name}.onnx"), fetch(f"{name}.onnx.json"))
        for _ in range(count):
            pace = SynthesisConfig(length_scale=rng.uniform(1, 1.35))
            chunks = list(voice.synthesize(unmusical.made_up_words(rng, 36), pace))
            samples = np.concatenate([chunk.audio_float_array for chunk in chunks])
            yield soxr.resample(samples, chunks[0].sample_rate, MONO_RATE)
    for _ in range(ESPEAK_TALKS):
        yield unmusical.speech(rng)[: 15 * MONO_RATE]


def vocoded(samples: Floats) -> Talk:
    wave = samples.astype(float)
    f0, times = pyworld.dio(wave, MONO_RATE, frame_period=1000 * FRAME, allowed_range=0.2)
    power = pyworld.cheaptrick(wave, f0, times, MONO_RATE) + 1e-12
    vowels = power[:, (HERTZ > 300) & (HERTZ < 2500)].sum(1) ** 0.3 * (0.3 + 0.7 * (f0 > 0))
    sonority = ndimage.gaussian_filter1d(vowels / np.quantile(vowels, 0.95), 1.5).clip(0, 1)
    nuclei = signal.find_peaks(sonority, height=0.5, prominence=0.08, distance=8)[0]
    cuts = [a + sonority[a:b].argmin() for a, b in pairwise(nuclei)]
    spans = np.stack(
        [np.maximum([0, *cuts], nuclei - 16), np.minimum([*cuts, 1e9], nuclei + 18)], 1
    )
    spans = spans.clip(0, len(f0) - 1).astype(int)
    return Talk(f0, np.log(power).astype(np.float32), sonority, spans)


def tune(rng: np.random.Generator, centre: float, pace: float) -> list[list[TuneNote]]:
    """Phrases of notes round the pitch `centre`, the shortest about `pace` seconds long."""
    phrases: list[list[TuneNote]] = []
    at, degree = rng.uniform(0, 1), 0
    while True:
        lengths = pace * rng.choice([1, 1, 1, 1, 2, 2, 3], rng.integers(4, 6 + int(2.5 / pace)))
        lengths[-1] *= rng.choice([1, 1, 2, 3, 4]) if pace > 0.19 else 1
        phrase = []
        for length in np.minimum(lengths * rng.uniform(0.88, 1.12, len(lengths)), 2.4):
            degree = int(np.clip(degree + rng.choice([-3, -2, -1, -1, 0, 0, 1, 1, 2, 3]), -3, 5))
            pitch = centre + 12 * (degree // 7) + _SCALE[degree % 7]
            if at + length < LENGTH - 0.1:
                first = round(at / FRAME)
                phrase.append(TuneNote(first, round((at + length) / FRAME) - first, pitch))
            at += length
        if not phrase:
            return phrases
        phrases.append(phrase)
        at += rng.choice([0.1, 0.2, 0.3, 0.5, 0.9, 1.5, 3.5]) * rng.uniform(0.7, 1.3)


def phrased(rng: np.random.Generator, centre: float, pace: float) -> list[list[TuneNote]]:
    """A tune with what makes lines hard to tell: rests inside them, long holds, hurried breaths."""
    phrases, at = [], round(rng.uniform(0, 2) / FRAME)
    clipped, holding = rng.choice([0, 0, 0.1, 0.3]), rng.choice([0, 0.1, 0.5])
    for written in [phrase for _ in range(3) for phrase in tune(rng, centre, pace)]:
        phrase = []
        for note in written[: rng.integers(3, 18)]:
            rest = round(min(note.length / 3, rng.uniform(4, 16))) * (rng.random() < clipped)
            phrase.append(TuneNote(at, note.length - rest, note.pitch))
            at += note.length
        hold = written[-1].length if rng.random() > holding else round(rng.uniform(1, 5) / FRAME)
        phrase[-1] = TuneNote(phrase[-1].start, hold, phrase[-1].pitch)
        if (at := phrase[-1].start + hold) < (LENGTH - 0.1) / FRAME:
            phrases.append(phrase)
        at += round(rng.lognormal(np.log(0.5), 0.9) / FRAME) + 5
    return phrases or tune(rng, centre, pace)


def contour(phrases: list[list[TuneNote]], rng: np.random.Generator, wobble: float) -> np.ndarray:
    """MIDI pitch of each frame, with scoops, slides and vibrato; none of them at `wobble` 0."""
    count = round(LENGTH / FRAME)
    pitch, swell = np.full(count, phrases[0][0].pitch), np.zeros(count)
    for note in (note for phrase in phrases for note in phrase):
        time = np.arange(count - note.start) * FRAME
        scoop = rng.exponential(1.0) * np.exp(-time / rng.uniform(0.03, 0.1))
        turn = rng.choice([0, 0, 0, -2, 2, -1]) * (time > FRAME * note.length * rng.uniform(0.5, 1))
        pitch[note.start :] = note.pitch + turn + wobble * (rng.normal(0, 0.2) - scoop)
        swell[note.start :] = np.clip(time / 0.5 - 0.3, 0, 1)
    pitch = ndimage.gaussian_filter1d(pitch, 0.6 + wobble * rng.uniform(1, 3.5))
    phase = np.cumsum(2 * np.pi * FRAME * (rng.uniform(4.5, 6.8) + _drift(rng, count, 40)))
    vibrato = rng.uniform(0, 0.85) ** 2 * swell * np.sin(phase)
    return pitch + wobble * (vibrato + 0.15 * _drift(rng, count, 8) + 0.06 * _drift(rng, count, 1))


def sung(talk: Talk, rng: np.random.Generator, compose: Composer = tune, rap: float = 0.2) -> Take:
    """One take: a syllable to each note. The share `rap` is rapped; some are whispered."""
    spoken = 69 + 12 * np.log2(np.median(talk.f0[talk.f0 > 0]) / 440)
    rapped, centre = rng.random() < rap, rng.uniform(max(48, spoken - 3), min(73, spoken + 21))
    phrases = compose(rng, centre, rng.uniform(0.12, 0.2) if rapped else 0.16 * 3.8 ** rng.random())
    pitch = contour(phrases, rng, rng.choice([0.15, 0.6, 1, 1, 1.3]))
    source, level = np.zeros(len(pitch)), np.full(len(pitch), -30.0)
    syllable = rng.integers(len(talk.syllables))
    for note in (note for phrase in phrases for note in phrase):
        first, last = talk.syllables[(syllable := syllable + 1) % len(talk.syllables)]
        frames = np.arange(first, last + 1)
        # The vowel is held, and consonants keep their length.
        vowel = (talk.sonority[frames] / talk.sonority[frames].max()) ** 8
        spare = note.length - len(frames)
        ends = np.cumsum(1 + max(spare, 0) * vowel / vowel.sum())
        span = slice(note.start, note.start + note.length)
        source[span] = np.interp(np.linspace(ends[0], ends[-1], note.length), ends, frames)
        level[span] = rng.normal(0, 0.4)
    row, share = source.astype(int), (source % 1)[:, None]
    envelope = talk.envelope[row] * (1 - share) + talk.envelope[(row + 1) % len(talk.f0)] * share
    voiced = (talk.f0[row] > 0) | (talk.sonority[row] > 0.6)
    if rapped:
        known = np.flatnonzero(talk.f0)
        speech = 12 * np.log2(np.interp(source, known, talk.f0[known]) / 440) + 69
        pitch = ndimage.gaussian_filter1d(speech, 1) + rng.uniform(-3, 7)
    loudness = np.log(np.exp(envelope).sum(1))
    level -= rng.uniform(0.2, 0.6) * np.maximum(loudness - np.quantile(loudness, 0.9), -6)
    # Another size of throat, and the brightness of a raised voice.
    bins = np.arange(len(HERTZ)) / np.exp(rng.normal(0.006 * (centre - spoken), 0.07))
    envelope = envelope[:, np.minimum(bins.round().astype(int), len(HERTZ) - 1)]
    envelope += rng.uniform(0, 3.5) * np.interp(HERTZ, [150, 900, 3000, 6000], [0, 0.6, 1, 0.5])
    envelope += ndimage.gaussian_filter1d(level, 1.2)[:, None]
    rasp = rng.choice([0.01, 0.02, 0.05, 0.15, 0.4, 0.85], p=[0.25, 0.25, 0.2, 0.15, 0.1, 0.05])
    lines = [Span(p[0].start * FRAME, (p[-1].start + p[-1].length) * FRAME) for p in phrases]
    return Take(_synthesised(pitch, voiced, envelope, rasp), lines)


def vocalised(rng: np.random.Generator) -> Floats:
    """One take by the formant singer of the demo songs, which stands for sung synthesisers."""
    voice, words = read_instruments()["voice"], syllables(str(rng.random()))
    take = np.zeros(round((LENGTH + 1) * RATE), np.float32)
    for phrase in tune(rng, int(rng.integers(55, 68)), rng.uniform(0.2, 0.4)):
        for note in phrase:
            sound = sing(voice, round(note.pitch), 0.92 * note.length * FRAME, next(words))[0]
            take[round(note.start * FRAME * RATE) :][: len(sound)] += sound
    return soxr.resample(take, RATE, MONO_RATE)


def played(rng: np.random.Generator) -> Floats:
    """A singer's tune on an instrument: its resonances are fixed, or one filter sweeps them."""
    phrases = tune(rng, rng.uniform(48, 80), rng.uniform(0.1, 0.5))
    pitch = contour(phrases, rng, rng.choice([0, 0.3, 0.6, 1]))
    level, decay = np.full(len(pitch), -30.0), rng.choice([0, 0, 1.5, 5])
    for note in (note for phrase in phrases for note in phrase):
        time = np.arange(round(note.length * rng.uniform(0.85, 1))) * FRAME
        level[note.start : note.start + len(time)] = rng.normal(0, 0.4) - decay * time
        level[note.start : note.start + 2] -= rng.uniform(0, 3)
    level = ndimage.gaussian_filter1d(level, 1) + 0.3 * _drift(rng, len(pitch), 12)
    octaves = np.log2(np.maximum(HERTZ, 80) / 100)
    body = np.interp(octaves, np.linspace(0, 7, 30), rng.normal(0, rng.uniform(0.2, 1.6), 30))
    sweep = rng.choice([0, 0.3]) * level.clip(-5) + 0.5 * _drift(
        rng, len(pitch), rng.uniform(15, 200)
    )
    past_cutoff = octaves - rng.uniform(3.3, 5.8) - rng.uniform(0, 1.5) * sweep[:, None]
    above = np.maximum(past_cutoff, 0)
    envelope = body - rng.uniform(0.2, 1.6) * octaves - rng.uniform(2, 5) * above + level[:, None]
    envelope += rng.choice([0, 0, 3]) * np.exp(-((past_cutoff / 0.25) ** 2))  # a wah, or acid
    return _synthesised(pitch, level > -25, envelope, rng.choice([0.005, 0.02, 0.1]))


def _synthesised(
    pitch: np.ndarray, voiced: np.ndarray, envelope: np.ndarray, rasp: float
) -> Floats:
    f0 = 440 * 2 ** ((pitch - 69) / 12) * voiced
    noisiness = np.where(voiced[:, None], rasp ** np.interp(HERTZ, [500, 9000], [1, 0.1]), 0.999)
    power = np.exp(envelope - envelope.max(), dtype=float, order="C") + 1e-14
    wave = pyworld.synthesize(f0, power, noisiness, MONO_RATE, 1000 * FRAME)
    # The vocoder leaves a rumble below the pitch, by which a network would know it.
    cut = signal.butter(4, 0.8 * np.quantile(f0[voiced], 0.05), "high", fs=MONO_RATE, output="sos")
    wave = signal.sosfilt(cut, wave)
    return np.resize(wave / np.abs(wave).max(), round(LENGTH * MONO_RATE)).astype(np.float32)


def _drift(rng: np.random.Generator, count: int, frames: float) -> np.ndarray:
    """Noise of unit size that changes over about so many frames."""
    noise = ndimage.gaussian_filter1d(rng.normal(size=count), frames)
    return noise / noise.std()
