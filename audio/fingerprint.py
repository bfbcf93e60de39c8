"""What a whole track sounds like, in about two kilobytes.

A fingerprint is a checksum of the samples, and then each second's level in eight bands. Equal
fingerprints are one sound; the levels also show the same recording in another encoding.
Libraries and backups hold fingerprints, so what is measured here never changes.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hookline.audio.decoding import RATE
from hookline.audio.samples import Floats

_REACH = 10  # seconds by which two files of one recording may start apart
_CHECKSUM = 4  # bytes
_FPS = 100
_FRAME = RATE // _FPS
_EDGES = (0, 3, 5, 8, 12, 18, 27, 40, 60)  # in hundreds of Hz; every codec keeps what is below
_BANDS = len(_EDGES) - 1
# Sums the squared real and imaginary parts of each band's bins into its power.
_BAND_OF_BIN = np.searchsorted(_EDGES, np.arange(_FRAME // 6 + 1), "right") - 1
_INTO_BANDS = np.eye(_BANDS + 1, _BANDS, dtype="f4")[_BAND_OF_BIN.repeat(2)] / 2
_FLOOR = -75.0  # dB
_STEP = 0.3  # dB: a byte then reaches from the floor to full scale
_DEPTH = 35.0  # dB under the loudest level, below which codecs keep little
_AUDIBLE = 1.5  # dB by which a band differs in a second that is not the same music
_LOUDER = 0.7  # the same for loudness, of which 0.5 goes on its rounding to whole LU
_EDITED = 0.1  # the share of such seconds that a clean edit or a trimmed end may have


class Meter:
    """Measures the sound that passes through `tap`."""

    def __init__(self) -> None:
        self._power: list[np.ndarray] = [np.zeros((0, _BANDS), np.float32)]
        self._checksum = 0

    def tap(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        rest = np.zeros(0, np.float32)
        for block in blocks:
            mono = np.concatenate([rest, block[:, 0] + block[:, 1]])
            whole = len(mono) // _FRAME * _FRAME
            mono, rest = mono[:whole], mono[whole:]
            mono = (mono[0::3] + mono[1::3] + mono[2::3]) / 3  # the bands need a third of the rate
            self._checksum = zlib.crc32(mono.data, self._checksum)
            # With a norm, numpy keeps to single precision, which is far quicker.
            spectra = np.fft.rfft(mono.reshape(-1, _FRAME // 3), norm="forward")
            self._power.append(np.square(spectra.view(np.float32)) @ _INTO_BANDS)
            yield block

    def fingerprint(self) -> bytes:
        power = np.concatenate(self._power)
        seconds = np.add.reduceat(power, np.arange(0, len(power), _FPS)) / _FPS
        steps = (_decibels(seconds) - _FLOOR) / _STEP
        return (
            self._checksum.to_bytes(_CHECKSUM)
            + steps.round().clip(0, 255).astype(np.uint8).tobytes()
        )

    def shift_from(self, fingerprint: bytes) -> float | None:
        """Seconds by which this sound runs behind that one; None if it is another recording."""
        steps = np.frombuffer(fingerprint[_CHECKSUM:], np.uint8).reshape(-1, _BANDS)
        levels = steps * np.float32(_STEP) + _FLOOR
        return _shift(levels, np.concatenate(self._power), _REACH, _AUDIBLE)


def measure(blocks: Iterable[Floats]) -> Meter:
    meter = Meter()
    for _ in meter.tap(blocks):
        pass
    return meter


def shift_from_outline(
    loudness: Sequence[int], duration: float, power: Floats, frame_rate: int
) -> float | None:
    """Like `shift_from`, by each second's LUFS: all that analyses held before format version 3.

    That tells less, so the start may only have moved by as much as the length has changed.
    """
    power = power.repeat(_FPS // frame_rate)
    reach = min(abs(len(power) / _FPS - duration), _REACH)
    return _shift(np.array(loudness, np.float32)[:, None], power[:, None], reach, _LOUDER)


def _decibels(power: np.ndarray) -> Floats:
    return (10 * np.log10(np.maximum(power, 10 ** (_FLOOR / 10)))).astype(np.float32)


def _shift(known: Floats, power: Floats, seconds: float, tolerance: float) -> float | None:
    """`known` has levels for each second, and `power` the same bands for each frame."""
    reach, length = round(seconds * _FPS), len(known) * _FPS
    if not length:
        return None
    padding = (reach + 1, reach + _FPS + max(0, length - len(power))), (0, 0)
    sums = np.cumsum(np.pad(power, padding), axis=0, dtype=float)
    heard = _decibels((sums[_FPS:] - sums[:-_FPS]) / _FPS)  # the second that starts at each frame
    floor = known.max() - _DEPTH

    def errors(frames: int) -> Floats:
        """Compares the seconds in which either is heard, with any change of gain taken out."""
        levels = heard[reach + frames :: _FPS][: len(known)]
        levels = levels - np.median((levels - known)[known > floor])
        differences = np.abs(np.maximum(levels, floor) - np.maximum(known, floor))
        return differences[np.maximum(levels, known).max(axis=1) > floor]

    def cost(frames: int) -> float:
        return float(np.minimum(errors(frames), 2 * tolerance).mean())

    rough = min(range(-reach, reach + 1, 5), key=cost)
    best = min(range(max(rough - 4, -reach), min(rough + 4, reach) + 1), key=cost)
    best = 0 if cost(0) < 1.05 * cost(best) + 0.01 else best  # a steady sound fits anywhere
    return best / _FPS if (errors(best) > tolerance).any(axis=1).mean() <= _EDITED else None
