"""Pause, seek and options."""

import math
from dataclasses import replace
from typing import Any

from hookline.analysis.result import Passage
from hookline.player.playback.count_in import CountIn, count_in_at
from hookline.player.playback.navigation import bar_start, longest_bar, next_downbeat, pickup_before
from hookline.player.playback.playhead import Playhead

_NOTICE = 0.2  # seconds: a bar line nearer than this is already on its way to the speaker


class Transport:
    def __init__(self, playhead: Playhead) -> None:
        self._playhead, self._programme = playhead, playhead.programme
        self._lookups = playhead.lookups

    def pause(self) -> None:
        if self._playhead.motion == "playing":
            self._playhead.set_motion("paused")

    def resume(self) -> None:
        """After the end of the queue, this starts it again."""
        playhead, programme, item = self._playhead, self._programme, self._playhead.item
        if playhead.motion == "playing":
            return
        if playhead.place and playhead.motion != "ended":
            self._rewind_for_count_in()
            playhead.set_motion("playing")
        elif programme.queue:
            programme.retry(None)
            following = programme.next_item(item) if item else None
            playhead.start(following or programme.queued(programme.queue.order[0]))

    def toggle_pause(self) -> None:
        self.pause() if self._playhead.motion == "playing" else self.resume()

    def stop(self) -> None:
        """Fall silent, and go back to the start of the track."""
        self._playhead.set_motion("stopped")
        if item := self._playhead.item:
            self._programme.end_loop()
            self._playhead.counter.begin(item)
            self._playhead.jump(item, self._programme.opening(item))

    def seek(self, position: float) -> None:
        """To that second of the present track. A paused player stays paused."""
        self.go_to(position)

    def seek_by(self, seconds: float) -> None:
        self.go_to(self._playhead.position + seconds)

    def play_from(self, position: float) -> None:
        """Seek and play, after the count-in if that is on. A section comes with its pickup."""
        if item := self._playhead.item:
            analysis = self._lookups.cached(item.track)
            pickup = pickup_before(analysis, position) if analysis else 0.0
            self.go_to(position - pickup, self.count_in(position, pickup))
            self._playhead.set_motion("playing")

    def set_options(self, **changes: Any) -> None:
        """Change fields of Options, as in `set_options(speed=0.8)`."""
        old = self._programme.options
        self._programme.set_options(new := replace(old, **changes))
        if (new.even_loudness, new.gain) != (old.even_loudness, old.gain):
            self._level_anew()
        if new.mode != old.mode:
            self.leave_skipped_part()

    def change_volume(self, steps: int) -> None:
        """Add to the volume, which runs from 0 to 100."""
        self.set_options(volume=self._programme.options.volume + steps)

    def enter(self, passage: Passage, on_bar: bool) -> None:
        """Go to its entry: at once, or so that its bar line falls on one of those being heard."""
        at = self._in_time(passage.entry - passage.start) if on_bar else None
        self.go_to(passage.entry, at=at)

    def go_to(
        self, position: float, count_in: CountIn | None = None, at: float | None = None
    ) -> None:
        playhead, programme = self._playhead, self._programme
        if not playhead.item or math.isnan(position):
            return
        item = replace(playhead.item, track=self._lookups.relocated(playhead.item.track))
        duration = self._lookups.duration(item.track)
        position = max(0.0, min(position, duration) if duration else position)
        if (loop := programme.loop_of(item)) and not loop.start <= position < loop.end:
            programme.end_loop()
        excerpt = programme.excerpt_of(item)
        if excerpt and not excerpt.start <= position < (excerpt.end or math.inf):
            programme.stay(item)
            playhead.post("notice", "That is outside the preview, so the song plays to its end.")
        if at is not None:
            playhead.jump_on_bar(at, position)
            return
        playhead.jump(item, position, count_in)
        if playhead.stopped:
            playhead.set_motion("playing")

    def count_in(self, position: float, pickup: float = 0.0) -> CountIn | None:
        if not ((item := self._playhead.item) and self._programme.options.count_in):
            return None
        return count_in_at(self._lookups.cached(item.track), position, pickup)

    def leave_skipped_part(self, on_bar: bool = False) -> None:
        playhead, programme, item = self._playhead, self._programme, self._playhead.item
        if not item or playhead.stopped or programme.loop_of(item):
            return
        kept, position = programme.kept(item), playhead.position
        if not (coming := next((span for span in kept if position < span.exit), None)):
            coming = Passage(end := self._lookups.duration(item.track), end)
        if kept and position < min(coming.entry, coming.start):
            self.enter(coming, on_bar or programme.options.jump_on_bar)

    def _in_time(self, offset: float) -> float | None:
        """The next moment that lies `offset` seconds after a downbeat."""
        playhead, point = self._playhead, self._playhead.point
        analysis = self._lookups.cached(point.segment.item.track) if point else None
        if not (analysis and point and point.speed and playhead.sounding):
            return None
        soonest = playhead.position + _NOTICE * self._programme.options.speed
        line = next_downbeat(analysis.downbeats, soonest - offset)
        if line is None or line + offset - soonest > longest_bar(analysis):  # no beat to keep
            return None
        at, end = line + offset, point.segment.cue.end
        return at if end is None or at <= end else None

    def _rewind_for_count_in(self) -> None:
        item = self._playhead.item
        analysis = self._lookups.cached(item.track) if item else None
        bar = bar_start(analysis, self._playhead.position) if analysis else None
        if item and bar is not None and (count_in := self.count_in(bar)):
            loop = self._programme.loop_of(item)
            self.go_to(max(bar, loop.start) if loop else bar, count_in)

    def _level_anew(self) -> None:
        playhead = self._playhead
        if (item := playhead.item) and item.source == "queue" and playhead.motion != "ended":
            playhead.jump(self._programme.queued(item.name[1]), playhead.position)
