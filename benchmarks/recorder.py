"""Stands in for the sound card behind the real outputs, and notes when each sample is due.

libVLC plays into its audio callbacks, and miniaudio into its null back end, with its buffer counted
as delay. A real device adds a delay of its own.
"""

import ctypes
import time
from collections import deque
from collections.abc import Iterable
from typing import Any

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.player.playback.outputs import Output
from hookline.player.playback.outputs.base import Pull, pcm16
from hookline.player.playback.outputs.vlc import VlcOutput
from hookline.player.playback.outputs.wav import FRAME_BYTES

LATEST = 10_000  # blocks that are kept: two minutes or more
Block = tuple[float, bytes]  # when it is due, by time.monotonic, and its 16-bit sound


class Recorder:
    """The sound that reached an output, and when each block of it was due."""

    def __init__(self, blocks: Iterable[Block] = ()) -> None:
        self.blocks = deque(blocks, LATEST)
        self._callback: Any = None

    def forget(self) -> None:
        self.blocks.clear()

    @property
    def sound(self) -> bytes:
        return b"".join(sound for _, sound in self.blocks.copy())

    def time_of(self, passage: bytes) -> float | None:
        offset = self.sound.find(passage)
        if offset >= 0:
            for due, sound in self.blocks.copy():
                if offset < len(sound):
                    return due + offset / FRAME_BYTES / RATE
                offset -= len(sound)
        return None

    def tapping(self, output: Output) -> Output:
        start = output.start

        def tapped_start(pull: Pull) -> None:
            def tapped(frames: int, at: float) -> Floats:
                samples = pull(frames, at)
                self.blocks.append((at, pcm16(samples).tobytes()))
                return samples

            # An output that restarts itself hands back the tapped one.
            start(pull if pull.__name__ == tapped.__name__ else tapped)

        output.start = tapped_start  # type: ignore[method-assign]
        return output

    def through_vlc(self, rate: int = RATE) -> Output:
        """Raises OutputError without libVLC."""

        def prepare(player: Any) -> None:
            import vlc

            def play(_data: Any, samples: int, frames: int, due: int) -> None:
                at = time.monotonic() + (due - vlc.libvlc_clock()) / 1e6
                self.blocks.append((at, ctypes.string_at(samples, frames * FRAME_BYTES)))

            self._callback = vlc.CallbackDecorators.AudioPlayCb(play)
            player.audio_set_callbacks(self._callback, None, None, None, None, None)
            player.audio_set_format("S16N", rate, 2)

        return VlcOutput(prepare=prepare)
