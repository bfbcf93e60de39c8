"""Hands libVLC the sound just in time.

Left alone it reads over half a second ahead, and a jump would have to flush that, with a click
and a gap. It plays by the system clock, so it can instead be kept only a little ahead.
"""

import threading
import time

from hookline.audio.samples import RATE
from hookline.player.playback.device.outputs.base import Pull, silence

BLOCK = RATE // 70  # frames: a jump waits for the next block, and each costs a little CPU time
PRIMING = 2  # blocks of silence, which open the device and start libVLC's clock

_BLOCK_SECONDS = BLOCK / RATE
_WAKE_UP = 0.01  # libVLC plays the first block this long after it has finished priming
_CACHING = 310_000  # microseconds: libVLC starts its clock once it has read past 0.3 s
_PATIENCE = 3.0  # seconds for a device to open

# libVLC 3 tells of these only in its log. The texts are its format strings.
_NO_DEVICE = (b"failed to create audio output", b"no suitable audio output")
_NO_RESAMPLER = b"cannot setup a resampler"
_CLOCK_STARTED = b"Decoder wait done"  # comes after every message about opening the device
_CLOCK_RESET = b"PCR"
_LATE = (b"too late", b"underflow", b"overflow")


class Feed:
    """One run of libVLC, from play to stop. `read` and `hear` run on libVLC's threads."""

    def __init__(self, pull: Pull, margin: float) -> None:
        self.margin = margin  # seconds from handing a block over until it starts to be heard
        self.no_device = False
        self.other_rate = False  # the device doesn't take ours
        self.late = False  # the margin was too thin
        self.lost = False  # libVLC restarted its clock, so ours is wrong
        self._pull = pull
        self._verdict, self._stopping = threading.Event(), threading.Event()
        self._origin = 0.0
        self._blocks = 0

    def wait_for_device(self) -> bool:
        return self._verdict.wait(_PATIENCE) and not self.no_device

    def stop(self) -> None:
        """Must come before libVLC's own stop, which waits for `read`."""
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
        """When the next block is to be decoded and played, in microseconds from 1.

        libVLC measures its cache by the first, so the second block can claim to fill it.
        """
        played = 1 + self._blocks * BLOCK * 1_000_000 // RATE
        return max(played, _CACHING if self._blocks else 0), played

    def read(self) -> bytes:
        """The next block, when its time has come. Empty only at the end."""
        block = self._blocks
        if block < PRIMING:
            self._blocks += 1
            return silence(BLOCK).tobytes()
        self._verdict.wait()
        self._stopping.wait(self._due(block) - self.margin - time.monotonic())
        if self._stopping.is_set() or self.no_device:
            return b""
        self._blocks += 1
        return self._pull(BLOCK, self._due(block)).tobytes()

    def _due(self, block: int) -> float:
        return self._origin + block * _BLOCK_SECONDS
