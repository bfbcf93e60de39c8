"""Tells other Hookline processes which audio this one is analysing.

A claim is a locked file. The system drops the lock when its process ends, however it ends, so
nothing has to expire.
"""

import zlib
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from hookline.common.paths import PRIVATE

if TYPE_CHECKING:
    from filelock import BaseFileLock


class Claims:
    """Where locks don't work every claim is granted: the worst result is work done twice."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._held: dict[str, BaseFileLock] = {}

    def take(self, audio: str) -> bool:
        """Return False if this process or another has the claim."""
        from filelock import FileLock, Timeout  # an analysed library does without its 16 ms

        if audio in self._held:
            return False
        path = self._folder / f"{zlib.crc32(audio.encode()):08x}.claim"
        lock = FileLock(path, timeout=0, mode=PRIVATE, thread_local=False)
        try:
            lock.acquire()
        except (OSError, NotImplementedError) as error:
            if isinstance(error, Timeout):
                return False
        self._held[audio] = lock
        return True

    def release(self, audio: str) -> None:
        if lock := self._held.pop(audio, None):
            with suppress(OSError):
                lock.release()
                Path(lock.lock_file).unlink()

    def close(self) -> None:
        for audio in list(self._held):
            self.release(audio)
