"""Keeps the buffer filled and the output running. Only the player's own thread calls it."""

from hookline.audio.decoding import RATE
from hookline.player.playback.buffer import PlayBuffer
from hookline.player.playback.fades import frames_in
from hookline.player.playback.outputs import Output
from hookline.player.playback.stream import Stream

_FIRST = frames_in(0.2)  # mixed before a jump is let through: more than an output takes at once
_LOW, _FULL = 2 * RATE, 3 * RATE  # frames in the buffer; they bridge a disk that stalls
_BLEND = frames_in(0.03)
_LINGER = 2.0  # seconds that the device stays open after the music, for a prompt return


class Driver:
    def __init__(self, output: Output, buffer: PlayBuffer) -> None:
        self.output, self.buffer = output, buffer
        self.stream: Stream | None = None
        self._running = False
        self._filling = False
        self._quiet_since: float | None = None

    def cut_to(self, stream: Stream) -> None:
        self.buffer.cut(stream.read(_FIRST), stream.exhausted)
        self._adopt(stream)

    def splice_to(self, stream: Stream, taken: int) -> None:
        """Go over unnoticed to a stream that starts where the buffer was at `taken` frames."""
        chunks = stream.read(_FIRST)
        while (
            not stream.exhausted
            and (short := self.buffer.taken - taken + _FIRST - sum(len(c.samples) for c in chunks))
            > 0
        ):
            chunks += stream.read(short)
        self.buffer.splice(chunks, stream.exhausted, taken, _BLEND)
        self._adopt(stream)

    @property
    def hungry(self) -> bool:
        return not self.buffer.complete and self.buffer.waiting < (_FULL if self._filling else _LOW)

    def feed(self) -> None:
        """Mix one more block."""
        if self.stream:
            self.buffer.extend(self.stream.read(1), self.stream.exhausted)
            self._filling = self.buffer.waiting < _FULL

    def run(self) -> None:
        """Raises OutputError if nothing can be heard."""
        self._quiet_since = None
        try:
            if not self._running:
                self._running = True
                self.output.start(self.buffer.pull)
            self.output.check()
        except Exception:
            self._stop()
            raise

    def rest(self) -> bool:
        """Let go of the device once it has been quiet for a while. True when that is done."""
        now = self.output.now()
        if self._quiet_since is None:
            self._quiet_since = now
        if now - self._quiet_since >= _LINGER:
            self._stop()
        return not self._running

    def close(self) -> None:
        self.buffer.pause()
        if self._running:
            self.output.drain()
        self._stop()
        self.output.close()
        self._adopt(None)

    def _stop(self) -> None:
        if self._running:
            self._running = False
            self.output.stop()

    def _adopt(self, stream: Stream | None) -> None:
        if self.stream:
            self.stream.close()
        self.stream = stream
