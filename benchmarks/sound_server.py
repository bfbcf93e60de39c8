"""A private PulseAudio server in place of the sound card, and a record of what its sinks play."""

import json
import os
import subprocess
import tempfile
import threading
import time
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.programs import until
from hookline.audio.samples import RATE, Floats

BLOCK = RATE // 200  # frames that are timed together


class Recording:
    """The left channel of a sink, and when each block of it arrived."""

    def __init__(self) -> None:
        self.blocks: list[tuple[float, Floats]] = []

    def sound(self, since: float = 0.0, until: float = np.inf) -> Floats:
        blocks = (block for at, block in self.blocks.copy() if since <= at < until)
        return np.concatenate([np.zeros(0, np.float32), *blocks])

    def time_of(self, frame: int) -> float:
        ends = list(accumulate(len(block) for _, block in self.blocks.copy()))
        return self.blocks[bisect_right(ends, frame)][0]


class SoundServer:
    def __init__(self, folder: Path) -> None:
        self.folder, self.address = folder, f"unix:{folder / 'socket'}"

    def start(self) -> None:
        private = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(self.folder))
        private["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={self.folder / 'no-bus'}"
        protocol = f"module-native-protocol-unix socket={self.folder / 'socket'} auth-anonymous=1"
        options = "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --realtime=no"
        command = ["pulseaudio", *options.split(), "--high-priority=no", "-L", protocol]
        self.process = subprocess.Popen(
            command, env=os.environ | private, stderr=subprocess.DEVNULL, start_new_session=True
        )
        until(lambda: subprocess.run(["pactl", "info"], capture_output=True).returncode == 0)
        self.headphones = self.add_sink("headphones")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def pactl(self, *words: object) -> str:
        return subprocess.check_output(["pactl", *map(str, words)], text=True).strip()

    def add_sink(self, name: str, module: str = "null-sink", more: str = "norewinds=1") -> str:
        """Returns the module's number. Without rewinds, the monitor hears what a device would."""
        settings = f"sink_name={name} format=float32le rate={RATE} channels=2 {more}"
        described = f"sink_properties=device.description={name}"
        return self.pactl("load-module", f"module-{module}", settings, described)

    def streams(self) -> list[dict[str, Any]]:
        return json.loads(self.pactl("--format=json", "list", "sink-inputs"))

    @contextmanager
    def recording(self, sink: str = "headphones", within_ms: int = 50) -> Iterator[Recording]:
        """The sink then works in steps of `within_ms` at most, and times are as exact as that."""
        options = f"-d {sink}.monitor --format=float32ne --rate={RATE} --latency-msec={within_ms}"
        recording = Recording()

        def record() -> None:
            while parec.stdout and len(data := parec.stdout.read(8 * BLOCK)) == 8 * BLOCK:
                left = np.frombuffer(data, np.float32)[::2].copy()
                recording.blocks.append((time.monotonic(), left))

        with subprocess.Popen(["parec", *options.split()], stdout=subprocess.PIPE) as parec:
            (thread := threading.Thread(target=record)).start()
            try:
                until(lambda: recording.blocks)
                yield recording
            finally:
                parec.kill()
                thread.join()


@contextmanager
def private_server() -> Iterator[SoundServer]:
    """Meanwhile it is the only sound device that this process and its children can find."""
    with tempfile.TemporaryDirectory() as name:  # short, as a socket's path must be
        server = SoundServer(folder := Path(name))
        (folder / "alsa.conf").write_text("")
        settings = {
            "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
            "JACK_DEFAULT_SERVER": "none",
            "PULSE_SERVER": server.address,
            "PULSE_COOKIE": str(folder / "cookie"),
        }
        with patch.dict(os.environ, settings):
            os.environ.pop("PULSE_SINK", None)
            try:
                server.start()
                yield server
            finally:
                server.kill()


def breaks_in(tone: Floats) -> int:
    """Counts the gaps and steps in a steady tone. Those within a tenth of a second are one."""
    energy = tone[1:-1] ** 2 - tone[2:] * tone[:-2]  # Teager's: constant for a pure tone
    usual, tenth = np.percentile(energy, 75), RATE // 10
    if not usual > 0:
        raise RuntimeError("the tone is missing")
    odd = np.flatnonzero(np.abs(energy - usual) > usual / 2)
    return int(np.count_nonzero(np.diff(odd, prepend=-2 * tenth) > tenth))
