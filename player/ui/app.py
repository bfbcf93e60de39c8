"""The screen: a header, one of five views, the now-playing panel and a footer."""

import asyncio
import os
import signal
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from textual import events
from textual.actions import SkipAction
from textual.app import ComposeResult, SuspendNotSupported
from textual.containers import Container
from textual.screen import Screen

from hookline.common.errors import UsageError
from hookline.library.background.analyser import Analyser
from hookline.library.library import Library
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event
from hookline.player.ui import themes
from hookline.player.ui.actions import ACTIONS, CURSOR, VIEWS, view_of
from hookline.player.ui.bindings import Situation, SteadyFooter, bindings, textual_key
from hookline.player.ui.controls import GlobalActions
from hookline.player.ui.header import Header
from hookline.player.ui.keymap import LATIN
from hookline.player.ui.options import ScreenOptions
from hookline.player.ui.panel.now_playing import NowPlaying
from hookline.player.ui.shell import Shell
from hookline.player.ui.view import View
from hookline.player.ui.widgets.dialogs import Steps
from hookline.player.ui.widgets.field import TextField
from hookline.player.ui.window_title import WindowTitle

REDRAW_INTERVAL = 0.1  # seconds. A beat would look late by so much, and gets a frame of its own.
_PAST = 0.002  # seconds: a timer may fire a little early
LAST_WRITES = 1.0  # seconds that the end waits for the library to take the view and the place


def stop_job() -> None:
    """Return after `fg`, or at once where no shell could ever say that.

    Textual's own handler would stop this process alone, unseen by a shell that started a wrapper.
    """
    if not hasattr(signal, "SIGTSTP"):
        return
    handler = signal.signal(signal.SIGTSTP, signal.SIG_DFL)
    try:
        os.killpg(0, signal.SIGTSTP)
    finally:
        signal.signal(signal.SIGTSTP, handler)


class BareScreen(Screen[None], inherit_bindings=False):
    """All keys are the app's, even tab."""


