"""A figure is a small table of numbers that knows which tracks are behind each of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.results import Ids

# Histograms and bars have one column. Ranges have the median, then four rising percentiles.
# A profile's columns are moments in the song. A line's rows are years. Pairs have two columns.
Kind = Literal["histogram", "bars", "ranges", "matrix", "profile", "line", "table", "pairs"]
Unit = Literal["tracks", "percent", "seconds", "bpm", "choruses"]
Titles = tuple[str, str, str]  # a figure's name, title and meaning
COMMONEST = 24  # rows of a ranking


class Measure(NamedTuple):
    name: str
    unit: Unit


class Median(NamedTuple):
    value: float
    unit: Unit


@dataclass(frozen=True, eq=False)
class Figure:
    name: str  # its key in JSON and CSV
    title: str
    meaning: str  # what the numbers are
    kind: Kind
    basis: int  # how many tracks it rests on
    rows: Sequence[str]
    columns: Sequence[Measure]
    values: NDArray[np.float64]  # (rows, columns); NaN where there is nothing to measure
    tracks: NDArray[np.int64]  # (rows, columns); how many are behind each value
    behind: Callable[[int, int], Ids]  # the ids of those tracks, by row and column
    median: Median | None = None
    ticks: Sequence[str] = ()  # of a histogram: a short mark for each row; of pairs: the two names
    clips: int = 0  # left out of it, or of a table's measures of form

    @property
    def is_comparison(self) -> bool:
        return self.kind in ("table", "pairs")

    def ordered_by(self, column: int) -> "Figure":
        """The largest value first."""
        order = np.argsort(-self.values[:, column], kind="stable").tolist()
        return replace(
            self,
            rows=[self.rows[row] for row in order],
            values=self.values[order],
            tracks=self.tracks[order],
            behind=lambda row, column: self.behind(order[row], column),
        )


@dataclass(frozen=True)
class Statistics:
    query: str
    tracks: int  # that the query selects
    analysed: int  # of those; the figures rest on these alone
    missing: int  # of those; their files are gone, and they don't count as analysed
    clips: int  # of the analysed; too short for the figures of form
    duration: float  # seconds, of all that it selects
    figures: tuple[Figure, ...]

    def __getitem__(self, name: str) -> Figure:
        return {figure.name: figure for figure in self.figures}[name]
