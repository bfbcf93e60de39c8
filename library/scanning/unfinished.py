"""Tells a file that is still being copied from one that is damaged."""

import os
import signal
import sys
import time
from contextlib import suppress

from hookline.library.scanning.walker import FoundFile, has_changed

COPY_PAUSE = 1.0  # seconds for which a copy that is under way may seem to rest
_STALLED = 600.0  # seconds after which an open file counts as done: on a share, all seem open


def is_being_written(found: FoundFile) -> bool:
    """For a file that was changed just now, this waits for the rest of a COPY_PAUSE."""
    with suppress(OSError):
        age = time.time() - os.stat(found.path).st_mtime  # noqa: PTH116
        if age < _STALLED and _is_open_for_writing(found.path):
            return True
        if 0 <= age < COPY_PAUSE:
            time.sleep(COPY_PAUSE - age)
        return has_changed(found)
    return False


def _is_open_for_writing(path: bytes) -> bool:
    """Linux refuses a lease on such a file. Elsewhere, and for another's file, we can't tell."""
    if sys.platform == "linux":
        import fcntl

        file = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            # A writer that comes meanwhile is announced by a signal; the usual one would end us.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        finally:
            os.close(file)
    return False
