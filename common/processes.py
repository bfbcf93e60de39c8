"""Our child processes. Each talks with its parent in pickles, over its standard streams.

multiprocessing won't do: it leaves a helper process behind, and needs a real sys.stderr, which a
running Textual app has replaced.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import IO, Any

from hookline.common.threads import SINGLE_THREADED

# For Popen: in a group of its own, Ctrl-C doesn't reach a child. A session of its own would make
# Linux schedule it apart from the player, and niceness would count for nothing.
APART: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class Peer:
    """The process at the other end of two pipes. One thread may send while another receives."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._outgoing = outgoing
        self.messages = _unpickled(incoming)  # they end when the peer does, however it ends

    def send(self, message: object) -> None:
        """Waits while the pipe is full. A message to a peer that has ended is dropped."""
        pickled = pickle.dumps(message)
        with suppress(OSError, ValueError):
            self._outgoing.write(pickled)
            self._outgoing.flush()

    def hang_up(self) -> None:
        with suppress(OSError):
            self._outgoing.close()


class Child(Peer):
    """Runs a module, which calls `parent`. Raises OSError if the system has no room for it."""

    def __init__(
        self, module: str, default_environment: Mapping[str, str] = {}, *, urgent: bool = False
    ) -> None:
        """An `urgent` one gets a session of its own: busy siblings can't use up its turns."""
        apart = {"start_new_session": True} if urgent and sys.platform != "win32" else APART
        self.process = process = subprocess.Popen(
            module_command(module),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**default_environment, **os.environ, **SINGLE_THREADED},
            **apart,
        )
        assert process.stdout and process.stdin
        super().__init__(process.stdout, process.stdin)

    def kill(self) -> None:
        self.process.kill()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(2)  # one that is stuck on a dead drive can't go at once


def parent() -> Peer:
    """Takes private copies of the pipes, so that no library's print or read gets between."""
    peer = Peer(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return peer


def module_command(module: str, *arguments: object) -> list[str]:
    """-P: a stray .py file in the current folder must not be imported."""
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _unpickled(pipe: IO[bytes]) -> Iterator[Any]:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
