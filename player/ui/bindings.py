"""The keys in force as Textual's bindings, and which of them its footer shows."""

from functools import lru_cache
from typing import NamedTuple

from textual.binding import Binding, BindingsMap
from textual.screen import Screen
from textual.timer import Timer
from textual.widgets import Footer

from hookline.player.ui.keymap import Keymap, written

# A word in the footer, and its action or pair of actions. The most useful come first.
_HINTS = {
    "library": {
        "search": "search",
        "preview": "library.preview",
        "queue": "library.enqueue",
        "section": "previous_section next_section",
        "all previews": "library.play_previews",
        "play next": "library.play_next",
        "pane": "next_pane",
    },
    "queue": {
        "remove": "queue.remove",
        "move": "queue.move_up queue.move_down",
        "play next": "queue.play_next",
    },
    "song": {
        "loop": "loop",
        "sheet": "song.lead_sheet",
        "speed": "song.slower song.faster",
        "select": "mark",
    },
    "previews": {
        "add": "previews.add",
        "remove": "previews.remove",
        "move": "previews.move_up previews.move_down",
        "sort": "previews.order",
    },
    "statistics": {"next plot": "next_pane", "tabs, compare": "statistics.compare"},
}
_WHILE_PREVIEWING = {
    "whole song": "stay",
    "keep": "keep",
    "reject": "reject",
    "skip": "next_track",
    "end": "end_previews",
}
_ALWAYS = {"menu": "menu", "help": "help", "quit": "quit"}
_FOOTER_LAG = 0.08  # seconds
_GAP = 2  # cells between two hints, as in the footer's CSS


class Situation(NamedTuple):
    view: str
    typing: bool  # a dialog or a text field has the keys
    previewing: bool
    playing: bool
    width: int


@lru_cache(64)
def bindings(keymap: Keymap, now: Situation) -> BindingsMap:
    """All have priority, so that each key has had its effect before the next is looked at.

    Textual's `set_keymap` would lay the user's keys over them, but it can't unbind an action,
    and moving one action off a key that the views share would unbind the others.
    """
    bound = dict(keymap.bound(now.view))
    if now.typing:
        ways_out = (key for key, name in bound.items() if name in ("quit", "suspend"))
        no_text = (key for key in ways_out if len(key) > 1 and key != "space")
        return BindingsMap(_binding(key, bound[key]) for key in no_text)
    shown = [
        _binding(key, bound.pop(key), word)
        for word, keys in _hints(keymap, now).items()
        for key in keys
    ]
    return BindingsMap(shown + [_binding(key, name) for key, name in bound.items()])


def _hints(keymap: Keymap, now: Situation) -> dict[str, list[str]]:
    """Return each word's keys: as many as fit, and always those of the menu, help and quit."""

    def keys(names: str) -> list[str]:
        return [key for name in names.split() for key in keymap.keys(name, now.view)[:1]]

    def cells(word: str, names: str) -> int:
        return len(" ".join([*map(written, keys(names)), word])) + _GAP

    usual = {"chorus": "next_chorus", "pause" if now.playing else "play": "pause"}
    wanted = (_WHILE_PREVIEWING if now.previewing else {}) | usual | _HINTS[now.view]
    always = _ALWAYS if keys("menu") else {"palette": "palette"} | _ALWAYS
    room, fitting = now.width + 1 - sum(map(cells, always, always.values())), {}
    for word, names in wanted.items():
        if keys(names) and cells(word, names) <= room:
            room -= cells(word, names)
            fitting[word] = names
    return {word: keys(names) for word, names in (fitting | always).items()}


def textual_key(key: str) -> str:
    """Return Textual's name for a key, such as `right_square_bracket`."""
    (binding,) = Binding.make_bindings([("comma" if key == "," else key, "")])
    return binding.key


def _binding(key: str, name: str, hint: str = "") -> Binding:
    return Binding(
        textual_key(key),
        f"perform({name!r})",
        hint,
        key_display=written(key),
        priority=True,
        group=Binding.Group(hint),
    )


class SteadyFooter(Footer):
    """Building Textual's footer takes 30 ms, and it would be done at each move of the focus.

    This one is built only when its keys have changed, and after the key's own effect is drawn.
    """

    DEFAULT_CSS = """
    SteadyFooter.-compact {
        padding-left: 1;
        FooterKey, FooterLabel { margin: 0 2 0 0; }
        FooterKey.-grouped { margin: 0 1 0 0; }
        FooterKey .footer-key--key { text-style: none; }
    }
    """
    _built: list[Binding] | None = None
    _timer: Timer | None = None

    def bindings_changed(self, screen: Screen[object]) -> None:
        if self._timer:
            self._timer.stop()
        self._timer = self.set_timer(_FOOTER_LAG, self._build)

    def _build(self) -> None:
        shown = [key.binding for key in self.screen.active_bindings.values() if key.binding.show]
        if self.screen.is_active and self.app.app_focus and shown != self._built:
            self._built = shown
            super().bindings_changed(self.screen)
