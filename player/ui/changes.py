"""Notices changes to the library, whoever made them: a scan, a worker or another program."""

from time import monotonic
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hookline.player.ui.app import HooklineApp

INTERVAL = 0.3  # seconds
SHARE = 0.03  # of the time, at most, goes on reading the library afresh


class Changes:
    def __init__(self, app: "HooklineApp") -> None:
        self._app = app
        self._seen = self._revisions()
        self._due = 0.0

    @property
    def revision(self) -> int:
        """Of the tracks, as the screen knows them."""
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
        playing = self._app.player.state.track
        if playing and playing.id in self._app.library.tracks.changed_since(before[0]):
            self._app.player.analysis_changed(playing.id)
        self._app.deck.reload()

    def _revisions(self) -> tuple[int, int]:
        return self._app.library.tracks.revision(), self._app.library.playlists.revision()
