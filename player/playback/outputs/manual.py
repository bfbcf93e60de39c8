"""An output for tests, on which time passes only when it is told to."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hookline.audio.decoding import RATE
from hookline.player.playback.outputs.base import Output, Pull, pcm16, silence

_BLOCK = RATE // 20


class ManualOutput(Output):
    """The player finishes its work before each pull, so a run always gives the same samples."""

    name = "manual"

    def __init__(self, delay: float = 0.0) -> None:
        """`delay`: seconds from a pull until it counts as heard."""
        self._delay = delay
        self._pull: Pull | None = None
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
        self._work()
        while frames := min(_BLOCK, last - self._frames):
            pull, at = self._pull, self.now() + self._delay
            self._recording += pcm16(pull(frames, at) if pull else silence(frames)).tobytes()
            self._frames += frames
            self._work()
        return self._since(first)

    def now(self) -> float:
        return self._frames / RATE

    def attach(self, work: Callable[[], object]) -> None:
        self._work = work

    def start(self, pull: Pull) -> None:
        self._pull = pull

    def stop(self) -> None:
        self._pull = None

    def _since(self, frame: int) -> NDArray[np.int16]:
        return np.frombuffer(self._recording[4 * frame :], np.int16).reshape(-1, 2)
