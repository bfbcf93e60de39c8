"""From a key to the method that carries out its action."""

from textual import events
from textual.widgets import Input

from hookline.player.ui.actions import CURSOR
from hookline.player.ui.controls import GlobalActions
from hookline.player.ui.keymap import view_of
from hookline.player.ui.shell import Shell
from hookline.player.ui.view_stack import ViewStack
from hookline.player.ui.widgets.search_field import SearchField

_CURSOR_NAMES = {action.name for action in CURSOR}


def key_name(event: events.Key) -> str:
    """As the keymap writes it: `]`, where Textual says `right_square_bracket`."""
    typed = event.is_printable and event.character != " " and "+" not in event.key
    return event.character if typed and event.character else event.key


class Router:
    """Keys are handled as they arrive, not by way of widgets' queues, so they keep their order."""

    def __init__(self, shell: Shell, stack: ViewStack, controls: GlobalActions) -> None:
        self._shell, self._stack, self._controls = shell, stack, controls
        self._last = ("", "")  # the latest key, and the view in which it was first pressed

    def action(self, event: events.Key) -> str | None:
        name = self._shell.options.keymap.action(key_name(event), self._stack.showing)
        return name or ("quit" if event.key == "ctrl+c" else None)

    def press(self, event: events.Key) -> bool:
        """False leaves the key to Textual: it is for a dialog or a text field."""
        app, name = self._stack.app, self.action(event)
        if event.key != "ctrl+c" and (name not in ("quit", "suspend") or event.is_printable):
            if app.screen is not self._stack.screen:
                return False
            if isinstance(app.focused, Input):
                return isinstance(app.focused, SearchField) and app.focused.press(event)
        self._shell.notices.dismiss()
        if key_name(event) != self._last[0]:
            self._last = (key_name(event), self._stack.showing)
        if name and view_of(name) and self._last[1] != self._stack.showing:
            # Pressed twice or held, the key that opened a view would do something else in it.
            meaning = self._shell.options.keymap.actions[name].description
            self._shell.tell(f"{self._last[0]} opened this view, so it was not taken as: {meaning}")
        elif name:
            self._perform(name)
        return True

    def perform(self, name: str) -> None:
        """An action by its full name. One of another view brings that view into sight."""
        self._last = ("", "")
        self._perform(name)

    def _perform(self, name: str) -> None:
        shell, shown = self._shell, self._stack.view
        view, short = view_of(name), name.rpartition(".")[2]
        if view and view != shell.showing:
            shell.open_view(view, lambda _: self.perform(name))
        elif name.startswith("show_"):
            shell.open_view(name.removeprefix("show_"))
        else:
            # A view may take over a global action, and returns False to pass it on.
            for target in (
                *self._widgets(name),
                shown,
                *(shown.parts if shown else ()),
                self._controls,
            ):
                method = getattr(target, f"action_{short}", None)
                if method and not _inherited_from_textual(method) and method() is not False:
                    return

    def _widgets(self, name: str) -> list[object]:
        """The focused widget and its parents inside the view, for the cursor's actions."""
        focused, view = self._stack.screen.focused, self._stack.view
        chain = list(focused.ancestors_with_self) if focused and name in _CURSOR_NAMES else []
        return list(chain[: chain.index(view)]) if view and view in chain else []


def _inherited_from_textual(method: object) -> bool:
    """Every widget has an `action_page_up`, which only scrolls."""
    return getattr(method, "__module__", "").startswith("textual.")
