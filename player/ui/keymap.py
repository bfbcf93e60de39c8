"""Which key runs which action: the defaults, with the user's changes laid over them."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from hookline.common.errors import UsageError
from hookline.player.ui.actions import all_actions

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
        self.actions = all_actions()
        chosen: dict[str, tuple[str, ...]] = {}
        for name, value in (changes or {}).items():
            keys = self._checked(name, value)
            for key in keys:
                if rival := _holder(key, name, chosen):
                    raise KeymapError(name, f"the key {key!r} is given to both {rival} and {name}")
            chosen[name] = keys
        self._keys = {
            name: tuple(key for key in action.keys if not _taken(key, name, chosen))
            for name, action in self.actions.items()
        } | chosen
        self._names = {
            (view_of(name), key): name for name, keys in self._keys.items() for key in keys
        }

    def action(self, key: str, view: str = "") -> str | None:
        """The full name of what the key does in the view."""
        return self._names.get((view, key)) or self._names.get(("", key))

    def keys(self, name: str) -> tuple[str, ...]:
        return self._keys[name]

    def with_opposite(self, name: str) -> tuple[str, ...]:
        """The full names of an action and, if it has one, of its opposite."""
        action = self.actions[name]
        return (name, name.removesuffix(action.name) + action.also) if action.also else (name,)

    def label(self, name: str, *, every: bool = False) -> str:
        """The action's first key, or every one, as the screen writes it; empty if it has none."""
        keys = self._keys[name] if every else self._keys[name][:1]
        return " ".join(re.sub(r"\w{2,}$", lambda m: _SHORT.get(m[0], m[0]), key) for key in keys)

    def _checked(self, name: str, value: object) -> tuple[str, ...]:
        if name not in self.actions:
            close = get_close_matches(name, self.actions, 1)
            advice = f"did you mean {close[0]}?" if close else "docs/keys.md lists them"
            raise KeymapError(name, f"no action is called {name!r}; {advice}")
        keys = tuple(value) if isinstance(value, list | tuple) else (value,)
        for key in keys:
            if not isinstance(key, str) or not _KEY.fullmatch(key):
                raise KeymapError(
                    name, f'{key!r} is not a key; write one like "c", "C", "space" or "ctrl+n"'
                )
        return tuple(_in_order(str(key)) for key in keys)


def view_of(name: str) -> str:
    """The view that an action belongs to; empty for one that works everywhere."""
    return name.rpartition(".")[0]


def _in_order(key: str) -> str:
    """Terminals report modifiers in the order of the alphabet."""
    *modifiers, base = key.split("+")
    return key if len(key) == 1 else "+".join([*sorted(set(modifiers)), base])


def _taken(key: str, name: str, chosen: Mapping[str, tuple[str, ...]]) -> bool:
    """A key given to one view's action stays with a global one in the other views."""
    holder = _holder(key, name, chosen)
    return holder is not None and view_of(holder) in ("", view_of(name))


def _holder(key: str, name: str, bound: Mapping[str, tuple[str, ...]]) -> str | None:
    """Another action that has the key somewhere that `name` works too."""
    for other, keys in bound.items():
        views = {view_of(name), view_of(other)}
        if other != name and key in keys and (len(views) == 1 or "" in views):
            return other
    return None
