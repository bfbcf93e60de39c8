"""The table of tracks, each with its small song map, for the Library and the Queue."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rich.text import Text

from hookline.analysis.chord_names import key_symbol
from hookline.analysis.formats.text import printable
from hookline.analysis.keys import Key
from hookline.analysis.result import Analysis
from hookline.library.library import Library
from hookline.library.query.results import Results, Row
from hookline.player.drawing.clock import clock
from hookline.player.drawing.song_map import song_map
from hookline.player.ui.faults import FAULTS
from hookline.player.ui.widgets import columns
from hookline.player.ui.widgets.columns import Column
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.lines import ink

# By the field of the query language that sorts each.
COLUMNS = {
    "title": Column("Title", 10, share=5),
    "artist": Column("Artist", 8, share=3, needs=40),
    "album": Column("Album", 8, share=3, needs=110),
    "genre": Column("Genre", 10, needs=180),
    "year": Column("Year", 5, right=True, needs=140),
    "time": Column("Time", 5, right=True),
    "key": Column("Key", 4, needs=66),
    "bpm": Column("BPM", 4, right=True, needs=66),
    "chorus": Column("Chorus", 7, right=True, needs=90),
    "form": Column("Form", 12, share=5, needs=50),
}
PAGE = 32  # rows read at once
MOST_PAGES = 16
_NO_MAP = {"pending": "not analysed yet", "failed": "analysis failed", "missing": "file missing"}


def rows_of(library: Library, ids: Sequence[int]) -> list[Row | None]:
    """One for each id; None for a track that has been forgotten."""
    found = {row.track.id: row for row in Results(library.database, ids)}
    return [found.get(track_id) for track_id in ids]


class TrackTable(LineList):
    """`fetch(start, stop)` gives rows, with None for any that is gone."""

    def __init__(
        self,
        fetch: Callable[[int, int], Sequence[Row | None]],
        playing: Callable[[int, Row], bool],
    ) -> None:
        super().__init__(self._line, heading=self._titles, markable=True)
        self._fetch, self._playing = fetch, playing
        self._pages: dict[int, Sequence[Row | None]] = {}
        self.order: str | None = None  # a sort term such as "bpm-", shown in the heading

    def load(self, count: int) -> None:
        """The rows have changed."""
        self._pages.clear()
        self.count = count

    def row(self, index: int) -> Row | None:
        page, place = divmod(index, PAGE)
        if page not in self._pages:
            if len(self._pages) >= MOST_PAGES:
                del self._pages[next(iter(self._pages))]
            self._pages[page] = self._fetch(page * PAGE, (page + 1) * PAGE)
        return self._pages[page][place] if place < len(self._pages[page]) else None

    def rows_to_move(self, step: int) -> list[int]:
        """The selection in the order to swap it one row up or down; empty if it is at that end."""
        rows = self.selection[::-step]
        return rows if rows and 0 <= rows[0] + step < self.count else []

    def field_at(self, x: int) -> str | None:
        found = columns.column_at(list(COLUMNS.values()), self.line_width, x)
        return list(COLUMNS)[found[0]] if found else None

    def action_choose(self) -> bool:
        """Left to the view, which acts before the next key does."""
        return False

    def _titles(self, width: int) -> Text:
        field, arrow = (self.order or " ")[:-1], "▾" if (self.order or "").endswith("-") else "▴"
        titled = [
            replace(column, title=column.title + arrow) if name == field else column
            for name, column in COLUMNS.items()
        ]
        return columns.heading(titled, width)

    def _line(self, index: int, width: int) -> Text:
        quiet = ink(self, "quiet")
        try:
            row = self.row(index)
        except FAULTS as fault:
            return columns.fit(str(fault), width)
        if row is None:
            return Text("no longer in the library", quiet)
        track, layout = row.track, list(COLUMNS.values())
        title_width, *_, map_width = columns.widths(layout, width)
        title = columns.fit(track.title, title_width)
        if self._playing(index, row):
            title = Text.assemble("▶ ", title, style=ink(self, "accent", "bold"))
            title.rstrip()
        form = Text(_NO_MAP.get(track.status, ""), quiet)
        if row.sections and track.status != "missing":
            form = song_map(Analysis(row.sections[-1].end, sections=row.sections), map_width)
        elif track.status == "failed":
            form.style = ink(self, "error")
        cells: list[str | Text] = [
            title,
            track.artist,
            track.album,
            track.genre,
            str(track.year or ""),
            _length(track.duration),
            key_symbol(Key.parse(row.key)) if row.key else "",
            f"{row.tempo:.0f}" if row.tempo else "",
            "" if row.chorus is None else _length(row.chorus, unknown="0:00"),
            form,
        ]
        for place in (2, 3, 4, 5, 6, 7, 8):
            cells[place] = Text(printable(cells[place]), quiet)
        line = columns.row(layout, cells, width)
        if track.status == "missing":
            line.stylize("dim")
        return line


def _length(seconds: float, unknown: str = "") -> str:
    """In at most five cells."""
    if seconds >= 3600:
        return f"{seconds // 3600:.0f}h{seconds % 3600 // 60:02.0f}"
    return clock(seconds) if seconds else unknown
