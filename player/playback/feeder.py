"""The one thread: it keeps the mix a few seconds ahead of the device, and true to the programme."""

import atexit
import logging
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import dropwhile, groupby, zip_longest
from typing import Any

from hookline.audio.samples import RATE
from hookline.common.errors import AudioError, HooklineError
from hookline.player.playback.device import Chunk, Device
from hookline.player.playback.mix.beatmatch import match
from hookline.player.playback.mix.fades import frames_in
from hookline.player.playback.mix.mixer import count_in_clicks, mix
from hookline.player.playback.mix.stretch import stretched
from hookline.player.playback.programme import playhead, queue_commands, schedule, track_commands
from hookline.player.playback.programme.cues import Cue
from hookline.player.playback.programme.value import PlayPoint, Programme, Segment

Change = Callable[[Programme], Programme]
# These are the Player's ways to change the programme, and to ask it something.
Apply = Callable[[Change], Programme]
Consult = Callable[[Callable[[Programme], Any]], Any]

_TICK = 0.1  # seconds: how late an event may be. The state itself is never late.
_PATIENCE = 5.0  # seconds to wait for a thread that is stuck on a dead disk
_FIRST = RATE // 2  # frames mixed before a jump is let through, to bridge a stall just after it
_LOW, _FULL = 2 * RATE, 3 * RATE  # frames at the device; they bridge a disk that stalls
_MOST_FAILURES = 100  # segments in a row without sound, as when a drive is gone

_log = logging.getLogger(__name__)


class MixRun:
    """It runs the mixer through the programme, from a given segment."""

    def __init__(self, first: Segment, speed: float, apply: Apply, consult: Consult) -> None:
        self.speed, self._apply, self._consult = speed, apply, consult
        self.segments = {0: first}  # those handed to the mixer, by its index
        self.at_last_segment = False  # the programme had nothing to follow the last of `segments`
        self.exhausted = self.gave_up = False
        self._sounded = 0  # the index of the last segment that gave sound
        self._chunks = self._mix(first)

    def read(self, frames: int) -> list[Chunk[PlayPoint]]:
        """Mix at least that many frames, unless the stream ends first."""
        chunks = []
        while frames > 0 and (chunk := next(self._chunks, None)):
            frames -= len(chunk.samples)
            chunks.append(chunk)
        return chunks

    def segments_from(self, segment: Segment) -> list[Segment]:
        """Return that segment and all that were planned after it, and forget the earlier ones."""
        rest = dict(dropwhile(lambda known: known[1] is not segment, self.segments.items()))
        self.segments = rest or self.segments
        return list(rest.values())

    def after(self, before: Segment) -> Segment | None:
        following: Segment | None = self._consult(lambda now: schedule.after(now, before))
        if not following or following.item is before.item or not following.item.excerpt:
            return following
        pair = self._consult(lambda now: schedule.to_beatmatch(now, before.cue, following.cue))
        return replace(following, cue=(match(*pair) if pair else None) or following.cue)

    def close(self) -> None:
        self._chunks.close()

    def _skip(self, index: int, error: AudioError) -> None:
        item = self.segments[index].item
        self._apply(lambda now: queue_commands.give_up_on(now, item, str(error)))

    def _cues(self, segment: Segment | None) -> Iterator[Cue]:
        index = 0
        while segment and index - self._sounded <= _MOST_FAILURES:
            self.segments[index] = segment
            yield segment.cue
            segment, index = self.after(segment), index + 1
        self.at_last_segment, self.gave_up = not segment, bool(segment)

    def _mix(self, first: Segment) -> Generator[Chunk[PlayPoint], None, None]:
        if first.count_in:
            clicks = count_in_clicks(first.count_in, self.speed)
            lead = frames_in(min(first.cue.fade, first.cue.start) / self.speed)
            yield Chunk(clicks[: len(clicks) - lead], PlayPoint(first, first.cue.start, 0.0))
        mixed = mix(self._cues(first), self._skip)
        with closing(mixed):
            for semitones, blocks in groupby(mixed, lambda b: self.segments[b.index].semitones):
                for block in stretched(blocks, self.speed, semitones):
                    self._sounded, segment = block.index, self.segments[block.index]
                    yield Chunk(block.samples, PlayPoint(segment, block.position, block.speed))
        self.exhausted = True


