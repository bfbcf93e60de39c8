"""Where the listener is in the programme. Every control changes this, under its lock."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from hookline.analysis.result import Span
from hookline.library.store.track import Track
from hookline.player.playback.count_in import CountIn
from hookline.player.playback.cues import JOIN
from hookline.player.playback.events import Announcer
from hookline.player.playback.lookups import Lookups
from hookline.player.playback.outputs import Output
from hookline.player.playback.programme import Item, Programme
from hookline.player.playback.state import Options, State
from hookline.player.playback.tape import Mark, Tape

Wish = Literal["jump", "preview", "audition"]
Playing = Literal["stopped", "playing", "paused"]


@dataclass(frozen=True, slots=True)
class Cut:
    """A jump that the tape has yet to make."""

    count_in: CountIn | None = None


class Session:
    def __init__(self, output: Output, lookups: Lookups, options: Options) -> None:
        self.output, self.lookups = output, lookups
        self.lock = threading.RLock()
        self.programme = Programme(lookups, options)
        self.tape = Tape()
        self.tape.volume = options.amplitude
        self.events = Announcer(State(options=options, queue=self.programme.queue))
        self.wake: Callable[[], None] = lambda: None
        self.on_first_analysis: Callable[[], None] = lambda: None
        self._depth = 0
        self.now = 0.0  # by the output's clock
        self.status: Playing = "stopped"
        self.mark: Mark | None = None  # what is being heard, or will be once a jump gets through
        self.take = 0
        self.cut: Cut | None = None
        self.edited = False  # what is on the tape may no longer be what the programme says
        self.ended = False  # the mark stands at the end of the last track
        self.awaited: tuple[int, Track] | None = None  # the preview that holds up the list
        self.wishes: dict[Wish, tuple[Track, Callable[[], None]]] = {}  # retried on any analysis
        self.analysed: deque[tuple[int | None, str | None]] = deque()  # news not yet taken in
        self.output_error: str | None = None

    @property
    def item(self) -> Item | None:
        return self.mark.step.item if self.mark else None

    @property
    def position(self) -> float:
        if not self.mark:
            return 0.0
        start = self.mark.step.cue.start
        # The few milliseconds that fade into a chorus don't count as the verse before it.
        return start if abs(start - self.mark.position) < 2 * JOIN else max(0, self.mark.position)

    @property
    def sounding(self) -> bool:
        return self.status == "playing" and self.mark is not None

    @contextmanager
    def look(self) -> Iterator["Session"]:
        """Hold the lock. The outermost holder first catches up; time then stands still."""
        with self.lock:
            self._depth += 1
            try:
                if self._depth == 1:
                    self.now = self.output.now()
                    self._listen()
                yield self
            finally:
                self._depth -= 1

    @contextmanager
    def edit(self) -> Iterator["Session"]:
        """Hold the lock, and afterwards have the sound follow what was changed."""
        with self.look():
            yield self
            self.edited = True
        self.wake()

    def _listen(self) -> None:
        """Catch up with the sound, and with the analyses that came in."""
        heard = self.tape.heard(self.now)
        if heard and self.mark and heard.step.take >= self.take:
            if heard.step.take > self.take:
                self.take, self.programme.bar_jump = heard.step.take, None
            moved_on = heard.step is not self.mark.step and heard.step.item.name == self._name
            if moved_on and abs(heard.position - self.mark.position) > 1:
                self.events.post("seeked")
            self._arrive(heard)
        if self.analysed:
            waited = self.item is not None and self.lookups.known_to_lack(self.item.track)
            while self.analysed:
                self.lookups.forget(*self.analysed.popleft())
            wishes, self.wishes, self.edited = self.wishes, {}, True
            if waited and "jump" not in wishes:
                self.on_first_analysis()
            for _, retry in wishes.values():
                retry()

    def jump(self, item: Item, position: float, count_in: CountIn | None = None) -> None:
        """Move at once. The status stays as it is."""
        if item.name == self._name:
            self.events.post("seeked")
        self.take += 2  # a jump that waits for its bar line has the next number
        self.programme.bar_jump = self.awaited = None
        self.wishes.pop("jump", None)
        self.wishes.pop("preview", None)
        self.programme.broken.discard(item.name)
        self.cut, self.ended = Cut(count_in), False
        step = self.programme.step(item, position, self.take)
        self._arrive(Mark(step, position, 0.0 if count_in else 1.0))

    def start(self, item: Item) -> None:
        """Play an item from its beginning."""
        self.skip_to(item)
        self.status = "playing"

    def skip_to(self, item: Item) -> None:
        """Go to the beginning of an item. A paused player stays paused."""
        self.programme.stayed.discard(item.name)
        if item.source != "audition":
            self.programme.loop = None
        self.jump(item, self.programme.opening(item))
        if self.status == "stopped":
            self.status = "playing"

    def hush(self, status: Playing) -> None:
        self.status, self.tape.paused = status, True

    def unload(self, status: Playing = "stopped") -> None:
        self.hush(status)
        self.mark = self.cut = self.awaited = self.programme.bar_jump = None
        self.wishes.pop("jump", None)
        self.wishes.pop("preview", None)

    def snapshot(self) -> State:
        programme, item = self.programme, self.item
        track = item.track if item else self.awaited[1] if self.awaited else None
        analysis = self.lookups.analysis(track) if track else None
        duration = self.lookups.duration(track) if track else 0.0
        source = item.source if item else "previews" if self.awaited else "queue"
        excerpt = item and programme.excerpt_of(item)
        return State(
            status="waiting" if self.awaited and self.status == "playing" else self.status,
            track=track,
            analysis=analysis,
            position=self.position,
            duration=max(duration, self.position),
            options=programme.options,
            source=source,
            queue=programme.queue,
            index=programme.queue.index_of(programme.key),
            previews=programme.previews.tracks if programme.previews else None,
            preview_index=programme.previews.index if programme.previews else None,
            preview_count=len(programme.previews.tracks) if programme.previews else 0,
            excerpt=Span(excerpt.start, excerpt.end or duration) if excerpt else None,
            loop=programme.loop_of(item) if item else None,
            skipped=self.lookups.skipped(analysis, programme.options.mode)
            if source == "queue"
            else (),
            jump_to=programme.bar_jump.to if programme.bar_jump else None,
            counting_in=bool(self.mark and self.mark.speed == 0),
            output=self.output.name,
            output_error=self.output_error,
            dropouts=self.tape.dropouts + self.output.dropouts,
        )

    @property
    def _name(self) -> object:
        return self.item.name if self.item else None

    def _arrive(self, mark: Mark) -> None:
        if mark.step.item.name != self._name:
            self.programme.enter(mark.step.item)
            self.wishes.pop("jump", None)
            self.edited = True
        self.mark = mark
