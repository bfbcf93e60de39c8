"""The system's notifications of changed files, received by a process of its own.

watchfiles holds the interpreter's lock while it goes through every folder: for half a second in
a large library, in which the player's screen and sound would stop.
"""

import json
import math
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import IO

from hookline.common.processes import APART, module_command

_GLANCE = 0.25  # seconds: how soon `stop` is noticed


def file_events(
    roots: Sequence[Path], stop: threading.Event, settle: float, patience: float
) -> Generator[list[str] | None, None, None]:
    """The paths touched, once `settle` seconds were quiet; none after `patience` seconds.

    The first item comes as soon as the watch stands, or is None if that takes `patience`.
    Raises OSError if the system refuses to watch, and RuntimeError if a watch breaks off.
    """
    command = module_command(__name__, settle, patience, *roots)
    pipe, lines = subprocess.PIPE, queue.SimpleQueue[bytes]()
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, **APART
    ) as child:
        reader = threading.Thread(target=_read, args=(child.stdout, lines), daemon=True)
        reader.start()
        overdue = time.monotonic() + patience
        try:
            while not stop.is_set():
                try:
                    line = lines.get(timeout=_GLANCE)
                except queue.Empty:
                    if time.monotonic() > overdue:
                        overdue = math.inf
                        yield None
                    continue
                overdue = math.inf
                kind, content = json.loads(line or b'["refused", "the watcher has ended"]')
                if kind != "paths":
                    raise (OSError if kind == "refused" else RuntimeError)(content)
                yield content
        finally:
            child.kill()
            reader.join()


def _read(source: IO[bytes], lines: queue.SimpleQueue[bytes]) -> None:
    for line in source:
        if line.endswith(b"\n"):
            lines.put(line)
    lines.put(b"")


def _serve(settle: float, patience: float, roots: Sequence[str]) -> None:
    import watchfiles

    orphaned = threading.Event()

    def wait_for_parent() -> None:
        with open(sys.stdin.fileno(), "rb", buffering=0) as parent:  # noqa: PTH123
            parent.read()
        orphaned.set()

    def tell_changes(*, lenient: bool) -> None:
        due = 0.0  # watchfiles shows that the watch stands only by its first timeout
        for changes in watchfiles.watch(
            *roots,
            watch_filter=None,
            step=round(250 * settle),
            debounce=round(5000 * settle),
            rust_timeout=round(250 * settle),
            yield_on_timeout=True,
            stop_event=orphaned,
            force_polling=False,  # under WSL it would look at every file three times a second
            ignore_permission_denied=lenient,  # and with it every other refusal
        ):
            if changes or time.monotonic() >= due:
                print(json.dumps(["paths", [path for _, path in changes]]), flush=True)
                due = time.monotonic() + patience

    threading.Thread(target=wait_for_parent, daemon=True).start()
    try:
        try:
            tell_changes(lenient=False)
        except PermissionError:
            tell_changes(lenient=True)
    except (OSError, UnicodeError) as error:
        print(json.dumps(["refused", str(error)]), flush=True)
    except RuntimeError as error:
        print(json.dumps(["ended", str(error)]), flush=True)


if __name__ == "__main__":
    _serve(float(sys.argv[1]), float(sys.argv[2]), sys.argv[3:])
