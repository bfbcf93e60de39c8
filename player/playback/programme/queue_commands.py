"""Commands for the queue: editing it, moving from track to track, and reopening it."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.player.playback.programme import preview_commands, schedule, track_commands
from hookline.player.playback.programme.playhead import count_from, jump, skip_to, unload
from hookline.player.playback.programme.preview_commands import end_previews, next_preview
from hookline.player.playback.programme.queue import Queue, with_rows_moved
from hookline.player.playback.programme.value import Item, Motion, Programme, QueuePlace
from hookline.player.playback.state import Options

_RESTART = 3.0  # seconds into a track, after which "previous" means its own start
_SAVED_OPTIONS = ("volume", "repeat", "shuffle", "album_shuffle", "mode")


def load(now: Programme, place: QueuePlace, motion: Motion, **options: Any) -> Programme:
    """Replace the queue, and go to that place in it."""
    now = replace(clear(now), queue=place.queue)
    shuffle, new = place.queue.unshuffled is not None, replace(now.options, **options)
    new = replace(new, shuffle=shuffle, album_shuffle=shuffle and new.album_shuffle)
    now = replace(now, options=new)
    if place.key is None:
        return now
    now = skip_to(now, item := schedule.queued(now, place.key), motion)
    if place.position is not None:
        now = track_commands.seek(now, place.position)
    return count_from(now, now.item or item, place.heard)


def bring_back(now: Programme) -> Programme:
    """Undo a removal, or else change places with the queue that was last replaced or cleared."""
    if removals := now.queue.removals:
        done = f"Put {counted(len(removals[-1]), 'track')} back in the queue"
        return replace(now, queue=now.queue.with_removal_undone()).telling("notice", done)
    if not now.last_queue:
        return now
    motion: Motion = "playing" if now.motion == "playing" else "paused"
    earlier = load(replace(now, last_queue=None), now.last_queue, motion)
    return earlier.telling("notice", "Brought back the earlier queue")


def clear(now: Programme) -> Programme:
    """Empty the queue and stop."""
    return replace(
        unload(preview_commands.forget_detours(now)),
        last_queue=_queue_place(now) if now.queue else now.last_queue,
        queue=Queue(unshuffled=() if now.options.shuffle else None),
        key=None,
        loop=None,
        level=now.level and now.level.alone(),
    )


def play_index(now: Programme, index: int) -> Programme:
    if (key := now.queue.key_at(index)) is None:
        return now
    return skip_to(preview_commands.forget_detours(now), schedule.queued(now, key), "playing")


def enqueue(now: Programme, tracks: Iterable[int]) -> Programme:
    return replace(now, queue=now.queue.added(tracks))


def play_next(now: Programme, tracks: Iterable[int]) -> Programme:
    return replace(now, queue=now.queue.added_after(now.key, tracks))


def move(now: Programme, indexes: Collection[int], step: int) -> Programme:
    """Move these entries one place up (-1) or down (1), unless one is at that end."""
    order = with_rows_moved(now.queue.order, indexes, step)
    return replace(now, queue=replace(now.queue, order=tuple(order))) if order else now


def follow_heirs(now: Programme, heirs: Mapping[int, int]) -> Programme:
    """These tracks have given way to others, as an MP3 does to its FLAC."""
    entries = tuple(heirs.get(entry, entry) for entry in now.queue.entries)
    now = replace(now, queue=replace(now.queue, entries=entries))
    if (item := now.item) and item.source == "queue" and item.track.id in heirs:
        return jump(now, schedule.queued(now, item.name[1]), now.position)
    return now


def shuffle_albums(now: Programme, albums: Sequence[Sequence[int]]) -> Programme:
    options = replace(now.options, shuffle=True, album_shuffle=True)
    return replace(now, queue=now.queue.shuffled_by_album(now.key, albums), options=options)


def remove(now: Programme, indexes: Collection[int], undoable: bool = False) -> Programme:
    """If the present entry goes, the next one takes over."""
    order, key = now.queue.order, now.key
    removal = {index: order[index] for index in indexes if 0 <= index < len(order)}
    keys, removals = set(removal.values()), now.queue.removals + (removal,) * undoable
    if key in keys:
        later = order[now.queue.index_of(key) :] + (order if now.options.repeat == "all" else ())
        key = next((other for other in later if other not in keys), None)
    now = replace(now, queue=replace(now.queue.without(keys), removals=removals), key=key)
    if not now.item or now.item.source != "queue" or now.item.name[1] == now.key:
        return now
    if now.key is None:
        return unload(now)
    return jump(now, item := schedule.queued(now, now.key), schedule.opening(now, item))


def resume(now: Programme) -> Programme:
    """After the end of the queue, this starts it again."""
    if now.place and now.motion != "ended":
        return now if now.motion == "playing" else track_commands.unpause(now)
    # An entry that was added after the last one that was heard comes first.
    name = now.item.name if now.item else None
    key = name and schedule.neighbouring_key(replace(now, broken=frozenset()), name, 1)
    return play_index(now, now.queue.index_of(key) or 0)


def toggle_pause(now: Programme) -> Programme:
    return track_commands.pause(now) if now.motion == "playing" else resume(now)


def next_track(now: Programme) -> Programme:
    """It also skips a preview, and ends an audition."""
    if now.awaited and now.previews:
        previews = now.previews.without(now.awaited.key)
        return next_preview(replace(now, previews=previews), now.awaited.key)
    if not (item := now.item):
        return resume(now)
    if following := schedule.neighbour(now, item, 1):
        if item.source == "queue" and not (now.stopped or now.tally_of(item).counted):
            now = now.telling("skipped", track_id=item.track.id)
        return skip_to(now, following)
    if item.source == "queue":
        return now.telling("notice", "This is the last track of the queue.")
    return _leave_detour(now, item)


def previous_track(now: Programme) -> Programme:
    """Go to the start of this track, or to the one before if this one has only just begun."""
    if not (item := now.item):
        return now
    begun = now.position - schedule.beginning(now, item) > _RESTART
    if schedule.keeps_its_place(now, item):
        now = replace(now, left_at={**now.left_at, item.track.id: 0.0}).telling("place")
    return skip_to(now, item if begun else schedule.neighbour(now, item, -1) or item)


def run_out(now: Programme) -> Programme:
    """All that was mixed has been heard."""
    assert now.point
    if added_late := schedule.after(now, now.point.segment):
        return jump(now, added_late.item, added_late.cue.start)
    if schedule.stops_after(now, item := now.point.segment.item):
        now = track_commands.set_options(now, stop_after=False)
        if following := schedule.neighbour(now, item, 1, by_itself=True):
            return skip_to(now, following, "stopped")
    if item.source == "queue":
        return replace(now, motion="ended").telling("finished")
    return _leave_detour(now, item)


def give_up_on(now: Programme, item: Item, reason: str) -> Programme:
    """Its file can't be played."""
    if item.source == "previews" and now.previews:
        now = replace(now, previews=now.previews.without(item.name[1]))
    return replace(now, broken=now.broken | {item.name}).telling("error", f"Skipped: {reason}")


