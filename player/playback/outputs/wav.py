"""Records what would be heard, pauses included, from the first sound on."""

import struct
from pathlib import Path

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.player.playback.outputs.base import OutputError, Pull, pcm16
from hookline.player.playback.outputs.null import NullOutput

FRAME_BYTES = 4  # 16-bit stereo
# Names the program that made the file. Only such a file is ever replaced.
_SIGNATURE = b"LIST" + struct.pack("<I4s4sI12s", 24, b"INFO", b"ISFT", 12, b"Hookline")
_FORMAT = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2, RATE, RATE * FRAME_BYTES, FRAME_BYTES, 16)


def _header(sound_bytes: int) -> bytes:
    rest = b"WAVE" + _FORMAT + _SIGNATURE + b"data" + struct.pack("<I", sound_bytes)
    return b"RIFF" + struct.pack("<I", len(rest) + sound_bytes) + rest


_HEADER_BYTES = len(_header(0))
_MOST_BYTES = 2**32 - 1 - _HEADER_BYTES  # 6 hours and 45 minutes


class WavOutput(NullOutput):
    """The header is rewritten after each block, so the file is valid even after `kill -9`."""

    name = "wav"

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._written = path, 0
        try:
            self._refuse_others_file()
            self._file = path.open("wb", buffering=0)
            self._file.write(_header(0))
        except OSError as error:
            raise self._unwritable(error) from error

    def start(self, pull: Pull) -> None:
        if self._error or not self._thread:
            super().stop()
            super().start(pull)

    def stop(self) -> None:
        """A pause is heard too, so the recording goes on."""

    def close(self) -> None:
        super().stop()
        self._file.close()

    def play(self, samples: Floats) -> None:
        sound = pcm16(samples).astype("<i2").tobytes()
        if self._written + len(sound) > _MOST_BYTES:
            raise OutputError(f"{self._path} is full: a WAV file holds 4 GB at most.")
        try:
            self._file.seek(_HEADER_BYTES + self._written)
            count = self._file.write(sound)
            self._written += count - count % FRAME_BYTES
            self._file.seek(0)
            self._file.write(_header(self._written))
        except OSError as error:
            raise self._unwritable(error) from error

    def _refuse_others_file(self) -> None:
        if not self._path.exists():
            return
        if not self._path.is_file():
            raise OutputError(f"{self._path} is not a plain file. Name a file to record to.")
        with self._path.open("rb") as file:
            head = file.read(_HEADER_BYTES)
        if head and _SIGNATURE not in head:
            raise OutputError(
                f"{self._path} exists and is not one of Hookline's recordings. Choose another name."
            )

    def _unwritable(self, error: OSError) -> OutputError:
        return OutputError(f"{self._path} can't be written: {error.strerror or error}")
