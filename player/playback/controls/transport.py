"""Pause, seek and options."""

import math
from dataclasses import replace
from typing import Any

from hookline.player.playback.count_in import CountIn, count_in_at
from hookline.player.playback.navigation import bar_start, next_downbeat, next_span
from hookline.player.playback.programme import BarJump, Item
from hookline.player.playback.session import Session

_NOTICE = 0.2  # seconds: a bar line nearer than this is already on its way to the speaker


class Transport:
    _session: Session

    def pause(self) -> None:
        with self._session.edit() as session:
            if session.status == "playing":
                session.hush("paused")

    def resume(self) -> None:
        """After the end of the queue, this starts it again."""
        with self._session.edit() as session:
            programme, item = session.programme, session.item
            if session.status == "playing":
                return
            if session.awaited:
                session.status = "playing"
            elif item and not session.ended:
                self._rewind_for_count_in()
                session.status = "playing"
            elif programme.queue:
                programme.broken.clear()
                following = programme.next_item(item) if item else None
                session.start(following or programme.queued(programme.queue.order[0]))

    def toggle_pause(self) -> None:
        with self._session.lock:
            self.pause() if self._session.status == "playing" else self.resume()

    def stop(self) -> None:
        """Fall silent, and go back to the start of the track."""
        with self._session.edit() as session:
            session.hush("stopped")
            if session.item:
                session.programme.loop = None
                session.jump(session.item, session.programme.opening(session.item))

    def seek(self, position: float) -> None:
        """To that second of the present track. A paused player stays paused."""
        with self._session.edit():
            self._go_to(position)

    def seek_by(self, seconds: float) -> None:
        with self._session.edit() as session:
            self._go_to(session.position + seconds)

    def play_from(self, position: float) -> None:
        """Seek and play, after the count-in if that is on."""
        with self._session.edit() as session:
            if session.item:
                self._go_to(position, self._count_in(position))
                session.status = "playing"

    def set_options(self, **changes: Any) -> None:
        """Change fields of Options, as in `set_options(speed=0.8)`."""
        with self._session.edit() as session:
            programme, old = session.programme, session.programme.options
            new = programme.options = replace(old, **changes)
            session.tape.volume = new.amplitude
            if new.shuffle != old.shuffle:
                queue = programme.queue
                programme.queue = queue.shuffled(programme.key) if new.shuffle else queue.in_order()
            if new.even_loudness != old.even_loudness:
                self._level_anew()
            if new.mode != old.mode:
                self._leave_skipped_part()

    def change_volume(self, steps: int) -> None:
        """Add to the volume, which runs from 0 to 100."""
        with self._session.lock:
            self.set_options(volume=self._session.programme.options.volume + steps)

    def _go_to(
        self, position: float, count_in: CountIn | None = None, on_bar: bool = False
    ) -> None:
        session, programme = self._session, self._session.programme
        if not session.item or math.isnan(position):
            return
        item = replace(session.item, track=session.lookups.relocated(session.item.track))
        duration = session.lookups.duration(item.track)
        position = max(0.0, min(position, duration) if duration else position)
        if (loop := programme.loop_of(item)) and not loop.start <= position < loop.end:
            programme.loop = None
        if (excerpt := item.excerpt) and not excerpt.start <= position < (excerpt.end or math.inf):
            programme.stayed.add(item.name)
        if on_bar and (at := self._coming_bar_line(item)) is not None:
            programme.bar_jump = BarJump(item.name, session.take, at, position)
            session.wishes.pop("jump", None)
            return
        session.jump(item, position, count_in)
        if session.status == "stopped":
            session.status = "playing"

    def _coming_bar_line(self, item: Item) -> float | None:
        session = self._session
        analysis = session.lookups.analysis(item.track)
        if not (analysis and session.mark and session.mark.speed and session.sounding):
            return None
        soonest = session.position + _NOTICE * session.programme.options.speed
        at = next_downbeat(analysis.downbeats, soonest)
        longest_wait = 2 * (analysis.metre or 4) * 60 / (analysis.tempo or 60)
        if at is None or at - soonest > longest_wait:  # no beat here to stumble over
            return None
        end = session.mark.step.cue.end
        return at if end is None or at <= end else None

    def _count_in(self, position: float) -> CountIn | None:
        session = self._session
        if not (session.item and session.programme.options.count_in):
            return None
        return count_in_at(session.lookups.analysis(session.item.track), position)

    def _rewind_for_count_in(self) -> None:
        session = self._session
        assert session.item
        analysis = session.lookups.analysis(session.item.track)
        bar = bar_start(analysis.downbeats, session.position) if analysis else None
        if bar is not None and (count_in := self._count_in(bar)):
            loop = session.programme.loop_of(session.item)
            self._go_to(max(bar, loop.start) if loop else bar, count_in)

    def _level_anew(self) -> None:
        session = self._session
        if (item := session.item) and item.source == "queue" and not session.ended:
            session.jump(replace(item, gain=session.programme.gain(item.track)), session.position)

    def _leave_skipped_part(self, on_bar: bool = False) -> None:
        session, programme = self._session, self._session.programme
        item = session.item
        if not item or session.status == "stopped" or programme.loop_of(item):
            return
        kept = programme.kept(item)
        if kept and not any(span.start <= session.position < span.end for span in kept):
            span = next_span(kept, session.position)
            position = span.start if span else session.lookups.duration(item.track)
            self._go_to(position, on_bar=on_bar or programme.options.jump_on_bar)
