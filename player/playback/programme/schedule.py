"""What is played after what. Looking ahead changes nothing."""

import math
from dataclasses import replace
from itertools import pairwise

from hookline.analysis.result import TALK_AND_MIX, Analysis, Passage
from hookline.player.playback.programme import loudness, modes
from hookline.player.playback.programme.cues import JOIN, Cue
from hookline.player.playback.programme.loudness import Level
from hookline.player.playback.programme.overlaps import Excerpt, to_phrase_end
from hookline.player.playback.programme.preview_list import Search
from hookline.player.playback.programme.queue import Song
from hookline.player.playback.programme.value import BarJump, Item, Programme, Segment, Slot


def queued(now: Programme, key: int, before: Item | None = None) -> Item:
    """`before` is the item that runs into this one, if any does."""
    song, options = now.song(now.queue.entries[key]), now.options
    if not options.even_loudness:
        level = Level(song.track, 1.0)
    elif options.gain == "album" or (options.gain == "auto" and _in_album_order(now, key)):
        level = loudness.in_order(song, before.level if before else None, now.level, now.song)
    else:
        level = loudness.of_track(song, now.level)
    return Item(("queue", key), song.track, level, song)


def excerpt_item(name: Slot, song: Song, cue: Cue) -> Item:
    return Item(name, cue.track, Level(cue.track, cue.gain), song, cue)


def preview_item(now: Programme, found: Search) -> Item | None:
    if not (found.cue and now.previews):
        return None
    key, cue = found.keys[-1], found.cue
    coming = now.previews.search(now.song, key).cue if now.options.beatmatch else None
    if coming and (pair := to_beatmatch(now, cue, coming)):
        cue = to_phrase_end(*pair)
    return excerpt_item(("previews", key), now.song(cue.track.id), cue)


def to_beatmatch(now: Programme, *cues: Cue) -> list[Excerpt]:
    """Pair the cues with their analyses, unless beat-matching is off or an analysis has gone."""
    analyses = [now.options.beatmatch and now.song(cue.track.id).analysis for cue in cues]
    pairs = [Excerpt(cue, found) for cue, found in zip(cues, analyses, strict=True) if found]
    return pairs if len(pairs) == len(cues) else []


def neighbour(now: Programme, item: Item, step: int, by_itself: bool = False) -> Item | None:
    """Return the next item (1) or the previous (-1). `by_itself` says that this one ran out."""
    if item.source == "previews" and now.previews:
        return preview_item(now, now.previews.search(now.song, item.name[1], step))
    key = neighbouring_key(now, item.name, step, by_itself)
    return None if key is None else queued(now, key, item if by_itself else None)


def neighbouring_key(now: Programme, name: Slot, step: int, by_itself: bool = False) -> int | None:
    queue, repeat = now.queue, now.options.repeat
    # An entry may be removed just as its turn comes.
    index = queue.index_of(name[1] if queue.index_of(name[1]) is not None else now.key)
    if name[0] != "queue" or index is None:
        return None
    first = index if by_itself and repeat == "one" else index + step
    for at in range(first, first + len(queue) * step, step):
        if not 0 <= at < len(queue) and repeat != "all":
            break
        if ("queue", key := queue.order[at % len(queue)]) not in now.broken:
            return key
    return None


def stops_after(now: Programme, item: Item) -> bool:
    return now.options.stop_after and item.source != "audition" and item.name not in now.broken


def semitones(now: Programme, item: Item) -> int:
    """Previews keep their key, since a list of them may be ordered by it."""
    if not now.options.transpose_sound or now.excerpt_of(item):
        return 0
    return now.transposed.get(item.track.id, item.track.transposition)


def analysis_for_mode(now: Programme, item: Item) -> Analysis | None:
    """Return None where the listening mode has no say."""
    applies = now.options.mode != "whole" and item.source == "queue"
    return now.song_of(item).analysis if applies else None


def kept(now: Programme, item: Item) -> tuple[Passage, ...]:
    analysis = analysis_for_mode(now, item)
    return modes.kept(analysis, now.options.mode) if analysis else ()


def opening(now: Programme, item: Item) -> float:
    """Return where an item starts: talk and mixes go on from where they were left."""
    return left_at(now, item) or beginning(now, item)


