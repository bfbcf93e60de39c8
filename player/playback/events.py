"""Tells listeners what changed from one state to the next."""

import logging
from collections import deque
from collections.abc import Callable, Hashable

from hookline.player.playback.state import Event, EventKind, State

Listener = Callable[[Event], object]

_log = logging.getLogger(__name__)


class Announcer:
    def __init__(self, state: State) -> None:
        self._listeners: list[Listener] = []
        self._posted: deque[Event] = deque()
        self._state = state
        self._entry: Hashable = None

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener) if listener in self._listeners else None

    def post(self, kind: EventKind, text: str = "") -> None:
        self._posted.append(Event(kind, text))

    def collect(self, state: State, entry: Hashable) -> list[Event]:
        """The events since the last call. `entry` tells two entries of one track apart."""
        old, self._state = self._state, state
        new_track = entry != self._entry or state.track != old.track
        self._entry = entry
        new_queue = state.queue is not old.queue or state.previews is not old.previews
        changes: dict[EventKind, bool] = {
            "track": new_track,
            "status": (state.status, state.output_error) != (old.status, old.output_error),
            "queue": new_queue,
            "options": (state.options, state.loop) != (old.options, old.loop),
            "analysis": not new_track and state.analysis != old.analysis,
            "wanted": new_track or new_queue,
        }
        posted = [self._posted.popleft() for _ in range(len(self._posted))]
        changed = [Event(kind) for kind, happened in changes.items() if happened]
        return list(dict.fromkeys(changed + posted))

    def announce(self, events: list[Event]) -> None:
        for event in events:
            for listener in tuple(self._listeners):
                try:
                    listener(event)
                except Exception:  # the music outlives a faulty listener
                    _log.exception("a listener failed on %s", event)
