"""What every output is: something that asks for a little sound at a time, as it needs it."""

import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable

from hookline.common.errors import HooklineError

# Given a number of frames, and the time at which the first will be heard, returns them as
# 16-bit stereo in the machine's byte order. It never blocks.
Pull = Callable[[int, float], bytes]

FRAME_BYTES = 4
NO_DEVICE = "No sound device was found. Connect one and try again, or use --output null."

_THREAD_TURN = 0.001  # seconds


class OutputError(HooklineError):
    """Nothing can be heard."""


class Output(ABC):
    """Its methods are called from the player's thread only."""

    name: str
    dropouts = 0  # times that it asked for sound too late
    latency = 0.0  # the most seconds from a pull until all of that sound has been heard

    def now(self) -> float:
        """The clock that pulls are timed by."""
        return time.monotonic()

    def attach(self, work: Callable[[], object]) -> None:  # noqa: B027
        """`work` lets the player catch up. Only an output with a clock of its own needs it."""

    @abstractmethod
    def start(self, pull: Pull) -> None:
        """Raises OutputError, having pulled nothing, if there is nowhere to play."""

    def check(self) -> None:  # noqa: B027
        """Raises OutputError if the sound has stopped since `start`."""

    def drain(self) -> None:
        """Wait until one more pull has been heard."""
        time.sleep(self.latency)

    @abstractmethod
    def stop(self) -> None:
        """Let go of the device. `start` may follow."""

    def close(self) -> None:  # noqa: B027
        """Called once, last."""


def take_short_turns() -> None:
    """A pull needs Python's lock a few times, and a busy screen would keep it 5 ms each time."""
    sys.setswitchinterval(min(sys.getswitchinterval(), _THREAD_TURN))
