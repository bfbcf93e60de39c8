"""The table of tracks, each with its small song map, for the Library and the Queue."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from hookline.analysis.result import Section
from hookline.library.library import Library
from hookline.library.query.results import Results, Row
from hookline.player.drawing.skyline import skyline
from hookline.player.drawing.track_table import sung_line
from hookline.player.ui.options import ScreenOptions
from hookline.player.ui.shell import FAULTS
from hookline.player.ui.widgets import columns
from hookline.player.ui.widgets.columns import COLUMN_GAP, Column
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.lines import ink
from hookline.player.ui.widgets.track_columns import TRACK_COLUMNS, cell, fitting, marks

PAGE = 20  # rows read at once
MOST_PAGES = 16
_NO_MAP = {"pending": "not analysed", "failed": "failed", "missing": "file missing"}
_WHEN, _SUNG = Column("When", 10), Column("Lyrics", 24, share=12)


def rows_of(library: Library, ids: Sequence[int], phrases: Sequence[str] = ()) -> list[Row | None]:
    """Return each id's row, or None for a forgotten track. `phrases` were sought in lyrics."""
    found = {row.track.id: row for row in Results(library.database, ids, phrases=phrases)}
    return [found.get(track_id) for track_id in ids]


class TrackTable(LineList):
    """`fetch(start, stop)` gives rows, with None for any that is gone."""

    def __init__(
        self,
        options: ScreenOptions,
        fetch: Callable[[int, int], Sequence[Row | None]],
        playing: Callable[[int, Row], bool],
    ) -> None:
        super().__init__(heading=self._titles)
        self._options, self._playing = options, playing
        self._rows = lru_cache(MOST_PAGES)(lambda page: fetch(page * PAGE, (page + 1) * PAGE))
        self.choose_columns(None)

    def choose_columns(
        self,
        order: str | None,
        needed: Sequence[str] = (),
        needless: Collection[str] = (),
        times: Sequence[str] | None = None,
        sung: bool = False,
    ) -> None:
        """`order` is a sort term such as "bpm-", whose column is shown.

        `times` lead the rows. With `sung`, the line that was found in their lyrics ends them.
        """
        self._sung = sung
        self._order, self._needless, self._times = order, needless, times
        self._needed = [name for name in (*needed, (order or " ")[:-1]) if name in TRACK_COLUMNS]
        self._layouts: dict[int, dict[str, Column]] = {}

    def load(self, count: int, dividers: Mapping[int, str] | None = None) -> None:
        """The rows have changed."""
        self._rows.cache_clear()
        self.divide(dividers or {})
        self.count = count

    def row(self, index: int) -> Row | None:
        rows, place = self._rows(index // PAGE), index % PAGE
        return rows[place] if place < len(rows) else None

    def rows_to_move(self, step: int) -> list[int]:
        """Return the selection in the order to swap it up or down; none if it is at that end."""
        rows = self.selection[::-step]
        return rows if rows and 0 <= rows[0] + step < self.count else []

    def row_segments(self, index: int, width: int, style: Style) -> list[Segment]:
        """It does without Text, which would take most of a key stroke's time on a large screen."""
        try:
            row, lack = self.row(index), "no longer in the library"
        except FAULTS as fault:
            row, lack = None, str(fault)
        quiet = style + self.quiet
        if row is None:
            return [Segment(columns.pad(lack, width), quiet)]
        track, layout = row.track, self._layout(width)
        words = quiet if track.status == "missing" or track.mark == "reject" else style
        segments: list[Segment] = []
        for name, column in layout.items():
            if name == "title":
                playing = self._playing(index, row)
                signs = marks(track, with_rating="rating" not in layout)
                signs = f" {signs}" if signs else ""
                title = columns.pad("▶ " * playing + track.title, column.width - len(signs))
                segments += [
                    Segment(title, style + ink(self, "accent", "bold") if playing else words),
                    Segment(signs, style + self.accent if track.mark == "keep" else quiet),
                ]
            elif name == "form":
                segments += self._map(row, column.width, style)
            elif name == "sung":
                segments.append(Segment(columns.pad(sung_line(row), column.width), words))
            else:
                text = (
                    self._times[index]
                    if self._times and name == "when"
                    else cell(name, row, camelot=self._options.camelot)
                )
                text = columns.pad(text, column.width, right=column.right)
                segments.append(Segment(text, words if name == "artist" else quiet))
            segments.append(Segment(" " * COLUMN_GAP, style))
        return Segment.adjust_line_length(segments[:-1], width, style)

    def _layout(self, width: int) -> dict[str, Column]:
        """Return the columns that show on such a line, each with the width that it then has."""
        if width not in self._layouts:
            first = {} if self._times is None else {"when": _WHEN}
            last = {"sung": _SUNG} if self._sung else {}
            room = width - sum(column.width + COLUMN_GAP for column in (first | last).values())
            needless = [*self._needless, *["key", "bpm", "chorus", "form"] * self._sung]
            shown = first | fitting(room, self._options.columns, self._needed, needless) | last
            widths = columns.widths(list(shown.values()), width)
            self._layouts[width] = {
                name: replace(column, width=cells, share=0)
                for (name, column), cells in zip(shown.items(), widths, strict=True)
            }
        return self._layouts[width]

    def _titles(self, width: int) -> Text:
        return columns.heading(list(self._layout(width).values()), width, self._order)

    def _map(self, row: Row, width: int, style: Style) -> list[Segment]:
        status = row.track.status
        if row.sections and status != "missing":
            return _small_map(row.sections, width, self.app.no_color, style)
        looks = ink(self, "error") if status == "failed" else self.quiet
        return [Segment(columns.pad(_NO_MAP.get(status, ""), width), style + looks)]


@lru_cache(256)
def _small_map(
    sections: tuple[Section, ...], width: int, letters: bool, row: Style
) -> list[Segment]:
    return list(Segment.apply_style(skyline(sections, width, letters=letters), row))
