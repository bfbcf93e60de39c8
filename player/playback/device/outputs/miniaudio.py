"""The built-in output: miniaudio's wheel needs nothing from the system."""

import os
import time
from collections.abc import Generator
from typing import Any

import miniaudio

from hookline.audio.samples import RATE
from hookline.player.playback.device.outputs.base import (
    APP_ICON,
    APP_NAME,
    NO_DEVICE,
    Output,
    OutputError,
    Pull,
)

# Seconds of sound at the device: every key waits for them. On PulseAudio miniaudio buffers one
# period only, and the server asks for it in quarters.
_PERIOD, _PERIODS, _PULSE_PERIOD = 0.02, 4, 0.072
_GONE = 3.0  # seconds without a call
# Left to itself, miniaudio falls back on its null back end and pretends to play.
_BACKENDS = [backend for backend in miniaudio.Backend if backend.name not in ("NULL", "CUSTOM")]
_PULSE_PROPERTIES = {"PULSE_PROP_media.role": "music", "PULSE_PROP_application.icon_name": APP_ICON}
_STREAM_NAME = miniaudio.ffi.new("char[]", b"Music")


class _MusicDevice(miniaudio.PlaybackDevice):
    """It has the settings for which miniaudio has no arguments."""

    def _make_context(self, *arguments: Any) -> Any:
        self._devconfig.pulse.pStreamNamePlayback = _STREAM_NAME
        # Blocks of a fixed size would wait in a second buffer, which guards against nothing.
        self._devconfig.noFixedSizedCallback = True
        return super()._make_context(*arguments)

    def _stop_callback(self, device: Any) -> None:
        """miniaudio would drop our feed for good, even for a sink that is only suspended."""


class MiniaudioOutput(Output):
    name = "miniaudio"
    audible = True

    def __init__(self) -> None:
        self._device: miniaudio.PlaybackDevice | None = None
        self._called = self._checked = 0.0

    def start(self, pull: Pull) -> None:
        os.environ.update(_PULSE_PROPERTIES | os.environ)
        for backend in _BACKENDS:  # a back end may load and yet have no device
            try:
                self._open(backend, pull)
            except miniaudio.MiniaudioError:
                self.stop()
            else:
                return
        raise OutputError(NO_DEVICE)

    def check(self) -> None:
        now = time.monotonic()
        if now - self._checked > _GONE / 3:  # the machine or the sink has only just woken
            self._called = now
        self._checked = now
        if now - self._called > _GONE:
            raise OutputError("The sound device has gone. Connect one and try again.")

    def stop(self) -> None:
        if self._device:
            self._device.close()
        self._device = None

    def _open(self, backend: miniaudio.Backend, pull: Pull) -> None:
        pulse = backend is miniaudio.Backend.PULSEAUDIO
        period, buffer = (_PULSE_PERIOD,) * 2 if pulse else (_PERIOD, _PERIODS * _PERIOD)
        self.latency = 1.5 * buffer
        self._device = _MusicDevice(
            output_format=miniaudio.SampleFormat.FLOAT32,
            sample_rate=RATE,
            buffersize_msec=round(1000 * period),
            callback_periods=_PERIODS,
            backends=[backend],
            app_name=APP_NAME,
        )
        feed = self._feed(pull, buffer * 3 / 4)
        next(feed)
        self._called = time.monotonic()
        self._device.start(feed)

    def _feed(self, pull: Pull, ahead: float) -> Generator[bytes, int, None]:
        """The device still holds `ahead` seconds of sound when it asks for more."""
        frames = yield b""
        due = 0.0  # when the sound handed over so far runs out
        while True:
            now = self._called = time.monotonic()
            # Calls come in bursts, and the device's clock drifts from ours: hence the bounds.
            at = min(max(due, now + ahead / 2), now + ahead)
            due = at + frames / RATE
            frames = yield pull(frames, at).tobytes()
