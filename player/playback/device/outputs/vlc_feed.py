"""Hands libVLC the sound just in time.

Left alone it reads over half a second ahead, and a jump would have to flush that, with a click
and a gap. It plays by the system clock, so it can instead be kept only a little ahead.
"""

import threading
import time

from hookline.audio.samples import RATE
from hookline.player.playback.device.outputs.base import Pull, silence

VLC_BLOCK = RATE // 70  # frames: a jump waits for the next block, and each costs a little CPU time
PRIMING = 2  # blocks of silence, which open the device and start libVLC's clock

_BLOCK_SECONDS = VLC_BLOCK / RATE
_WAKE_UP = 0.01  # libVLC plays the first block this long after it has finished priming
_CACHING = 310_000  # microseconds: libVLC starts its clock once it has read past 0.3 s
_CATCHING_UP = 10.0  # seconds over which a lag is worked off, which smooths its readings
_PATIENCE = 3.0  # seconds for a device to open

# libVLC 3 tells of these only in its log. The texts are its format strings.
_NO_DEVICE = (b"failed to create audio output", b"no suitable audio output")
_NO_RESAMPLER = b"cannot setup a resampler"
_CLOCK_STARTED = b"Decoder wait done"  # comes after every message about opening the device
_CLOCK_RESET = b"PCR"
_LATE = (b"too late", b"underflow", b"overflow")


class Feed:
    """It serves one run of libVLC, from play to stop. libVLC's threads call `read` and `hear`."""

    def __init__(self, pull: Pull, margin: float) -> None:
        self.margin = margin  # seconds from handing a block over until it starts to be heard
        self.lag = 0.0  # seconds by which the device is behind the stamps
        self.no_device = False
        self.other_rate = False  # the device doesn't take ours
        self.late = False  # the margin was too thin
        self.lost = False  # libVLC restarted its clock, so ours is wrong
        self.pull = pull
        self._verdict, self._stopping = threading.Event(), threading.Event()
        self._origin = 0.0
        self._blocks = 0
        self._played = 0.0  # seconds from the origin until the next block

    def wait_for_device(self) -> bool:
        return self._verdict.wait(_PATIENCE) and not self.no_device

    def stop(self) -> None:
        """This must come before libVLC's own stop, which waits for `read`."""
        self._stopping.set()
        self._verdict.set()

    def hear(self, message: bytes) -> None:
        if _NO_RESAMPLER in message:
            self.other_rate = True
        elif any(text in message for text in _NO_DEVICE):
            self.no_device = True
            self._verdict.set()
        elif _CLOCK_STARTED in message and not self._verdict.is_set():
            self._origin = time.monotonic() + _WAKE_UP
            self._verdict.set()
        elif self._blocks > PRIMING and any(text in message for text in _LATE):
            self.late = True
            self.lost = self.lost or _CLOCK_RESET in message

    @property
    def stamps(self) -> tuple[int, int]:
        """Return when the next block is to be decoded and played, in microseconds from 1.

        libVLC measures its cache by the first, so the second block can claim to fill it.
        """
        played = 1 + round(self._played * 1e6)
        return max(played, _CACHING if self._blocks else 0), played

    def read(self) -> bytes:
        """Return the next block when its time has come. It is empty only at the end."""
        if self._blocks < PRIMING:
            samples = silence(VLC_BLOCK)
        else:
            self._verdict.wait()
            due = self._origin + self._played
            if self._stopping.wait(due - self.margin - time.monotonic()) or self.no_device:
                return b""
            samples = self.pull(VLC_BLOCK, due)
        self._blocks += 1
        # The stamps follow the device's clock. By the system's, a device that is 0.01% fast
        # would use up the margin in a few minutes.
        self._played += _BLOCK_SECONDS * (1 + max(-1, min(1, self.lag)) / _CATCHING_UP)
        return samples.tobytes()
