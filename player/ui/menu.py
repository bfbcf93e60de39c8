"""Actions as lists: the menu of what is under the cursor, and the palette of them all."""

from collections.abc import Iterable

from hookline.common.errors import UsageError
from hookline.player.ui.actions import ACTIONS, CURSOR, view_of
from hookline.player.ui.view import View
from hookline.player.ui.widgets.dialogs import Picker, Steps


class Menu(Picker[str]):
    """The entry that was last chosen in this view stands first, so that enter repeats it."""

    def __init__(self, view: View, names: Iterable[str], title: str = "") -> None:
        self._view, self._track = view, view.track_at_cursor()
        choices = [(self._entry(name), name) for name in names]
        super().__init__(title or view.subject(), choices, self._choose)

    def matching(self, typed: str) -> list[tuple[str, str]]:
        """The same letters always find the same entry, whatever was chosen last."""
        last = "" if typed else self._view.last_chosen
        return sorted(super().matching(typed), key=lambda choice: choice[1] != last)

    def _entry(self, name: str) -> str:
        return f"{ACTIONS[name].description}\t{self._key(name)}"

    def _key(self, name: str) -> str:
        return self._view.options.keymap.label(name, self._view.hookline.showing)

    def _choose(self, name: str) -> None:
        self._perform(name)
        steps = ACTIONS[name].steps
        if steps and view_of(name) in ("", self._view.id):
            names = [action.name for action in ACTIONS.values() if action.steps == steps]
            choices = [(Menu._entry(self, other), other) for other in names]
            self._view.app.push_screen(Steps(steps, choices, self._perform, names.index(name)))

    def _perform(self, name: str) -> None:
        """The music goes on behind a menu, and with it the Song view may turn to the next track."""
        view, before, now = self._view, self._track, self._view.track_at_cursor()
        if view_of(name) == view.id and before and before.id != (now and now.id):
            raise UsageError(f"{before.title} is no longer under the cursor; nothing was changed")
        view.last_chosen = name
        view.hookline.perform(name)


class Palette(Menu):
    """It has the other views' actions too, and the name by which the settings know each."""

    DEFAULT_CSS = "Palette > Vertical.box { width: 100; }"

    def __init__(self, view: View) -> None:
        names = sorted(ACTIONS, key=lambda name: view_of(name) not in ("", view.id))
        super().__init__(view, names, "All actions, with their names and keys")

    def _entry(self, name: str) -> str:
        return f"{ACTIONS[name].description}\t{name} {self._key(name):>3}"


def offered(view: View) -> list[str]:
    """Return the view's own actions that apply now, and then those that work everywhere."""
    moves = (action.name for action in CURSOR if view.options.keymap.keys(action.name))
    left_out = {"menu", *moves, *view.needless()}
    return [name for name in ACTIONS if view_of(name) in ("", view.id) and name not in left_out]
