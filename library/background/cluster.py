"""Runs tasks on a Dask cluster whose workers see the same files."""

import logging
import re
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from hookline.analysis.methods import version
from hookline.common.errors import HooklineError, UsageError
from hookline.library.background.tasks import PROGRAM, Failure, Reply, Task, Unable
from hookline.library.background.worker import Worker

CONNECT_TIMEOUT = 10  # seconds
RECOUNT = 2.0  # seconds between counts of the cluster's threads, as workers come and go
DEPTH = 2  # tasks a thread: one running, and one waiting so that the round trip costs nothing

# Dask takes a missing host, or inproc://, as a call to look for this machine's outward address.
_ADDRESS = re.compile(r"(?:(?:tcp|tls|wss?)://)?(?:[\w.-]+|\[[\w:.%]+\]):(\d{1,5})")

_threads = threading.local()


def run_task(task: Task, expected: str, program: str) -> Reply:
    """Runs on a Dask thread, which keeps a worker process as a local run does.

    So a crash or a hang costs one track and not the Dask worker, and threads share no GIL.
    """
    if version(task.methods) != expected:
        return Unable("a cluster worker has another release of Hookline; install the same on all")
    if not task.path.is_file():
        return _Unseen(f"{task.path}: no such file")
    if not hasattr(_threads, "worker"):
        _threads.worker = Worker(program=program)
    return _threads.worker.run(task)


class _Unseen(Failure):
    """The cluster worker found no file at the path."""


class Cluster:
    """A Runner. Dask itself gives the tasks of a lost worker to the others."""

    def __init__(self, address: str, limit: int | None = None, program: str = PROGRAM) -> None:
        if not ((match := _ADDRESS.fullmatch(address)) and 0 < int(match[1]) < 1 << 16):
            raise UsageError(f"{address!r} is not a scheduler's address, such as tcp://HOST:8786")
        try:
            from distributed import Client
        except ImportError as error:
            raise HooklineError(
                "--cluster needs Dask: install Hookline with its extra, `pip install '.[cluster]'`"
            ) from error
        # Dask logs to standard error by itself; we put each fault in one line of our own.
        for name in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).handlers = [logging.NullHandler()]
        try:
            self._client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise HooklineError(f"no Dask scheduler answers at {address}: {error}") from error
        self._lost = f"the Dask scheduler at {address} was lost; the finished tracks are kept"
        self._limit = limit
        self._program = program
        self._remote: dict[Future[Reply], Any] = {}
        self._counted_at = -RECOUNT
        self._thread_count = 0

    @property
    def threads(self) -> int:
        if time.monotonic() - self._counted_at >= RECOUNT:
            try:
                self._thread_count = sum(self._client.nthreads().values())
            except Exception as error:
                raise HooklineError(self._lost) from error
            self._counted_at = time.monotonic()
        return self._thread_count

    @property
    def capacity(self) -> int:
        # At least one: a waiting task is what makes an adaptive cluster grow.
        capacity = max(1, DEPTH * self.threads)
        return min(capacity, self._limit or capacity)

    def submit(self, task: Task) -> Future[Reply]:
        future: Future[Reply] = Future()

        def deliver(remote: Any) -> None:
            future.set_result(self._reply(remote, task))
            self._remote.pop(future, None)

        try:
            remote = self._remote[future] = self._client.submit(
                run_task, task, version(task.methods), self._program, pure=False
            )
        except Exception as error:
            raise HooklineError(self._lost) from error
        remote.add_done_callback(deliver)
        return future

    def cancel(self, future: Future[Reply]) -> None:
        if remote := self._remote.pop(future, None):
            with suppress(OSError):
                remote.cancel()

    def rest(self) -> None:
        """The cluster's memory is its owner's to manage."""

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_TIMEOUT)

    def _reply(self, remote: Any, task: Task) -> Reply:
        from distributed import KilledWorker

        try:
            reply = remote.result()
        except KilledWorker:
            return Failure("each cluster worker that was given it died", crashed=True)
        except Exception as error:
            if remote.status == "error":
                return Unable(f"a cluster worker can't run Hookline: {error!r}")
            return Unable(self._lost)
        if isinstance(reply, _Unseen) and task.path.is_file():
            return Unable(f"a cluster worker can't see {task.path}; mount it at the same path")
        return reply