def go_on(now: Programme) -> Programme:
    """Bring the playing song up to date, and do what waited for an analysis to come or fail."""
    if now.item and now.song(now.item.track.id).settled and isinstance(goal := now.pending, str):
        now = track_commands.go_for(replace(now, pending=None, revision=now.revision + 1), goal)
    if now.awaited:
        now = next_preview(now, now.awaited.after)
    if (awaited := now.awaited_audition) and now.song(awaited.track.id).settled:
        now = preview_commands.audition(now, awaited.one)
    return now


def upcoming(now: Programme, limit: int) -> list[int]:
    first = [wanted.track.id for wanted in (now.awaited_audition, now.awaited, now.item) if wanted]
    previews = now.previews.upcoming() if now.previews else iter(())
    entries = chain(first, previews, now.queue.ids[now.queue.index_of(now.key) :])
    return list(dict.fromkeys(islice(entries, limit + len(first))))[:limit]


def saved(now: Programme) -> dict[str, Any]:
    """Return the queue, the place in it, the volume and the modes, as JSON values."""
    queue, place = now.queue, _queue_place(now)
    return {
        "queue": list(queue.ids),
        "unshuffled": queue.unshuffled and [queue.index_of(key) for key in queue.unshuffled],
        "index": queue.index_of(now.key),
        "position": place.position,
        "heard": place.heard,
        **{name: getattr(now.options, name) for name in _SAVED_OPTIONS},
    }


def read_saved(now: Programme, values: Mapping[str, Any]) -> tuple[QueuePlace, dict[str, Any]]:
    """Return the place and the options in what `saved` gave, less whatever makes no sense."""
    options = {}
    for name in _SAVED_OPTIONS:
        with suppress(UsageError):
            if isinstance(values.get(name), type(getattr(now.options, name))):
                options[name] = getattr(Options(**{name: values[name]}), name)
    queue = Queue().added(_whole_numbers(values.get("queue")))
    if options.get("shuffle", now.options.shuffle):
        order = tuple(_whole_numbers(values.get("unshuffled")))
        queue = replace(queue, unshuffled=order if sorted(order) == [*queue.order] else queue.order)
    key = queue.key_at(index) if isinstance(index := values.get("index"), int) else None
    position, heard = _seconds(values.get("position")), _seconds(values.get("heard"))
    return QueuePlace(queue, key, position, heard), options


def _leave_detour(now: Programme, item: Item) -> Programme:
    return end_previews(now) if item.source == "audition" else next_preview(now, item.name[1])


def _queue_place(now: Programme) -> QueuePlace:
    """Return how far the queue's present entry has come, whatever previews have played since."""
    item, position, motion = now.before_detours
    if item and item.name == ("queue", now.key) and motion != "ended":
        return QueuePlace(now.queue, now.key, position, now.tally_of(item).seconds)
    return QueuePlace(now.queue, now.key, 0.0)


def _seconds(value: object) -> float:
    return value if isinstance(value, int | float) and 0 < value < math.inf else 0.0


def _whole_numbers(values: object) -> list[int]:
    return [value for value in values if isinstance(value, int)] if isinstance(values, list) else []
