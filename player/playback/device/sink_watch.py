"""Asks PulseAudio or PipeWire what they hide from a stream: where it plays, and how late.

They move a stream to another sink or port unasked, so unplugged headphones would hand the music to
the speakers.
"""

import os
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from statistics import median_low
from typing import Any

from hookline.player.playback.device.outputs.base import APP_NAME, NO_DEVICE

_DUMMY_SINK = "auto_null"  # stands in when the server has no device
_POLL = 0.5  # seconds between readings of the delay, which changes with no event
_READINGS = 5  # their median is taken, since a pull may come in the middle of one


@cache
def client_library() -> Any:
    """Returns None on another system, or with no libpulse."""
    with suppress(ImportError, OSError):
        import pulsectl

        return pulsectl
    return None


class SinkWatch:
    """Follows this process's stream, which the user is free to move. With no server it ends."""

    def __init__(self, ahead: Callable[[], float]) -> None:
        """`ahead` gives the seconds until all that was pulled is heard, as the output reckons."""
        self._ahead = ahead
        self.loss: str | None = None  # why the sound has gone, in words for the user
        self.suspended = False
        self.lag = 0.0  # seconds by which sound is heard later than the output reckons
        self.delay: float | None = None  # seconds from the sink taking sound until it is heard
        self._sink: Any = None  # where the stream was last seen
        self._readings: deque[tuple[float, float]] = deque(maxlen=_READINGS)
        self._outdated = self._stopped = False

    def start(self, changed: Callable[[], object]) -> None:
        if client_library():
            threading.Thread(target=self._run, args=(changed,), name="watch", daemon=True).start()

    def stop(self) -> None:
        self._stopped = True

    def look(self, server: Any) -> None:
        # Streams first: if one was moved because its sink went, that sink is then not listed.
        streams, ahead = server.sink_input_list(), self._ahead()
        sinks = {sink.index: sink for sink in server.sink_list()}
        if self._sink and (gone := _gone(self._sink, sinks.get(self._sink.index))):
            self.loss = f"The sound device {gone.description} has gone, so the music paused."
            return
        for stream in streams:
            if stream.proplist.get("application.process.id") == str(os.getpid()):
                self._plays_on(sinks.get(stream.sink), stream, ahead)

    def _plays_on(self, sink: Any, stream: Any, ahead: float) -> None:
        if not sink:
            return
        if sink.name == _DUMMY_SINK:
            self.loss = NO_DEVICE
        if self._sink and self._sink.index != sink.index:
            self._readings.clear()
        # A sink that sleeps for want of use wakes only once the stream is uncorked.
        self._sink, self.suspended = sink, sink.state == "suspended" and not stream.corked
        if not self.suspended:
            delay = stream.sink_usec / 1e6
            flowing = ahead > 0
            lag = delay + stream.buffer_usec / 1e6 - ahead if flowing else delay
            self._readings.append((delay, lag))
            self.delay, self.lag = map(median_low, zip(*self._readings, strict=True))

    def _run(self, changed: Callable[[], object]) -> None:
        pulsectl = client_library()

        def on_event(_event: object) -> None:
            self._outdated = True
            raise pulsectl.PulseLoopStop

        with pulsectl.Pulse(APP_NAME, connect=False) as server:
            with suppress(Exception):  # the music doesn't depend on the watch
                server.connect()
                server.event_callback_set(on_event)
                server.event_mask_set("sink", "sink_input")
                while not (self._stopped or self.loss):
                    self._outdated = False
                    self.look(server)
                    changed()
                    if not self._outdated:
                        server.event_listen(_POLL)
            self.suspended = False
            if self._sink and not server.connected:
                self.loss = "The sound server has stopped. Start it and try again."


def _gone(before: Any, now: Any) -> Any:
    """Returns the sink if it was removed, or its port if that was unplugged."""
    if not now:
        return before
    left, active = before.port_active, now.port_active
    # Plugging headphones in makes the speakers unavailable too, and that is no loss.
    if not (left and active) or left.name == active.name or "head" in active.name.lower():
        return None
    return next((p for p in now.port_list if p.name == left.name and p.available == "no"), None)
