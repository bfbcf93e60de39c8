"""The device as the player sees it: sound goes in, and what is being heard comes back."""

import threading
import time
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from hookline.audio.samples import RATE, Floats
from hookline.player.playback.device.buffer import Pulled
from hookline.player.playback.device.driver import Command, DriverReport
from hookline.player.playback.device.outputs.base import OutputError, silence


class Point(Protocol):
    """A point is a moment of the music, in the player's terms. It never leaves that process."""

    def later(self, seconds: float) -> Self: ...


P = TypeVar("P", bound=Point)


@dataclass(frozen=True, slots=True)
class Chunk(Generic[P]):
    samples: Floats
    point: P  # the moment of its first frame


class Device(ABC, Generic[P]):
    """Any thread may call any method, and only `close` waits for the driver.

    Each cut or splice begins a new run, whose frames are numbered from 0. The driver reports in
    those numbers, and the chunks that are kept here turn them back into points.
    """

    def __init__(self, name: str) -> None:
        self.name = name  # it names the output that ran last
        self.complete = True  # nothing more will be added
        self._lock = threading.RLock()
        self._chunks: list[tuple[tuple[int, int], Chunk[P]]] = []  # by run and first frame
        self._run = self._next = self._end = 0  # the output has taken its frames up to `_next`
        self._pulled: deque[Pulled] = deque()  # the first is the one that is being heard
        self._paused, self._volume = True, 1.0
        self._report = DriverReport()
        self._failure: str | None = None

    def extend(self, chunks: Sequence[Chunk[P]], complete: bool) -> None:
        with self._lock:
            self._send(("extend", self._keep(chunks, complete), complete))

    def cut(self, chunks: Sequence[Chunk[P]], complete: bool) -> None:
        """Fade out what was about to be played, and play these instead."""
        with self._lock:
            self._run, self._next, self._end = self._run + 1, 0, 0
            self._send(("cut", self._run, self._keep(chunks, complete), complete))

    def splice(self, chunks: Sequence[Chunk[P]], complete: bool, frame: int) -> None:
        """Go over unnoticed to these, which were mixed to start at a frame that `next_up` gave."""
        with self._lock:
            self._run, self._next, self._end = self._run + 1, self._next - frame, 0
            self._send(("splice", self._run, self._keep(chunks, complete), complete, frame))

    def pause(self) -> None:
        with self._lock:
            if not self._paused:
                self._paused = True
                self._send(("paused", True))

    def resume(self) -> None:
        """Opens the sound card, if the driver has let go of it."""
        with self._lock:
            if self._paused:
                self._paused, self._failure = False, None
                self._send(("paused", False))

    def set_volume(self, amplitude: float) -> None:
        with self._lock:
            if amplitude != self._volume:
                self._volume = amplitude
                self._send(("volume", amplitude))

    def heard(self) -> P | None:
        with self._lock:
            now = self.now()
            while len(self._pulled) > 1 and self._pulled[1].at <= now:
                self._pulled.popleft()
            if not self._pulled or self._pulled[0].at > now:
                return None
            at, run, first, frames = self._pulled[0]
            frame = first + min(frames, round((now - at) * RATE))
            del self._chunks[: self._index(run, min(frame, first + frames - 1))]
            return self._point(0, frame)

    def next_up(self) -> tuple[P, int] | None:
        """Returns what the output will take next, and the number of that frame."""
        with self._lock:
            if not self.waiting:
                return None
            return self._point(self._index(self._run, self._next), self._next), self._next

    def played_out(self) -> bool:
        with self._lock:
            last = self._pulled[-1] if self._pulled else None
            unheard = last and last.at + last.frames / RATE > self.now()
            return self.complete and not self.waiting and not unheard

    def check(self) -> bool:
        """Tell whether an output runs. On a failure it pauses, and raises OutputError once."""
        with self._lock:
            failure, self._failure = self._failure, None
            if failure:
                self.pause()
                raise OutputError(failure)
            return bool(self._report.output)

    @property
    def waiting(self) -> int:
        """Return the frames that the output has yet to take."""
        with self._lock:
            return max(0, self._end - self._next)

    @property
    def suspended(self) -> bool:
        """The sink sleeps. The music goes on by itself when it wakes."""
        return self._report.suspended

    def now(self) -> float:
        """Read the clock that pulls are timed by, which is the same in every process."""
        return time.monotonic()

    def attach(self, work: Callable[[], object]) -> None:
        """`work` lets the player catch up. Only a device with a clock of its own needs it."""

    @abstractmethod
    def close(self) -> None:
        """Fade out, and let go of the sound card."""

    @abstractmethod
    def _send(self, command: Command) -> None:
        """Pass the command to the driver without waiting. Called with the lock held."""

    def _receive(self, report: DriverReport) -> None:
        with self._lock:
            self._report, self.name = report, report.output or self.name
            self._failure = report.failure or self._failure
            self._pulled += report.pulled
            if report.pulled and (last := report.pulled[-1]).run == self._run:
                self._next = last.frame + last.frames

    def _brief_new_driver(self) -> None:
        """Send all that a driver needs to go on where a dead one stopped."""
        self._report = DriverReport()
        rest = [
            chunk.samples[max(0, self._next - first) :]
            for (run, first), chunk in self._chunks
            if run == self._run
        ]
        self._send(("cut", self._run, _joined(rest), self.complete, min(self._next, self._end)))
        self._send(("volume", self._volume))
        self._send(("paused", self._paused))

    def _keep(self, chunks: Sequence[Chunk[P]], complete: bool) -> Floats:
        """Add the chunks to the present run, and return their samples."""
        self.complete = complete
        for chunk in chunks:
            self._chunks.append(((self._run, self._end), chunk))
            self._end += len(chunk.samples)
        return _joined([chunk.samples for chunk in chunks])

    def _index(self, run: int, frame: int) -> int:
        return bisect_right(self._chunks, (run, frame), key=itemgetter(0)) - 1

    def _point(self, index: int, frame: int) -> P:
        (_, first), chunk = self._chunks[index]
        return chunk.point.later((frame - first) / RATE)


def _joined(pieces: list[Floats]) -> Floats:
    return np.concatenate([silence(0), *pieces])
