"""Times how soon the real program draws, to the millisecond: no thread reads in between."""

import os
import pty
import re
import select
import subprocess
import sys
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.programs import PATIENCE, environment, peak_megabytes

_IDLE = 0.05  # of a core
_ESCAPE = re.compile(rb"\x1b\[[0-9;?<>=]*[ -/]*[@-~]")


class PlayerProcess:
    def __init__(self, process: subprocess.Popen[bytes], terminal: int, cpu: bool) -> None:
        self._pid, self._terminal, self._cpu = process.pid, terminal, cpu
        self._since = self._now()

    def press(self, keys: str) -> None:
        self._since = self._now()
        os.write(self._terminal, keys.encode())

    def wait_for(self, text: str) -> float:
        """Milliseconds from the last key, or from the start, until this text is drawn."""
        drawn, deadline = b"", time.monotonic() + PATIENCE
        while text.encode() not in _ESCAPE.sub(b"", drawn):
            if time.monotonic() > deadline:
                raise TimeoutError(f"the player never showed {text!r}")
            drawn += self._read(1)
        return 1000 * (self._now() - self._since)

    def rest(self, seconds: float = 2) -> None:
        """Waits until nothing has been drawn for so long."""
        while self._read(seconds):
            pass

    def wait_until_idle(self, seconds: float) -> None:
        """Until it has used less than 5% of a core for so long. For `cpu` only."""
        before = None
        while before is None or self._now() - before > seconds / 20:
            before, until = self._now(), time.monotonic() + seconds
            while time.monotonic() < until:
                self._read(0.2)

    def busy(self, calm: float = 0.2) -> float:
        """Return its milliseconds of CPU from the last key until it is idle for `calm` seconds."""
        idle_since, used = time.monotonic(), self._now()
        while time.monotonic() < idle_since + calm:
            before, until = self._now(), time.monotonic() + 0.05
            while time.monotonic() < until:
                self._read(0.01)
            if self._now() - before > _IDLE * 0.05:
                idle_since, used = time.monotonic(), self._now()
        return 1000 * (used - self._since)

    def peak_megabytes(self) -> float:
        return peak_megabytes(Path(f"/proc/{self._pid}/status").read_text())

    def forget_peak(self) -> None:
        Path(f"/proc/{self._pid}/clear_refs").write_text("5")

    def _read(self, patience: float) -> bytes:
        ready = select.select([self._terminal], [], [], patience)[0]
        return os.read(self._terminal, 1 << 16) if ready else b""

    def _now(self) -> float:
        # The number of another process's CPU clock, as clock_getcpuclockid gives it.
        return time.clock_gettime(~self._pid << 3 | 2) if self._cpu else time.perf_counter()


@contextmanager
def open_player(home: Path, *, cpu: bool = False) -> Iterator[PlayerProcess]:
    """At 200 by 50. With `cpu`, times are its CPU time, which other work doesn't swell."""
    terminal, far_end = pty.openpty()
    termios.tcsetwinsize(far_end, (50, 200))
    settings = {"TERM": "xterm-256color", "COLUMNS": "200", "LINES": "50"}
    process = subprocess.Popen(
        [sys.executable, "-m", "hookline.cli", "--output", "null"],
        stdin=far_end,
        stdout=far_end,
        stderr=far_end,
        env=environment(home) | settings,
        start_new_session=True,
    )
    os.close(far_end)
    try:
        yield PlayerProcess(process, terminal, cpu)
    finally:
        process.terminate()
        os.close(terminal)
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()
