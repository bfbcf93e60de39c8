"""What a plot in the terminal is drawn on, and the strokes that all kinds share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rich.text import Text

Cell = tuple[int, int]  # a figure's row and column
TABS = -1  # in the place of a row: the column is a tab's position
CURSOR_MARK = "▸"  # the cursor, so that it shows without colour


class Area(NamedTuple):
    xs: range
    ys: range
    cell: Cell


@dataclass
class Canvas:
    width: int
    height: int
    cursor: Cell | None = None
    dark: bool = True
    airy: bool = True  # whether bars may have blank lines between them
    tabs: Sequence[str] = ()  # of the plot that the figure belongs to
    lines: list[Text] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)

    def add(self, *parts: str | Text | tuple[str, str]) -> None:
        """Add a line, cut to the width."""
        line = Text.assemble(*parts)
        if line.cell_len > self.width:
            line.rstrip()
        line.truncate(max(self.width, 1), overflow="ellipsis")
        self.lines.append(line)

    def space_out(self, row: int, rows: int, room: int) -> None:
        """Leave a blank line above this row, if there is room for one between all."""
        if self.airy and row and room >= 2 * rows - 1:
            self.add()

    def claim(self, cell: Cell, left: int, width: int, height: int = 1) -> None:
        """Say which value the next lines show at these cells, for the mouse."""
        top = len(self.lines)
        self.areas.append(Area(range(left, left + width), range(top, top + height), cell))

    def cell_at(self, x: int, y: int) -> Cell | None:
        return next((area.cell for area in self.areas if x in area.xs and y in area.ys), None)

    def page(self, rows: int, room: int) -> range:
        """Choose the rows for `room` lines: all, or the cursor's page less a line for the rest."""
        if rows <= room:
            return range(rows)
        size = max(1, room - 1)
        first = (self.cursor[0] if self.cursor else 0) // size * size
        return range(first, min(rows, first + size))

    def add_rest(self, shown: range, rows: int) -> None:
        if len(shown) < rows:
            self.add((f"  {shown.start + 1:,}–{shown.stop:,} of {rows:,}", "dim"))

    def row_name(self, row: int, name: Text, width: int) -> Text:
        """Draw the cursor's mark and the name, in `width` + 3 cells."""
        here = self.cursor is not None and self.cursor[0] == row
        name.truncate(max(width, 1), overflow="ellipsis", pad=True)
        return Text.assemble(
            CURSOR_MARK if here else " ", " ", name, " ", style="bold" if here else ""
        )


def bar(fraction: float, width: int) -> str:
    """Draw a horizontal bar, padded to the width, and low enough not to touch the one above.

    Anything above nothing shows.
    """
    eighths = _eighths(fraction, width)
    return ("▆" * max(round(eighths / 8), eighths > 0)).ljust(width)


def block(fraction: float, height: int, line: int) -> str:
    """Return the character of a vertical bar on one line, counted from the top."""
    filled = _eighths(fraction, height) - 8 * (height - 1 - line)
    return " ▁▂▃▄▅▆▇█"[min(max(filled, 0), 8)]


def _eighths(fraction: float, cells: int) -> int:
    if math.isnan(fraction) or fraction <= 0 or cells <= 0:
        return 0
    return max(1, round(8 * cells * min(fraction, 1)))
