"""Obeys the player: fills the buffer, runs an output while there is music, and reports back."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hookline.audio.samples import RATE, Floats
from hookline.player.playback.device.buffer import PlayBuffer, Pulled
from hookline.player.playback.device.outputs.base import NO_DEVICE, Output, OutputError, silence
from hookline.player.playback.device.sink_watch import SinkWatch

Command = tuple[Any, ...]  # a name, then its arguments

_LINGER = 2.0  # seconds that the device stays open into a pause, for a prompt return
_TICK = 0.1  # seconds between checks on a running output


class DriverReport(NamedTuple):
    pulled: Sequence[Pulled] = ()  # since the last report
    output: str | None = None  # the name of the one that is running
    suspended: bool = False
    failure: str | None = None  # is told once; the driver has paused itself


class Driver:
    """`tend` may be stuck in a sound library, so `obey` and `report` never wait for it."""

    def __init__(self, outputs: Sequence[Output]) -> None:
        """The first of the outputs that starts is used."""
        self._outputs = outputs
        self._output: Output | None = None
        self._watch = SinkWatch(self._ahead)
        self._buffer = PlayBuffer()
        self._due = 0.0  # when all that was pulled has been heard, as the output reckons
        self._playing_at = 0.0  # the last time that music was wanted
        self._failures: list[str] = []
        self._closing = False
        self._needs_tending, self._changed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._keep_tending, name="output", daemon=True)

    def start(self, tell: Callable[[DriverReport], object]) -> None:
        """From now on, threads of the driver's own tend the output and tell what happens."""

        def keep_telling() -> None:
            while self._changed.wait() and not self._closing:
                self._changed.clear()
                tell(self.report())

        self._thread.start()
        threading.Thread(target=keep_telling, name="reports", daemon=True).start()

    def obey(self, command: Command) -> None:
        match command:
            case "paused", paused:
                self._buffer.paused = paused
                self._wake()
            case "volume", amplitude:
                self._buffer.volume = amplitude
            case "extend" | "cut" | "splice" as name, *arguments:
                getattr(self._buffer, name)(*arguments)

    def tend(self, now: float) -> None:
        """Start the output, check on it, or let it go."""
        try:
            if not self._buffer.paused:
                self._playing_at = now
                self._output = self._output or self._start_output()
            elif now - self._playing_at >= _LINGER:
                self._stop_output()
            if self._watch.loss:
                raise OutputError(self._watch.loss)
            if self._output and not self._watch.suspended:
                self._output.sink_delay, self._output.lag = self._watch.delay, self._watch.lag
                self._output.check()
        except Exception as error:
            if not self._buffer.paused:
                self._buffer.paused = True
                known = isinstance(error, OutputError)
                self._failures.append(str(error) if known else f"Playback failed: {error!r}")
            self._stop_output()
        self._changed.set()

    def report(self) -> DriverReport:
        return DriverReport(
            self._buffer.take_pulled(),
            self._output.name if self._output else None,
            self._watch.suspended,
            self._failures.pop() if self._failures else None,
        )

    def close(self, patience: float) -> None:
        """Fade out, and wait so many seconds at most for the output to let go."""
        self._buffer.paused = self._closing = True
        self._wake()
        self._thread.join(patience)

    def _wake(self) -> None:
        self._needs_tending.set()
        self._changed.set()

    def _keep_tending(self) -> None:
        while not self._closing:
            self.tend(time.monotonic())
            self._needs_tending.wait(_TICK if self._output else None)
            self._needs_tending.clear()
        if self._output:
            time.sleep(self._output.latency)  # until one more pull, the fade, has been heard
        self._stop_output()
        for output in self._outputs:
            output.close()

    def _start_output(self) -> Output:
        if self._outputs[0].audible:  # first, since opening a suspended sink may wait for it
            self._watch.start(self._wake)
        for output in self._outputs:
            try:
                output.start(self._pull)
            except OutputError:
                if len(self._outputs) == 1:
                    raise
            else:
                return output
        raise OutputError(NO_DEVICE)

    def _stop_output(self) -> None:
        output, self._output = self._output, None
        self._changed.set()
        if output:
            output.stop()  # on a suspended sink this waits, and the watch says so meanwhile
        self._watch.stop()
        self._watch = SinkWatch(self._ahead)

    def _ahead(self) -> float:
        return self._due - time.monotonic()

    def _pull(self, frames: int, at: float) -> Floats:
        self._due = at + frames / RATE
        if self._watch.loss or self._watch.suspended:
            return silence(frames)
        samples = self._buffer.pull(frames, at + self._watch.lag)
        self._changed.set()
        return samples
