"""Commands for previews and auditions: detours that lead back to what was playing."""

from dataclasses import replace

from hookline.player.playback.programme import schedule
from hookline.player.playback.programme.playhead import jump, pass_preview, skip_to, unload
from hookline.player.playback.programme.preview_list import Excerpts, PreviewList
from hookline.player.playback.programme.value import (
    AwaitedAudition,
    AwaitedPreview,
    Bookmark,
    Programme,
)


def play_previews(now: Programme, tracks: Excerpts, index: int = 0) -> Programme:
    """Play the excerpt of each. Those not yet analysed get a later turn."""
    if not 0 <= index < len(tracks):
        return now
    previews, place = PreviewList.of(tracks, index, now.revision), now.before_detours
    now = replace(forget_detours(now), previews=previews, before_previews=place)
    return next_preview(unload(now, "playing"), None)


def replace_previews(now: Programme, tracks: Excerpts, index: int | None) -> Programme:
    """Follow an edit of the list. The present preview plays on, as entry `index` of it.

    None says that it was removed: the entry now in its place takes over.
    """
    if not now.previews:
        return now
    item = now.before_audition.item if now.before_audition else now.item
    first = min(now.previews.index if index is None else index, len(tracks))
    carried = item.name[1] if item and index is not None else None
    now = replace(now, previews=PreviewList.of(tracks, first, now.revision, carried))
    if carried is not None:
        return now
    if now.before_audition:
        return replace(now, before_audition=Bookmark(motion=now.before_audition.motion))
    return next_preview(now, None)


def audition(now: Programme, one: Excerpts) -> Programme:
    """Play one excerpt, as soon as the track is analysed, then return to what was playing."""
    now, song = _without_awaited_audition(now), now.song(one[0])
    track = song.track
    if song.analysis and (cue := one.cut(0, track, song.analysis)):
        place = now.before_audition or Bookmark(now.item, now.position, now.motion)
        item = schedule.excerpt_item(("audition", now.serial), song, cue)
        now = skip_to(replace(now, before_audition=place), item, "playing")
        return now.telling("previewed", track_id=track.id)
    if reason := "it has no excerpt" if song.analysis else song.failure:
        return now.telling("notice", f"{track.title} can't be previewed: {reason}")
    now = now.telling("notice", f"Analysing {track.title}; its preview will follow.")
    return replace(now, pending=AwaitedAudition(track, one)).telling("wanted")


def end_previews(now: Programme) -> Programme:
    """Leave the audition, or else the previews, for what was on before."""
    now = _without_awaited_audition(now)
    if place := now.before_audition:
        now = _return_to(replace(now, before_audition=None), place)
        return next_preview(now, None) if now.previews and not place.item else now  # they waited
    return _return_to(forget_detours(now), now.before_previews) if now.before_previews else now


def next_preview(now: Programme, key: int | None) -> Programme:
    """Go on from that entry; wait if only unanalysed ones are left; end if none is."""
    assert now.previews
    found = now.previews.search(now.song, key)
    if item := schedule.preview_item(now, found):
        return skip_to(now, item)
    previews, now = now.previews, pass_preview(now)
    for turn, song in zip(found.keys, found.songs, strict=True):
        # After a long run of hopeless entries the last is waited for, and the search goes on.
        if not song.settled or (found.broke_off and turn == found.keys[-1]):
            now = replace(unload(now, now.motion), previews=previews.at(turn))
            return replace(now, place=AwaitedPreview(turn, song.track, key))
        previews = previews.without(turn)
    now = end_previews(replace(now, previews=previews))
    return now.telling("previews done").telling("finished")


def forget_detours(now: Programme) -> Programme:
    now = replace(now, previews=None, before_previews=None, before_audition=None)
    return replace(_without_awaited_audition(now), recut={}, broken=frozenset())


def _without_awaited_audition(now: Programme) -> Programme:
    return replace(now, pending=None) if now.awaited_audition else now


def _return_to(now: Programme, place: Bookmark) -> Programme:
    item, position = place.item, place.position
    if item and item.source == "queue" and item.name[1] != now.key:  # since removed
        item = None if now.key is None else schedule.queued(now, now.key)
        position = schedule.opening(now, item) if item else 0.0
    if item is None:
        return unload(now, place.motion if now.previews else "stopped")
    now.song(item.track.id)  # it may have been analysed during the detour
    return replace(jump(now, item, position), motion=place.motion)
