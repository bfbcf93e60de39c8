"""The player's own thread: it makes the sound agree with the playhead, and announces changes."""

import atexit
import logging
import threading
from collections.abc import Callable, Hashable
from itertools import zip_longest

from hookline.common.errors import AudioError, HooklineError
from hookline.player.playback.count_in import CountIn
from hookline.player.playback.feeder import Feeder
from hookline.player.playback.playhead import Playhead
from hookline.player.playback.segments import PlayItem, PlayPoint, Segment
from hookline.player.playback.state import Event, State, events_between
from hookline.player.playback.stream import MOST_FAILURES, Stream
from hookline.player.playback.transactions import Transactions

Listener = Callable[[Event], object]

_TICK = 0.1  # seconds: how late an event may be. The state itself is never late.
_PATIENCE = 5.0  # seconds to wait for a thread that is stuck on a dead disk or device

_log = logging.getLogger(__name__)


class Engine:
    """Decoding happens between transactions, so no control waits for it."""

    def __init__(
        self,
        playhead: Playhead,
        transactions: Transactions,
        meet_pending: Callable[[], None],
        ran_out: Callable[[PlayItem], None],
    ) -> None:
        self._playhead, self._programme = playhead, playhead.programme
        self._transact, self._woken = transactions.run, transactions.edited
        self._meet_pending, self._ran_out = meet_pending, ran_out
        self._feeder = Feeder(playhead.device)
        self._mixed_jump, self._mixed_revision = playhead.last_jump, playhead.revision
        self._listeners: list[Listener] = []
        self._announced: tuple[State, Hashable] = (playhead.snapshot(), None)
        self._turn = threading.RLock()  # a manual device runs rounds on its own thread
        self._closed = self._suspended = False
        self._thread = threading.Thread(target=self._run, name="player", daemon=True)
        playhead.device.attach(self._round)
        atexit.register(self.close)
        self._thread.start()

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Listeners run on the player's thread and must not block. Returns the way to stop."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener) if listener in self._listeners else None

    def close(self) -> None:
        atexit.unregister(self.close)
        self._closed = True
        self._woken.set()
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
                self._feeder.close()
                self._announce()  # a play may have been reached since the last round

    def _round(self) -> bool:
        """False if only a control can bring more work."""
        with self._turn:
            if self._closed:
                return False
            try:
                busy = self._work()
                self._announce()
            except Exception as error:
                self._fail(error)
                return True
        return busy

    def _work(self) -> bool:
        playhead, feeder = self._playhead, self._feeder
        self._transact(self._meet_pending)
        if change := self._transact(self._plan):
            change()
        if not self._transact(self._let_through):
            if playhead.sounding:
                return True  # overtaken by another jump, which has woken the thread again
            return playhead.motion == "playing"  # awaits a preview
        if playhead.device.check() and playhead.output_error:
            self._transact(playhead.output_works)
        was_suspended, self._suspended = self._suspended, playhead.device.suspended
        if self._suspended and not was_suspended:
            text = "The sound device is suspended. The music goes on when it wakes."
            self._transact(lambda: playhead.post("notice", text))
        while feeder.hungry:
            feeder.feed()
            if self._woken.is_set() and threading.current_thread() is self._thread:
                break
        return True

    @property
    def _in_step(self) -> bool:
        return self._playhead.sounding and self._playhead.last_jump is self._mixed_jump

    def _let_through(self) -> bool:
        if self._in_step:
            self._playhead.device.resume()
        return self._in_step

    def _plan(self) -> Callable[[], None] | None:
        """What must be done to the buffer, to be called once the lock is free."""
        playhead, programme, feeder = self._playhead, self._programme, self._feeder
        if self._in_step and playhead.device.played_out():
            self._move_on()
        if not (playhead.sounding and playhead.point):
            return None
        if not self._in_step:
            jump, item = playhead.last_jump, playhead.point.segment.item
            first = programme.segment(item, playhead.position, jump.serial)
            self._mixed_jump, self._mixed_revision = jump, playhead.revision
            fresh = self._stream(first, jump.count_in)
            return lambda: feeder.cut_to(fresh)
        if not (feeder.stream and (next_up := playhead.device.next_up())):
            return None
        point, frame = next_up
        planned = feeder.stream.segments_from(point.segment)
        # A fade or a count-in finishes first.
        if playhead.revision == self._mixed_revision or not (planned and point.speed):
            return None
        rest = programme.rest_of(point.segment, point.position)
        holds = self._still_holds(feeder.stream, planned, point, rest)
        self._mixed_revision = playhead.revision
        if holds:
            return None
        mended = self._stream(rest)
        return lambda: feeder.splice_to(mended, frame)

    def _move_on(self) -> None:
        playhead, stream = self._playhead, self._feeder.stream
        assert playhead.point
        if stream and stream.gave_up:
            text = f"Stopped: {MOST_FAILURES} tracks in a row gave no sound. Is the drive mounted?"
            playhead.post("error", text)
            playhead.set_motion("ended")
        elif added_late := self._programme.after(playhead.point.segment):
            playhead.jump(added_late.item, added_late.cue.start)
        else:
            self._ran_out(playhead.point.segment.item)

    def _still_holds(
        self, stream: Stream, planned: list[Segment], point: PlayPoint, rest: Segment
    ) -> bool:
        mixed = (stream.speed, point.segment.semitones, point.segment.cue.end)
        if mixed != (self._programme.options.speed, rest.semitones, rest.cue.end):
            return False
        decided = planned if stream.at_last_segment else planned[:-1]
        pairs = zip_longest(decided, planned[1:])
        return all(self._programme.after(segment) == then for segment, then in pairs)

    def _stream(self, first: Segment, count_in: CountIn | None = None) -> Stream:
        return Stream(first, self._programme.options.speed, self._after, self._skip, count_in)

    def _after(self, segment: Segment) -> Segment | None:
        return self._transact(lambda: self._programme.after(segment))

    def _skip(self, segment: Segment, error: AudioError) -> None:
        self._transact(lambda: self._programme.give_up_on(segment.item))
        self._transact(lambda: self._playhead.post("error", f"Skipped: {error}"))

    def _announce(self) -> None:
        playhead = self._playhead
        state, item, posted = self._transact(
            lambda: (playhead.snapshot(), playhead.item, playhead.take_posted())
        )
        (old, old_name), name = self._announced, item.name if item else None
        self._announced = (state, name)
        if name != old_name:  # files move and tags change unannounced
            self._transact(playhead.lookups.expire)
        for event in dict.fromkeys((*events_between(old, state, name != old_name), *posted)):
            for listener in tuple(self._listeners):
                try:
                    listener(event)
                except Exception:  # the music outlives a faulty listener
                    _log.exception("a listener failed on %s", event)

    def _fail(self, error: Exception) -> None:
        reason = str(error)
        if not isinstance(error, HooklineError):
            _log.exception("playback failed")
            reason = f"Playback failed: {error}"
        self._transact(lambda: self._playhead.output_failed(reason))
