"""Runs programs as a user does, and measures them from outside. It needs Linux."""

import fcntl
import os
import pty
import resource
import select
import struct
import subprocess
import sys
import termios
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from hookline.common.threads import SINGLE_THREADED
from hookline.player.remote.channel import RemoteError, ask

HOOKLINE = str(Path(sys.executable).with_name("hookline"))
PATIENCE = 180.0  # seconds
T = TypeVar("T")
Command = Sequence[str | Path]


class Cost(NamedTuple):
    wall: float
    cpu: float  # of the program and of every process that it waited for
    output: str


def environment(home: Path | None) -> dict[str, str]:
    """Keeps the program off the user's library and the desktop's media keys, and lets it keep
    its bytecode, as an installed one has.
    """
    dropped = ("DBUS_SESSION_BUS_ADDRESS", "XDG_RUNTIME_DIR", "PYTHONDONTWRITEBYTECODE")
    kept = {name: value for name, value in os.environ.items() if name not in dropped}
    return kept | SINGLE_THREADED | ({"HOOKLINE_HOME": str(home)} if home else {})


def cost_of(
    command: Command, home: Path | None = None, *, status: int = 0, given: bytes = b""
) -> Cost:
    """Run it with `given` as its input. Raises RuntimeError unless it exits with `status`."""
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    result = subprocess.run(command, env=environment(home), input=given, capture_output=True)
    wall, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    if result.returncode != status:
        raise RuntimeError(
            f"{command[-3:]} failed: {result.stderr.decode(errors='replace')[-2000:]}"
        )
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Cost(wall, cpu, result.stdout.decode(errors="replace"))


def peak_megabytes(status: str) -> float:
    """Read the text of /proc/PID/status. `ru_maxrss` would include the parent's memory."""
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def until(condition: Callable[[], T | None], pause: float = 0.03) -> T:
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never came true")
        time.sleep(pause)
    return value


class InTerminal:
    """Hookline in a pseudo-terminal that controls it, so Ctrl-C and hanging up are real."""

    def __init__(
        self,
        home: Path,
        *arguments: str | Path,
        size: tuple[int, int] = (120, 40),
        program: Command = (HOOKLINE,),
    ) -> None:
        self.home = home
        self.written = bytearray()
        self._keyboard, device = pty.openpty()
        fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        self.first_modes = self.modes()
        # A session's leader takes the first terminal that it opens for its own.
        script = 'exec "$@" <"$0" >"$0" 2>&1'
        self.process = subprocess.Popen(
            ["sh", "-c", script, os.ttyname(device), *program, *arguments],
            env=environment(home) | {"TERM": "xterm-256color"},
            start_new_session=True,
            stdin=device,
        )
        os.close(device)
        self._open = True
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def press(self, keys: str) -> None:
        os.write(self._keyboard, keys.encode(errors="surrogateescape"))

    def shows(self, text: str) -> bool:
        if text.encode() in self.written:
            return True
        self._check_running()
        return False

    def status(self) -> dict[str, Any]:
        """Return what `ctl status --json` would print; nothing until the player answers."""
        self._check_running()
        with suppress(RemoteError):
            return ask(self.home, "status").status
        return {}

    def modes(self) -> list[Any]:
        return termios.tcgetattr(self._keyboard)

    def wait(self) -> int:
        """Return the exit status, once all that was written has been read."""
        status = self.process.wait(PATIENCE)
        self._reader.join(PATIENCE)
        return status

    def hang_up(self) -> None:
        if self._open:
            self._open = False
            self._reader.join()
            os.close(self._keyboard)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def _check_running(self) -> None:
        if self.process.poll() is not None:
            raise RuntimeError(f"Hookline has ended: {bytes(self.written[-2000:])!r}")

    def _read(self) -> None:
        with suppress(OSError):
            while self._open:
                if select.select([self._keyboard], [], [], 0.1)[0]:
                    if not (data := os.read(self._keyboard, 65536)):
                        return
                    self.written += data
