"""The screen: a header, one of five views, the now-playing panel and a footer."""

import asyncio
import os
import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from textual import events
from textual.app import App, ComposeResult

from hookline.common.errors import UsageError
from hookline.library.background.analyser import Analyser
from hookline.library.library import Library
from hookline.library.store.write_queue import Write
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event
from hookline.player.ui import themes
from hookline.player.ui.actions import VIEWS
from hookline.player.ui.changes import ChangeWatch
from hookline.player.ui.controls import GlobalActions
from hookline.player.ui.footer import Footer
from hookline.player.ui.header import Header
from hookline.player.ui.notations import Notations
from hookline.player.ui.notices import Notices
from hookline.player.ui.options import ScreenOptions
from hookline.player.ui.panel.now_playing import NowPlaying
from hookline.player.ui.router import Router
from hookline.player.ui.shell import FAULTS, explain
from hookline.player.ui.view_stack import ViewStack
from hookline.player.ui.widgets.dialogs import Dialog
from hookline.player.ui.window_title import WindowTitle

T = TypeVar("T")
FRAME = 0.1  # seconds. A beat would look late by so much, and gets a frame of its own.
_PAST = 0.002  # seconds: a timer may fire a little early
LAST_WRITES = 1.0  # seconds that the end waits for the library to take the view and the place
KEY_GAP = 0.4  # seconds after a key in which the next is likely


def stop_job() -> None:
    """Returns after `fg`, or at once where no shell could ever say that.

    Textual's own handler would stop this process alone, unseen by a shell that started a wrapper.
    """
    handler = signal.signal(signal.SIGTSTP, signal.SIG_DFL)
    try:
        os.killpg(0, signal.SIGTSTP)
    finally:
        signal.signal(signal.SIGTSTP, handler)


