"""This machine's workers."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from hookline.analysis.result import Methods
from hookline.library.background.tasks import Reply, Task
from hookline.library.background.worker import Worker


class _Slot:
    """A worker, and the thread that waits for it."""

    def __init__(self, worker: Worker) -> None:
        self.worker = worker
        self.thread = ThreadPoolExecutor(1, "worker")
        self.future: Future[Reply] | None = None
        self.wanted = False  # it has been given something since the worker was last replaced

    @property
    def free(self) -> bool:
        return self.future is None or self.future.done()


class Pool:
    """A Runner. No process starts before there is work for it."""

    def __init__(self, size: int, make_worker: Callable[[], Worker] = Worker) -> None:
        self._make_worker = make_worker
        self._slots = [_Slot(make_worker()) for _ in range(size)]

    @property
    def capacity(self) -> int:
        return len(self._slots)

    def warm(self, methods: Methods) -> None:
        """Start the workers now, so that their first task doesn't wait for imports."""
        for slot in self._slots:
            if not slot.wanted:
                slot.wanted = True
                slot.thread.submit(slot.worker.prepare, methods)

    def submit(self, task: Task) -> Future[Reply]:
        slot = next(slot for slot in self._slots if slot.free)
        slot.future, slot.wanted = slot.thread.submit(slot.worker.run, task), True
        return slot.future

    def cancel(self, future: Future[Reply]) -> None:
        for slot in self._slots:
            if slot.future is future and not future.done():
                self._replace(slot)

    def rest(self) -> None:
        for slot in self._slots:
            if slot.wanted and slot.free:
                self._replace(slot)

    def close(self) -> None:
        for slot in self._slots:
            slot.worker.close()
        for slot in self._slots:
            slot.thread.shutdown(cancel_futures=True)

    def _replace(self, slot: _Slot) -> None:
        slot.worker.close()
        slot.worker, slot.future, slot.wanted = self._make_worker(), None, False
