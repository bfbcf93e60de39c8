"""A figure is a small table of numbers that knows which tracks are behind each of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hookline.analysis.labels import whole_sections
from hookline.analysis.result import Analysis
from hookline.library.query.results import Ids
from hookline.library.store.track import Track

# Histograms and bars have one column. Ranges have the median, then four rising percentiles.
# A profile's columns are moments in the song. A line's rows are years. Pairs have two columns.
# A portrait has maps of songs, and a sentence for each row.
FigureKind = Literal[
    "portrait", "histogram", "bars", "ranges", "matrix", "profile", "line", "table", "pairs"
]
Unit = Literal["tracks", "percent", "seconds", "bars", "bpm", "choruses", "dB", "chords a bar"]
Titles = tuple[str, str, str]  # a figure's name, title and meaning
COMMONEST = 24  # rows of a ranking
LACKING = ("no chorus", "no intro")  # rows that have no place on a histogram's axis


class Measure(NamedTuple):
    name: str
    unit: Unit


class Median(NamedTuple):
    value: float
    unit: Unit
    signed: bool = False  # it is a difference


class Tab(NamedTuple):
    """Figures with one `plot` share a place on a screen or page, and show one at a time."""

    plot: str
    name: str


class NamedMap(NamedTuple):
    name: str
    analysis: Analysis

    @classmethod
    def of(cls, title: str, artist: str, analysis: Analysis) -> "NamedMap":
        name = " · ".join(filter(None, (title, artist)))
        return cls(name, replace(analysis, sections=whole_sections(analysis)))


class LeftOut(NamedTuple):
    """These analysed tracks have no form to count."""

    clips: int = 0
    talks_and_mixes: int = 0


@dataclass(frozen=True, eq=False)
class Figure:
    name: str  # its key in JSON and CSV
    title: str
    meaning: str  # what the numbers are
    kind: FigureKind
    basis: int  # how many tracks it rests on
    rows: Sequence[str]
    columns: Sequence[Measure]
    values: NDArray[np.float64]  # (rows, columns); NaN where there is nothing to measure
    tracks: NDArray[np.int64]  # (rows, columns); how many are behind each value
    behind: Callable[[int, int], Ids]  # the ids of those tracks, by row and column
    # Where in those tracks the value was measured, as `previews --part` takes it; "" for nowhere.
    part: Callable[[int, int], str] = lambda row, column: ""
    median: Median | None = None
    ticks: Sequence[str] = ()  # of a histogram: a short mark for each row; of pairs: the two names
    centred: bool = False  # whether a histogram's marks name whole bars, and not their left edges
    tab: Tab | None = None
    sentences: Sequence[str] = ()
    maps: Sequence[NamedMap] = ()
    left_out: LeftOut = LeftOut()  # noqa: RUF009 (it is a tuple)

    @property
    def is_comparison(self) -> bool:
        return self.kind in ("table", "pairs")

    @property
    def plot(self) -> str:
        return self.tab.plot if self.tab else self.title

    def ordered_by(self, column: int) -> "Figure":
        """Puts the row with the largest value first."""
        order = np.argsort(-self.values[:, column], kind="stable").tolist()
        return replace(
            self,
            rows=[self.rows[row] for row in order],
            values=self.values[order],
            tracks=self.tracks[order],
            behind=lambda row, column: self.behind(order[row], column),
            part=lambda row, column: self.part(order[row], column),
        )


def tally(
    titles: Titles,
    basis: int,
    rows: Sequence[str],
    counts: ArrayLike,
    behind: Callable[[int], Ids],
    part: Callable[[int], str] = lambda row: "",
) -> Figure:
    """Return bars that count the tracks in each row."""
    tracks = np.array(counts, np.int64)[:, None]
    return Figure(
        *titles,
        kind="bars",
        basis=basis,
        rows=rows,
        columns=[Measure("tracks", "tracks")],
        values=tracks.astype(float),
        tracks=tracks,
        behind=lambda row, _: behind(row),
        part=lambda row, _: part(row),
    )


def as_tabs(plot: str, figures: dict[str, Figure]) -> list[Figure]:
    return [replace(figure, tab=Tab(plot, name)) for name, figure in figures.items()]


def as_plots(figures: Iterable[Figure]) -> list[list[Figure]]:
    """Return the tabs of each plot."""
    plots: dict[str, list[Figure]] = {}
    for figure in figures:
        plots.setdefault(figure.plot, []).append(figure)
    return list(plots.values())


@dataclass(frozen=True)
class Statistics:
    query: str
    tracks: int  # that the query selects
    analysed: int  # of those; the figures rest on these alone
    missing: int  # of those; their files are gone, and they don't count as analysed
    left_out: LeftOut  # of the analysed
    duration: float  # seconds, of all that it selects
    figures: tuple[Figure, ...]
    look_up: Callable[[Iterable[int]], list[Track]]  # for those who name the tracks behind a value

    @property
    def worth_drawing(self) -> list[Figure]:
        """With no analysed track, that is only the map of a song that was asked about."""
        return [figure for figure in self.figures if self.analysed or figure.maps]

    def __getitem__(self, name: str) -> Figure:
        return {figure.name: figure for figure in self.figures}[name]
