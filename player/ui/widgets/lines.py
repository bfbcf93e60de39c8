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
from textual.strip import Strip
from textual.widget import Widget

from hookline.player.ui.shell import Shell, shell_of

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


class Lines(Widget):
    """It shows the lines that it is given. Giving it the same ones again costs next to nothing."""

    DEFAULT_CSS = "Lines { height: 1; }"
    ALLOW_SELECT = False
    lines: Sequence[Text] = ()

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


class LiveLines(Lines):
    """`tick` runs many times a second, so it draws only when what it shows has `changed`."""

    _drawn: tuple[object, ...] | None = None

    @property
    def hookline(self) -> Shell:
        return shell_of(self)

    def tick(self) -> None:
        raise NotImplementedError

    def changed(self, *inputs: object) -> bool:
        inputs = (*inputs, self.size, self.app.theme)
        before, self._drawn = self._drawn, inputs
        return before != inputs

    def on_resize(self) -> None:
        self.tick()
