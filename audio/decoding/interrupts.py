"""Keeps Ctrl-C, `kill` and a closed terminal out of FFmpeg's calls back into Python."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ENDINGS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]


@contextmanager
def interrupt_deferred() -> Iterator[None]:
    """Runs signal handlers after the block: in a read callback, PyAV swallows what they raise."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers = {n: handler for n in _ENDINGS if callable(handler := signal.getsignal(n))}
    received: list[int] = []
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: received.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in received:
            signal.raise_signal(number)
