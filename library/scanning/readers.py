"""Reads many files at once: other processes take some, while this one also stores the tracks."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, takewhile
from queue import SimpleQueue

from hookline.common.processes import Child, parent, usable_cores
from hookline.library.scanning.file_tracks import Reading, TrackReader
from hookline.library.scanning.walker import FoundFile

FILES_A_PROCESS = 500  # fewer are read before it has started
_MOST_PROCESSES = 3  # more would only wait for the database
_CHUNK = 200  # files in one request
_AHEAD = 10  # chunks that may wait to be stored
_GLANCE = 0.1  # seconds: how soon a stop is noticed


@dataclass
class _ReadRequest:
    files: Sequence[FoundFile]
    reply: Future[list[Reading]]  # empty if its process has died
    readings: list[Reading] | None = None


class Readers:
    """Other processes start once there are files enough for them, and last until `close`."""

    def __init__(self, reader: TrackReader, stopped: Callable[[], bool]) -> None:
        self.stopped = stopped
        self._reader = reader
        self._processes: list[Child] = []
        self._idle: SimpleQueue[Child] = SimpleQueue()
        self._threads: list[ThreadPoolExecutor] = []

    def expect(self, files: int) -> None:
        """Starts the processes for so many files, so that they load while more are sought."""
        wanted = min(usable_cores() - 1, _MOST_PROCESSES, files // FILES_A_PROCESS)
        with suppress(OSError):  # the system has no room for another
            while len(self._processes) < wanted:
                self._processes.append(process := Child(__name__))
                self._idle.put(process)

    def read(self, files: Sequence[FoundFile]) -> Iterator[Reading]:
        """Yields the files' readings in their order, until `stopped`."""
        self.expect(len(files))
        if not self._processes:
            yield from self._read_here(files)
            return
        self._threads.append(threads := ThreadPoolExecutor(len(self._processes)))
        chunks = (files[first : first + _CHUNK] for first in range(0, len(files), _CHUNK))
        requests = (_ReadRequest(c, threads.submit(self._read_elsewhere, c)) for c in chunks)
        waiting = deque(islice(requests, _AHEAD))
        while waiting and not self.stopped():
            first = waiting[0]
            if first.reply.cancel() or first.reply.done():
                waiting.popleft()
                waiting.extend(islice(requests, 1))
                readings = first.readings if first.reply.cancelled() else first.reply.result()
                yield from readings or self._read_here(first.files)
            elif spare := next((r for r in waiting if not r.readings and r.reply.cancel()), None):
                spare.readings = list(self._read_here(spare.files))  # rather than wait
            else:
                wait([first.reply], _GLANCE)

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        for threads in self._threads:
            threads.shutdown(cancel_futures=True)
        for process in self._processes:
            process.hang_up()

    def _read_here(self, files: Sequence[FoundFile]) -> Iterator[Reading]:
        return map(self._reader.read, takewhile(lambda _: not self.stopped(), files))

    def _read_elsewhere(self, files: Sequence[FoundFile]) -> list[Reading]:
        process = self._idle.get()
        try:
            process.send(((self._reader.roots, self._reader.named), files))
            return next(process.messages, [])
        finally:
            self._idle.put(process)


def _serve() -> None:
    scanner, reader = parent(), None
    for setup, files in scanner.messages:
        reader = reader or TrackReader(*setup)
        scanner.send(list(map(reader.read, files)))


if __name__ == "__main__":
    _serve()
