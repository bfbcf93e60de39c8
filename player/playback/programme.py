"""Decides what is played after what. No sound, no threads: looking ahead changes nothing."""

import math
from dataclasses import dataclass, replace

from hookline.analysis.result import Span
from hookline.library.store.track import Track
from hookline.player.playback import modes
from hookline.player.playback.cues import JOIN, Cue
from hookline.player.playback.lookups import Lookups
from hookline.player.playback.loudness import even_gain
from hookline.player.playback.preview_list import PreviewList
from hookline.player.playback.queue import Queue
from hookline.player.playback.state import Options, Source

Name = tuple[Source, int]  # an entry of the queue or of the previews, by its key

_MODE_JOIN = 0.02  # seconds: unlike music meets here, and wants a softer seam than a loop


@dataclass(frozen=True, slots=True)
class Item:
    """One playing of a track. Its gain is fixed, so a late analysis causes no step."""

    name: Name
    track: Track
    gain: float
    excerpt: Cue | None = None

    @property
    def source(self) -> Source:
        return self.name[0]


@dataclass(frozen=True, slots=True)
class Step:
    """An unbroken stretch of an item."""

    item: Item
    cue: Cue
    take: int  # counts jumps, to tell sound mixed before one from sound mixed after it


@dataclass(frozen=True, slots=True)
class BarJump:
    """A jump that waits until `at`. What follows it is the next take."""

    name: Name
    take: int
    at: float
    to: float


