"""Statistics as one web page that needs no script and fetches nothing.

This module measures the marks, and assets/templates/statistics.html draws them.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hookline.analysis.labels import section_name
from hookline.library.statistics.figure import LACKING, Figure, Statistics, as_plots
from hookline.library.store.track import Track
from hookline.player.drawing.clock import clock
from hookline.player.drawing.colours import section_colour
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.canvas import Cell
from hookline.player.drawing.song_map import section_letter
from hookline.player.drawing.templates import render

MOST_COMPARED = 500  # rows, which keeps the page of a large library small
MOST_NAMED, MOST_A_VALUE = 1000, 100  # songs that are named under one figure, and for one value
_CHAPTERS = {  # by their first plot
    "Time to the chorus": "Structure",
    "Tempos": "Tempo and harmony",
    "Over the years": "Years and groups",
}


class Card(NamedTuple):
    chapter: str | None  # the one that opens with it
    wide: bool
    tabs: list["WebPlot"]


class SongsBehind(NamedTuple):
    named: list[Track]
    others: int


class MapBlock(NamedTuple):
    name: str
    letter: str
    time: str
    is_chorus: bool
    colour: str
    size: float  # as a share of the longest song


def to_html(statistics: Statistics) -> str:
    # Whoever sets two queries against each other has come for that.
    first = sorted(statistics.worth_drawing, key=lambda f: f.name not in ("versus", "differences"))
    read: dict[int, Track] = {}  # most plots name the same tracks
    cards = [
        Card(
            _CHAPTERS.get(tabs[0].plot),
            tabs[0].is_comparison or tabs[0].kind == "portrait",
            [WebPlot(figure, statistics, read) for figure in tabs],
        )
        for tabs in as_plots(first)
    ]
    return render("statistics.html", statistics=statistics, cards=cards, wording=wording)


class WebPlot:
    """A figure, with what a page needs to draw it."""

    FIRST_ROWS = 12  # the rest of a long plot opens on a click
    WIDTH, HEIGHT = 300, 160  # the area of a line, in the units of its SVG

    def __init__(self, figure: Figure, statistics: Statistics, read: dict[int, Track]) -> None:
        self.figure, self._look_up, self._read = figure, statistics.look_up, read
        self.rows = list(enumerate(figure.rows[:MOST_COMPARED]))
        self.columns = list(enumerate(figure.columns))
        self.rows_left_out = len(figure.rows) - len(self.rows)
        self.ends_apart = bool(figure.rows) and figure.rows[-1] in LACKING
        self.notes = ". ".join(filter(None, (figure.meaning, wording.left_out_note(figure))))

    def number(self, row: int, column: int) -> str:
        return wording.number(self.figure.values[row, column], self.figure.columns[column].unit)

    @cached_property
    def sizes(self) -> list[list[float]]:
        """Each value's mark has a size from 0 to 1. They are listed by row and column."""
        figure, values = self.figure, np.nan_to_num(self.figure.values[:MOST_COMPARED])
        if figure.kind in ("matrix", "pairs"):
            full = 100
        elif figure.kind == "ranges":
            full = wording.axis_end(figure)
        else:  # each row of a profile has a scale of its own, as each column has elsewhere
            full = values.max(axis=int(figure.kind == "profile"), keepdims=True).clip(1e-9)
        return (values / full).round(3).tolist()

    @cached_property
    def songs(self) -> dict[Cell, SongsBehind]:
        """The tracks of each value are named as far as MOST_NAMED goes round."""
        figure = self.figure
        whole_rows = figure.kind in ("ranges", "table")  # their columns are about the same tracks
        counts = figure.tracks[:MOST_COMPARED, : 1 if whole_rows else None]
        cells = [(row, column) for row, column in np.argwhere(counts).tolist()]
        sizes = np.sort(counts[counts > 0])
        # What the small values leave of their portions goes to the large ones.
        portions = (MOST_NAMED - (np.cumsum(sizes) - sizes)) // np.arange(len(sizes), 0, -1)
        most = max(int(next(iter(portions[portions < sizes]), MOST_NAMED)), 1)
        ids = {cell: figure.behind(*cell)[: min(most, MOST_A_VALUE)].tolist() for cell in cells}
        tracks = self._read
        unread = {n for some in ids.values() for n in some if n not in tracks}
        tracks.update((track.id, track) for track in self._look_up(unread))
        return {
            cell: SongsBehind([tracks[n] for n in some if n in tracks], counts[cell] - len(some))
            for cell, some in ids.items()
        }

    def maps(self) -> Iterator[tuple[str, str, list[MapBlock]]]:
        """Yield each song of a portrait as its caption, its length and its sections."""
        figure = self.figure
        longest = max(song.duration for _, song in figure.maps) or 1
        for number, (name, song) in enumerate(figure.maps, 1):
            blocks = [
                MapBlock(
                    section_name(song, section),
                    section_letter(song, section),
                    clock(section.start),
                    section.label == "chorus",
                    section_colour(song, section),
                    round(section.length / longest, 4),
                )
                for section in song.sections
            ]
            typical = number == len(figure.maps) and figure.rows
            yield figure.sentences[0] if typical else name, clock(song.duration), blocks

    def ranges(self, row: int) -> list[tuple[float, float]]:
        """Return the start and size of a row's middle 80%, its middle half and its median."""
        median, first, low, high, last = self.sizes[row]
        spans = ((first, last), (low, high), (median, median)) if self.figure.tracks[row, 0] else ()
        return [(start, round(end - start, 3)) for start, end in spans]

    def range_ticks(self) -> list[str]:
        top, unit = wording.axis_end(self.figure), self.figure.columns[0].unit
        return [wording.number(top * part, unit) for part in (0, 0.5, 1)]

    def levels(self) -> list[tuple[float, str]]:
        """Return the y and the label of each rule behind a line."""
        low, high = wording.value_axis(self.figure)
        return [
            (self.HEIGHT * part, wording.number(high - part * (high - low), "seconds"))
            for part in (0, 0.5, 1)
        ]

    def years(self) -> list[tuple[float, int]]:
        ticks = wording.year_ticks(self.figure, most=6)
        return [(round(self.WIDTH * position, 1), year) for year, position in ticks]

    def dots(self) -> list[list[float]]:
        """Return x, y and radius. A dot's area follows its tracks, so a thin year looks thin."""
        figure, (low, high) = self.figure, wording.value_axis(self.figure)
        xs = self.WIDTH * wording.year_positions(figure)
        ys = self.HEIGHT * (high - figure.values[:, 0]) / (high - low)
        radii = 1 + 2.5 * np.sqrt(figure.tracks[:, 0] / figure.tracks.max())
        return np.column_stack([xs, ys, radii]).round(1).tolist()
