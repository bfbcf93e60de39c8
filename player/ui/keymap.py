"""Which key runs which action: the defaults, with the user's changes laid over them."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from hookline.common.errors import UsageError
from hookline.player.ui.actions import ACTIONS, VIEWS, view_of

_NAMES = (
    "space|enter|escape|tab|backspace|delete|insert|home|end|pageup|pagedown|up|down|left|right"
)
_KEY = re.compile(
    rf"\S|((alt|ctrl|shift)\+)*({_NAMES}|f[1-9]|f1\d|f2[0-4])|((alt|ctrl)\+)+(shift\+)?[a-z0-9]"
)
_SHORT = {"left": "←", "right": "→", "up": "↑", "down": "↓"} | {
    "escape": "esc",
    "delete": "del",
    "backspace": "bksp",
    "pageup": "pgup",
    "pagedown": "pgdn",
}
# This turns a Russian, Ukrainian or Greek letter into what its key types in the American layout.
LATIN = str.maketrans(
    "йцукенгшщзхъфывапролджэячсмитьбюіїє" "ЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮІЇЄ"
    "ςερτυθιοπασδφγηξκλζχψωβνμ" "ΕΡΤΥΘΙΟΠΑΣΔΦΓΗΞΚΛΖΧΨΩΒΝΜ",
    "qwertyuiop[]asdfghjkl;'zxcvbnm,.s]'" 'QWERTYUIOP{}ASDFGHJKL:"ZXCVBNM<>S}"'
    "wertyuiopasdfghjklzxcvbnm" "ERTYUIOPASDFGHJKLZXCVBNM",
)  # fmt: skip


class KeymapError(UsageError):
    """`action` is the setting at fault, so that the message can name its line."""

    def __init__(self, action: str, message: str) -> None:
        super().__init__(message)
        self.action = action


class Keymap:
    """`changes` gives actions, by full name, their new key or keys; an empty list unbinds.

    A key that the user gives to one action is taken from the action that had it by default.
    """

    def __init__(self, changes: Mapping[str, str | Sequence[str]] | None = None) -> None:
        self._chosen = {name: _checked(name, keys) for name, keys in (changes or {}).items()}
        self._bound = {view: self._in_view(view) for view in ("", *VIEWS)}

    def bound(self, view: str) -> Mapping[str, str]:
        """Return the action of each key in this view."""
        return self._bound[view]

    def keys(self, name: str, view: str = "") -> tuple[str, ...]:
        """Return the action's keys, less those that another action has taken in this view."""
        bound = self.bound(view_of(name) or view)
        wanted = self._chosen.get(name, ACTIONS[name].keys.split())
        return tuple(key for key in wanted if bound[key] == name)

    def label(self, name: str, view: str = "") -> str:
        """Return the action's first key as the screen writes it, or ""."""
        return next(map(written, self.keys(name, view)), "")

    def way(self, name: str, view: str = "") -> str:
        """Return what a message tells the user to press: the action's key, or else the menu's."""
        return self.label(name, view) or self.way_to_menu(view_of(name) or view)

    def way_to_menu(self, view: str) -> str:
        keys = {kind: self.label(kind, view) for kind in ("menu", "palette")}
        ways = (f"{key} ({kind})" for kind, key in keys.items() if key)
        return next(ways, "a key that you add to the settings")

    def _in_view(self, view: str) -> dict[str, str]:
        """The user's keys win. Unless it has another use, ctrl+c always quits."""
        usual, own = {"ctrl+c": "quit"}, dict[str, str]()
        for name, action in ACTIONS.items():
            if view_of(name) in ("", view) and name not in self._chosen:
                usual |= dict.fromkeys(action.keys.split(), name)
        for name, keys in self._chosen.items():
            for key in keys if view_of(name) in ("", view) else ():
                if (rival := own.setdefault(key, name)) != name:
                    raise KeymapError(name, f"the key {key!r} is given to both {rival} and {name}")
        return usual | own


def _checked(name: str, value: object) -> tuple[str, ...]:
    if name not in ACTIONS:
        close = get_close_matches(name, ACTIONS, 1)
        advice = f"did you mean {close[0]}?" if close else "the palette (:) has the names"
        raise KeymapError(name, f"no action is called {name!r}; {advice}")
    keys = tuple(value) if isinstance(value, list | tuple) else (value,)
    for key in keys:
        if not isinstance(key, str) or not _KEY.fullmatch(key):
            raise KeymapError(
                name, f'{key!r} is not a key; write one like "c", "C", "space" or "ctrl+n"'
            )
    return tuple(_in_order(str(key)) for key in keys)


def written(key: str) -> str:
    return re.sub(r"\w{2,}$", lambda name: _SHORT.get(name[0], name[0]), key)


def _in_order(key: str) -> str:
    """Terminals report modifiers in the order of the alphabet."""
    *modifiers, base = key.split("+")
    return key if len(key) == 1 else "+".join([*sorted(set(modifiers)), base])
