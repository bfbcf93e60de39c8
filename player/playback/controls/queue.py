"""The queue: editing it, moving from track to track, and reopening where the player stopped."""

import math
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from hookline.common.errors import UsageError
from hookline.library.store.track import Track
from hookline.player.playback.controls.previews import PreviewControls
from hookline.player.playback.controls.transport import Transport
from hookline.player.playback.pending import AwaitedAudition
from hookline.player.playback.playhead import Playhead
from hookline.player.playback.queue import Queue, id_of
from hookline.player.playback.segments import PlayItem

_RESTART = 3.0  # seconds into a track, after which "previous" means its own start
_SAVED_OPTIONS = ("volume", "repeat", "shuffle", "album_shuffle", "mode")


class QueueControls:
    def __init__(self, playhead: Playhead, transport: Transport, previews: PreviewControls) -> None:
        self._playhead, self._programme = playhead, playhead.programme
        self._transport, self._previews = transport, previews
        self._last_queue: tuple[Queue, int | None, float] | None = None  # its key and position

    def play(self, queue: Queue, key: int | None, start: float | None) -> None:
        self.clear()
        self._programme.set_queue(queue)
        self.play_index(queue.index_of(key) or 0)
        if start is not None:
            self._transport.go_to(start)

    def play_index(self, index: int) -> None:
        if 0 <= index < len(queue := self._programme.queue):
            self._previews.forget_detours()
            self._playhead.start(self._programme.queued(queue.order[index]))

    def enqueue(self, tracks: Iterable[Track | int]) -> None:
        self._programme.set_queue(self._programme.queue.added(tracks))

    def play_next(self, tracks: Iterable[Track | int]) -> None:
        self._programme.set_queue(self._programme.queue.added_after(self._programme.key, tracks))

    def move(self, index: int, to: int) -> None:
        if 0 <= index < len(self._programme.queue):
            self._programme.set_queue(self._programme.queue.moved(index, to))

    def remove(self, indexes: Collection[int]) -> None:
        """If the present entry goes, the next one takes over."""
        programme, playing = self._programme, self._playhead.item
        programme.remove(indexes)
        if not playing or playing.source != "queue" or playing.name[1] == programme.key:
            return
        if programme.key is None:
            self._playhead.unload()
        else:
            item = programme.queued(programme.key)
            self._playhead.jump(item, programme.opening(item))

    def clear(self) -> None:
        """Empty the queue and stop."""
        if queue := self._programme.queue:
            self._last_queue = (queue, self._programme.key, self._queue_position())
        self._previews.forget_detours()
        self._playhead.unload()
        self._programme.clear()

    def bring_back_queue(self) -> bool:
        """Change places with the queue that was last replaced or cleared, if there is one."""
        if not self._last_queue:
            return False
        (queue, key, position), self._last_queue = self._last_queue, None
        playing = self._playhead.motion == "playing"
        self.clear()
        self._programme.set_queue(queue)
        if key is not None:
            self._playhead.jump(item := self._programme.queued(key), position)
            self._playhead.counter.begin(item, position)
            self._playhead.set_motion("playing" if playing else "paused")
        return True

    def next_track(self) -> None:
        """Also skips a preview, and ends an audition."""
        playhead, item = self._playhead, self._playhead.item
        if playhead.awaited:
            self._previews.skip_awaited(playhead.awaited)
        elif not item:
            self._transport.resume()
        elif following := self._programme.next_item(item):
            if not playhead.stopped:
                playhead.counter.skip(item)
            playhead.skip_to(following)
        elif item.source == "queue":
            playhead.post("notice", "This is the last track of the queue.")
        else:
            self._previews.ran_out(item)

    def previous_track(self) -> None:
        """The start of this track, or the one before if this one has only just begun."""
        if item := self._playhead.item:
            begun = self._playhead.position - self._programme.opening(item) > _RESTART
            self._playhead.skip_to(item if begun else self._programme.previous_item(item) or item)

    def ran_out(self, item: PlayItem) -> None:
        """The item has ended with nothing after it. After a stop, play goes on with the next."""
        playhead, programme = self._playhead, self._programme
        if programme.stops_after(item):
            self._transport.set_options(stop_after=False)
            if following := programme.next_item(item, by_itself=True):
                playhead.skip_to(following)
                playhead.set_motion("stopped")
                return
        self._previews.ran_out(item)

    def upcoming(self, limit: int) -> list[int]:
        playhead, programme, queue = self._playhead, self._programme, self._programme.queue
        auditioned = programme.pending if isinstance(programme.pending, AwaitedAudition) else None
        first = [wanted.track for wanted in (auditioned, playhead.awaited, playhead.item) if wanted]
        previews = programme.previews.upcoming() if programme.previews else iter(())
        keys = islice(queue.order, queue.index_of(programme.key) or 0, None)
        entries = chain(first, previews, (queue.entries[key] for key in keys))
        distinct = dict.fromkeys(map(id_of, islice(entries, limit + len(first))))
        return list(distinct)[:limit]

    def save(self) -> dict[str, Any]:
        """The queue, the place in it, the volume and the modes, as JSON values."""
        programme, queue = self._programme, self._programme.queue
        item = self._previews.before_detours.item
        return {
            "queue": queue.ids(),
            "unshuffled": queue.unshuffled and [queue.index_of(key) for key in queue.unshuffled],
            "index": queue.index_of(programme.key),
            "position": self._queue_position(),
            "heard": self._playhead.counter.seconds(item) if item else 0.0,
            **{name: getattr(programme.options, name) for name in _SAVED_OPTIONS},
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Come back, paused, to what `save` gave. Whatever makes no sense in it is left out."""
        programme = self._programme
        self.clear()
        for name in _SAVED_OPTIONS:
            with suppress(UsageError):
                if isinstance(saved.get(name), type(getattr(programme.options, name))):
                    self._transport.set_options(**{name: saved[name]})
        queue = programme.queue.added(_whole_numbers(saved.get("queue")))
        order = _whole_numbers(saved.get("unshuffled"))
        if programme.options.shuffle and sorted(order) == list(queue.order):
            queue = replace(queue, unshuffled=tuple(order))
        programme.set_queue(queue)
        index = saved.get("index")
        if isinstance(index, int) and 0 <= index < len(queue):
            self._playhead.set_motion("paused")
            self._playhead.jump(item := programme.queued(index), 0.0)
            self._playhead.counter.begin(item, _seconds(saved.get("heard")))
            self._transport.go_to(_seconds(saved.get("position")))

    def _queue_position(self) -> float:
        """How far the queue's present entry has come, whatever previews have played since."""
        place = self._previews.before_detours
        there = place.item and place.item.name == ("queue", self._programme.key)
        return place.position if there and place.motion != "ended" else 0.0


def _seconds(value: object) -> float:
    return value if isinstance(value, int | float) and 0 < value < math.inf else 0.0


def _whole_numbers(values: object) -> list[int]:
    return [value for value in values if isinstance(value, int)] if isinstance(values, list) else []
