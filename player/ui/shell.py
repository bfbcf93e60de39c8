"""What the app does for its widgets: notices, background work and changes to the library."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

from textual.app import App
from textual.dom import DOMNode

from hookline.analysis.notation import Notation
from hookline.common.errors import HooklineError, UsageError, explain
from hookline.common.text import printable
from hookline.library.background.analyser import Analyser
from hookline.library.library import Library
from hookline.library.store.track import Track
from hookline.library.store.write_queue import Write
from hookline.player.drawing.graphics import TerminalGraphics
from hookline.player.playback.player import Player
from hookline.player.ui.actions import VIEWS
from hookline.player.ui.options import ScreenOptions

T = TypeVar("T")
FAULTS = (HooklineError, OSError)  # each becomes a notice
KEY_GAP = 0.4  # seconds after a key in which the next is likely
LOOK_INTERVAL = 0.3  # seconds between two looks for changes to the library
READING_SHARE = 0.03  # at most this part of the time goes on reading the library afresh
NOTICES_KEPT = 1000
NOTICE_SECONDS = 2  # a notice stays so long, and then as long as it takes to read
READING_SPEED = 15  # characters a second


class Notice(NamedTuple):
    text: str
    warning: bool
    lasting: bool  # it tells of a stored change, which may have been one slip in a run of keys
    until: float  # on the monotonic clock


class Notations:
    """Numerals and triads hold for all tracks. Capo and transposition are each track's own."""

    def __init__(self) -> None:
        self.shared = Notation()
        self._own: dict[int, tuple[int, int]] = {}  # newer than what a Track in hand may say

    def of(self, track: Track | None) -> Notation:
        if not track:
            return self.shared
        transpose, capo = self._own.get(track.id, (track.transposition, track.capo))
        return replace(self.shared, transpose=transpose, capo=capo)

    def set(self, track: Track, transpose: int, capo: int) -> None:
        self._own[track.id] = transpose, capo


