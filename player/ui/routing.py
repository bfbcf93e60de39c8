"""From a key to the method that carries out its action."""

from typing import TYPE_CHECKING

from textual import events
from textual.widgets import Input

from hookline.player.ui.actions import CURSOR
from hookline.player.ui.controls import Controls
from hookline.player.ui.keymap import view_of
from hookline.player.ui.widgets.search_field import SearchField

if TYPE_CHECKING:
    from hookline.player.ui.app import HooklineApp

_CURSOR_NAMES = {action.name for action in CURSOR}


def key_name(event: events.Key) -> str:
    """As the keymap writes it: `]`, where Textual says `right_square_bracket`."""
    typed = event.is_printable and event.character != " " and "+" not in event.key
    return event.character if typed and event.character else event.key


class Router:
    """Keys are handled as they arrive, not by way of widgets' queues, so they keep their order."""

    def __init__(self, app: "HooklineApp") -> None:
        self._app = app
        self._controls = Controls(app)

    def press(self, event: events.Key) -> bool:
        """False leaves the key to Textual: it is for a dialog or a text field."""
        app = self._app
        name = app.options.keymap.action(key_name(event), app.deck.showing)
        if event.key == "ctrl+c" or (name == "quit" and not event.is_printable):
            name = name or "quit"
        elif app.screen is not app.deck.screen:
            return False
        elif isinstance(app.focused, Input):
            return isinstance(app.focused, SearchField) and app.focused.press(event)
        app.notices.dismiss()
        if name:
            self.perform(name)
        return True

    def perform(self, name: str) -> None:
        """An action by its full name. One of another view brings that view into sight."""
        deck = self._app.deck
        view, short = view_of(name), name.rpartition(".")[2]
        if view and view != deck.showing:
            deck.open(view, lambda _: self.perform(name))
        elif name.startswith("show_"):
            deck.open(name.removeprefix("show_"))
        else:
            # A view may take over a global action, and returns False to pass it on.
            for target in (*self._widgets(name), deck.view, self._controls):
                method = getattr(target, f"action_{short}", None)
                if method and not _inherited_from_textual(method) and method() is not False:
                    return

    def _widgets(self, name: str) -> list[object]:
        """The focused widget and its parents inside the view, for the cursor's actions."""
        focused, view = self._app.deck.screen.focused, self._app.deck.view
        chain = list(focused.ancestors_with_self) if focused and name in _CURSOR_NAMES else []
        return list(chain[: chain.index(view)]) if view and view in chain else []


def _inherited_from_textual(method: object) -> bool:
    """Every widget has an `action_page_up`, which only scrolls."""
    return getattr(method, "__module__", "").startswith("textual.")
