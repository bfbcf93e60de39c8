"""The player's own thread."""

import atexit
import threading
from collections.abc import Callable

_PATIENCE = 5.0  # seconds to wait for a thread that is stuck on a dead disk or device


class Worker:
    """Calls `work` when woken, or after the seconds that it last returned, and `finish` once."""

    def __init__(self, work: Callable[[], float | None], finish: Callable[[], None]) -> None:
        self._work, self._finish = work, finish
        self._woken = threading.Event()
        self._thread = threading.Thread(target=self._run, name="player", daemon=True)
        self.closed = False

    def start(self) -> None:
        # A sound library that calls into a dying interpreter crashes it.
        atexit.register(self.close)
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    @property
    def wanted(self) -> bool:
        """Whether new work came in since this round began."""
        return self._woken.is_set() and threading.current_thread() is self._thread

    def close(self) -> None:
        atexit.unregister(self.close)
        self.closed = True
        self.wake()
        if threading.current_thread() is not self._thread:
            self._thread.join(_PATIENCE)

    def _run(self) -> None:
        pause: float | None = None
        try:
            while True:
                self._woken.wait(pause)
                self._woken.clear()
                if self.closed:
                    return
                pause = self._work()
        finally:
            self._finish()
