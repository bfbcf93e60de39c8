"""A dialog that is only read: the help, a track's details, the earlier notices."""

from collections.abc import Callable, Sequence

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from hookline.player.ui.widgets.dialogs import Dialog
from hookline.player.ui.widgets.lines import to_strip

LayOut = Callable[[int], Sequence[Text]]  # the lines for a width


class TextDialog(Dialog):
    """`title` must be our own words: Textual reads a border's title as markup."""

    DEFAULT_CSS = """
    TextDialog > Vertical { width: 100%; border-title-style: bold; }
    TextDialog > Vertical { border-subtitle-color: $secondary; }
    TextDialog ScrollView { overflow-x: hidden; scrollbar-size-vertical: 1; }
    """

    def __init__(
        self, title: str, lay_out: LayOut, closing: Sequence[str] = (), widest: int = 196
    ) -> None:
        super().__init__()
        self._heading, self._lay_out, self._widest = title, lay_out, widest
        self._closing_keys = {"enter", "q", *closing}
        self._sheet = _Sheet()
        self._box = Vertical(self._sheet)

    def compose(self) -> ComposeResult:
        self._box.border_title = self._heading
        yield self._box

    def on_resize(self, event: events.Resize) -> None:
        width = min(self._widest, event.size.width)
        lines = self._sheet.lines = self._lay_out(max(1, width - 5))  # border, padding, scroll bar
        room = max(1, event.size.height - 2)
        self._box.styles.width = width
        self._box.border_subtitle = "↑ ↓ scroll · " * (len(lines) > room) + "esc closes"
        self._sheet.styles.height = min(len(lines), room)
        self._sheet.virtual_size = Size(0, len(lines))
        self._sheet.refresh()

    def on_key(self, event: events.Key) -> None:
        page = self._sheet.size.height - 1
        if self._closing_keys & {event.key, event.character}:
            event.stop()
            self.action_close()
        elif step := {"j": 1, "k": -1, "space": page}.get(event.key):
            self._sheet.scroll_relative(y=step, animate=False)


class _Sheet(ScrollView, can_focus=True):
    lines: Sequence[Text] = ()

    def render_line(self, y: int) -> Strip:
        y += self.scroll_offset.y
        return to_strip(self, self.lines[y] if y < len(self.lines) else Text(), self.size.width)
