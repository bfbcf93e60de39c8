"""Decides what is played after what. No sound, no threads: looking ahead changes nothing."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from hookline.analysis.result import Analysis, Passage, Span
from hookline.library.store.track import Track
from hookline.player.playback import modes
from hookline.player.playback.beatmatch import Excerpt, match, to_phrase_end
from hookline.player.playback.cues import JOIN, Cue
from hookline.player.playback.lookups import Lookups
from hookline.player.playback.loudness import Level, Leveller, follows_on_album
from hookline.player.playback.pending import AwaitedAudition, BarJump, Pending
from hookline.player.playback.preview_list import PreviewList
from hookline.player.playback.queue import Queue
from hookline.player.playback.segments import Name, PlayItem, Segment, excerpt_item
from hookline.player.playback.state import Options

_OCTAVE = 12  # semitones


class Programme:
    """Others read its attributes; only it sets them."""

    def __init__(self, lookups: Lookups, options: Options) -> None:
        self._lookups = lookups
        self.options = options
        self.queue = Queue(lookups.resolve)
        self.key: int | None = None  # of the queue's present entry
        self.previews: PreviewList | None = None
        self.pending: Pending | None = None
        self._present: Name | None = None
        self._loop: tuple[Name, Span] | None = None
        # Previews that were moved to another passage, or (None) run on to their songs' ends.
        self._recut: dict[Name, Cue | None] = {}
        self._broken: frozenset[Name] = frozenset()
        self._transposed: Mapping[int, int] = {}  # semitones, by track id
        self.leveller = Leveller(lookups)

    def set_options(self, options: Options) -> None:
        unbundled = self.options.album_shuffle and not options.album_shuffle
        if options.shuffle != self.options.shuffle or unbundled:
            self.queue = self.queue.shuffled(self.key) if options.shuffle else self.queue.in_order()
            options = replace(options, album_shuffle=False)
        if (options.even_loudness, options.gain) != (self.options.even_loudness, self.options.gain):
            self.leveller.leave_album()
        self.options = options

    def shuffle_albums(self, albums: Sequence[Sequence[int]]) -> None:
        self.queue = self.queue.shuffled_by_album(self.key, albums)
        self.options = replace(self.options, shuffle=True, album_shuffle=True)

    def transpose(self, track_id: int, semitones: int) -> None:
        """Heard only while the option `transpose_sound` is on."""
        semitones = max(-_OCTAVE, min(_OCTAVE, semitones))
        self._transposed = {**self._transposed, track_id: semitones}

    def set_queue(self, queue: Queue) -> None:
        self.queue = queue
        shuffle = queue.unshuffled is not None
        by_album = shuffle and self.options.album_shuffle
        self.options = replace(self.options, shuffle=shuffle, album_shuffle=by_album)

    def remove(self, indexes: Collection[int]) -> None:
        order = self.queue.order
        keys = {order[index] for index in indexes if 0 <= index < len(order)}
        if self.key in keys:
            later = order[self.queue.index_of(self.key) :]
            again = order if self.options.repeat == "all" else ()
            self.key = next((key for key in later + again if key not in keys), None)
        self.queue = self.queue.without(keys)

    def clear(self) -> None:
        self.key = self._loop = None
        self.leveller.leave_album()
        self.queue = Queue(self.queue.resolve, unshuffled=() if self.options.shuffle else None)

    def set_previews(self, previews: PreviewList) -> None:
        self.previews = previews

    def drop_preview(self, key: int) -> None:
        self.previews = self.previews and self.previews.without(key)

    def forget_detours(self) -> None:
        self.call_off_audition()
        self.previews = None
        self._recut, self._broken = {}, frozenset()

    def set_pending(self, pending: Pending | None) -> None:
        self.pending = pending

    def call_off_jump(self) -> None:
        if not isinstance(self.pending, AwaitedAudition):
            self.pending = None

    def call_off_audition(self) -> None:
        if isinstance(self.pending, AwaitedAudition):
            self.pending = None

    def set_loop(self, item: PlayItem, span: Span) -> None:
        self._loop = (item.name, span)
        self.call_off_jump()
        self.stay(item)

    def end_loop(self) -> None:
        self._loop = None

    def stay(self, item: PlayItem) -> None:
        if item.excerpt:
            self._recut = self._recut | {item.name: None}

    def move_excerpt(self, item: PlayItem, cue: Cue) -> None:
        if self.excerpt_of(item):
            self._recut = self._recut | {item.name: cue}

    def give_up_on(self, item: PlayItem) -> None:
        """Its file can't be played."""
        self._broken |= {item.name}
        if item.source == "previews":
            self.drop_preview(item.name[1])

    def retry(self, item: PlayItem | None) -> None:
        """Give that item, or every one, another chance to play."""
        self._broken = self._broken - {item.name} if item else frozenset()

    def restart(self, item: PlayItem) -> float:
        """Forget how the item was last played, and return where it starts."""
        self._recut = {name: cue for name, cue in self._recut.items() if name != item.name}
        if item.source != "audition":
            self._loop = None
        return self.opening(item)

    def enter(self, item: PlayItem) -> None:
        """The listener has come to this item. An audition leaves all else as it will find it."""
        source, key = self._present = item.name
        self.call_off_jump()
        if source == "audition":
            return
        if not self.loop_of(item):
            self._loop = None
        if source == "queue":
            self.key = key
            self.leveller.remember(item.level)
        elif self.previews:
            self.previews = self.previews.entered(key)

    @property
    def bar_jump(self) -> BarJump | None:
        return self.pending if isinstance(self.pending, BarJump) else None

    def queued(self, key: int, before: PlayItem | None = None) -> PlayItem:
        """`before` is the item that runs into this one, if any does."""
        track = self._lookups.track(self.queue.entries[key])
        self._lookups.analysis(track)  # loaded now, so that `state` has it from the first sample
        return PlayItem(("queue", key), track, self._level(key, track, before))

    def loop_of(self, item: PlayItem) -> Span | None:
        return self._loop[1] if self._loop and self._loop[0] == item.name else None

    def excerpt_of(self, item: PlayItem) -> Cue | None:
        return self._recut.get(item.name, item.excerpt)

    def semitones(self, item: PlayItem) -> int:
        """Previews keep their key, since a list of them may be ordered by it."""
        if not self.options.transpose_sound or self.excerpt_of(item):
            return 0
        return self._transposed.get(item.track.id, item.track.transposition)

    def opening(self, item: PlayItem) -> float:
        """Where an item starts."""
        if item.excerpt:
            return item.excerpt.start
        return next((span.entry for span in self.kept(item)), 0.0)

    def kept(self, item: PlayItem) -> tuple[Passage, ...]:
        """What the listening mode plays of the item; empty if it has no say."""
        analysis = self._analysis_for_mode(item)
        return modes.kept(analysis, self.options.mode) if analysis else ()

    def skipped(self, item: PlayItem) -> tuple[Span, ...]:
        analysis = self._analysis_for_mode(item)
        return modes.skipped(analysis, self.options.mode) if analysis else ()

    def segment(
        self,
        item: PlayItem,
        start: float,
        serial: int,
        fade: float = JOIN,
        began: float | None = None,
    ) -> Segment:
        """From `start` to wherever the music next breaks off."""
        cue = Cue(item.track, start, None, fade, item.level.gain)
        began = start if began is None else began
        if jump := self._bar_jump_of(item, serial):
            cue = replace(cue, end=jump.at)
        elif loop := self.loop_of(item):
            cue = replace(cue, end=loop.end)
        elif excerpt := self.excerpt_of(item):
            fade_out = max(excerpt.fade_out, JOIN)
            cue = replace(excerpt, track=item.track, start=start, fade=fade, fade_out=fade_out)
        elif analysis := self._analysis_for_mode(item):
            cue = modes.to_next_cut(cue, analysis, self.options, began)
        return Segment(item, cue, serial, self.semitones(item), began)

    def rest_of(self, segment: Segment, position: float) -> Segment:
        """What remains of a segment that is under way, as the programme now has it."""
        end = math.inf if segment.cue.end is None else segment.cue.end
        rest = self.segment(
            segment.item,
            min(max(position, segment.cue.start), end - JOIN),
            segment.serial,
            0.0,
            segment.began,
        )
        return replace(rest, cue=replace(rest.cue, start=max(0.0, position), warp=segment.cue.warp))

    def after(self, segment: Segment) -> Segment | None:
        item, end, serial = segment.item, segment.cue.end, segment.serial
        if end is not None and item.name not in self._broken:
            if jump := self._bar_jump_of(item, serial):
                return self.segment(item, jump.to, jump.serial)
            if loop := self.loop_of(item):
                return self.segment(item, loop.start, serial)
            if span := next((span for span in self.kept(item) if span.entry >= end), None):
                return self.segment(item, span.entry, serial, modes.SEAM)
        if self.stops_after(item):
            return None
        following = self.next_item(item, by_itself=True)
        return self._joined(segment, following) if following else None

    def stops_after(self, item: PlayItem) -> bool:
        heard = item.source != "audition" and item.name not in self._broken
        return heard and self.options.stop_after

    def next_item(self, item: PlayItem, by_itself: bool = False) -> PlayItem | None:
        """`by_itself`: the track ran out, as opposed to being skipped."""
        source, key = item.name
        if source == "previews" and self.previews:
            return self.preview_item(self.previews.after(key))
        if source != "queue":
            return None
        repeats = by_itself and self.options.repeat == "one" and item.name not in self._broken
        return self._queued_from(key, 0 if repeats else 1, 1, item if by_itself else None)

    def previous_item(self, item: PlayItem) -> PlayItem | None:
        source, key = item.name
        if source == "previews" and self.previews:
            return self.preview_item(self.previews.before(key))
        return self._queued_from(key, -1, -1) if source == "queue" else None

    def preview_item(self, found: tuple[int, Cue] | None) -> PlayItem | None:
        if not (found and self.previews):
            return None
        key, cue = found
        following = self.options.beatmatch and self.previews.after(key)
        if following and (pair := self._to_beatmatch(cue, following[1])):
            cue = to_phrase_end(*pair)
        return excerpt_item(("previews", key), cue)

    def _to_beatmatch(self, *cues: Cue) -> list[Excerpt]:
        """With their analyses; none if beat-matching is off, or an analysis has gone."""
        analyses = [self.options.beatmatch and self._lookups.analysis(cue.track) for cue in cues]
        pairs = [Excerpt(cue, found) for cue, found in zip(cues, analyses, strict=True) if found]
        return pairs if len(pairs) == len(cues) else []

    def _analysis_for_mode(self, item: PlayItem) -> Analysis | None:
        applies = self.options.mode != "whole" and item.source == "queue"
        return self._lookups.cached(item.track) if applies else None

    def _level(self, key: int, track: Track, before: PlayItem | None) -> Level:
        if not self.options.even_loudness:
            return Level(track, 1.0)
        mode = self.options.gain
        if mode == "album" or (mode == "auto" and self._in_album_order(key, track)):
            return self.leveller.in_order(track, before.level if before else None)
        return self.leveller.of_track(track)

    def _in_album_order(self, key: int, track: Track) -> bool:
        """Whether a neighbour in the queue is one on its album too."""
        queue, index = self.queue, self.queue.index_of(key)
        if index is None or (self.options.shuffle and not self.options.album_shuffle):
            return False
        keys = queue.order[max(0, index - 1) : index + 2]
        run = [track if k == key else self._lookups.track(queue.entries[k]) for k in keys]
        return any(follows_on_album(*pair) for pair in pairwise(run))

    def _queued_from(
        self, key: int, offset: int, direction: int, before: PlayItem | None = None
    ) -> PlayItem | None:
        index, count = self.queue.index_of(key), len(self.queue)
        if index is None:  # removed just as its turn came
            index = self.queue.index_of(self.key)
        if index is None:
            return None
        for at in range(index + offset, index + offset + count * direction, direction):
            if not 0 <= at < count and self.options.repeat != "all":
                break
            if ("queue", found := self.queue.order[at % count]) not in self._broken:
                return self.queued(found, before)
        return None

    def _joined(self, segment: Segment, item: PlayItem) -> Segment:
        """The item's first segment, with the fade that leads into it."""
        start, before = self.opening(item), segment.item.track
        if item.excerpt:
            whole = segment.cue.end is None  # a song that was stayed for gets to finish
            plain = self.segment(item, start, segment.serial, JOIN if whole else item.excerpt.fade)
            pair = self._to_beatmatch(segment.cue, plain.cue)
            matched = match(pair[0], pair[1], self._lookups.onsets) if pair else None
            return replace(plain, cue=matched or plain.cue)
        uncut = start == 0 and segment.cue.end is None
        if uncut and (before.path, before.end) == (item.track.path, item.track.start):
            return self.segment(item, 0.0, segment.serial, 0.0)  # one file runs straight on
        fade = min(self.options.crossfade, before.duration / 3, item.track.duration / 3)
        if start == 0 and fade > JOIN:
            return self.segment(item, fade, segment.serial, fade)
        return self.segment(item, start, segment.serial, 0.0 if uncut else max(fade, modes.SEAM))

    def _bar_jump_of(self, item: PlayItem, serial: int) -> BarJump | None:
        jump = self.bar_jump
        return jump if jump and item.name == self._present and serial < jump.serial else None
