"""Where the listener is: following the sound, moving elsewhere, and counting what was heard."""

from dataclasses import replace

from hookline.player.playback.programme import modes, schedule
from hookline.player.playback.programme.cues import CountIn
from hookline.player.playback.programme.value import Item, Motion, PlayPoint, Programme, Tally
from hookline.player.playback.state import State

_LONGEST_PLAY = 240.0  # seconds that make a play; or half the track, as scrobblers count
_BARELY_BEGUN = 5.0  # seconds of talk or a mix that are not worth going on from
_NEARLY_OVER = 15.0  # seconds, or a twentieth of a short track: what is left is the goodbye
_STORE_EVERY = 20.0  # seconds: what a power cut can lose of the place


def follow(now: Programme, heard: PlayPoint | None) -> Programme:
    """Move to the sound that is being heard, unless a jump has overtaken it."""
    if not (heard and (last := now.point) and heard.segment.serial >= last.segment.serial):
        return now
    segment, item = heard.segment, heard.segment.item
    if segment.serial > last.segment.serial and now.bar_jump:
        now = replace(now, pending=None)
    if segment is not last.segment and now.is_on(item) and abs(heard.position - last.position) > 1:
        now = now.telling("seeked")
    if item is not last.segment.item:  # a repeat is a new item too
        now = count_from(now, item)
    since = last.position if segment is last.segment else segment.cue.start
    # A preview counts only from where the listener stayed for the song.
    if heard.position > since and not now.excerpt_of(item):
        counted, seconds = now.tally_of(item).counted, now.tally_of(item).seconds
        now = count_from(now, item, seconds + heard.position - since)
        if now.tally_of(item).counted and not counted:
            now = now.telling("played", track_id=item.track.id)
    return _arrive(now, heard)


def count_from(now: Programme, item: Item, seconds: float = 0.0) -> Programme:
    """So many seconds of this playing have been heard."""
    needed = min(item.song.duration / 2, _LONGEST_PLAY) or _LONGEST_PLAY
    tally = Tally(item.name, seconds, seconds >= needed)
    return replace(now, tallies={**now.tallies, item.source: tally})


def jump(now: Programme, item: Item, position: float, count_in: CountIn | None = None) -> Programme:
    """Move at once, without starting or stopping. The item gets another chance to play."""
    now = replace(
        now.telling("seeked") if now.is_on(item) else now,
        motion="stopped" if now.motion == "ended" else now.motion,
        pending=now.awaited_audition,
        broken=now.broken - {item.name},
        serial=now.serial + 1,
        last_cut=now.serial + 1,
    )
    segment = replace(schedule.segment(now, item, position, now.serial), count_in=count_in)
    return _arrive(now, PlayPoint(segment, position, 0.0 if count_in else 1.0))


def skip_to(now: Programme, item: Item, motion: Motion | None = None) -> Programme:
    """Go to the beginning of an item. Unless `motion` says otherwise, a pause goes on."""
    now = replace(
        count_from(now, item),
        recut={name: cue for name, cue in now.recut.items() if name != item.name},
        loop=now.loop if item.source == "audition" else None,
        motion=motion or ("playing" if now.stopped else now.motion),
    )
    return jump(now, item, schedule.opening(now, item))


def unload(now: Programme, motion: Motion = "stopped") -> Programme:
    return replace(now, place=None, motion=motion, pending=now.awaited_audition)


def pass_preview(now: Programme) -> Programme:
    """A preview counts only as the run leaves it, so one that is broken off is heard again."""
    if now.item and now.item.source == "previews":
        return now.telling("previewed", track_id=now.item.track.id)
    return now


def snapshot(now: Programme, output: str, error: str | None, asleep: bool) -> State:
    """The other arguments are the device's news."""
    item, awaited, previews, excerpt = now.item, now.awaited, now.previews, now.excerpt_of(now.item)
    track = item.track if item else awaited.track if awaited else None
    song = now.song_of(item) if item else None
    latest = song.track if song else track
    shortened = item and schedule.analysis_for_mode(now, item)
    motion = "stopped" if now.motion == "ended" else now.motion
    return State(
        status="waiting" if (awaited or asleep) and motion == "playing" else motion,
        track=track,
        rating=latest.rating if latest else None,
        analysis=now.analysis,
        position=now.position,
        duration=max(song.duration if song else track.duration if track else 0.0, now.position),
        options=now.options,
        source=item.source if item else "previews" if awaited else "queue",
        queue=now.queue.ids,
        index=now.queue.index_of(now.key),
        previews=previews.tracks if previews else None,
        preview_index=previews.index if previews else None,
        excerpt=excerpt.bars if excerpt else None,
        loop=now.loop_of(item),
        skipped=modes.skipped(shortened, now.options.mode) if shortened else (),
        jump_to=now.bar_jump.to if now.bar_jump else None,
        counting_in=bool(now.point and now.point.speed == 0),
        semitones=schedule.semitones(now, item) if item else 0,
        output=output,
        output_error=error,
    )


def _arrive(now: Programme, point: PlayPoint) -> Programme:
    """An audition leaves all else as it will find it."""
    source, key = (item := point.segment.item).name
    if not now.is_on(item):
        now = replace(now, pending=now.awaited_audition, revision=now.revision + 1)
        loop = now.loop if now.loop_of(item) else None
        if source == "queue":
            now = replace(now, loop=loop, key=key, level=item.level)
        elif source == "previews" and now.previews:
            now = replace(pass_preview(now), loop=loop, previews=now.previews.entered(key))
    now = replace(now, place=point)
    return _with_place_noted(now, item) if schedule.keeps_its_place(now, item) else now


def _with_place_noted(now: Programme, item: Item) -> Programme:
    passages = schedule.kept(now, item)
    end = passages[-1].exit if passages else now.song_of(item).duration
    under_way = _BARELY_BEGUN <= now.position < end - min(_NEARLY_OVER, end / 20)
    before, second = schedule.left_at(now, item), now.position if under_way else 0.0
    if second // _STORE_EVERY != before // _STORE_EVERY or bool(second) != bool(before):
        now = now.telling("place")
    return replace(now, left_at={**now.left_at, item.track.id: second})
