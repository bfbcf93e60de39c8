"""The screen: a header, one of five views, the now-playing panel and a footer."""

import asyncio
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from textual import events
from textual.app import App, ComposeResult

from hookline.library.background.analyser import Analyser
from hookline.library.library import Library
from hookline.player.drawing.notation import Notation
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event
from hookline.player.ui import themes
from hookline.player.ui.actions import VIEWS
from hookline.player.ui.changes import Changes
from hookline.player.ui.deck import Deck
from hookline.player.ui.faults import FAULTS, explain
from hookline.player.ui.footer import Footer
from hookline.player.ui.header import Header
from hookline.player.ui.notices import Notices
from hookline.player.ui.options import Options
from hookline.player.ui.panel.now_playing import NowPlaying
from hookline.player.ui.routing import Router
from hookline.player.ui.window_title import WindowTitle

T = TypeVar("T")
FRAME = 0.1  # seconds. A beat would look late by so much, and gets a frame of its own.
_PAST = 0.002  # seconds: a timer may fire a little early
KEY_GAP = 0.4  # seconds after a key in which the next is likely


class HooklineApp(App[None], inherit_bindings=False):
    """`tell`, `warn` and `progress` may be used from any thread, also before the app runs."""

    TITLE = "Hookline"
    ENABLE_COMMAND_PALETTE = False  # ours shows each action's keys
    ALLOW_SELECT = False
    CSS = """
    #_default { layers: base notices; overflow: hidden; }
    Input:ansi > .input--cursor { background: ansi_default; color: ansi_default; }
    """

    def __init__(
        self, player: Player, library: Library, analyser: Analyser, options: Options | None = None
    ) -> None:
        # Without colour Textual would paint in greys; the terminal's own are what was asked for.
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.player, self.library, self.analyser = player, library, analyser
        self.options = options or Options()
        self.notices = Notices()
        self.progress = ""  # in the header, in place of the analysis's own
        self.notation = Notation()
        self.library_query = ""
        self._way_claimed_until = 0.0
        self.deck = Deck(self)
        self.changes = Changes(self)
        self._router = Router(self)
        self._parts = (Header(), NowPlaying(), Footer())
        self._window_title = WindowTitle(lambda text: self._driver and self._driver.write(text))
        self._unsubscribe = player.subscribe(self._on_player_event)
        for theme in themes.ALL:
            self.register_theme(theme)
        self.theme = "terminal" if self.no_color else self.options.theme

    def compose(self) -> ComposeResult:
        header, *below = self._parts
        yield from (header, self.deck, *below)

    def on_mount(self) -> None:
        self.animation_level = "none"
        saved = self.library.state.get("screen", {}).get("view")
        self.deck.open(self.options.view or (saved if saved in VIEWS else VIEWS[0]))
        self.theme_changed_signal.subscribe(self, self._restyle)
        self.set_interval(FRAME, self._frame)

    def on_unmount(self) -> None:
        self._unsubscribe()
        self._window_title.restore()
        with suppress(*FAULTS):  # nobody is left to tell
            self.library.state.set("screen", {"view": self.deck.showing})

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            self.claim_way()
            handled = True
            with self.guard():
                handled = self._router.press(event)
            if handled:
                self.redraw()
                return
        await super().on_event(event)

    def perform(self, action: str) -> None:
        with self.guard():
            self._router.perform(action)
        self.redraw()

    def tell(self, message: str) -> None:
        self.notices.add(message)

    def warn(self, message: str) -> None:
        self.notices.add(message, warning=True)

    def give_way(self) -> None:
        """For a thread whose work can wait: it would slow down the answer to the next key."""
        time.sleep(max(0.0, self._way_claimed_until - time.monotonic()))

    def claim_way(self) -> None:
        """The user is pressing keys, or waiting for an answer."""
        self._way_claimed_until = time.monotonic() + KEY_GAP

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Turns a fault that the user can mend into a notice."""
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

    def redraw(self) -> None:
        """Brings the screen up to date. Only what has changed is painted."""
        if not self.is_running:
            return
        with self.guard():
            for part in self._parts:
                part.tick()
            if self.deck.view:
                self.deck.view.tick()

    def _frame(self) -> None:
        if self.is_running and self.deck.view:
            with self.guard():
                self.changes.poll()
            self.redraw()
            state = self.player.state
            self._window_title.show(state.track)
            if (wait := state.until_next_beat) is not None and wait < FRAME:
                asyncio.get_running_loop().call_later(wait + _PAST, self.redraw)

    def _restyle(self, _: object) -> None:
        for view in self.deck.views.values():
            view.restyle()

    def _on_player_event(self, event: Event) -> None:
        if event.kind in ("notice", "error"):
            self.notices.add(event.text, warning=event.kind == "error")
