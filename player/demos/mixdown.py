"""The mix of a demo song. Each part, and each distinct note, is synthesised once."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hookline.audio.decoding import RATE
from hookline.audio.samples import Floats
from hookline.player.demos.instruments import REVERB, band_noise, kit, read_instruments
from hookline.player.demos.score import BAR_BEATS, Score, arrange
from hookline.player.demos.singer import sing, syllables

TAIL = 2.5  # seconds that a part rings on into the next
_MASTER = 0.62
_KNEE, _CEILING = 0.6, 0.89  # only the drums' peaks pass the knee, and are rounded off
_ROOM_SECONDS, _ROOM_DELAY = 1.4, 0.02
_FFT_SIZE = 1 << 18
_UNEVENNESS = 0.06  # of a note's strength: no player hits twice alike


def render(song: Score) -> Iterator[Floats]:
    """Yield (n, 2) blocks, one for each part of the form and one for the last ring."""
    studio = _Studio(song)
    edges = [round(time * RATE) for time in song.starts()]
    ringing = np.zeros((2, 0), np.float32)
    for name, length in zip(song.form, np.diff(edges), strict=True):
        sound = studio.part(name).copy()
        sound[:, : ringing.shape[1]] += ringing
        ringing = sound[:, length:]
        yield _limited(sound[:, :length])
    yield _limited(ringing * np.linspace(1, 0, ringing.shape[1], dtype=np.float32))


class _Studio:
    def __init__(self, song: Score) -> None:
        self._song, self._instruments = song, read_instruments()
        self.part, self._sound = cache(self._mix_part), cache(self._synthesise)

    def _mix_part(self, name: str) -> Floats:
        song, random = self._song, np.random.default_rng(0)
        seconds = song.seconds(BAR_BEATS * song.bars(name)) + TAIL
        dry = np.zeros((2, round(seconds * RATE)), np.float32)
        send = np.zeros(dry.shape[1], np.float32)
        gain = 10 ** (song.parts[name].get("level", 0) / 20)
        words = syllables(name)
        for note in arrange(song, name, self._instruments, kit()):
            syllable = next(words) if note.player == "voice" else ""
            sound, wet = self._sound(note.player, note.pitch, note.seconds, syllable)
            strength = np.float32(gain * note.strength * random.normal(1, _UNEVENNESS))
            span = slice(at := round(note.time * RATE), at + sound.shape[1])
            dry[:, span] += strength * sound
            send[span] += strength * wet
        _add_reverb(dry, send)
        return dry

    def _synthesise(
        self, player: str, pitch: int, seconds: float, syllable: str
    ) -> tuple[Floats, Floats]:
        """Return a note, and what it sends to the reverberation."""
        if instrument := self._instruments.get(player):
            reverb = instrument.reverb
            sound = (
                sing(instrument, pitch, seconds, syllable)
                if syllable
                else instrument.note(pitch, seconds)
            )
        else:
            sound, reverb = kit()[player], REVERB.get(player, 0.0)
        return sound, sound.mean(axis=0) * np.float32(reverb)


def _add_reverb(dry: Floats, send: Floats) -> None:
    hop = _FFT_SIZE - round(_ROOM_SECONDS * RATE)
    for at in range(0, len(send), hop):
        echo = np.fft.irfft(np.fft.rfft(send[at : at + hop], _FFT_SIZE) * _impulse_response())
        target = dry[:, at : at + _FFT_SIZE]
        target += echo[:, : target.shape[1]]


@cache
def _impulse_response() -> np.ndarray:
    """Return the spectra of two decaying noises, whose highs die first as in a real room."""
    time = np.arange(round(_ROOM_SECONDS * RATE)) / RATE
    sides = np.array(
        [
            band_noise(len(time), 220, 2000, seed) * np.exp(-time / 0.27)
            + band_noise(len(time), 2000, 7000, seed + 1) * np.exp(-time / 0.13)
            for seed in (10, 20)
        ]
    ) * np.clip(time / _ROOM_DELAY - 1, 0, 1)
    spectra = np.fft.rfft(sides, _FFT_SIZE)
    middle = np.abs(spectra[:, _FFT_SIZE * 400 // RATE : _FFT_SIZE * 1500 // RATE])
    return (spectra / np.sqrt(np.mean(middle**2))).astype(np.complex64)


def _limited(sound: Floats) -> Floats:
    stereo = np.empty((sound.shape[1], 2), np.float32)
    stereo[:, 0], stereo[:, 1] = sound * np.float32(_MASTER)
    loud, room = np.abs(stereo) > _KNEE, _CEILING - _KNEE
    peaks = stereo[loud]
    stereo[loud] = np.sign(peaks) * (_KNEE + room * np.tanh((np.abs(peaks) - _KNEE) / room))
    return stereo
