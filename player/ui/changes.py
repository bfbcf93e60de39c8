"""Noticing the changes that anyone has made to the library."""

from collections.abc import Callable
from time import monotonic

from hookline.library.library import Library
from hookline.player.playback.player import Player

INTERVAL = 0.3  # seconds
SHARE = 0.03  # of the time, at most, goes on reading the library afresh


class ChangeWatch:
    """Notices changes, whoever made them: the user, a scan, a worker or another program."""

    def __init__(self, library: Library, player: Player, reload: Callable[[], None]) -> None:
        self._library, self._player, self._reload = library, player, reload
        self.seen = self._revisions()  # of the tracks, and of the playlists
        self._due = 0.0

    def poll(self) -> None:
        if monotonic() >= self._due:
            self._due = monotonic() + 30  # stands if the library can't be read: no flood of notices
            started = monotonic()
            if self._revisions() != self.seen:
                self.announce()
            self._due = monotonic() + max(INTERVAL, min(5.0, (monotonic() - started) / SHARE))

    def announce(self) -> None:
        """Let the player and the views catch up with the library now."""
        before, self.seen = self.seen, self._revisions()
        playing = self._player.state.track
        if playing and playing.id in self._library.tracks.changed_since(before[0]):
            self._player.analysis_changed(playing.id)
        self._reload()

    def _revisions(self) -> tuple[int, int]:
        return self._library.tracks.revision(), self._library.playlists.revision()
