"""What every output is: something that asks for a little sound at a time, as it needs it."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hookline.audio.samples import Floats
from hookline.common.errors import HooklineError

# Given a number of frames, and the monotonic time at which the first will be heard, returns them as
# (frames, 2) between -1 and 1. It never blocks.
Pull = Callable[[int, float], Floats]

APP_NAME, APP_ICON = "Hookline", "audio-x-generic"  # in the system's mixer
NO_DEVICE = "No sound device was found. Connect one and try again, or use --output null."


class OutputError(HooklineError):
    """Nothing can be heard."""


class Output(ABC):
    """Its methods are called from one thread only."""

    name: str
    audible = False  # it plays on a sound card
    # A sound server may tell the seconds of its sink's own delay, and how much later the sound
    # is heard than the pulls say.
    sink_delay: float | None = None
    lag = 0.0
    latency = 0.0  # the most seconds from a pull until all of that sound has been heard

    def load(self) -> None:  # noqa: B027
        """Do ahead of time what `start` would, short of touching a device."""

    @abstractmethod
    def start(self, pull: Pull) -> None:
        """Raises OutputError, having pulled nothing, if there is nowhere to play."""

    def check(self) -> None:  # noqa: B027
        """Raises OutputError if the sound has stopped since `start`."""

    @abstractmethod
    def stop(self) -> None:
        """Let go of the device. `start` may follow."""

    def close(self) -> None:  # noqa: B027
        """This is called once, last."""


def silence(frames: int) -> Floats:
    return np.zeros((frames, 2), np.float32)


def pcm16(samples: Floats) -> NDArray[np.int16]:
    """There is no dither, so a recording of a 16-bit file equals it. Devices get the floats."""
    return np.rint(samples * 32768).clip(-32768, 32767).astype(np.int16)
