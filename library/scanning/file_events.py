"""The system's notifications of changed files, received by a process of its own.

watchfiles holds the interpreter's lock while it goes through every folder: for half a second in
a large library, in which the player's screen and sound would stop.
"""

import math
import os
import queue
import threading
import time
from collections.abc import Callable, Generator, Sequence
from pathlib import Path

from hookline.common.processes import Child, parent

Message = list[str] | Exception  # the paths touched, or why the watch has ended

_GLANCE = 0.25  # seconds: how soon `stop` is noticed


def file_events(
    roots: Sequence[Path], stop: threading.Event, settle: float, patience: float
) -> Generator[list[str] | None, None, None]:
    """Yield the paths touched, once `settle` seconds were quiet; none after `patience` seconds.

    The first item comes as soon as the watch stands, or is None if that takes `patience`.
    Raises OSError if the system refuses to watch, and RuntimeError if a watch breaks off.
    """
    child, messages = Child(__name__), queue.SimpleQueue[Message]()

    def read() -> None:
        for message in child.messages:
            messages.put(message)
        messages.put(OSError("the watcher has ended"))

    threading.Thread(target=read, daemon=True).start()
    overdue = time.monotonic() + patience
    try:
        child.send((roots, settle, patience))
        while not stop.is_set():
            try:
                message = messages.get(timeout=_GLANCE)
            except queue.Empty:
                if time.monotonic() > overdue:
                    overdue = math.inf
                    yield None
                continue
            overdue = math.inf
            if isinstance(message, Exception):
                raise message
            yield message
    finally:
        child.kill()
        child.hang_up()


def _watch(
    send: Callable[[Message], object], roots: Sequence[Path], settle: float, patience: float
) -> None:
    import watchfiles

    def tell_changes(*, lenient: bool) -> None:
        due = 0.0  # watchfiles shows that the watch stands only by its first timeout
        for changes in watchfiles.watch(
            *roots,
            watch_filter=None,
            step=round(250 * settle),
            debounce=round(5000 * settle),
            rust_timeout=round(250 * settle),
            yield_on_timeout=True,
            force_polling=False,  # under WSL it would look at every file three times a second
            ignore_permission_denied=lenient,  # and with it every other refusal
        ):
            if changes or time.monotonic() >= due:
                send([path for _, path in changes])
                due = time.monotonic() + patience

    try:
        try:
            tell_changes(lenient=False)
        except PermissionError:
            tell_changes(lenient=True)
    except (OSError, UnicodeError) as error:
        send(OSError(str(error)))
    except RuntimeError as error:
        send(RuntimeError(str(error)))


if __name__ == "__main__":
    peer = parent()
    for request in peer.messages:  # they end with the parent, and so do we
        threading.Thread(target=_watch, args=(peer.send, *request), daemon=True).start()
    os._exit(0)  # Python's own way out can crash on a thread that is in native code
