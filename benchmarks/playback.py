"""Key-to-sound latency, CPU use and dropouts of each output: python -m benchmarks.playback

No sound card is needed. libVLC plays into its audio callbacks, which say when each block is due,
and miniaudio into its null back end, with its buffer counted as delay. A real device adds its own.
"""

import argparse
import ctypes
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import miniaudio
import numpy as np

from benchmarks.table import Row, at_most, figure, markdown
from hookline.analysis.decoding import RATE, decode
from hookline.analysis.encoding import write_audio
from hookline.library.track import Track
from hookline.player.playback.outputs import Output, OutputError
from hookline.player.playback.outputs.base import FRAME_BYTES, Pull
from hookline.player.playback.outputs.miniaudio import MiniaudioOutput
from hookline.player.playback.outputs.null import NullOutput
from hookline.player.playback.outputs.vlc import VlcOutput
from hookline.player.playback.player import Player
from hookline.player.playback.state import Options

_SONG_SECONDS = 60
_PROBE = 64  # frames of noise are enough to know a place by
_SPIN = "import os, time\nos.nice(10)\nend = time.time() + {}\nwhile time.time() < end: pass"
# A virtual machine may stop as a whole, and no buffer short enough for the latency covers that.
_WATCH = """import time
end = time.time() + {}
while (then := time.time()) < end:
    time.sleep(0.01)
    if time.time() - then > 0.06: print("stall")"""


class Recorder:
    """The sound that reached an output, and when each block of it was due."""

    def __init__(self) -> None:
        self._blocks: list[tuple[float, bytes]] = []
        self._callback: Any = None

    def forget(self) -> None:
        self._blocks = []

    @property
    def sound(self) -> bytes:
        return b"".join(sound for _, sound in list(self._blocks))

    def time_of(self, passage: bytes) -> float | None:
        offset = self.sound.find(passage)
        if offset >= 0:
            for due, sound in self._blocks:
                if offset < len(sound):
                    return due + offset / FRAME_BYTES / RATE
                offset -= len(sound)
        return None

    def tapping(self, output: Output) -> Output:
        start = output.start

        def tapped_start(pull: Pull) -> None:
            def tapped(frames: int, at: float) -> bytes:
                self._blocks.append((at, sound := pull(frames, at)))
                return sound

            # An output that restarts itself hands back the tapped one.
            start(pull if pull.__name__ == tapped.__name__ else tapped)

        output.start = tapped_start  # type: ignore[method-assign]
        return output

    def through_vlc(self) -> Output:
        """Raises OutputError without libVLC."""

        def prepare(player: Any) -> None:
            import vlc

            def play(_data: Any, samples: int, frames: int, due: int) -> None:
                at = time.monotonic() + (due - vlc.libvlc_clock()) / 1e6
                self._blocks.append((at, ctypes.string_at(samples, frames * FRAME_BYTES)))

            self._callback = vlc.CallbackDecorators.AudioPlayCb(play)
            player.audio_set_callbacks(self._callback, None, None, None, None, None)
            player.audio_set_format("S16N", RATE, 2)

        return VlcOutput(prepare=prepare)


OUTPUTS: dict[str, Callable[[Recorder], Output]] = {
    "vlc": Recorder.through_vlc,
    "miniaudio": lambda recorder: recorder.tapping(MiniaudioOutput([miniaudio.Backend.NULL])),
    "null": lambda recorder: recorder.tapping(NullOutput()),
}


