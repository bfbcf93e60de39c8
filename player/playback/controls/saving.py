"""Reopening where the player stopped."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hookline.common.errors import UsageError
from hookline.player.playback.controls.queueing import Queueing
from hookline.player.playback.queue import Queue

_SAVED_OPTIONS = ("volume", "repeat", "shuffle", "mode")


class Saving(Queueing):
    def save(self) -> dict[str, Any]:
        """The queue, the place in it, the volume and the modes, as JSON values."""
        with self._session.look() as session:
            programme = session.programme
            position = self._queue_position()
            queue, index = programme.queue, programme.queue.index_of(programme.key)
            options = {name: getattr(programme.options, name) for name in _SAVED_OPTIONS}
        return {
            "queue": queue.ids(),
            "unshuffled": queue.unshuffled and [queue.index_of(key) for key in queue.unshuffled],
            "index": index,
            "position": position,
            **options,
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Come back, paused, to what `save` gave. Whatever makes no sense in it is left out."""
        with self._session.edit() as session:
            programme = session.programme
            self.clear()
            for name in _SAVED_OPTIONS:
                try:
                    if isinstance(saved.get(name), type(getattr(programme.options, name))):
                        self.set_options(**{name: saved[name]})
                except UsageError:
                    continue
            queue = Queue(session.lookups.track).added(_whole_numbers(saved.get("queue")))
            if programme.options.shuffle:
                order = _whole_numbers(saved.get("unshuffled"))
                sound = sorted(order) == list(queue.order)
                queue = replace(queue, unshuffled=tuple(order) if sound else queue.order)
            programme.queue = queue
            index, position = saved.get("index"), saved.get("position")
            if isinstance(index, int) and 0 <= index < len(queue):
                session.hush("paused")
                session.jump(programme.queued(index), 0.0)
                if isinstance(position, int | float) and math.isfinite(position):
                    self._go_to(position)


def _whole_numbers(values: object) -> list[int]:
    return [value for value in values if isinstance(value, int)] if isinstance(values, list) else []
