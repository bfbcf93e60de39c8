"""A device for tests: the real driver in this process, and time that passes only when told to."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hookline.audio.samples import RATE
from hookline.player.playback.device.device import Device, P
from hookline.player.playback.device.driver import Command, Driver
from hookline.player.playback.device.outputs.base import Output, OutputError, Pull, pcm16, silence

_BLOCK = RATE // 20


class ManualOutput(Output):
    name = "manual"
    pull: Pull | None = None  # while it runs
    problem: str | None = None  # set it, and the sound card is gone

    def start(self, pull: Pull) -> None:
        self.check()
        self.pull = pull

    def check(self) -> None:
        if self.problem:
            raise OutputError(self.problem)

    def stop(self) -> None:
        self.pull = None


class ManualDevice(Device[P]):
    """The player finishes its work before each pull, so a run always gives the same samples."""

    def __init__(self, delay: float = 0.0) -> None:
        """`delay`: seconds from a pull until it counts as heard."""
        self.output = ManualOutput()
        super().__init__(self.output.name)
        self._driver, self._delay = Driver([self.output]), delay
        self._work: Callable[[], object] = lambda: None
        self._recording = bytearray()
        self._frames = 0

    @property
    def samples(self) -> NDArray[np.int16]:
        """(n, 2): all that was played, silence included."""
        return self._since(0)

    def advance(self, seconds: float) -> NDArray[np.int16]:
        """Let time pass, and return what was played. `advance(0)` just delivers the events."""
        first, last = self._frames, self._frames + round(seconds * RATE)
        self._tend()
        self._work()
        while frames := min(_BLOCK, last - self._frames):
            with self._lock:
                pull, at = self.output.pull, self.now() + self._delay
                self._recording += pcm16(pull(frames, at) if pull else silence(frames)).tobytes()
                self._frames += frames
                self._tend()
            self._work()
        return self._since(first)

    def now(self) -> float:
        return self._frames / RATE

    def attach(self, work: Callable[[], object]) -> None:
        self._work = work

    def close(self) -> None:
        self.pause()

    def _send(self, command: Command) -> None:
        self._driver.obey(command)
        self._tend()

    def _tend(self) -> None:
        with self._lock:
            self._driver.tend(self.now())
            self._receive(self._driver.report())

    def _since(self, frame: int) -> NDArray[np.int16]:
        return np.frombuffer(self._recording[4 * frame :], np.int16).reshape(-1, 2)
