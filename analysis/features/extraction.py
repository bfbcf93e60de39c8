"""One pass over a stream of samples gives every feature, in little memory."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import soxr

from hookline.analysis.features import chroma, loudness, mel
from hookline.analysis.result import Loudness
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, MONO_RATE, Floats
from hookline.audio.decoding import RATE

Stream = Callable[[float, float | None], Iterable[Floats]]  # start, end: stereo blocks at RATE

FAINT = 2e-4  # -74 dB of full scale: the dither and codec noise of a silent lead-in
_BATCH = 6 * RATE  # longer ones leave the cache, and shorter ones take more calls
_RETUNE = round(600 / CHROMA_HOP)  # frames; the songs of a long mix differ in tuning
_CANCELLING = 0.05  # of the channels' power, below which their sum is mostly lost


@dataclass(frozen=True)
class TrackFeatures:
    """Features begin at `start`, so that silence in front changes nothing but the times."""

    mono: Callable[[float, float], Floats]  # decodes from a start to an end, at MONO_RATE
    duration: float
    start: float
    end: float  # the moment of the last sound
    chroma: Floats
    mel: Floats
    loudness: Loudness | None
    power: Floats  # K-weighted, for each mel frame from time 0

    def sound(self, start: float, end: float) -> Sound:
        def rows(frames: Floats, hop: float) -> Floats:
            first = round((start - self.start) / hop)
            return frames[first : first + max(1, round((end - start) / hop))]

        samples = partial(self.mono, start, end)
        return Sound(
            end - start, rows(self.chroma, CHROMA_HOP), rows(self.mel, 1 / mel.FPS), samples
        )


def extract_features(stream: Stream) -> TrackFeatures:
    features, count, first, last, peak = _Extractor(), 0, None, 0, 0.0
    for batch in _batches(stream(0.0, None)):
        loudest = float(max(batch.max(), -batch.min()))
        peak, count = max(peak, loudest), count + len(batch)
        if first is not None and np.abs(batch[-1]).max() > FAINT:  # as nearly always
            last = count
        elif loudest > FAINT:
            sounding = np.logical_or(*(np.abs(batch.T) > FAINT))
            last = count - int(sounding[::-1].argmax())
            if first is None:
                batch = batch[int(sounding.argmax()) :]
                first = count - len(batch)
        if first is not None:
            features.feed(*_mono(batch))
    features.feed(np.zeros(0, np.float32), 1.0, last=True)
    start = (first or 0) / RATE
    power = np.concatenate([np.zeros(round(start * mel.FPS), np.float32), *features.power])
    return TrackFeatures(
        partial(_whole_mono, stream),
        count / RATE,
        start,
        last / RATE,
        np.concatenate(features.chroma),
        np.concatenate(features.mel),
        loudness.loudness_of(power[: max(1, round(count / RATE * mel.FPS))], peak),
        power,
    )


class _Extractor:
    def __init__(self) -> None:
        self._halve = soxr.ResampleStream(RATE, MONO_RATE, 1, quality="MQ")
        self._quarter = soxr.ResampleStream(MONO_RATE, chroma.CHROMA_RATE, 1, quality="MQ")
        self._short, self._long = mel.mel_spectra(), chroma.chroma_spectra()
        self._pitches: list[Floats] = []
        self.mel: list[Floats] = []
        self.power: list[Floats] = []
        self.chroma: list[Floats] = []

    def feed(self, mono: Floats, width: float, last: bool = False) -> None:
        half = self._halve.resample_chunk(mono, last)
        spectra = self._short.feed(half, last)
        self.mel.append(mel.filter_bank()(spectra))
        self.power.append(np.square(spectra, out=spectra) @ loudness.k_weights() * width)
        quarter = self._quarter.resample_chunk(half, last)
        self._pitches.append(chroma.pitch_spectra(self._long.feed(quarter, last)))
        if last or sum(map(len, self._pitches)) >= _RETUNE:
            self.chroma.append(chroma.chroma_of(np.concatenate(self._pitches)))
            self._pitches.clear()


def _whole_mono(stream: Stream, start: float, end: float) -> Floats:
    halve = soxr.ResampleStream(RATE, MONO_RATE, 1).resample_chunk
    parts = [halve(_mono(batch)[0]) for batch in _batches(stream(start, end))]
    return np.concatenate([*parts, halve(np.zeros(0, np.float32), last=True)])


def _mono(stereo: Floats) -> tuple[Floats, float]:
    """The mix of the channels, and how many times more power they hold than it does."""
    left, right = stereo.T
    power = float(left @ left + right @ right) / 2
    mono = left + right
    if mono @ mono < 4 * _CANCELLING * power:
        mono = left - right
    mono *= 0.5
    return mono, power / (float(mono @ mono) + 1e-12)


def _batches(blocks: Iterable[Floats]) -> Iterator[Floats]:
    """Recuts blocks to one size, so that the result does not depend on how the decoder cut them.

    Each batch overwrites the one before. Its channels lie apart in memory, where they mix quickest.
    """
    batch, count = np.empty((_BATCH, 2), np.float32, order="F"), 0
    for block in blocks:
        while len(piece := block[: _BATCH - count]):
            batch[count : count + len(piece)] = piece
            block, count = block[len(piece) :], (count + len(piece)) % _BATCH
            if not count:
                yield batch
    if count:
        yield batch[:count]
