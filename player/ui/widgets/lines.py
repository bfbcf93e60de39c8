"""What the widgets of lines share: Rich text as Textual's lines, and the cursor's keys."""

from collections.abc import Sequence
from functools import cache
from typing import Literal

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.color import Color
from textual.dom import DOMNode
from textual.geometry import Region
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget

Role = Literal["accent", "quiet", "rule", "error"]
_FAR = 1 << 30  # more rows than any list has


def ink(widget: DOMNode, role: Role, attributes: str = "") -> Style:
    """Return a colour of the present theme for Rich text, with attributes such as "bold"."""
    theme = widget.app.current_theme
    if theme.ansi and role in ("quiet", "rule"):
        return Style.parse(f"dim {attributes}")
    colours = {"accent": theme.accent, "quiet": theme.secondary, "error": theme.error}
    return _style(colours.get(role) or theme.variables["rule"], attributes)


@cache
def _style(colour: str, attributes: str) -> Style:
    return Style(color=Color.parse(colour).rich_color) + Style.parse(attributes or "none")


def to_strip(widget: Widget, text: Text, width: int, base: Style | None = None) -> Strip:
    """Return one line of exactly `width` cells, over the widget's own colours or `base`."""
    base = widget.rich_style if base is None else base
    console = widget.app.console
    style = base + console.get_style(text.style) if text.style else base
    segments = Segment.apply_style(text.render(console), style)
    return Strip(segments).adjust_cell_length(width, base)


def centred(widget: Widget, message: str, width: int) -> list[Text]:
    """Return the lines, from the widget's top, that put a message in its middle."""
    text = Text(message, ink(widget, "quiet"))
    lines = text.wrap(widget.app.console, max(width, 1), justify="center")
    return [*[Text()] * ((widget.size.height - len(lines)) // 2), *lines]


class CursorKeys:
    """It turns the actions on the cursor into a widget's `step`."""

    @property
    def page(self) -> int:
        """The number of rows that a page key moves."""
        raise NotImplementedError

    def step(self, down: int, right: int = 0) -> None:
        """Move by so many rows and columns, or as far as there are any."""
        raise NotImplementedError

    def action_cursor_up(self) -> None:
        self.step(-1)

    def action_cursor_down(self) -> None:
        self.step(1)

    def action_cursor_left(self) -> None:
        self.step(0, -1)

    def action_cursor_right(self) -> None:
        self.step(0, 1)

    def action_page_up(self) -> None:
        self.step(-self.page)

    def action_page_down(self) -> None:
        self.step(self.page)

    def action_first(self) -> None:
        self.step(-_FAR, -_FAR)

    def action_last(self) -> None:
        self.step(_FAR, _FAR)


class ScrollingLines(CursorKeys, ScrollView, can_focus=True, inherit_bindings=False):
    """It draws only the lines in sight, and leaves all keys to the app."""

    DEFAULT_CSS = """
    ScrollingLines { overflow-x: hidden; scrollbar-size-vertical: 1; scrollbar-gutter: stable; }
    """
    following = True  # the playhead, in a pane that has one, until the user moves away from it

    @property
    def page(self) -> int:
        return max(1, self.size.height - 1)

    def on_mouse_scroll_down(self) -> None:
        self.following = False

    def on_mouse_scroll_up(self) -> None:
        self.following = False


class Lines(Widget):
    """It shows the lines that it is given. Giving it the same ones again costs next to nothing."""

    DEFAULT_CSS = "Lines { height: 1; }"
    lines: Sequence[Text] = ()
    _inputs: tuple[object, ...] | None = None  # those that `changed` was last given

    def show(self, *lines: Text) -> None:
        old, self.lines = self.lines, lines
        if len(old) != len(lines):
            self.refresh()
            return
        for y, (before, after) in enumerate(zip(old, lines, strict=True)):
            if before is not after and (before != after or before.style != after.style):
                self.refresh(Region(0, y, self.size.width, 1))

    def ink(self, role: Role, attributes: str = "") -> Style:
        return ink(self, role, attributes)

    def render_line(self, y: int) -> Strip:
        return to_strip(self, self.lines[y] if y < len(self.lines) else Text(), self.size.width)

    def tick(self) -> None:
        """Draw anew if need be. A subclass that follows the player or the app does so here."""

    def changed(self, *inputs: object) -> bool:
        """Tell whether these inputs, the size or the theme differ from those of the last call."""
        inputs = (*inputs, self.size, self.app.theme)
        before, self._inputs = self._inputs, inputs
        return before != inputs

    def on_resize(self) -> None:
        self.tick()
