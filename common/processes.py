"""Our child processes. Each talks with its parent in pickles, over its standard streams.

multiprocessing won't do: it leaves a helper process behind, and needs a real sys.stderr, which a
running Textual app has replaced.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import IO, Any

from hookline.common.threads import SINGLE_THREADED


class Peer:
    """The process at the other end of two pipes. One thread may send while another receives."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._outgoing = outgoing
        self.messages = _unpickled(incoming)  # they end when the peer does, however it ends

    def send(self, message: object) -> None:
        """Wait while the pipe is full. A message to a peer that has ended is dropped."""
        pickled = pickle.dumps(message)
        with suppress(OSError, ValueError):
            self._outgoing.write(pickled)
            self._outgoing.flush()

    def hang_up(self) -> None:
        with suppress(OSError):
            self._outgoing.close()


class Child(Peer):
    """A process that runs a module, which calls `parent`. Starting one may raise OSError."""

    def __init__(
        self, module: str, default_environment: Mapping[str, str] = {}, *, urgent: bool = False
    ) -> None:
        """Start the process in a group of its own, which the terminal's keys don't reach.

        Linux schedules each session apart. So an `urgent` child gets one, and busy siblings can't
        use up its turns; the others stay in ours, or their niceness would count for nothing.
        """
        self.process = process = subprocess.Popen(
            module_command(module),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**default_environment, **os.environ, **SINGLE_THREADED},
            start_new_session=urgent,
            process_group=None if urgent else 0,
        )
        assert process.stdout and process.stdin
        super().__init__(process.stdout, process.stdin)

    def kill(self) -> None:
        self.process.kill()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(2)  # one that is stuck on a dead drive can't go at once


def parent() -> Peer:
    """Take private copies of the pipes, so that no library's print or read gets between."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends us
    peer = Peer(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return peer


def module_command(module: str) -> list[str]:
    """With -P, a stray .py file in the current folder is not imported."""
    return [sys.executable, "-P", "-m", module]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _unpickled(pipe: IO[bytes]) -> Iterator[Any]:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