def measure(seconds: float = 600, jumps: int = 40) -> list[Row]:
    """`seconds`: how long each of libVLC and miniaudio plays while every core is loaded."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        track = _noise_track(Path(folder) / "noise.mp3")
        for name in OUTPUTS:
            try:
                rows += _latency(name, track, jumps)
                if name != "null":
                    with _playing(name, track) as (player, recorder):
                        rows += _cpu(name, player, min(seconds, 10))
                        rows += _dropouts(name, player, recorder, seconds)
            except OutputError as error:
                rows.append(Row(f"playback, {name}", "", str(error), False))
    return rows


@contextmanager
def _playing(name: str, track: Track) -> Iterator[tuple[Player, Recorder]]:
    recorder = Recorder()
    output = OUTPUTS[name](recorder)
    with closing(Player(output, lambda _: None, options=Options(repeat="one"))) as player:
        player.play([track])
        time.sleep(1)
        yield player, recorder


def _noise_track(path: Path) -> Track:
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, (_SONG_SECONDS * RATE, 2))
    write_audio(path, [noise.astype(np.float32)])
    return Track(1, path, "Noise", duration=_SONG_SECONDS)


def _latency(name: str, track: Track, jumps: int) -> list[Row]:
    """With the buffer at its first size. A dropout makes it grow, so we then start afresh."""
    whole = np.rint(np.concatenate(list(decode(track.path))) * 32768).astype(np.int16)
    chance, spoilt = random.Random(0), 0
    delays: list[float] = []
    while len(delays) < jumps:
        with _playing(name, track) as (player, recorder):
            while len(delays) < jumps:
                frame = chance.randrange(RATE, (_SONG_SECONDS - 5) * RATE)
                recorder.forget()
                pressed = time.monotonic()
                player.seek(frame / RATE)
                time.sleep(chance.uniform(0.5, 0.6))
                if player.state.dropouts and spoilt < jumps:
                    spoilt += 1
                    break
                heard = recorder.time_of(whole[frame : frame + _PROBE].tobytes())
                delays.append(float("inf") if heard is None else 1000 * (heard - pressed))
    note = f" ({spoilt} more spoilt by a dropout)" if spoilt else ""
    return [
        at_most(f"jump to new sound, {name}, median", 100, statistics.median(delays), "ms"),
        Row(f"jump to new sound, {name}, slowest of {jumps}", "", figure(max(delays), "ms") + note),
    ]


def _cpu(name: str, player: Player, seconds: float) -> list[Row]:
    playing = _share_of_a_core(seconds)
    player.pause()
    time.sleep(3)  # until the device has been let go
    paused = _share_of_a_core(seconds / 2)
    player.resume()
    return [
        Row(f"CPU playing an MP3, no screen, {name}", "", figure(playing, "% of a core")),
        Row(f"CPU paused, {name}", "", figure(round(paused, 2), "% of a core")),
    ]


def _share_of_a_core(seconds: float) -> float:
    before = time.process_time()
    time.sleep(seconds)
    return 100 * (time.process_time() - before) / seconds


def _dropouts(name: str, player: Player, recorder: Recorder, seconds: float) -> list[Row]:
    before, end = player.state.dropouts, time.monotonic() + seconds
    watch = [sys.executable, "-c", _WATCH.format(seconds)]
    with _every_core_loaded(seconds), subprocess.Popen(watch, stdout=subprocess.PIPE) as watcher:
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(1, left))
            recorder.forget()
        stalls = watcher.communicate()[0].count(b"stall")
    if player.state.status != "playing":
        raise OutputError(f"{name} stopped playing: {player.state.output_error}")
    what = f"dropouts in {seconds:g} s with every core loaded, {name}"
    return [
        at_most(what, 0, player.state.dropouts - before, ""),
        Row("meanwhile, stalls of over 50 ms in an idle process", "", str(stalls)),
    ]


@contextmanager
def _every_core_loaded(seconds: float) -> Iterator[None]:
    """By processes of low priority, as the analysis workers are."""
    command = [sys.executable, "-c", _SPIN.format(seconds)]
    spinners = [subprocess.Popen(command) for _ in range(os.cpu_count() or 2)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600, help="of load, for each output")
    parser.add_argument("--jumps", type=int, default=40)
    arguments = parser.parse_args()
    print(markdown(measure(arguments.seconds, arguments.jumps)))
