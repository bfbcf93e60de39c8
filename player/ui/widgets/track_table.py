"""The table of tracks, each with its small song map, for the Library and the Queue."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from hookline.analysis.chord_names import key_symbol
from hookline.analysis.keys import Key
from hookline.analysis.result import Section
from hookline.library.library import Library
from hookline.library.query.results import Results, Row
from hookline.player.drawing.clock import clock
from hookline.player.drawing.skyline import skyline
from hookline.player.ui.shell import FAULTS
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
PAGE = 20  # rows read at once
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
        super().__init__(lambda *_: Text(), heading=self._titles, markable=True)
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

    def row_segments(self, index: int, width: int, style: Style) -> list[Segment]:
        """Without Text, which would take most of a key stroke's time on a large screen."""
        try:
            row, lack = self.row(index), "no longer in the library"
        except FAULTS as fault:
            row, lack = None, str(fault)
        quiet = style + self.quiet
        if row is None:
            return [Segment(columns.pad(lack, width), quiet)]
        track, widths, playing = row.track, _widths(width), self._playing(index, row)
        title, artist, *facts = (
            columns.pad(cell, room, right=column.right) + " " * columns.GAP if room else ""
            for cell, column, room in zip(
                _cells(row, playing), COLUMNS.values(), widths, strict=False
            )
        )
        words = quiet if track.status == "missing" else style
        segments = [
            Segment(title, style + ink(self, "accent", "bold") if playing else words),
            Segment(artist, words),
            Segment("".join(facts), quiet),
        ]
        if row.sections and track.status != "missing":
            segments += _small_map(row.sections, widths[-1], self.app.no_color, style)
        else:
            looks = style + ink(self, "error") if track.status == "failed" else quiet
            segments.append(Segment(columns.pad(_NO_MAP.get(track.status, ""), widths[-1]), looks))
        return segments if widths[-1] else Segment.adjust_line_length(segments, width, style)


def _cells(row: Row, playing: bool) -> list[str]:
    """All but the map."""
    track = row.track
    return [
        "▶ " * playing + track.title,
        track.artist,
        track.album,
        track.genre,
        str(track.year or ""),
        _length(track.duration),
        key_symbol(Key.parse(row.key)) if row.key else "",
        f"{row.tempo:.0f}" if row.tempo else "",
        "" if row.chorus is None else _length(row.chorus, unknown="0:00"),
    ]


@lru_cache(4)
def _widths(width: int) -> list[int]:
    return columns.widths(list(COLUMNS.values()), width)


@lru_cache(256)
def _small_map(
    sections: tuple[Section, ...], width: int, letters: bool, row: Style
) -> list[Segment]:
    return list(Segment.apply_style(skyline(sections, width, letters=letters), row))


def _length(seconds: float, unknown: str = "") -> str:
    """In at most five cells."""
    if seconds >= 3600:
        return f"{seconds // 3600:.0f}h{seconds % 3600 // 60:02.0f}"
    return clock(seconds) if seconds else unknown