class Programme:
    def __init__(self, lookups: Lookups, options: Options) -> None:
        self._lookups = lookups
        self.options = options
        self.queue = Queue(lookups.track)
        self.key: int | None = None  # of the queue's present entry
        self.previews: PreviewList | None = None
        self.loop: tuple[Name, Span] | None = None
        self.bar_jump: BarJump | None = None
        self.stayed: set[Name] = set()  # previews that run on to the end of their songs
        self.broken: set[Name] = set()
        # For a track of unknown loudness, which would otherwise blare out between levelled ones.
        self._last_cut = 1.0

    def enter(self, item: Item) -> None:
        """The listener has come to this item. An audition leaves all else as it will find it."""
        source, key = item.name
        self.bar_jump = None
        if source == "audition":
            return
        if self.loop and self.loop[0] != item.name:
            self.loop = None
        if source == "queue":
            self.key, self._last_cut = key, min(1.0, item.gain)
        elif self.previews:
            self.previews.enter(key)

    def queued(self, key: int) -> Item:
        track = self._lookups.relocated(self.queue.track(key))
        return Item(("queue", key), track, self.gain(track))

    def gain(self, track: Track) -> float:
        if not self.options.even_loudness:
            return 1.0
        return even_gain(track, self._lookups.analysis(track), self._last_cut)

    def loop_of(self, item: Item) -> Span | None:
        return self.loop[1] if self.loop and self.loop[0] == item.name else None

    def excerpt_of(self, item: Item) -> Cue | None:
        return None if item.name in self.stayed else item.excerpt

    def opening(self, item: Item) -> float:
        """Where an item starts."""
        if item.excerpt:
            return item.excerpt.start
        return next((span.start for span in self.kept(item)), 0.0)

    def kept(self, item: Item) -> tuple[Span, ...]:
        """What the listening mode plays of the item; empty if it has no say."""
        if self.options.mode == "whole" or item.source != "queue":
            return ()
        analysis = self._lookups.analysis(item.track)
        return modes.kept(analysis, self.options.mode) if analysis else ()

    def step(self, item: Item, start: float, take: int, fade: float = JOIN) -> Step:
        """From `start` to wherever the music next breaks off."""
        end, fade_out = None, 0.0
        if jump := self._bar_jump_of(item, take):
            end = jump.at
        elif loop := self.loop_of(item):
            end = loop.end
        elif excerpt := self.excerpt_of(item):
            end, fade_out = excerpt.end, max(excerpt.fade_out, JOIN)
        # Whoever seeks into a skipped stretch hears it, up to the end of the next kept one.
        else:
            span = next((span for span in self.kept(item) if span.end > start), None)
            if span and span.end < self._lookups.duration(item.track):
                end, fade_out = span.end, _MODE_JOIN
        return Step(item, Cue(item.track, start, end, fade, item.gain, fade_out), take)

    def rest_of(self, step: Step, position: float) -> Step:
        """What remains of a step that is under way, as the programme now has it."""
        end = math.inf if step.cue.end is None else step.cue.end
        rest = self.step(step.item, min(max(position, step.cue.start), end - JOIN), step.take, 0.0)
        return replace(rest, cue=replace(rest.cue, start=max(0.0, position)))

    def give_up_on(self, item: Item) -> None:
        """Its file can't be played."""
        self.broken.add(item.name)
        if item.source == "previews" and self.previews:
            self.previews.drop(item.name[1])

    def after(self, step: Step) -> Step | None:
        item, end, take = step.item, step.cue.end, step.take
        if end is not None and item.name not in self.broken:
            if jump := self._bar_jump_of(item, take):
                return self.step(item, jump.to, take + 1)
            if loop := self.loop_of(item):
                return self.step(item, loop.start, take)
            if span := next((span for span in self.kept(item) if span.start >= end), None):
                return self.step(item, span.start, take, _MODE_JOIN)
        following = self.next_item(item, by_itself=True)
        return self._joined(step, following) if following else None

    def next_item(self, item: Item, by_itself: bool = False) -> Item | None:
        """`by_itself`: the track ran out, as opposed to being skipped."""
        source, key = item.name
        if source == "previews" and self.previews:
            return preview_item(self.previews.after(key))
        if source != "queue":
            return None
        repeats = by_itself and self.options.repeat == "one" and item.name not in self.broken
        return self._queued_from(key, 0 if repeats else 1, 1)

    def previous_item(self, item: Item) -> Item | None:
        source, key = item.name
        if source == "previews" and self.previews:
            return preview_item(self.previews.before(key))
        return self._queued_from(key, -1, -1) if source == "queue" else None

    def _queued_from(self, key: int, offset: int, direction: int) -> Item | None:
        index, count = self.queue.index_of(key), len(self.queue)
        if index is None:  # removed just as its turn came
            index = self.queue.index_of(self.key)
        if index is None:
            return None
        for at in range(index + offset, index + offset + count * direction, direction):
            if not 0 <= at < count and self.options.repeat != "all":
                break
            if ("queue", found := self.queue.order[at % count]) not in self.broken:
                return self.queued(found)
        return None

    def _joined(self, step: Step, item: Item) -> Step:
        """The item's first step, with the fade that leads into it."""
        start, before = self.opening(item), step.item.track
        if item.excerpt:
            whole = step.cue.end is None  # a song that was stayed for gets to finish
            return self.step(item, start, step.take, JOIN if whole else item.excerpt.fade)
        uncut = start == 0 and step.cue.end is None
        if uncut and (before.path, before.end) == (item.track.path, item.track.start):
            return self.step(item, 0.0, step.take, 0.0)  # an album in one file runs straight on
        fade = min(self.options.crossfade, before.duration / 3, item.track.duration / 3)
        if start == 0 and fade > JOIN:
            return self.step(item, fade, step.take, fade)
        return self.step(item, start, step.take, 0.0 if uncut else max(fade, _MODE_JOIN))

    def _bar_jump_of(self, item: Item, take: int) -> BarJump | None:
        jump = self.bar_jump
        return jump if jump and (jump.name, jump.take) == (item.name, take) else None


def excerpt_item(name: Name, cue: Cue) -> Item:
    return Item(name, cue.track, cue.gain, cue)


def preview_item(found: tuple[int, Cue] | None) -> Item | None:
    return found and excerpt_item(("previews", found[0]), found[1])