class HooklineApp(App[None], inherit_bindings=False):
    """The widgets' `Shell`.

    `tell`, `warn` and `progress` may be used from any thread, also before the app runs.
    """

    TITLE = "Hookline"
    ENABLE_COMMAND_PALETTE = False  # ours shows each action's keys
    ALLOW_SELECT = False
    CSS = """
    #_default { layers: base notices; overflow: hidden; }
    Input:ansi > .input--cursor { background: ansi_default; color: ansi_default; }
    """

    def __init__(
        self,
        player: Player,
        library: Library,
        analyser: Analyser,
        options: ScreenOptions | None = None,
    ) -> None:
        # Without colour Textual would paint in greys; the terminal's own are what was asked for.
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.player, self.library, self.analyser = player, library, analyser
        self.options = options or ScreenOptions()
        self.notices = Notices()
        self.progress = ""  # in the header, in place of the analysis's own
        self.notations = Notations()
        self.library_query = ""
        self.chord_lane = self.options.chord_lane
        self._way_claimed_until = 0.0
        self.stack = ViewStack(self)
        self.changes = ChangeWatch(library, player, self.stack.reload)
        self.writes = library.writes
        self._said_waiting = ""
        self._quitting = False  # as soon as all is stored
        self._router = Router(self, self.stack, GlobalActions(self, self._quit, self._suspend))
        self._parts = (Header(), NowPlaying(), Footer())
        self._window_title = WindowTitle(lambda text: self._driver and self._driver.write(text))
        self._unsubscribe = player.subscribe(self._on_player_event)
        for theme in themes.ALL:
            self.register_theme(theme)
        self.theme = "terminal" if self.no_color else self.options.theme

    def compose(self) -> ComposeResult:
        header, *below = self._parts
        yield from (header, self.stack, *below)

    def on_mount(self) -> None:
        self.animation_level = "none"
        saved = self.library.state.get("screen", {}).get("view")
        self.open_view(self.options.view or (saved if saved in VIEWS else VIEWS[0]))
        self.theme_changed_signal.subscribe(self, self._restyle)
        self.set_interval(FRAME, self._frame)

    def on_unmount(self) -> None:
        self._unsubscribe()
        self._window_title.restore()
        self.remember("screen", {"view": self.showing})
        self.writes.flush(LAST_WRITES)

    @property
    def showing(self) -> str:
        return self.stack.showing

    @property
    def revision(self) -> int:
        return self.changes.revision

    @property
    def waiting_to_store(self) -> str:
        return self.writes.waiting

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            self.claim_way()
            dialog = None
            while isinstance(self.screen, Dialog) and self.screen is not dialog:
                dialog = self.screen
                await dialog.catch_up()
            self._quitting &= self._router.action(event) == "quit"  # any other key stays on
            handled = True
            with self.guard():
                handled = self._router.press(event)
            if handled or (dialog and dialog.is_active and await dialog.press(event.key)):
                self.redraw()
                return
        await super().on_event(event)

    def perform(self, action: str) -> None:
        with self.guard():
            self._router.perform(action)
        self.redraw()

    def open_view(self, name: str, then: Callable[[Any], object] | None = None) -> None:
        async def open_and_draw() -> None:
            await self.stack.open(name, then)
            self.redraw()

        self.call_next(open_and_draw)

    def tell(self, message: str) -> None:
        self.notices.add(message)

    def warn(self, message: str) -> None:
        self.notices.add(message, warning=True)

    def give_way(self) -> None:
        while (left := self._way_claimed_until - time.monotonic()) > 0:  # each key adds to it
            time.sleep(left)

    def claim_way(self) -> None:
        self._way_claimed_until = time.monotonic() + KEY_GAP

    @contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except FAULTS as fault:
            self.warn(explain(fault))

    def in_background(self, work: Callable[[], T], then: Callable[[T], object] | None) -> None:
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
        def finish(outcome: Future[T]) -> None:
            if isinstance(fault := outcome.exception(), FAULTS):
                self._quitting = False  # or nobody would read this
                if what and not isinstance(fault, UsageError):
                    with self.notices.lasting():
                        self.warn(f"Not stored: {what}. {explain(fault)}")
                else:
                    self.warn(explain(fault))
            elif self.is_running:
                result = outcome.result()
                with self.guard():
                    self.changes.announce()
                    with self.notices.lasting(f"Stored {what}") if what else nullcontext():
                        if callable(then):
                            then(result)
                        elif then:
                            self.tell(then)
                self.redraw()

        write = Write(what, work)
        write.outcome.add_done_callback(lambda outcome: self.call_later(finish, outcome))
        self.writes.add(write)

    def remember(self, name: str, value: object) -> None:
        self.writes.add(Write("", lambda: self.library.state.set(name, value)))

    def redraw(self) -> None:
        """Brings the screen up to date. Only what has changed is painted."""
        if not self.is_running:
            return
        with self.guard():
            for part in self._parts:
                part.tick()
            if self.stack.view:
                self.stack.view.tick()

    def _frame(self) -> None:
        if self.is_running and self.stack.view:
            with self.guard():
                self.changes.poll()
            self._mind_writes()
            self.redraw()
            state = self.player.state
            self._window_title.show(state.track)
            if (wait := state.until_next_beat) is not None and wait < FRAME:
                asyncio.get_running_loop().call_later(wait + _PAST, self.redraw)

    def _quit(self) -> None:
        """Waits for the user's changes to be stored, unless asked again after saying so."""
        if not self.writes.unstored or (self._quitting and self.waiting_to_store):
            self.exit()
        self._quitting = True

    def _suspend(self) -> None:
        """As a terminal's own Ctrl-Z would, with the music paused and the terminal given back."""
        if not (self._driver and self._driver.can_suspend and hasattr(signal, "SIGTSTP")):
            raise UsageError("Programs can't be suspended on this system")
        playing = self.player.state.status == "playing"
        self.player.pause()
        self.writes.flush(LAST_WRITES)  # stopped in mid-write, we would keep the library locked
        self._window_title.restore()
        with self.suspend():
            stop_job()
        self.refresh(layout=True)
        if playing:
            self.player.resume()

    def _mind_writes(self) -> None:
        waiting, key = self.waiting_to_store, self.options.keymap.label("quit")
        rest = f"; {key} again quits without it" if self._quitting else ": the library is busy"
        message = waiting and f"Waiting to store {waiting}{rest}"
        if message and message != self._said_waiting:
            self.tell(message)
        self._said_waiting = message
        if self._quitting and not self.writes.unstored:
            self.call_later(self._leave)  # after the writes' outcomes

    def _leave(self) -> None:
        if self._quitting:
            self.exit()

    def _restyle(self, _: object) -> None:
        for view in self.stack.views.values():
            view.restyle()

    def _on_player_event(self, event: Event) -> None:
        if event.kind in ("notice", "error"):
            self.notices.add(event.text, warning=event.kind == "error")
