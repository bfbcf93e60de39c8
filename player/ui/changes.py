"""Changes to the library: making the user's own, and noticing those that anyone has made."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from hookline.library.library import Library
from hookline.player.playback.player import Player

INTERVAL = 0.3  # seconds
SHARE = 0.03  # of the time, at most, goes on reading the library afresh
SLOW = 0.4  # seconds after which a write is said to be waiting


@dataclass(frozen=True)
class Write:
    what: str  # empty for one that the user didn't ask for
    work: Callable[[], Any]
    outcome: Future[Any] = field(default_factory=Future)
    asked: float = field(default_factory=monotonic)


class WriteQueue:
    """Writes in order, on a thread that can't keep the program from ending."""

    def __init__(self) -> None:
        self._pending: deque[Write] = deque()
        self._changed = threading.Condition()

    @property
    def unstored(self) -> list[str]:
        with self._changed:
            return [write.what for write in self._pending if write.what]

    @property
    def waiting(self) -> str:
        """The user's first change that is overdue."""
        with self._changed:
            late = (write for write in self._pending if monotonic() - write.asked > SLOW)
            return next((write.what for write in late if write.what), "")

    def add(self, write: Write) -> None:
        with self._changed:
            self._pending.append(write)
            if len(self._pending) == 1:
                threading.Thread(target=self._drain, name="library writes", daemon=True).start()

    def flush(self, timeout: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._pending, timeout)

    def _drain(self) -> None:
        while True:
            write = self._pending[0]
            try:
                write.outcome.set_result(write.work())
            except Exception as fault:
                write.outcome.set_exception(fault)
            with self._changed:
                self._pending.popleft()
                if not self._pending:
                    self._changed.notify_all()
                    return


class ChangeWatch:
    """Notices changes, whoever made them: the user, a scan, a worker or another program."""

    def __init__(self, library: Library, player: Player, reload: Callable[[], None]) -> None:
        self._library, self._player, self._reload = library, player, reload
        self._seen = self._revisions()
        self._due = 0.0

    @property
    def revision(self) -> int:
        return self._seen[0]

    def poll(self) -> None:
        if monotonic() >= self._due:
            self._due = monotonic() + 30  # stands if the library can't be read: no flood of notices
            started = monotonic()
            if self._revisions() != self._seen:
                self.announce()
            self._due = monotonic() + max(INTERVAL, min(5.0, (monotonic() - started) / SHARE))

    def announce(self) -> None:
        """Let the player and the views catch up with the library now."""
        before, self._seen = self._seen, self._revisions()
        playing = self._player.state.track
        if playing and playing.id in self._library.tracks.changed_since(before[0]):
            self._player.analysis_changed(playing.id)
        self._reload()

    def _revisions(self) -> tuple[int, int]:
        return self._library.tracks.revision(), self._library.playlists.revision()
