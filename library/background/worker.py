"""One worker process, as its parent sees it: started on demand, watched, and replaced."""

import os
import queue
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from hookline.analysis.result import Methods
from hookline.common.processes import Child
from hookline.library.background.tasks import PROGRAM, Failure, Reply, Task, Unable

LOWEST = 19  # niceness
STARTS = 3  # a worker that can't come up in this many tries never will
# glibc would hand each large array's pages back, and fault in new ones: a tenth of the work.
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(96 << 20)}
_ENDED = object()


@dataclass(frozen=True, slots=True)
class Patience:
    """When a worker counts as hung. The clock can't tell: low priority may mean a long wait."""

    stalled: float = 60.0  # seconds without using any processor time
    processor: float = 180.0  # processor seconds beyond the track's own length


class WorkerLostError(Exception):
    pass


class Worker:
    """Use it from one thread that outlives it; any thread may `close` it."""

    def __init__(
        self, niceness: int = LOWEST, program: str = PROGRAM, patience: Patience | None = None
    ) -> None:
        self._niceness = niceness
        self._program = program
        self._patience = patience or Patience()
        self._process: _Process | None = None
        self._closed = False
        self._lock = threading.Lock()

    def prepare(self, methods: Methods) -> Unable | None:
        """Have a live process with these methods loaded."""
        for _ in range(STARTS):
            try:
                return self._ask(methods, 0.0)
            except WorkerLostError as error:
                cause = error
        return Unable(f"no analysis worker can be started: {cause}")

    def run(self, task: Task) -> Reply:
        # Asking first means that a worker which died while idle is no track's fault.
        if unable := self.prepare(task.methods):
            return unable
        try:
            return self._ask(task, task.duration)
        except WorkerLostError as error:
            return Failure(str(error), crashed=True)

    def close(self) -> None:
        self._closed = True
        self._end()

    def _ask(self, request: Methods | Task, duration: float) -> Any:
        try:
            with self._lock:
                if self._closed:
                    raise WorkerLostError("the worker was closed")
                process = self._process = self._process or _Process(self._niceness, self._program)
            return process.ask(request, self._patience.stalled, self._patience.processor + duration)
        except (WorkerLostError, OSError) as error:
            self._end()
            raise WorkerLostError(str(error)) from error

    def _end(self) -> None:
        with self._lock:
            if self._process:
                self._process.end()
                self._process = None


class _Process:
    def __init__(self, niceness: int, program: str) -> None:
        self._child = Child(program, KEEP_MEMORY)

        import psutil  # it loads while the child does

        self._watched = psutil.Process(self._child.process.pid)
        with suppress(psutil.Error, OSError):
            # Windows has classes of priority where the others have numbers.
            at_least = max(niceness, self._watched.nice())
            self._watched.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", at_least))
            if niceness == LOWEST and hasattr(os, "SCHED_IDLE"):
                # Linux then counts this one's core as free when it places any other thread.
                os.sched_setscheduler(self._watched.pid, os.SCHED_IDLE, os.sched_param(0))
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._read, name="worker replies", daemon=True).start()

    def ask(self, request: Methods | Task, stall_limit: float, processor_limit: float) -> Any:
        first = latest = 0.0
        self._child.send(request)  # if it has ended, the reader says so
        # Counted in polls, so that time spent suspended with Ctrl-Z doesn't count.
        interval, stalled = min(1.0, stall_limit / 4), 0.0
        while stalled < stall_limit and latest - first < processor_limit:
            try:
                reply = self._replies.get(timeout=interval)
            except queue.Empty:
                earlier, latest = latest, self._processor_time()
                first = first or latest
                stalled = stalled + interval if latest == earlier else 0.0
                continue
            if reply is _ENDED:
                raise WorkerLostError("the analysis crashed or was killed")
            return reply
        raise WorkerLostError("the analysis hung and was stopped")

    def end(self) -> None:
        self._child.kill()
        self._child.hang_up()

    def _processor_time(self) -> float:
        import psutil

        try:
            # A virtual environment's python may be a launcher, whose child does the work.
            family = self._watched, *self._watched.children()
            return sum(sum(process.cpu_times()[:2]) for process in family)
        except psutil.Error:
            return 0.0

    def _read(self) -> None:
        for reply in self._child.messages:
            self._replies.put(reply)
        self._replies.put(_ENDED)
