"""Reads many files at once: other processes take some, while this one also stores the tracks."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice, takewhile
from queue import SimpleQueue

from hookline.common.processes import Child, parent, usable_cores
from hookline.library.scanning.file_tracks import Reading, TrackReader
from hookline.library.scanning.walker import FoundFile

FILES_A_PROCESS = 500  # fewer are read before it has started
_MOST_PROCESSES = 3  # more would only wait for the database
_CHUNK = 50  # files in one request
_AHEAD = 16  # chunks that may wait to be stored
_GLANCE = 0.1  # seconds: how soon a stop is noticed


@dataclass
class _ReadRequest:
    files: Sequence[FoundFile]
    reply: Future[list[Reading]]  # empty if its process has died
    readings: list[Reading] | None = None


def read_files(
    reader: TrackReader, files: Sequence[FoundFile], stopped: Callable[[], bool]
) -> Generator[Reading, None, None]:
    """In their order, until `stopped`."""

    def read_here(chunk: Sequence[FoundFile]) -> Iterator[Reading]:
        return map(reader.read, takewhile(lambda _: not stopped(), chunk))

    count = min(usable_cores() - 1, _MOST_PROCESSES, len(files) // FILES_A_PROCESS)
    if count < 1:
        yield from read_here(files)
        return
    chunks = (files[first : first + _CHUNK] for first in range(0, len(files), _CHUNK))
    with _processes(reader, count) as request:
        waiting = deque(map(request, islice(chunks, _AHEAD)))
        while waiting and not stopped():
            first = waiting[0]
            if first.reply.cancel() or first.reply.done():
                waiting.popleft()
                waiting.extend(map(request, islice(chunks, 1)))
                readings = first.readings if first.reply.cancelled() else first.reply.result()
                yield from readings or read_here(first.files)
            elif spare := next((r for r in waiting if not r.readings and r.reply.cancel()), None):
                spare.readings = list(read_here(spare.files))  # rather than wait
            else:
                wait([first.reply], _GLANCE)


@contextmanager
def _processes(
    reader: TrackReader, count: int
) -> Iterator[Callable[[Sequence[FoundFile]], _ReadRequest]]:
    processes: list[Child] = []
    idle: SimpleQueue[Child] = SimpleQueue()

    def read(files: Sequence[FoundFile]) -> list[Reading]:
        if not processes:
            return []
        process = idle.get()
        try:
            process.send(((reader.roots, reader.named), files))
            return next(process.messages, [])
        finally:
            idle.put(process)

    threads = ThreadPoolExecutor(count)
    try:
        with suppress(OSError):  # the system has no room for another
            for _ in range(count):
                processes.append(process := Child(__name__))
                idle.put(process)
        yield lambda files: _ReadRequest(files, threads.submit(read, files))
    finally:
        for process in processes:
            process.kill()
        threads.shutdown(cancel_futures=True)
        for process in processes:
            process.hang_up()


def _serve() -> None:
    scanner, reader = parent(), None
    for setup, files in scanner.messages:
        reader = reader or TrackReader(*setup)
        scanner.send(list(map(reader.read, files)))


if __name__ == "__main__":
    _serve()