class Feeder:
    """It decodes with no lock held, so no command waits for it."""

    def __init__(
        self,
        device: Device[PlayPoint],
        apply: Apply,
        consult: Consult,
        announce: Callable[[], None],
    ) -> None:
        """`announce` is called after each round."""
        self._device, self._apply, self._consult, self._announce = device, apply, consult, announce
        self.output_error: str | None = None
        self._stream: MixRun | None = None
        self._last_cut = self._revision = 0  # the programme had these when it was mixed
        self._woken, self._closed = threading.Event(), False
        self._turn = threading.RLock()  # a manual device runs rounds on its own thread
        self._thread = threading.Thread(target=self._run, name="feeder", daemon=True)

    def start(self) -> None:
        self._device.attach(self._round)
        atexit.register(self.close)
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def close(self) -> None:
        atexit.unregister(self.close)
        self._closed = True
        self.wake()
        if threading.current_thread() is not self._thread:
            self._thread.join(_PATIENCE)

    def _run(self) -> None:
        busy = False
        try:
            while not self._closed:
                self._woken.wait(_TICK if busy else None)
                self._woken.clear()
                busy = self._round()
        finally:
            with self._turn:
                self._device.close()
                if self._stream:
                    self._stream.close()
                self._announce()  # a play may have been reached since the last round

    def _round(self) -> bool:
        """Return False if only a command can bring more work."""
        with self._turn:
            if self._closed:
                return False
            try:
                playing = self._work().motion == "playing"
                self._announce()
            except Exception as error:
                self._fail(error)
                return True
            return playing

    def _work(self) -> Programme:
        now = self._apply(queue_commands.go_on)
        if self._in_step(now) and self._device.played_out():
            now = self._apply(self._run_out)
        if not (now.sounding and now.point):
            return now
        if not self._in_step(now):
            self._cut(now, now.point.segment)
        elif now.revision != self._revision:
            self._mend(now)
        if self._in_step(self._apply(self._let_through)):
            if self._device.check():
                self.output_error = None
            self._fill()
        return now

    def _in_step(self, now: Programme) -> bool:
        return now.sounding and now.last_cut == self._last_cut

    def _let_through(self, now: Programme) -> Programme:
        """This runs under the Player's lock, so that it can't undo a pause."""
        if self._in_step(now):
            self._device.resume()
        return now

    def _run_out(self, now: Programme) -> Programme:
        if not self._in_step(now):  # a command has come between
            return now
        if self._stream and self._stream.gave_up:
            text = f"Stopped: {_MOST_FAILURES} tracks in a row gave no sound. Is the drive mounted?"
            return replace(now, motion="ended").telling("error", text)
        return queue_commands.run_out(now)

    def _cut(self, now: Programme, cued: Segment) -> None:
        """Mix from where a jump led, in place of what the device was about to play."""
        first = schedule.segment(now, cued.item, now.position, cued.serial)
        stream = self._open(now, replace(first, count_in=cued.count_in))
        self._device.cut(stream.read(_FIRST), stream.exhausted)
        self._last_cut = now.last_cut

    def _mend(self, now: Programme) -> None:
        """If an edit has changed what should come next, mix again from the same sample."""
        if not (self._stream and (next_up := self._device.next_up())):
            return
        (point, frame), old = next_up, self._stream
        planned = old.segments_from(point.segment)
        if not (planned and point.speed):  # a fade or a count-in finishes first
            return
        begun, rest = point.segment, schedule.rest_of(now, point.segment, point.position)
        mixed = (old.speed, begun.semitones, begun.cue.end)
        pairs = zip_longest(planned if old.at_last_segment else planned[:-1], planned[1:])
        self._revision = now.revision
        if mixed == (now.options.speed, rest.semitones, rest.cue.end) and all(
            old.after(segment) == then for segment, then in pairs
        ):
            return
        chunks = (stream := self._open(now, rest)).read(_FIRST)
        if next_up := self._device.next_up():  # make up for what has been played meanwhile
            chunks += stream.read(next_up[1] - frame)
        self._device.splice(chunks, stream.exhausted, frame)

    def _fill(self) -> None:
        """Mix about a second at a time, which spares the processor. A command comes first."""
        device, stream, aim = self._device, self._stream, _LOW
        while stream and not device.complete and device.waiting < aim:
            device.extend(stream.read(1), stream.exhausted)
            aim = _FULL
            if self._woken.is_set() and threading.current_thread() is self._thread:
                break

    def _open(self, now: Programme, first: Segment) -> MixRun:
        if self._stream:
            self._stream.close()
        self._stream = MixRun(first, now.options.speed, self._apply, self._consult)
        self._revision = now.revision
        return self._stream

    def _fail(self, error: Exception) -> None:
        """Pause where the sound stopped, and say why."""
        self.output_error = reason = str(error)
        if not isinstance(error, HooklineError):
            _log.exception("playback failed")
            self.output_error = reason = f"Playback failed: {error}"

        def halt(now: Programme) -> Programme:
            if now.motion == "playing":
                now = track_commands.pause(now).telling("error", reason)
            return playhead.jump(now, now.item, now.position) if now.item else now

        self._apply(halt)
