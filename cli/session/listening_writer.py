"""Plays, skips, places and what `ctl` changes, on their way to the library's queue of writes."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Literal

from hookline.library.library import Library
from hookline.library.store.track import Verdict
from hookline.library.store.write_queue import Write
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event, State
from hookline.player.previews.progress import PreviewRecorder, set_mark

CLOSING_PATIENCE = 5.0  # seconds that the end waits for the queue to empty

log = logging.getLogger(__name__)


class ListeningWriter:
    """Close it after the player, whose last events it stores."""

    def __init__(self, library: Library, player: Player) -> None:
        self._library, self._player = library, player
        self._places: dict[int, float] = {}  # as they were last stored
        self.unstored: list[str] = []  # the user's changes that the end could not wait for
        player.subscribe(self._notice)
        PreviewRecorder(library, player, self.write)

    def rate(self, state: State, stars: int | None) -> Future[None]:
        ids = [state.track.id] if state.track else []
        return self.write(lambda: self._library.listening.rate(ids, stars), "the rating")

    def mark(self, playlist: str, state: State, mark: Verdict | Literal["none"]) -> Future[None]:
        assert state.track
        verdict: Verdict = "" if mark == "none" else mark
        change = partial(set_mark, self._library, state.track.id, verdict, playlist)
        return self.write(change, "the mark")

    def correct(self, correction: Callable[..., object], state: State, _: None) -> Future[None]:
        return self.write(partial(correction, self._library, self._player, state), "the correction")

    def write(self, change: Callable[[], object], what: str = "") -> Future[None]:
        def store() -> None:
            try:
                change()
            except Exception as error:
                log.warning("a change was not stored: %s", error)
                raise
            self._player.analysis_changed()

        self._library.writes.add(write := Write(what, store))
        return write.outcome

    def close(self) -> None:
        self._library.database.stop_waiting()
        self.unstored = self._library.writes.finish(CLOSING_PATIENCE)

    def _notice(self, event: Event) -> None:
        if event.kind in ("played", "skipped") and (track_id := event.track_id) is not None:
            skipped, when = event.kind == "skipped", time.time()
            self.write(lambda: self._library.listening.record(track_id, skipped, when))
        elif event.kind in ("place", "track", "status", "seeked"):
            for place in self._player.places.items() - self._places.items():
                self._places.update([place])
                self.write(partial(self._library.listening.leave_at, *place))
