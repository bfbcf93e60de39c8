"""The built-in output: miniaudio's wheel needs nothing from the system."""

import os
from collections.abc import Generator, Sequence
from typing import Any

import miniaudio

from hookline.audio.decoding import RATE
from hookline.player.playback.outputs.base import (
    APP_ICON,
    APP_NAME,
    NO_DEVICE,
    Output,
    OutputError,
    Pull,
    take_short_turns,
)
from hookline.player.playback.outputs.quiet import silence_sound_libraries

_PERIODS = 4
_FIRST_BUFFER, _BUFFER_STEP, _LARGEST_BUFFER = 0.08, 0.04, 0.4  # seconds
_TOLERATED = 2  # dropouts, after which the buffer grows: steady sound matters more than prompt
_GONE = 3.0  # seconds without a call. miniaudio's own notice of a lost device is unreliable.
_PULSE_PROPERTIES = {"PULSE_PROP_media.role": "music", "PULSE_PROP_application.icon_name": APP_ICON}
_STREAM_NAME = miniaudio.ffi.new("char[]", b"Music")


class _MusicDevice(miniaudio.PlaybackDevice):
    """Tells PulseAudio what it plays, for which miniaudio has no arguments."""

    def __init__(self, **settings: Any) -> None:
        added = {name: text for name, text in _PULSE_PROPERTIES.items() if name not in os.environ}
        os.environ.update(added)
        try:
            super().__init__(**settings)
        finally:  # or a browser that we open would inherit them
            for name in added:
                del os.environ[name]

    def _make_context(self, *arguments: Any) -> Any:
        self._devconfig.pulse.pStreamNamePlayback = _STREAM_NAME
        return super()._make_context(*arguments)


class MiniaudioOutput(Output):
    name = "miniaudio"

    def __init__(self, backends: Sequence[miniaudio.Backend] | None = None) -> None:
        # Left to itself, miniaudio falls back on its null back end and pretends to play.
        real = [b for b in miniaudio.Backend if b.name not in ("NULL", "CUSTOM")]
        self._backends = list(backends or real)
        self._device: miniaudio.PlaybackDevice | None = None
        self._pull: Pull | None = None
        self._buffer, self._dropouts_at_start = _FIRST_BUFFER, 0
        self._silent_checks = 0
        self._called = 0.0

    def start(self, pull: Pull) -> None:
        silence_sound_libraries()
        take_short_turns()
        self._pull, self._dropouts_at_start = pull, self.dropouts
        self.latency = 2 * self._buffer
        for backend in self._backends:  # a back end may load and yet have no device
            try:
                self._open(backend, pull)
            except miniaudio.MiniaudioError:
                self.stop()
            else:
                return
        raise OutputError(NO_DEVICE)

    def check(self) -> None:
        silent = self.now() - self._called > _GONE
        # Once is no proof: the whole program may just have woken from a suspension.
        self._silent_checks = self._silent_checks + 1 if silent else 0
        if self._device and (self._silent_checks > 3 or not self._device.running):
            raise OutputError("The sound device has gone. Connect one and try again.")
        troubled = self.dropouts - self._dropouts_at_start >= _TOLERATED
        if troubled and self._pull and self._buffer < _LARGEST_BUFFER:
            self._buffer += _BUFFER_STEP
            self.stop()
            self.start(self._pull)

    def stop(self) -> None:
        if self._device:
            self._device.close()
        self._device = None

    def _open(self, backend: miniaudio.Backend, pull: Pull) -> None:
        if backend is miniaudio.Backend.PULSEAUDIO:  # there miniaudio buffers one period only
            period = ahead = self._buffer * 0.7
        else:
            period = self._buffer / _PERIODS
            ahead = self._buffer - period
        self._device = _MusicDevice(
            output_format=miniaudio.SampleFormat.FLOAT32,
            sample_rate=RATE,
            buffersize_msec=round(1000 * period),
            callback_periods=_PERIODS,
            backends=[backend],
            app_name=APP_NAME,
        )
        feed = self._feed(pull, period, ahead)
        next(feed)
        self._called = self.now()
        self._device.start(feed)

    def _feed(self, pull: Pull, period: float, ahead: float) -> Generator[bytes, int, None]:
        """`ahead`: the seconds of sound that the device still holds when it asks for more."""
        frames = yield b""
        due = 0.0  # when the sound handed over so far runs out
        while True:
            now = self.now()
            self.dropouts += due > 0 and now - self._called > period + ahead
            self._called = now
            # Calls come in bursts, and the device's clock drifts from ours: hence the bounds.
            at = min(max(due, now + ahead / 2), now + ahead)
            due = at + frames / RATE
            frames = yield pull(frames, at).tobytes()
