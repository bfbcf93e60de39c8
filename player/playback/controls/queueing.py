"""The queue, and moving from track to track."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice

from hookline.library.store.track import Track
from hookline.player.playback.controls.previewing import Previewing
from hookline.player.playback.queue import Queue

_RESTART = 3.0  # seconds into a track, after which "previous" means its own start


class Queueing(Previewing):
    _last_queue: tuple[Queue, int | None, float] | None = None  # with its key and position

    def play(self, tracks: Iterable[Track | int], index: int | None = None) -> None:
        """Replace the queue and play it from `index`, or else from the top."""
        queue = Queue(self._session.lookups.track).added(tracks)
        key = index if index is not None and 0 <= index < len(queue) else None
        with self._session.edit() as session:
            self.clear()
            if session.programme.options.shuffle:
                queue = queue.shuffled(key)
            session.programme.queue = queue
            self.play_index(queue.index_of(key) or 0)

    def play_index(self, index: int) -> None:
        with self._session.edit() as session:
            queue = session.programme.queue
            if 0 <= index < len(queue):
                self._forget_detours()
                session.start(session.programme.queued(queue.order[index]))

    def enqueue(self, tracks: Iterable[Track | int]) -> None:
        with self._session.edit() as session:
            session.programme.queue = session.programme.queue.added(tracks)

    def play_next(self, tracks: Iterable[Track | int]) -> None:
        with self._session.edit() as session:
            programme = session.programme
            programme.queue = programme.queue.added_after(programme.key, tracks)

    def move(self, index: int, to: int) -> None:
        with self._session.edit() as session:
            if 0 <= index < len(session.programme.queue):
                session.programme.queue = session.programme.queue.moved(index, to)

    def remove(self, indexes: Iterable[int]) -> None:
        """If the present entry goes, the next one takes over."""
        with self._session.edit() as session:
            programme, old = session.programme, session.programme.queue
            keys = {old.order[index] for index in indexes if 0 <= index < len(old)}
            programme.queue = old.without(keys)
            if programme.key not in keys:
                return
            later = old.order[old.index_of(programme.key) :]
            again = old.order if programme.options.repeat == "all" else ()
            programme.key = next((key for key in later + again if key not in keys), None)
            if session.item and session.item.source == "queue":
                if programme.key is None:
                    session.unload()
                else:
                    item = programme.queued(programme.key)
                    session.jump(item, programme.opening(item))

    def clear(self) -> None:
        """Empty the queue and stop."""
        with self._session.edit() as session:
            if queue := session.programme.queue:
                self._last_queue = (queue, session.programme.key, self._queue_position())
            self._forget_detours()
            session.unload()
            programme = session.programme
            programme.key = programme.loop = None
            programme.queue = Queue(session.lookups.track)
            if programme.options.shuffle:
                programme.queue = programme.queue.shuffled(None)

    def bring_back_queue(self) -> bool:
        """Change places with the queue that was last replaced or cleared, if there is one."""
        with self._session.edit() as session:
            if not self._last_queue:
                return False
            (queue, key, position), playing = self._last_queue, session.status == "playing"
            self._last_queue, programme = None, session.programme
            self.clear()
            programme.queue = queue
            programme.options = replace(programme.options, shuffle=queue.unshuffled is not None)
            if key is not None:
                session.jump(programme.queued(key), position)
                session.status = "playing" if playing else "paused"
            return True

    def next_track(self) -> None:
        """Also skips a preview, and ends an audition."""
        with self._session.edit() as session:
            item, previews = session.item, session.programme.previews
            if session.awaited and previews:
                previews.drop(session.awaited[0])
                self._next_preview(session.awaited[0])
            elif not item:
                self.resume()
            elif following := session.programme.next_item(item):
                session.skip_to(following)
            elif item.source == "queue":
                session.events.post("notice", "This is the last track of the queue.")
            else:
                self._ran_out(item)

    def previous_track(self) -> None:
        """The start of this track, or the one before if this one has only just begun."""
        with self._session.edit() as session:
            if item := session.item:
                begun = session.position - session.programme.opening(item) > _RESTART
                session.skip_to(item if begun else session.programme.previous_item(item) or item)

    def upcoming(self, limit: int = 50) -> list[Track]:
        """The playing track and those that follow it: the order in which to analyse."""
        with self._session.look() as session:
            programme, queue = session.programme, session.programme.queue
            wished = [track for track, _ in session.wishes.values()]
            playing = [session.item.track] if session.item else []
            previews = programme.previews.upcoming() if programme.previews else iter(())
            queued = (queue[i] for i in range(queue.index_of(programme.key) or 0, len(queue)))
            tracks = chain(wished, playing, previews, queued)
            distinct = {track.id: track for track in islice(tracks, limit + len(wished) + 1)}
        return list(distinct.values())[:limit]

    def _queue_position(self) -> float:
        """How far the queue's present entry has come, whatever previews have played since."""
        place = self._before_previews or self._before_audition or self._bookmark()
        there = place.item and place.item.name == ("queue", self._session.programme.key)
        return place.position if there and not place.ended else 0.0