class HooklineApp(Shell):
    TITLE = "Hookline"
    ENABLE_COMMAND_PALETTE = False  # ours shows each action's key, and loses no key typed ahead
    ALLOW_SELECT = False
    CSS = """
    BareScreen { overflow: hidden; }
    Input:ansi > .input--cursor { background: ansi_default; color: ansi_default; }
    ToastRack { margin: 0; scrollbar-size-vertical: 0; }
    Toast { width: 100%; max-width: 100%; max-height: 3; margin: 0; padding: 0 1; }
    Toast { border: none; background: $surface; color: $accent; }
    Toast.-error { color: $error; text-style: bold; }
    """

    def __init__(
        self,
        player: Player,
        library: Library,
        analyser: Analyser,
        options: ScreenOptions | None = None,
    ) -> None:
        super().__init__(player, library, analyser, options or ScreenOptions())
        self.views: dict[str, View] = {}  # each is imported and mounted when it is first wanted
        self._up_to_date: set[str] = set()  # the views that have read the library as it is now
        self._controls = GlobalActions(self, self._quit, self._suspend)
        self._header, self._stack, self._panel = Header(), Container(), NowPlaying(self)
        self._situation: Situation | None = None  # which the bindings were made for
        self._last_key = ("", "")  # the latest key, and the view in which it was first pressed
        self._greek = False  # whether the latest letter was a Greek one
        self._said_waiting = ""
        self._window_title = WindowTitle(self.send)
        self._unsubscribe = player.subscribe(self._on_player_event)
        for theme in themes.ALL:
            self.register_theme(theme)
        self.theme = "terminal" if self.no_color else self.options.theme

    @property
    def view(self) -> View | None:
        """The view in sight; None until the first one is mounted."""
        return self.views.get(self.showing)

    def get_default_screen(self) -> Screen[None]:
        return BareScreen()

    def compose(self) -> ComposeResult:
        yield from (self._header, self._stack, self._panel, SteadyFooter(compact=True))

    def on_mount(self) -> None:
        self.animation_level = "none"
        saved = self.library.state.get("screen", {}).get("view")
        self.open_view(self.options.view or (saved if saved in VIEWS else VIEWS[0]))
        self.set_interval(REDRAW_INTERVAL, self._frame)
        if self.options.cover_art and not self.is_headless:
            self.graphics.ask()

    def on_unmount(self) -> None:
        self._unsubscribe()
        self._window_title.restore()
        self.remember("screen", {"view": self.showing})
        self.writes.flush(LAST_WRITES)

    async def on_event(self, event: events.Event) -> None:
        """Keys take effect here, not by way of widgets' queues, so they keep their order."""
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
            return
        self.claim_way()
        while not self.screen.is_mounted:  # the key before has opened a dialog
            await asyncio.sleep(0)
        with self.guard():
            if isinstance(self.focused, TextField) and self.focused.take(event):
                self._quitting = False
            elif isinstance(event, events.Key):
                await self._press(event)
        self.redraw()

    def perform(self, name: str) -> None:
        view, method = self.view, f"action_{name.rpartition('.')[2]}"
        if view_of(name) not in ("", self.showing):
            self.open_view(view_of(name), lambda _: self.perform(name))
        elif name.startswith("show_"):
            self.open_view(name.removeprefix("show_"))
        elif view:
            self._controls.view = view
            with self.guard():
                # A view may take over a global action, and returns False to pass it on.
                for target in (view.screen.focused, view, self._controls):
                    with suppress(SkipAction):  # any widget has a `page_up`, which raises it
                        if hasattr(target, method) and getattr(target, method)() is not False:
                            return
                if ACTIONS[name] not in CURSOR:
                    self.tell(f"{ACTIONS[name].description}: that does nothing here")

    action_perform = perform

    def open_view(self, name: str, then: Callable[[Any], object] | None = None) -> None:
        self.call_next(self._open_view, name, then)

    def reload(self) -> None:
        """The view in sight reads the library now, and the others when they are next shown."""
        self._up_to_date = {self.showing}
        if self.view:
            self.view.reload()

    def redraw(self) -> None:
        if not self.is_running:
            return
        with self.guard():
            self._header.tick()
            self._panel.tick()
            if self.view:
                self.view.tick()
        self._bind()
        super().redraw()

    async def _open_view(self, name: str, then: Callable[[Any], object] | None) -> None:
        if name not in self.views:
            module = import_module(f"hookline.player.ui.{name}.view")
            new: View = getattr(module, f"{name.title()}View")(self, name)
            new.display = False
            await self._stack.mount(new)
            self.views[name] = new
        view = self.views[name]
        with self.guard():
            if not view.display:
                self._bring_forward(name, view)
            if then:
                then(view)
        self.redraw()

    def _bring_forward(self, name: str, view: View) -> None:
        if self.view:
            self.view.display = False
        self.showing, view.display = name, True
        view.screen.set_focus(next(iter(view.screen.focus_chain), None))
        if name not in self._up_to_date:
            view.reload()
            self._up_to_date.add(name)
        view.tick()  # or an action that opened the view would meet the song that it last showed
        view.shown()

    async def _press(self, event: events.Key) -> None:
        steps = self.screen
        if isinstance(steps, Steps) and event.key not in steps.active_bindings:
            steps.dismiss()
        keymap, typing, key = self.options.keymap, self._bind().typing, self._as_bound(event)
        name = keymap.bound(self.showing).get(key, "")
        self._quitting &= name == "quit"  # any other key stays on
        if key != self._last_key[0] or typing:
            self._last_key = key, self.showing
        if not typing:
            self.dismiss_notices()
        if not typing and not name and event.is_printable:
            self.tell(
                f"{event.character} does nothing here; try {keymap.way_to_menu(self.showing)}"
            )
        elif view_of(name) and self._last_key[1] != self.showing:
            # Pressed twice or held, the key that opened a view could do something else in it.
            meaning = ACTIONS[name].description
            self.tell(f"{key} opened this view, so it was not taken as: {meaning}")
        elif name or key.isalpha():
            await super().on_event(events.Key(textual_key(key), event.character))
        else:
            await super().on_event(event)

    def _as_bound(self, event: events.Key) -> str:
        """Return the key as the keymap writes it: `]`, and the Latin letter for a Greek one."""
        typed = event.is_printable and event.key != "space" and "+" not in event.key
        key = (typed and event.character) or event.key
        if len(key) == 1 and key.isalpha():
            self._greek = unicodedata.name(key, "").startswith("GREEK")
        if key in self.options.keymap.bound(self.showing):
            return key
        # The key of q types a semicolon in Greek. In other layouts that must not quit.
        return "q" if key == ";" and self._greek else key.translate(LATIN)

    def _bind(self) -> Situation:
        state = self.player.state
        now = Situation(
            self.showing,
            typing=self.screen.is_modal or isinstance(self.focused, TextField),
            previewing=state.source != "queue",
            playing=state.status == "playing",
            width=self.size.width,
        )
        if now != self._situation:
            self._situation = now
            # Textual's public `bind` gives a key no priority, and can't take one away.
            self._bindings = bindings(self.options.keymap, now)
            self.refresh_bindings()
        return now

    def _frame(self) -> None:
        if self.is_running and self.view:
            with self.guard():
                self.look_for_changes()
            self._mind_writes()
            self.redraw()
            state = self.player.state
            self._window_title.show(state.track)
            if (wait := state.until_next_beat) is not None and wait < REDRAW_INTERVAL:
                asyncio.get_running_loop().call_later(wait + _PAST, self.redraw)

    def _quit(self) -> None:
        """Wait for the user's changes to be stored, unless asked again after saying so."""
        if not self.writes.unstored or (self._quitting and self.writes.waiting):
            self.exit()
        self._quitting = True

    def _suspend(self) -> None:
        """Suspend as a terminal's own Ctrl-Z would, with the music paused."""
        playing = self.player.state.status == "playing"
        self.player.pause()
        self.writes.flush(LAST_WRITES)  # stopped in mid-write, we would keep the library locked
        self._window_title.restore()
        try:
            with self.suspend():
                stop_job()
        except SuspendNotSupported:
            raise UsageError("Programs can't be suspended on this system") from None
        finally:
            if playing:
                self.player.resume()

    def _mind_writes(self) -> None:
        waiting, key = self.writes.waiting, self.options.keymap.label("quit") or "ctrl+c"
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

    def _on_player_event(self, event: Event) -> None:
        if event.kind in ("notice", "error"):
            self.tell(event.text, warning=event.kind == "error")
