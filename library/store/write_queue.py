"""The one queue of a player's writes, so that neither a key nor the sound waits for the disk."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

SLOW = 0.4  # seconds after which a write is said to be waiting


@dataclass(frozen=True)
class Write:
    what: str  # such as "the rating"; it is empty if the user didn't ask for the write
    work: Callable[[], Any]
    outcome: Future[Any] = field(default_factory=Future)
    asked: float = field(default_factory=monotonic)


class WriteQueue:
    """The queue stores writes in order, on a thread that can't keep the program from ending."""

    def __init__(self) -> None:
        self._pending: deque[Write] = deque()
        self._changed = threading.Condition()

    @property
    def unstored(self) -> list[str]:
        with self._changed:
            return [write.what for write in self._pending if write.what]

    @property
    def waiting(self) -> str:
        """Name the user's first change that is overdue, if there is one."""
        with self._changed:
            late = (write for write in self._pending if monotonic() - write.asked > SLOW)
            return next((write.what for write in late if write.what), "")

    def add(self, write: Write) -> None:
        with self._changed:
            self._pending.append(write)
            if len(self._pending) == 1:
                threading.Thread(target=self._drain, name="library writes", daemon=True).start()

    def flush(self, timeout: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._pending, timeout)

    def finish(self, timeout: float) -> list[str]:
        """Wait for the pending writes, and name those of the user's that were not stored."""
        with self._changed:
            asked = [write for write in self._pending if write.what]
        self.flush(timeout)
        return [w.what for w in asked if not w.outcome.done() or w.outcome.exception()]

    def _drain(self) -> None:
        while True:
            write = self._pending[0]
            try:
                write.outcome.set_result(write.work())
            except Exception as fault:
                write.outcome.set_exception(fault)
            with self._changed:
                self._pending.popleft()
                if not self._pending:
                    self._changed.notify_all()
                    return
