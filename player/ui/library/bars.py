"""The lines above the list: where the user is, and the search box with its faults."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from rich.style import Style
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalGroup
from textual.widgets import Label

from hookline.common.text import printable
from hookline.library.query.tokens import QueryError
from hookline.player.ui.library.place import PANES, Pane, Place, pane_title
from hookline.player.ui.widgets.columns import spread
from hookline.player.ui.widgets.field import TextField
from hookline.player.ui.widgets.lines import Lines

EXAMPLES = 'words, or artist:…  bpm:90..130  key:Am  chorus<40  chords:"I V vi IV"'


def _tabs_within(width: int, present: Pane) -> list[Pane]:
    """Return the panes whose tabs fit whole. The present one is always among them."""
    tabs = list(PANES)
    while len(tabs) > 1 and sum(len(pane_title(pane)) + 2 for pane in tabs) > width:
        tabs.pop(0 if tabs[-1] == present else -1)
    return tabs


class PlaceBar(Lines):
    """It shows the panes as tabs, or the way to the opened shelf, and at the right a count."""

    def __init__(self, go_to: Callable[[Pane], None]) -> None:
        super().__init__()
        self._go_to = go_to

    def draw(self, places: Sequence[Place], count: str, length: str = "") -> None:
        """On a narrow line the count's noun goes first, and then the `length`."""
        line, quiet = Text(), self.ink("quiet")
        if len(places) > 1:
            way = (pane_title(places[0].pane), *(place.title for place in places[1:-1]))
            line.append("  " + "".join(f"{printable(step)} › " for step in way), quiet)
            line.append(printable(places[-1].title), "bold")
            line.apply_meta({"pane": places[0].pane})
        else:
            tabs = _tabs_within(self.size.width - len(f" {count} "), places[0].pane)
            for pane in tabs:
                style = Style.parse("bold underline") if pane == places[0].pane else quiet
                line.append("  ").append(pane_title(pane), style + Style(meta={"pane": pane}))
            length = length if len(tabs) == len(PANES) else ""
        room, number = self.size.width - line.cell_len, count.partition(" ")[0]
        wordings = (f" {count} · {length}", f"{number} · {length}") if length else ()
        count = next((text for text in wordings if len(f" {text} ") <= room), count)
        self.show(spread(line, Text(f" {count} ", quiet), self.size.width))

    def on_click(self, event: events.Click) -> None:
        if pane := event.style.meta.get("pane"):
            self._go_to(pane)


class SearchBar(VerticalGroup):
    """`edited()` follows every change, and `leave(clear)` any key that ends the typing."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "leave(False)", "to the list", key_display="enter", priority=True),
        Binding("escape", "leave(True)", "clear", priority=True),
        Binding("up,down,pageup,pagedown,tab,shift+tab", "leave(False)", priority=True),
    ]
    DEFAULT_CSS = """
    SearchBar {
        display: none;
        Horizontal { height: 1; background: $surface; }
        Label { color: $accent; padding: 0 1 0 2; }
        Input { width: 1fr; &:focus { background-tint: transparent; } }
        Lines { display: none; }
    }
    """

    def __init__(self, edited: Callable[[], None], leave: Callable[[bool], None]) -> None:
        super().__init__()
        self.field = TextField(EXAMPLES, edited)
        self.action_leave = leave
        self._remark = Lines()

    def compose(self) -> ComposeResult:
        yield Horizontal(Label("/"), self.field)
        yield self._remark

    def remark(self, hint: str = "", fault: QueryError | None = None) -> None:
        """Say under the box what a half-typed term lacks, or point at the term of a fault."""
        width, lines = max(10, self.size.width - 5), []
        if fault:
            before = Text(printable(fault.query[: fault.start])).cell_len
            term = max(1, Text(printable(fault.query[fault.start : fault.end])).cell_len)
            pointer = f"{' ' * before}{'^' * term} " if before + term < width - 20 else ""
            lines = list(Text(pointer + printable(fault.reason)).wrap(self.app.console, width))[:3]
        elif hint:
            lines = [Text(printable(hint))]
        style = self._remark.ink("error" if fault else "quiet")
        if len(lines) != len(self._remark.lines):
            self._remark.display = bool(lines)
            self._remark.styles.height = len(lines) or 1
        self._remark.show(*(Text(f"    {line.plain}", style) for line in lines))
