"""Records what would be heard, pauses included, from the first sound on."""

import os
import struct
from pathlib import Path

from hookline.audio.samples import RATE, Floats
from hookline.player.playback.device.outputs.base import OutputError, Pull, pcm16
from hookline.player.playback.device.outputs.null import NullOutput

FRAME_BYTES = 4  # 16-bit stereo
_FORMAT = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2, RATE, RATE * FRAME_BYTES, FRAME_BYTES, 16)


def _header(sound_bytes: int) -> bytes:
    rest = b"WAVE" + _FORMAT + b"data" + struct.pack("<I", sound_bytes)
    return b"RIFF" + struct.pack("<I", len(rest) + sound_bytes) + rest


_HEADER_BYTES = len(_header(0))
_MOST_BYTES = 2**32 - 1 - _HEADER_BYTES  # 6 hours and 45 minutes


def reserve(path: Path) -> None:
    """Makes an empty file to record to, or raises OutputError. Nothing is ever replaced."""
    try:
        if path.exists() and not path.is_file():
            raise OutputError(f"{path} is not a plain file. Name a file to record to.")
        with path.open("ab") as file:
            if file.tell():
                raise OutputError(f"{path} already exists; record to another name, or remove it")
    except OSError as error:
        raise _unwritable(path, error) from error


class WavOutput(NullOutput):
    """The header is rewritten after each block, so the file is valid even after `kill -9`."""

    name = "wav"

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def start(self, pull: Pull) -> None:
        if self._error or not self._thread:
            super().stop()
            super().start(pull)

    def stop(self) -> None:
        """A pause is heard too, so the recording goes on."""

    def close(self) -> None:
        super().stop()

    def play(self, samples: Floats) -> None:
        """Adds to what the file holds, so that a process which replaces a dead one goes on."""
        sound = pcm16(samples).astype("<i2").tobytes()
        try:
            with self._path.open("r+b") as file:
                written = max(0, file.seek(0, os.SEEK_END) - _HEADER_BYTES)
                written -= written % FRAME_BYTES
                if written + len(sound) > _MOST_BYTES:
                    raise OutputError(f"{self._path} is full: a WAV file holds 4 GB at most.")
                file.seek(_HEADER_BYTES + written)
                file.write(sound)
                file.seek(0)
                file.write(_header(written + len(sound)))
        except OSError as error:
            raise _unwritable(self._path, error) from error


def _unwritable(path: Path, error: OSError) -> OutputError:
    return OutputError(f"{path} can't be written: {error.strerror or error}")
