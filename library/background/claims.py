"""Tells other Hookline processes which audio this one is analysing.

A claim is a lock on one byte of an empty file. The system drops it when its process ends, however
it ends, so there is nothing to expire or clean up.
"""

import errno
import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import msvcrt

    def _set_lock(file: int, place: int, held: bool) -> None:
        os.lseek(file, place, os.SEEK_SET)
        msvcrt.locking(file, msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _set_lock(file: int, place: int, held: bool) -> None:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN, 1, place)


class Claims:
    """Where locks don't work every claim is granted: the worst result is work done twice."""

    def __init__(self, path: Path) -> None:
        self._held: set[str] = set()
        self._file: int | None = None
        with suppress(OSError):
            self._file = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)

    def take(self, audio: str) -> bool:
        """False if this process or another has it."""
        if audio in self._held:
            return False
        try:
            self._set(audio, held=True)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):
                return False
        self._held.add(audio)
        return True

    def release(self, audio: str) -> None:
        if audio in self._held:
            self._held.remove(audio)
            with suppress(OSError):
                self._set(audio, held=False)

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
            self._file = None

    def _set(self, audio: str, *, held: bool) -> None:
        if self._file is not None:
            _set_lock(self._file, zlib.crc32(audio.encode()) >> 1, held)
