"""Starts the device's process, carries messages to and from it, and replaces it if it dies."""

import subprocess
import threading
import time
from contextlib import closing, suppress
from queue import SimpleQueue

from hookline.common.processes import Child
from hookline.player.playback.device.device import Device, P
from hookline.player.playback.device.driver import Command
from hookline.player.playback.device.outputs import AUDIBLE, check_name
from hookline.player.playback.device.outputs.base import OutputError

DEVICE_PROGRAM = "hookline.player.playback.device"

_MOST_DEATHS, _SOUND_LIFE = 3, 10.0  # deaths in a row, each within so many seconds of its start
_OPENING = 10.0  # seconds for an output to start, when it is being checked
_PATIENCE = 1.0  # seconds for the child to fade out and end


def open_device(output: str) -> Device:
    """Open `auto`, `vlc`, `miniaudio`, `null` or `wav:FILE`. Returns while the child loads."""
    check_name(output)
    return ProcessDevice(output)


def check_outputs() -> list[tuple[str, bool, str]]:
    """Play a moment of silence on each real output: its name, whether it worked, and a detail."""
    rows = []
    for name in AUDIBLE:
        with closing(open_device(name)) as device:
            device.resume()
            deadline = time.monotonic() + _OPENING
            try:
                while not device.check():
                    if time.monotonic() > deadline:
                        raise OutputError("the sound device doesn't answer; is it suspended?")
                    time.sleep(0.02)
            except OutputError as error:
                rows.append((name, False, str(error)))
            else:
                rows.append((name, True, "opens a sound device"))
    return rows


class ProcessDevice(Device[P]):
    """The child ends when its pipe closes, and so with this process, however that ends."""

    def __init__(self, output: str) -> None:
        super().__init__(output.partition(":")[0])
        self._output = output
        self._deaths, self._closed = 0, False
        self._outbox: SimpleQueue[Command | None] = SimpleQueue()
        self.child: Child | None = None
        self._start()

    def resume(self) -> None:
        with self._lock:
            asked_anew = self._paused
            super().resume()
            if asked_anew and not self.child:
                self._start()

    def close(self) -> None:
        with self._lock:
            self._closed, child = True, self.child
            self._outbox.put(None)
        if child:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(_PATIENCE)
            child.kill()

    def _send(self, command: Command) -> None:
        if self.child:
            self._outbox.put(command)

    def _start(self) -> None:
        if self._closed:
            return
        try:
            self.child = child = Child(DEVICE_PROGRAM, urgent=True)
        except OSError as error:
            self._failure = f"The sound's process can't be started: {error.strerror}"
            return
        self._outbox = SimpleQueue()
        self._send((self._output,))
        self._brief_new_driver()
        for work, arguments in ((_write, (child, self._outbox)), (self._read, (child,))):
            threading.Thread(target=work, args=arguments, name="device", daemon=True).start()

    def _read(self, child: Child) -> None:
        started = time.monotonic()
        for report in child.messages:
            self._receive(report)
        child.kill()
        with self._lock:
            self._outbox.put(None)
            self.child = None
            self._deaths = self._deaths + 1 if time.monotonic() - started < _SOUND_LIFE else 0
            if self._deaths < _MOST_DEATHS:
                self._start()
            else:
                self._failure = "The sound's process keeps ending. Try another --output."


def _write(child: Child, outbox: SimpleQueue[Command | None]) -> None:
    """A thread does this, since a pipe holds far less than a jump sends."""
    while command := outbox.get():
        child.send(command)
    child.hang_up()
