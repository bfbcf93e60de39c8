"""Keeps the mix a few seconds ahead of the device. Only the player's own thread calls it."""

from hookline.audio.decoding import RATE
from hookline.player.playback.device import Device
from hookline.player.playback.fades import frames_in
from hookline.player.playback.segments import PlayPoint
from hookline.player.playback.stream import Stream

_FIRST = frames_in(0.5)  # mixed before a jump is let through, to bridge a stall just after it
_LOW, _FULL = 2 * RATE, 3 * RATE  # frames at the device; they bridge a disk that stalls


class Feeder:
    def __init__(self, device: Device[PlayPoint]) -> None:
        self._device = device
        self.stream: Stream | None = None
        self._filling = False

    def cut_to(self, stream: Stream) -> None:
        self._device.cut(stream.read(_FIRST), stream.exhausted)
        self._adopt(stream)

    def splice_to(self, stream: Stream, frame: int) -> None:
        """Go over unnoticed to a stream that starts at that frame of the device's."""
        chunks = stream.read(_FIRST)
        if next_up := self._device.next_up():  # make up for what has been played meanwhile
            chunks += stream.read(next_up[1] - frame)
        self._device.splice(chunks, stream.exhausted, frame)
        self._adopt(stream)

    @property
    def hungry(self) -> bool:
        device = self._device
        return not device.complete and device.waiting < (_FULL if self._filling else _LOW)

    def feed(self) -> None:
        """Mix one more block."""
        if self.stream:
            self._device.extend(self.stream.read(1), self.stream.exhausted)
            self._filling = self._device.waiting < _FULL

    def close(self) -> None:
        self._device.close()
        self._adopt(None)

    def _adopt(self, stream: Stream | None) -> None:
        if self.stream:
            self.stream.close()
        self.stream = stream
