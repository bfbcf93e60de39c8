"""The one object that the screen, `ctl` and MPRIS drive: commands in, snapshots and events out."""

import logging
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Concatenate, ParamSpec

from hookline.analysis.result import Analysis
from hookline.library.store.albums import Albums
from hookline.library.store.track import Track
from hookline.player.playback.device import Device
from hookline.player.playback.feeder import Change, Feeder
from hookline.player.playback.fetcher import Answer, Fetcher
from hookline.player.playback.programme import playhead, schedule
from hookline.player.playback.programme import preview_commands as previews
from hookline.player.playback.programme import queue_commands as queue
from hookline.player.playback.programme import track_commands as track
from hookline.player.playback.programme.queue import Queue, Song
from hookline.player.playback.programme.value import (
    Goal,
    NotFetchedError,
    PlayPoint,
    Programme,
    QueuePlace,
    Slot,
)
from hookline.player.playback.state import Event, Options, State, events_between

Arguments = ParamSpec("Arguments")

_SUSPENDED = "The sound device is suspended. The music goes on when it wakes."
_GOING_ON = "Going on from where you left it. Previous track starts it again."

_log = logging.getLogger(__name__)


class Player:
    """Every method may be called from any thread, and returns without waiting for sound.

    Tracks are given as ids, which `track_of` resolves only when they are needed. A look-up runs
    on the thread that needs it, and holds up no other.
    """

    def __init__(
        self,
        device: Device[PlayPoint],
        analysis_of: Callable[[Track], Analysis | None],
        track_of: Callable[[int], Track | None],
        options: Options | None = None,
        albums: Albums | None = None,
    ) -> None:
        self._device, self._fetcher = device, Fetcher(analysis_of, track_of, albums)
        self._programme = Programme(options or Options(), Queue())
        self._lock = threading.Lock()  # never held during a look-up
        self._listeners: list[Callable[[Event], object]] = []
        self._feeder = Feeder(device, self._apply, self._consult, self._announce)
        self._announced: tuple[State, Slot | None] = (self.state, None)
        command = self._command

        self.pause = command(track.pause)
        self.stop = command(track.stop)
        self.seek = command(track.seek)
        self.seek_by = command(track.seek_by)
        self.play_from = command(track.play_from)
        self.set_loop = command(track.set_loop)
        self.stay = command(track.stay)
        self.play_whole = command(track.play_whole)
        self.change_volume = command(track.change_volume)
        self.transpose = command(track.transpose)
        self.set_options = command(track.set_options)
        self.next_chorus = partial(self._go_for, "next chorus")
        self.previous_chorus = partial(self._go_for, "previous chorus")
        self.next_section = partial(self._go_for, "next section")
        self.previous_section = partial(self._go_for, "previous section")
        self.toggle_loop = partial(self._go_for, "loop")

        self.enqueue = command(queue.enqueue)
        self.play_next = command(queue.play_next)
        self.move = command(queue.move)
        self.clear = command(queue.clear)
        self.remove = command(queue.remove)
        self.follow_heirs = command(queue.follow_heirs)
        self.play_index = command(queue.play_index)
        self.resume = command(queue.resume)
        self.toggle_pause = command(queue.toggle_pause)
        self.next_track = command(queue.next_track)
        self.previous_track = command(queue.previous_track)
        self._load = command(queue.load)

        self.play_previews = command(previews.play_previews)
        self.replace_previews = command(previews.replace_previews)
        self.end_previews = command(previews.end_previews)
        self.audition = command(previews.audition)
        self._feeder.start()

    @property
    def state(self) -> State:
        return self._snapshot(self._apply())

    @property
    def places(self) -> Mapping[int, float]:
        """Return, by track id, the second from which each talk or mix that was heard goes on."""
        return self._programme.left_at

    def subscribe(self, listener: Callable[[Event], object]) -> Callable[[], None]:
        """Listeners run on the feeder's thread and must not block. Returns the way to stop."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener) if listener in self._listeners else None

    def play(
        self, tracks: Iterable[int], index: int | None = None, start: float | None = None
    ) -> None:
        """Replace the queue and play it from `index`, or else from the top; from second `start`."""
        new, options = Queue().added(tracks), self._programme.options
        key = None if index is None else new.key_at(index)
        if options.album_shuffle:
            new = new.shuffled_by_album(key, self._fetcher.albums_of(new.ids))
        elif options.shuffle:
            new = new.shuffled(key)
        self._load(QueuePlace(new, new.key_at(0) if key is None else key, start), "playing")

    def shuffle_albums(self, on: bool = True) -> None:
        """Play whole albums in random order, beginning with the present one."""
        if on:
            albums = self._fetcher.albums_of(self._programme.queue.ids)
            self._command(queue.shuffle_albums)(albums)
        else:
            self.set_options(shuffle=False)

    def bring_back_queue(self) -> bool:
        """Undo a removal, or else bring back the earlier queue. Tell if there was either."""
        there = bool(self._programme.queue.removals or self._programme.last_queue)
        self._command(queue.bring_back)()
        return there

    def upcoming(self, limit: int = 50) -> list[int]:
        """Return the ids of the playing track and those after it, in the order to analyse them."""
        return queue.upcoming(self._apply(), limit)

    def save(self) -> dict[str, Any]:
        return queue.saved(self._apply())

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Come back, paused, to what `save` gave."""
        place, options = queue.read_saved(self._programme, saved)
        self._load(place, "paused", **options)

    def analysis_changed(self, track_id: int | None = None, error: str | None = None) -> None:
        """An analysis came, was corrected or (with `error`) failed. With no id, any may have."""
        if track_id is not None:
            self._fetcher.failures[track_id] = error
        # All expire, because copies of one recording share their analysis.
        before = self._apply(Programme.expired)
        whole_so_far = before.item and not (before.analysis or isinstance(before.pending, str))

        def take_in(now: Programme) -> Programme:
            if whole_so_far and before.item and now.is_on(before.item):
                now.song(before.item.track.id)  # the mode goes by the new analysis
                now = track.leave_skipped_part(now, on_bar=True)
            return queue.go_on(now)

        self._command(take_in)()

    def close(self) -> None:
        """Fade out, and let go of the device. `state` and `save` still answer."""
        self.pause()
        self._feeder.close()

    def _go_for(self, goal: Goal) -> None:
        if not self._apply().analysis:  # another program may have made one meanwhile
            self._apply(Programme.expired)
        self._command(track.go_for)(goal)

    def _command(
        self, change: Callable[Concatenate[Programme, Arguments], Programme]
    ) -> Callable[Arguments, None]:
        def command(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
            self._apply(
                lambda now: change(replace(now, revision=now.revision + 1), *args, **kwargs)
            )
            self._feeder.wake()

        return command

    def _apply(self, change: Change = lambda now: now) -> Programme:
        def commit(now: Programme) -> Programme:
            self._programme = now = change(now)
            # Volume and silence take effect at once, however busy the feeder is.
            self._device.set_volume(now.options.amplitude)
            if not now.sounding:
                self._device.pause()
            return now

        return self._consult(commit)

    def _consult(self, question: Callable[[Programme], Answer]) -> Answer:
        """Put a question to the programme as it is now, with the lock held.

        Where it lacks a song, that is fetched with the lock free, and the question is put anew.
        """
        fetched: dict[int, Song] = {}
        asked_at = self._programme.epoch  # so a library that keeps changing holds up no answer
        while True:
            with self._lock:
                now = playhead.follow(self._programme, self._device.heard())
                self._programme = now = now.knowing(fetched, asked_at)
                try:
                    return question(now)
                except NotFetchedError as lack:
                    (track_id,) = lack.args
            fetched[track_id] = self._fetcher.song(track_id, now)

    def _snapshot(self, now: Programme) -> State:
        device, error = self._device, self._feeder.output_error
        return playhead.snapshot(now, device.name, error, device.suspended)

    def _announce(self) -> None:
        self._apply()
        with self._lock:
            now, self._programme = self._programme, replace(self._programme, events=())
        state, name = self._snapshot(now), now.item.name if now.item else None
        (old, old_name), self._announced = self._announced, (state, name)
        if state.status == "waiting" != old.status and not now.awaited:
            now = now.telling("notice", _SUSPENDED)
        if name != old_name and now.item and schedule.left_at(now, now.item):
            now = now.telling("notice", _GOING_ON)
        if name != old_name:  # files move and tags change unannounced
            self._apply(Programme.expired)
        for event in dict.fromkeys((*events_between(old, state, name != old_name), *now.events)):
            for listener in tuple(self._listeners):
                try:
                    listener(event)
                except Exception:  # the music outlives a faulty listener
                    _log.exception("a listener failed on %s", event)
