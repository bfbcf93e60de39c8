"""A one-line search box that acts on each key as it arrives."""

from collections.abc import Callable

from textual import events
from textual.geometry import Size
from textual.reactive import Reactive
from textual.widgets import Input

LONGEST = 2000  # characters; a paste may be any size


class SearchField(Input):
    """`edited()` follows every change, and `leave(key)` any key that ends the typing."""

    LEAVING = ("enter", "escape", "up", "down", "pageup", "pagedown", "tab", "shift+tab")
    virtual_size = Reactive(Size(0, 0))  # Input's own lays the whole screen out at each letter

    def __init__(self, edited: Callable[[], None], leave: Callable[[str], None]) -> None:
        super().__init__(compact=True, select_on_focus=False, max_length=LONGEST)
        self.cursor_blink = False
        self._edited, self._leave = edited, leave

    def press(self, event: events.Key) -> bool:
        """False for the rarer editing keys, which Input itself knows."""
        if event.key in self.LEAVING:
            self._leave(event.key)
            return True
        if event.key == "backspace":
            self.action_delete_left()
        elif event.is_printable and event.character:
            self.replace(event.character, *self.selection)
        else:
            return False
        self._edited()
        return True
