"""Notices what PulseAudio and PipeWire hide from a stream: that its sink has gone.

They move the stream to another sink, so unplugged headphones would hand the music to the speakers.
"""

import logging
import os
import threading
from typing import Any

from hookline.analysis.stages import Floats
from hookline.player.playback.outputs.base import (
    APP_NAME,
    NO_DEVICE,
    Output,
    OutputError,
    Pull,
    silence,
)

_DUMMY_SINK = "auto_null"  # stands in when the server has no device
_POLL = 0.5  # seconds after which the watching thread notices that it should end

_log = logging.getLogger(__name__)


class WatchedOutput(Output):
    """A device's output, which fails when its sink or the sound server goes."""

    def __init__(self, output: Output) -> None:
        self._output, self.name = output, output.name
        self._watch = SinkWatch()

    def start(self, pull: Pull) -> None:
        watch = self._watch = SinkWatch()

        def pull_until_lost(frames: int, at: float) -> Floats:
            return silence(frames) if watch.loss else pull(frames, at)

        self._output.start(pull_until_lost)
        self.name = self._output.name
        watch.start()

    def check(self) -> None:
        if self._watch.loss:
            raise OutputError(self._watch.loss)
        self._output.check()
        self.dropouts = self._output.dropouts

    def drain(self) -> None:
        self._output.drain()

    def stop(self) -> None:
        self._watch.stopped.set()
        self._output.stop()

    def close(self) -> None:
        self._output.close()


class SinkWatch(threading.Thread):
    """Follows this process's stream, which the user is free to move. With no server it ends."""

    def __init__(self) -> None:
        super().__init__(name="sink watch", daemon=True)
        self.stopped = threading.Event()
        self.sink: Any = None  # where the stream was last seen
        self.loss: str | None = None  # in words for the user
        self._outdated = True

    def run(self) -> None:
        try:
            import pulsectl
        except (ImportError, OSError):  # another system, or no libpulse
            return

        def on_event(_event: object) -> None:
            self._outdated = True
            raise pulsectl.PulseLoopStop

        with pulsectl.Pulse(APP_NAME, connect=False) as server:
            try:
                server.connect()
                server.event_callback_set(on_event)
                server.event_mask_set("sink", "sink_input")
                self._follow(server)
            except Exception as error:  # the music doesn't depend on the watch
                if self.sink and not server.connected:
                    self.loss = "The sound server has stopped. Start it and try again."
                elif server.connected:
                    _log.warning("the sound device is not watched: %r", error)

    def _follow(self, server: Any) -> None:
        while not (self.stopped.is_set() or self.loss):
            if self._outdated:
                self._outdated = False
                self._look(server)
            else:
                server.event_listen(_POLL)

    def _look(self, server: Any) -> None:
        # Streams first: if one was moved because its sink went, that sink is then not listed.
        streams = server.sink_input_list()
        sinks = {sink.index: sink for sink in server.sink_list()}
        if self.sink and self.sink.index not in sinks:
            self.loss = f"The sound device {self.sink.description} has gone, so the music paused."
            return
        for stream in streams:
            if stream.proplist.get("application.process.id") == str(os.getpid()):
                self.sink = sinks.get(stream.sink, self.sink)
        if self.sink and self.sink.name == _DUMMY_SINK:
            self.loss = NO_DEVICE