def keeps_its_place(now: Programme, item: Item) -> bool:
    """A preview, or a run through the choruses, neither uses the place nor moves it."""
    analysis = now.song_of(item).analysis
    in_earnest = item.source == "queue" and now.options.mode != "choruses"
    return in_earnest and analysis is not None and analysis.kind in TALK_AND_MIX


def left_at(now: Programme, item: Item) -> float:
    song = now.song_of(item)
    second = now.left_at.get(song.track.id, song.track.left_at) if keeps_its_place(now, item) else 0
    return second if second < song.duration else 0.0


def beginning(now: Programme, item: Item) -> float:
    return item.excerpt.start if item.excerpt else next((p.entry for p in kept(now, item)), 0.0)


def segment(
    now: Programme,
    item: Item,
    start: float,
    serial: int,
    fade: float = JOIN,
    began: float | None = None,
) -> Segment:
    """Plan the stretch from `start` to wherever the music next breaks off."""
    cue = Cue(item.track, start, None, fade, item.level.gain)
    began = start if began is None else began
    if jump := _bar_jump_of(now, item, serial):
        cue = replace(cue, end=jump.at)
    elif loop := now.loop_of(item):
        cue = replace(cue, end=loop.end)
    elif excerpt := now.excerpt_of(item):
        fade_out = max(excerpt.fade_out, JOIN)
        cue = replace(excerpt, track=item.track, start=start, fade=fade, fade_out=fade_out)
    elif analysis := analysis_for_mode(now, item):
        cue = modes.to_next_cut(cue, analysis, now.options, began)
    return Segment(item, cue, serial, semitones(now, item), began)


def rest_of(now: Programme, begun: Segment, position: float) -> Segment:
    """Return what remains of a segment that is under way, as the programme now has it."""
    cue = begun.cue
    inside = min(max(position, cue.start), (math.inf if cue.end is None else cue.end) - JOIN)
    rest = segment(now, begun.item, inside, begun.serial, 0.0, begun.began)
    return replace(rest, cue=replace(rest.cue, start=max(0.0, position), warp=cue.warp))


def after(now: Programme, before: Segment) -> Segment | None:
    """Plan the next segment. A join that the mixer may beat-match is given as plain."""
    item, end, serial = before.item, before.cue.end, before.serial
    now.song(item.track.id)  # its analysis may have changed since it was planned
    if end is not None and item.name not in now.broken:
        if jump := _bar_jump_of(now, item, serial):
            return segment(now, item, jump.to, jump.serial)
        if loop := now.loop_of(item):
            return segment(now, item, loop.start, serial)
        if passage := next((p for p in kept(now, item) if p.entry >= end), None):
            return segment(now, item, passage.entry, serial, modes.SEAM)
    following = None if stops_after(now, item) else neighbour(now, item, 1, by_itself=True)
    return _joined(now, before, following) if following else None


def _joined(now: Programme, before: Segment, item: Item) -> Segment:
    """Return the item's first segment, with the fade that leads into it."""
    last, track, serial = before.item.track, item.track, before.serial
    # A track that follows itself is mixed before its end has cleared its place.
    start = beginning(now, item) if track.id == last.id else opening(now, item)
    if item.excerpt:
        whole = before.cue.end is None  # a song that was stayed for gets to finish
        return segment(now, item, start, serial, JOIN if whole else item.excerpt.fade)
    uncut = start == 0 and before.cue.end is None
    if uncut and (last.path, last.end) == (track.path, track.start):
        return segment(now, item, 0.0, serial, 0.0)  # one file runs straight on
    fade = min(now.options.crossfade, last.duration / 3, track.duration / 3)
    if start == 0 and fade > JOIN:
        return segment(now, item, fade, serial, fade)
    return segment(now, item, start, serial, 0.0 if uncut else max(fade, modes.SEAM))


def _in_album_order(now: Programme, key: int) -> bool:
    """Tell whether a neighbour in the queue is one on its album too."""
    if now.options.shuffle and not now.options.album_shuffle:
        return False
    run = [now.song(entry).track for entry in now.queue.around(key)]
    return any(loudness.follows_on_album(*pair) for pair in pairwise(run))


def _bar_jump_of(now: Programme, item: Item, serial: int) -> BarJump | None:
    jump = now.bar_jump
    return jump if jump and now.is_on(item) and serial < jump.serial else None
