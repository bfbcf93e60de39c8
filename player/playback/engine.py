"""The work of the player's thread: make the sound agree with the session, and announce it."""

import logging
import threading
from collections.abc import Callable
from itertools import zip_longest

from hookline.common.errors import AudioError, HooklineError
from hookline.player.playback.count_in import CountIn
from hookline.player.playback.deck import Deck
from hookline.player.playback.programme import Item, Step
from hookline.player.playback.session import Cut, Session
from hookline.player.playback.stream import MOST_FAILURES, Stream
from hookline.player.playback.tape import Mark
from hookline.player.playback.worker import Worker

_TICK = 0.1  # seconds: how late an event may be. The state itself is never late.

_log = logging.getLogger(__name__)


class Engine:
    """Decoding happens outside the session's lock, so no control waits for a disk."""

    def __init__(self, session: Session, ran_out: Callable[[Item], None]) -> None:
        self._session, self._ran_out = session, ran_out
        self._deck = Deck(session.output, session.tape)
        self._turn = threading.RLock()
        self._worker = Worker(self._round, self._finish)
        session.wake = self._worker.wake
        session.output.attach(self._round)
        self._worker.start()

    def close(self) -> None:
        self._worker.close()

    def _round(self) -> float | None:
        """Seconds until the next round is due; None if only a control can bring work."""
        session = self._session
        with self._turn:
            if self._worker.closed:
                return None
            try:
                busy = self._work()
                with session.look():
                    entry = session.item.name if session.item else None
                    events = session.events.collect(session.snapshot(), entry)
                session.events.announce(events)
            except Exception as error:
                self._fail(error)
                busy = True
        return _TICK if busy else None

    def _work(self) -> bool:
        session, deck = self._session, self._deck
        with session.look():
            if session.sounding and not session.cut and session.tape.played_out(session.now):
                self._move_on()
            change = self._change() if session.sounding else None
        if change:
            change()
        with session.lock:
            sounding = session.sounding
            if sounding and session.cut:
                return True  # overtaken by another jump, which has woken the thread again
            session.tape.paused = not sounding
        if not sounding:
            return not deck.rest()
        deck.run()
        session.output_error = None
        while deck.hungry:
            deck.feed()
            if self._worker.wanted:
                break
        return True

    def _move_on(self) -> None:
        session, stream = self._session, self._deck.stream
        assert session.mark
        if stream and stream.gave_up:
            session.events.post(
                "error",
                f"Stopped: {MOST_FAILURES} tracks in a row gave no sound. Is the drive mounted?",
            )
            session.hush("stopped")
            session.ended = True
        elif step := session.programme.after(session.mark.step):  # added at the last moment
            session.jump(step.item, step.cue.start)
        else:
            self._ran_out(session.mark.step.item)

    def _change(self) -> Callable[[], None] | None:
        """What must be done to the tape, to be called once the lock is free."""
        session, deck = self._session, self._deck
        assert session.mark
        if session.cut:
            first = session.programme.step(session.mark.step.item, session.position, session.take)
            fresh = self._stream(first, session.cut.count_in)
            session.cut, session.edited = None, False
            return lambda: deck.cut_to(fresh)
        next_up = session.tape.next_up()
        if not (deck.stream and next_up):
            return None
        mark, taken = next_up
        planned = deck.stream.steps_from(mark.step)
        if not (session.edited and planned and mark.speed):  # a fade or count-in finishes first
            return None
        session.edited = False
        if self._still_holds(deck.stream, planned, mark):
            return None
        mended = self._stream(session.programme.rest_of(mark.step, mark.position))
        return lambda: deck.splice_to(mended, taken)

    def _still_holds(self, stream: Stream, planned: list[Step], mark: Mark) -> bool:
        programme = self._session.programme
        if stream.speed != programme.options.speed:
            return False
        if programme.rest_of(mark.step, mark.position).cue.end != mark.step.cue.end:
            return False
        decided = planned if stream.at_last_step else planned[:-1]
        return all(
            programme.after(step) == then for step, then in zip_longest(decided, planned[1:])
        )

    def _stream(self, first: Step, count_in: CountIn | None = None) -> Stream:
        speed = self._session.programme.options.speed
        return Stream(first, speed, self._after, self._skip, count_in)

    def _after(self, step: Step) -> Step | None:
        with self._session.lock:
            return self._session.programme.after(step)

    def _skip(self, step: Step, error: AudioError) -> None:
        with self._session.lock:
            self._session.programme.give_up_on(step.item)
            self._session.events.post("error", f"Skipped: {error}")

    def _fail(self, error: Exception) -> None:
        """Pause where the sound stopped, and say why."""
        session = self._session
        if not isinstance(error, HooklineError):
            _log.exception("playback failed")
        with session.lock:
            session.output_error = (
                str(error) if isinstance(error, HooklineError) else f"Playback failed: {error}"
            )
            if session.status == "playing":
                session.events.post("error", session.output_error)
                session.hush("paused")
            session.take += 2
            if session.item:
                step = session.programme.step(session.item, session.position, session.take)
                session.mark, session.cut = Mark(step, session.position), Cut()

    def _finish(self) -> None:
        with self._turn:
            self._deck.close()
