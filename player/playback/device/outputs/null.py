"""Plays to nowhere, at listening pace."""

import threading
import time

from hookline.audio.samples import RATE, Floats
from hookline.player.playback.device.outputs.base import Output, OutputError, Pull

_BLOCK = RATE // 40
_ASLEEP = 1.0  # seconds; later than this, the machine was suspended: carry on rather than catch up


class NullOutput(Output):
    name = "null"
    latency = 2 * _BLOCK / RATE

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._stopping = threading.Event()
        self._error: OutputError | None = None

    def start(self, pull: Pull) -> None:
        self._stopping.clear()
        self._error = None
        self._thread = threading.Thread(target=self._run, args=(pull,), name="output", daemon=True)
        self._thread.start()

    def check(self) -> None:
        if self._error:
            raise self._error

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()
        self._thread = None

    def play(self, samples: Floats) -> None:
        """This is called with each block as its time comes."""

    def _run(self, pull: Pull) -> None:
        due = time.monotonic()
        while not self._stopping.wait(max(0.0, due - time.monotonic())):
            late = time.monotonic() - due
            if late > _ASLEEP:
                due += late
            try:
                self.play(pull(_BLOCK, due))
            except OutputError as error:
                self._error = error
                return
            due += _BLOCK / RATE
