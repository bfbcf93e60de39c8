"""Lets the queue go on with tracks that mix well, when it would end."""

import logging
from concurrent.futures import ThreadPoolExecutor

from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.library.query.tokens import QueryError
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event

_log = logging.getLogger(__name__)


def mixes_query(track_id: int) -> str:
    return f"mixes:trackid:{track_id}"


class Autoplay:
    """Adds one track as the last begins, so that the join is gapless and the queue shows it."""

    def __init__(self, library: Library, player: Player) -> None:
        self._library, self._player = library, player
        self._executor = ThreadPoolExecutor(1, "autoplay")  # a search would hold up the sound
        self._added: set[int] = set()  # never twice, so that the user can take one out
        self._latest: int | None = None
        self._unsubscribe = player.subscribe(self._notice)

    def close(self) -> None:
        self._unsubscribe()
        self._executor.shutdown(cancel_futures=True)

    def _notice(self, event: Event) -> None:
        if event.kind in ("track", "queue", "status", "options", "analysis"):
            self._executor.submit(self._run)

    def _run(self) -> None:
        try:
            self._top_up()
        except Exception:  # the queue then ends as it would have
            _log.exception("no track was found to go on with")

    def _top_up(self) -> None:
        state = self._player.state
        if state.source != "queue" or state.index is None:
            return
        queued = list(state.queue)
        coming = queued[state.index + 1 :]
        if self._latest in coming and len(coming) > 1:  # the user has chosen what follows
            self._player.remove([state.index + 1 + coming.index(self._latest)])
        if coming != [self._latest]:
            self._latest = None
        if coming or state.status != "playing" or state.options.repeat != "off":
            return
        try:
            found = search(self._library, f"{mixes_query(queued[-1])} -mark:reject -status:failed")
        except QueryError:  # it has no tempo, or none yet
            return
        used = self._added.union(queued)
        if (best := next((i for i in found.ids if i not in used), None)) is not None:
            self._added.add(best)
            self._latest = best
            self._player.enqueue([best])
