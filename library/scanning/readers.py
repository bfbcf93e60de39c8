"""Reads many files at once: other processes take some, while this one also stores the tracks."""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice, takewhile
from queue import SimpleQueue
from typing import cast

from hookline.common.processes import APART, module_command, usable_cores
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


class _ReaderProcess:
    """It ends when its pipes close, however this process ends."""

    def __init__(self, reader: TrackReader) -> None:
        self._setup = reader.roots, reader.named
        self._process: subprocess.Popen[bytes] | None = None
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        with suppress(OSError):  # the system has no room for another
            command = module_command(__name__)
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=nowhere, **APART
            )

    def read(self, files: Sequence[FoundFile]) -> list[Reading]:
        if (process := self._process) and process.stdin and process.stdout:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                pickle.dump((self._setup, files), process.stdin)
                process.stdin.flush()
                return cast(list[Reading], pickle.load(process.stdout))
        return []

    def kill(self) -> None:
        if self._process:
            self._process.kill()

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                pass


@contextmanager
def _processes(
    reader: TrackReader, count: int
) -> Iterator[Callable[[Sequence[FoundFile]], _ReadRequest]]:
    idle: SimpleQueue[_ReaderProcess] = SimpleQueue()

    def read(files: Sequence[FoundFile]) -> list[Reading]:
        process = idle.get()
        try:
            return process.read(files)
        finally:
            idle.put(process)

    processes, threads = [_ReaderProcess(reader) for _ in range(count)], ThreadPoolExecutor(count)
    try:
        for process in processes:
            idle.put(process)
        yield lambda files: _ReadRequest(files, threads.submit(read, files))
    finally:
        for process in processes:
            process.kill()
        threads.shutdown(cancel_futures=True)
        for process in processes:
            process.close()


def _serve() -> None:
    # A private copy, so that no library's print can get between us and the parent.
    outgoing, reader = os.fdopen(os.dup(1), "wb"), None
    os.dup2(2, 1)
    while True:
        setup, files = pickle.load(sys.stdin.buffer)
        reader = reader or TrackReader(*setup)
        pickle.dump(list(map(reader.read, files)), outgoing)
        outgoing.flush()


if __name__ == "__main__":
    _serve()
