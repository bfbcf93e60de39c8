"""A list of any length that draws only the lines in sight."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from hookline.common.text import counted
from hookline.player.ui.shell import shell_of
from hookline.player.ui.widgets.lines import ScrollingLines, centred, ink, to_strip

GUTTER = 2  # cells at the left for the cursor and the selection, so that both read without colour


class LineList(ScrollingLines):
    """It holds no rows: `draw(index, width)` makes each line as it comes into sight.

    Set `count` when the rows change. The cursor keys and the mouse work by themselves. A double
    click performs the action `choose`, which is left to the view, as is a click on the heading.
    """

    COMPONENT_CLASSES: ClassVar[set[str]] = {"list--cursor"}
    DEFAULT_CSS = """
    LineList {
        height: 1fr;
        & > .list--cursor { background: $surface; }
        &:focus > .list--cursor, &.-active > .list--cursor { background: $panel; text-style: bold; }
    }
    """

    def __init__(
        self,
        draw: Callable[[int, int], Text] = lambda *_: Text(),
        *,
        heading: Callable[[int], Text] | None = None,
        empty: str = "",
    ) -> None:
        super().__init__()
        self._draw, self._heading = draw, heading
        self._count = self._cursor = 0
        self._frame = (0, Style(), Style())
        self.accent = self.quiet = Style()
        self.empty = empty  # shown in the middle while there are no rows; may have several lines
        self.marked: set[int] = set()
        self._dividers: Mapping[int, str] = {}
        self._divided: list[int] = []

    def divide(self, titles: Mapping[int, str]) -> None:
        """Each title gets a line above its row, which the cursor passes over. Set `count` next."""
        self._dividers, self._divided = titles, sorted(titles)

    @property
    def count(self) -> int:
        return self._count

    @count.setter
    def count(self, count: int) -> None:
        self._count = count
        self._cursor = max(0, min(self._cursor, count - 1))
        self.marked = {index for index in self.marked if index < count}
        size, height = Size(0, count + len(self._divided) + self._top), self.size.height
        if height and min(size.height, self.virtual_size.height) > height + self.scroll_offset.y:
            # Only the scroll bar's thumb changes. Assigning would lay the whole screen out anew.
            self.set_reactive(ScrollView.virtual_size, size)
            self.vertical_scrollbar.window_virtual_size = size.height
        else:
            self.virtual_size = size
        self.refresh()

    @property
    def cursor(self) -> int:
        return self._cursor

    @cursor.setter
    def cursor(self, index: int) -> None:
        before, self._cursor = self._cursor, max(0, min(index, self._count - 1))
        self.refresh_row(before)
        self.refresh_row(self._cursor)
        self.reveal_cursor()

    @property
    def selection(self) -> list[int]:
        """The marked rows in order, else the one under the cursor; empty with no rows."""
        return sorted(self.marked) or ([self._cursor] if self._count else [])

    @property
    def line_width(self) -> int:
        """The width that `draw` is given."""
        return max(0, self.scrollable_content_region.width - GUTTER)

    def unmark(self) -> None:
        if self.marked:
            self.marked = set()
            self.refresh()

    def tally(self, noun: str, playing: int | None = None) -> str:
        """Return words such as "3 of 12 tracks", or "2 selected of 12 tracks"."""
        place = "" if playing is None else f"{playing + 1:,} of "
        selected = f"{len(self.marked):,} selected of " if self.marked else ""
        return (selected or place) + counted(self._count, noun)

    def refresh_row(self, index: int) -> None:
        y = self._line_of(index) - self.scroll_offset.y
        if 0 <= y < self.page:
            self.refresh(Region(0, y + self._top, self.size.width, 1))

    def render_lines(self, crop: Region) -> list[Strip]:
        # The styles are looked up once a frame, since each look-up walks the widget's ancestors.
        cursor = self.get_component_rich_style("list--cursor")
        self._frame = (
            self.line_width,
            self.rich_style,
            Style(bgcolor=cursor.bgcolor, bold=cursor.bold),
        )
        self.accent, self.quiet = ink(self, "accent"), ink(self, "quiet")
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        width, style, cursor = self._frame
        place = self.scroll_offset.y + y - self._top
        index = self._row_at(place)
        if self._heading and y == 0:
            line = Text.assemble(" " * GUTTER, self._heading(width))
        elif index >= self._count:
            message = [] if self._count else centred(self, self.empty, width)
            line = message[y] if y < len(message) else Text()
        elif place != self._line_of(index):
            title = f"{' ' * GUTTER}{self._dividers[index]} "
            line = Text.assemble(
                (title, "bold"), ("─" * (width + GUTTER - len(title)), ink(self, "rule"))
            )
        else:
            here, marked, accent = index == self._cursor, index in self.marked, self.accent
            style += (accent if marked else Style()) + (cursor if here else Style())
            gutter = Segment(("▌" if here else " ") + ("●" if marked else " "), style + accent)
            return Strip([gutter, *self.row_segments(index, width, style)], width + GUTTER)
        return to_strip(self, line, width + GUTTER, style + self.quiet)

    def row_segments(self, index: int, width: int, style: Style) -> Iterable[Segment]:
        """Return exactly `width` cells. A subclass may make them itself, in place of `draw`."""
        return to_strip(self, self._draw(index, width), width, style)

    def step(self, down: int, right: int = 0) -> None:
        self.cursor += down

    def action_mark(self) -> None:
        if self._count:
            self.marked ^= {self._cursor}
            self.cursor = self._cursor + 1

    def action_mark_up(self) -> None:
        self._mark_to(self._cursor - 1)

    def action_mark_down(self) -> None:
        self._mark_to(self._cursor + 1)

    def action_mark_all(self) -> None:
        self.marked = set() if len(self.marked) == self._count else set(range(self._count))
        self.refresh()

    def action_cancel(self) -> bool:
        """False passes the key on to the view."""
        had_marks = bool(self.marked)
        self.unmark()
        return had_marks

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is None:
            return
        index = self._row_at(self.scroll_offset.y + offset.y - self._top)
        if offset.y < self._top or index >= self._count:
            return
        if not self.can_focus:  # it is a dialog's list of choices
            self.cursor = index
        elif event.shift:
            self._mark_to(index)
        else:
            if event.ctrl:
                self.marked ^= {index}
            self.cursor = index
            if event.chain == 2 and not event.ctrl:
                shell_of(self).perform("choose")

    def on_resize(self) -> None:
        self.reveal_cursor()

    @property
    def _top(self) -> int:
        return 1 if self._heading else 0

    @property
    def page(self) -> int:
        return max(1, self.size.height - self._top)

    def _line_of(self, index: int) -> int:
        return index + bisect_right(self._divided, index)

    def _row_at(self, line: int) -> int:
        """A divider's line counts as the row below it."""
        rows = self._divided
        return line - bisect_right(range(len(rows)), line - 1, key=lambda n: rows[n] + n)

    def _mark_to(self, index: int) -> None:
        before = self._cursor
        self.cursor = index
        if self._count:
            self.marked |= set(range(min(before, self._cursor), max(before, self._cursor) + 1))
            self.refresh()

    def reveal_cursor(self) -> None:
        if self.size.height:
            line = self._line_of(self._cursor)
            above = self._cursor in self._dividers and self.page > 1
            first = min(max(self.scroll_offset.y, line - self.page + 1), line - above)
            if first != self.scroll_offset.y:
                self.scroll_to(y=first, animate=False, force=True)