class Shell(App[None], inherit_bindings=False):
    """`tell`, `warn` and `progress` may be used from any thread, also before the app runs."""

    def __init__(
        self, player: Player, library: Library, analyser: Analyser, options: ScreenOptions
    ) -> None:
        # Without colour Textual would paint in greys; the terminal's own are what was asked for.
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.player, self.analyser, self.options = player, analyser, options
        self.library = library  # to read; changes go through `write` and `remember`
        self.showing = VIEWS[0]  # the name of the view in sight
        self.progress = ""  # in the header, in place of the analysis's own
        self.notations = Notations()
        self.graphics = TerminalGraphics(self.send)
        self.library_query = ""  # what the Library view lists
        self.chord_lane = options.chord_lane  # whether the now-playing panel shows it
        self.revision = library.tracks.revision()  # which the screen has caught up with
        self._playlists_seen = library.playlists.revision()
        self._next_look = 0.0  # when to look for changes, on the monotonic clock
        self.writes = library.writes
        self.notices: deque[Notice] = deque(maxlen=NOTICES_KEPT)
        self._wanted: list[Notice] = []  # those that belong on the screen now
        self._notified: list[Notice] = []
        self._confirming = False  # whether what is told now is about a stored change
        self._quitting = False  # whether to quit as soon as all is stored
        self._way_claimed_until = 0.0

    def perform(self, name: str) -> None:
        """Run an action. One of another view brings that view into sight."""
        raise NotImplementedError

    def open_view(self, name: str, then: Callable[[Any], object] | None = None) -> None:
        """Bring a view into sight, before the next key is handled, and pass it to `then`."""
        raise NotImplementedError

    def reload(self) -> None:
        """Have the views read the library afresh."""
        raise NotImplementedError

    def look_for_changes(self) -> None:
        """Notice changes, whoever made them: the user, a scan, a worker or another program."""
        if (began := time.monotonic()) >= self._next_look:
            self._next_look = began + 30  # so a library that can't be read is no flood of notices
            if self._revisions() != (self.revision, self._playlists_seen):
                self.catch_up()
            rest = (time.monotonic() - began) / READING_SHARE
            self._next_look = time.monotonic() + max(LOOK_INTERVAL, min(5.0, rest))

    def catch_up(self) -> None:
        """Let the player and the views take in the library as it is now."""
        before, playing = self.revision, self.player.state.track
        self.revision, self._playlists_seen = self._revisions()
        if playing and playing.id in self.library.tracks.changed_since(before):
            self.player.analysis_changed(playing.id)
        self.reload()

    def redraw(self) -> None:
        """Bring the screen up to date. Only what has changed is painted."""
        if (wanted := self._wanted) != self._notified:
            self._notified = wanted
            self.call_later(self._clear_toasts)  # in turn with the notifications, which are posted
            for notice in wanted:
                self.notify(
                    notice.text,
                    severity="error" if notice.warning else "information",
                    timeout=notice.until - time.monotonic(),
                    markup=False,
                )

    def send(self, codes: str) -> None:
        """Write to the terminal, in turn with what is drawn. Textual has no public call for it."""
        if self._driver:
            self._driver.write(codes)

    def tell(self, message: str, *, warning: bool = False) -> None:
        """The message takes the place of the last, but cuts no warning or stored change short."""
        seconds = NOTICE_SECONDS + 3 * warning + min(10, len(message) / READING_SPEED)
        new = Notice(printable(message), warning, self._confirming, time.monotonic() + seconds)
        kept = [n for n in self._wanted if n.warning > new.warning or n.lasting > new.lasting]
        self._wanted = [*kept, new]
        self.notices.append(new)

    def warn(self, message: str) -> None:
        self.tell(message, warning=True)

    def is_telling(self, message: str) -> bool:
        return any(n.text == message and n.until > time.monotonic() for n in self._wanted)

    def dismiss_notices(self, *, lasting_too: bool = False) -> None:
        self._wanted = [notice for notice in self._wanted if notice.lasting and not lasting_too]

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Turn a fault that the user can mend into a notice."""
        try:
            yield
        except FAULTS as fault:
            self.warn(explain(fault))

    def in_background(
        self, work: Callable[[], T], then: Callable[[T], object] | None = None
    ) -> None:
        """Run `work` in a thread, then `then(result)` on the screen's own."""

        def finish(result: T) -> None:
            with self.guard():
                if then and self.is_running:
                    then(result)

        def run() -> None:
            with self.guard():
                self.call_later(finish, work())

        self.run_worker(run, thread=True)

    def write(
        self, what: str, work: Callable[[], T], then: Callable[[T], object] | str = ""
    ) -> None:
        """Change the library by `work`, off the screen's thread, after all earlier changes.

        Once it is stored the views read afresh, and `then` is given the result, or told if it is
        text. `what` completes "Waiting to store …", and is empty for a change that needs no word.
        Read inside `work` what the change builds on.
        """

        def confirm(result: T) -> None:
            self.catch_up()
            before = self._wanted
            if callable(then):
                then(result)
            elif then:
                self.tell(then)
            if what and self._wanted is before and not self.is_telling(f"Stored {what}"):
                self.tell(f"Stored {what}")

        def finish(outcome: Future[T]) -> None:
            fault = outcome.exception()
            self._confirming = bool(what) and not isinstance(fault, UsageError)
            if isinstance(fault, FAULTS):
                self._quitting = False  # or nobody would read this
                self.warn(f"Not stored: {what}. " * self._confirming + explain(fault))
            elif self.is_running:
                with self.guard():
                    confirm(outcome.result())
            self._confirming = False
            self.redraw()

        write = Write(what, work)
        write.outcome.add_done_callback(lambda outcome: self.call_later(finish, outcome))
        self.writes.add(write)

    def remember(self, name: str, value: object) -> None:
        """Keep a JSON value in the library's state: as `write`, but not worth a word if lost."""
        self.writes.add(Write("", lambda: self.library.state.set(name, value)))

    def give_way(self) -> None:
        """A thread whose work can wait calls this, so as not to slow the answer to the next key."""
        while (left := self._way_claimed_until - time.monotonic()) > 0:  # each key adds to it
            time.sleep(left)

    def claim_way(self) -> None:
        """The user is pressing keys, or waiting for an answer."""
        self._way_claimed_until = time.monotonic() + KEY_GAP

    def _revisions(self) -> tuple[int, int]:
        return self.library.tracks.revision(), self.library.playlists.revision()

    def _clear_toasts(self) -> None:
        self.clear_notifications()
        # Textual would leave the toasts' holders for good, and the toasts behind a dialog.
        for screen in self.screen_stack:
            for holder in screen.query("ToastHolder"):
                holder.remove()  # one by one, since removing by the query repaints the screen


def shell_of(node: DOMNode) -> Shell:
    return cast(Shell, node.app)
