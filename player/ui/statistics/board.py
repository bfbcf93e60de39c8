"""The list of plots, as many of them as fit, and a cursor on one value."""

from collections.abc import Callable, Sequence

import numpy as np
from rich.text import Text
from textual import events
from textual.geometry import Region

from hookline.library.statistics.figure import LACKING, Figure, as_plots
from hookline.player.drawing.plots import terminal, wording
from hookline.player.drawing.plots.canvas import TABS, Canvas, Cell
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.lines import CursorKeys, Lines, centred

_LIST_WIDTH = 22  # cells
_LIST_FROM = 72  # on a narrower screen the plot needs the list's cells
_LIST_BESIDE_TABLE_FROM = 110  # a comparison needs more
_USUAL_PAGE = 10  # rows
_LEAST_WIDTH, _LEAST_HEIGHT = 54, 14  # the least size of a plot that has neighbours
_GAP_X, _GAP_Y = 4, 1


class Board(CursorKeys, Lines, can_focus=True):
    DEFAULT_CSS = "Board { height: 1fr; }"

    def __init__(
        self, choose: Callable[[Figure, int, int], object], way: Callable[[str], str]
    ) -> None:
        super().__init__()
        self._choose, self._way = choose, way
        self.figures: list[Figure] = []  # each plot's tab that is in front
        self._plots: list[list[Figure]] = []
        self._tabs: dict[str, int] = {}  # by plot
        self.chosen = 0
        self.empty = ""  # shown while there are no figures
        # Rows are kept by name, so the cursor stays on its artist or chord when a ranking changes.
        self._cursors: dict[str, tuple[str, int]] = {}
        self._panels: dict[int, tuple[Region, Canvas]] = {}

    @property
    def figure(self) -> Figure:
        return self.figures[self.chosen]

    @property
    def cursor(self) -> Cell:
        """It starts on the tallest bar of a histogram or grid, and the top row of most others."""
        figure = self.figure
        name, column = self._cursors.get(figure.name, ("", 0))
        if name in figure.rows:
            return figure.rows.index(name), column
        if figure.kind == "line":
            return max(len(figure.rows) - 1, 0), 0
        if figure.kind in ("portrait", "bars", "ranges") or figure.is_comparison:
            return 0, column
        counts = figure.tracks[: -1 if figure.rows[-1] in LACKING else None]
        tallest = np.argmax(counts if counts.any() else figure.tracks)
        return divmod(int(tallest), len(figure.columns))

    def set_figures(self, figures: Sequence[Figure]) -> None:
        self._plots = as_plots(figures)
        if self.chosen >= len(self._plots) > 0:
            self.chosen = 0
        self.redraw()

    def turn_tab(self, position: int | None = None) -> None:
        """Bring this tab of the chosen plot to the front, or else its next."""
        plot, tabs = self.figure.plot, len(self._plots[self.chosen])
        self._tabs[plot] = (self._tabs.get(plot, 0) + 1) % tabs if position is None else position
        self.redraw()

    def turn_to(self, plot: int) -> None:
        if self.figures:
            self.chosen = plot % len(self.figures)
            self.redraw()

    def move_to(self, row: int, column: int) -> None:
        if self.figures and (figure := self.figure).rows:
            name = figure.rows[min(max(row, 0), len(figure.rows) - 1)]
            last = 0 if figure.kind == "ranges" else len(figure.columns) - 1
            self._cursors[figure.name] = name, min(max(column, 0), last)
            self.redraw()

    def redraw(self) -> None:
        width, height = self.size
        self._panels = {}
        self.figures = [tabs[self._tabs.get(tabs[0].plot, 0)] for tabs in self._plots]
        if not self.figures or width < 10 or height < 3:
            self.show(*centred(self, self.empty, width))
            return
        left = _LIST_WIDTH + 2 if self._has_list else 1
        space = Region(left, 0, width - left - 1, height - 1)
        for index, region in arrange(self.figures, self.chosen, space).items():
            cursor = self.cursor if index == self.chosen else None
            tabs = [figure.tab.name for figure in self._plots[index] if figure.tab]
            canvas = Canvas(*region.size, cursor, self.app.current_theme.dark, tabs=tabs)
            self._panels[index] = region, terminal.draw(self.figures[index], canvas)
        title = self._panels[self.chosen][1].lines[0]
        title.stylize(self.ink("accent"), 0, len(self.figure.title))
        self.show(*map(self._line, range(height)))

    def action_choose(self) -> None:
        if self.figures and self.figure.rows:
            self._choose(self.figure, *self.cursor)

    def tick(self) -> None:
        if self.changed():
            self.redraw()

    def on_mouse_scroll_down(self) -> None:
        self.step(1)

    def on_mouse_scroll_up(self) -> None:
        self.step(-1)

    def on_click(self, event: events.Click) -> None:
        for index, (region, canvas) in self._panels.items():
            if region.contains(event.x, event.y):
                self.turn_to(index)
                cell = canvas.cell_at(event.x - region.x, event.y - region.y)
                if cell and cell[0] == TABS:
                    self.turn_tab(cell[1])
                elif cell:
                    self.move_to(*cell)
                    if event.chain == 2:
                        self.action_choose()
                return
        entry = self._first_entry + event.y
        if self.figures and self._has_list and event.x < _LIST_WIDTH and entry < len(self.figures):
            self.turn_to(entry)

    @property
    def _has_list(self) -> bool:
        table = self.figure.is_comparison
        return self.size.width >= (_LIST_BESIDE_TABLE_FROM if table else _LIST_FROM)

    @property
    def page(self) -> int:
        panel = self._panels.get(self.chosen)
        return len({area.cell[0] for area in panel[1].areas}) if panel else _USUAL_PAGE

    @property
    def _first_entry(self) -> int:
        return max(0, self.chosen - self.size.height + 1)

    def step(self, down: int, right: int = 0) -> None:
        if self.figures:
            row, column = self.cursor
            right = 0 if down else right  # the ends of a table are those of the cursor's column
            sideways = self.figure.kind in ("histogram", "line")  # their rows stand side by side
            self.move_to(row + down + right * sideways, column + right)

    def _line(self, y: int) -> Text:
        line = self._list_line(y) if self._has_list else Text(" ")
        if y == self.size.height - 1:
            return line + self._reading(self.size.width - line.cell_len - 1)
        for region, canvas in self._panels.values():
            if 0 <= y - region.y < len(canvas.lines):
                line.append(" " * (region.x - line.cell_len))
                line.append(canvas.lines[y - region.y])
        return line

    def _list_line(self, y: int) -> Text:
        entry = self._first_entry + y
        title = self.figures[entry].plot if entry < len(self.figures) else ""
        if entry == self.chosen:
            name = Text.assemble((f"▌ {title}", self.ink("accent", "bold")))
        else:
            name = Text.assemble((f"  {title}", "" if entry in self._panels else self.ink("quiet")))
        return Text.assemble(fit(name, _LIST_WIDTH), ("│ ", self.ink("rule")))

    def _reading(self, width: int) -> Text:
        figure, counted = self.figure, self.figure.tracks.any()
        reading = Text(wording.reading(figure, *self.cursor) if counted else "")
        sideways = figure.kind not in ("portrait", "bars", "ranges")  # the arrows seek, as ever
        for offer, applies in (
            (f"  {self._way('choose')} lists", counted and figure.tracks[self.cursor]),
            (f"  {self._way('statistics.compare')} next tab", figure.tab),
            (
                f"  {self._way('cursor_left')} {self._way('cursor_right')} move",
                counted and sideways,
            ),
        ):
            if applies and reading.cell_len + len(offer) <= width:
                reading.append(offer, self.ink("quiet"))
        return fit(reading, width)


def arrange(figures: Sequence[Figure], chosen: int, space: Region) -> dict[int, Region]:
    """Return the region of each figure in sight. The overview and comparisons stand alone."""
    if not chosen or figures[chosen].is_comparison:
        return {chosen: space}
    across = min(max((space.width + _GAP_X) // (_LEAST_WIDTH + _GAP_X), 1), 3)
    down = min(max((space.height + _GAP_Y) // (_LEAST_HEIGHT + _GAP_Y), 1), 2)
    width, height = (space.width + _GAP_X) // across, (space.height + _GAP_Y) // down
    first = chosen - (chosen - 1) % (across * down)
    return {
        first + slot: Region(
            space.x + slot % across * width,
            space.y + slot // across * height,
            width - _GAP_X,
            height - _GAP_Y,
        )
        for slot, figure in enumerate(figures[first : first + across * down])
        if not figure.is_comparison
    }
