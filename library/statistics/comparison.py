"""Groups of tracks side by side: artists, genres, decades, albums, years, or two queries."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.browse import Groups, by_album, by_tag
from hookline.library.query.catalog import Mask, Numbers
from hookline.library.statistics.figure import Figure, Measure, Titles, as_tabs
from hookline.library.statistics.sample import Sample
from hookline.library.statistics.sections import percent

Grouping = Literal["artist", "genre", "decade", "album", "year"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
Codes = NDArray[np.integer]  # for each value, the position of its group
UNKNOWN = "(unknown)"
YEARS = range(1900, 2100)  # of recordings; a tag outside them would squash a line's axis
_SCALE = 100  # medians are found to a hundredth
_AVERAGES = "Times and tempos are medians; the rest are means"
_TRENDS: dict[str, Titles] = {
    "to chorus": ("chorus_by_year", "Chorus by year", "The median time to the first chorus"),
    "intro": ("intro_by_year", "Intro by year", "The median length of the intro"),
    "length": ("length_by_year", "Length by year", "The median length of a song"),
}


class TrackMeasure(NamedTuple):
    average: Callable[[Numbers, Codes, int], Numbers]  # of values, their groups, and how many
    values: Numbers  # of each track; NaN where it has none
    part: str = ""  # where it is heard
    of_form: bool = True  # so clips, talk and mixes don't count


def compare(sample: Sample, groupings: Sequence[Grouping]) -> list[Figure]:
    """Decades and years in order; the others with the most tracks first."""
    columns, figures = _columns(sample), {}
    for by in dict.fromkeys(groupings):
        if by == "decade" or by == "year":
            groups = _periods(sample, 10 if by == "decade" else 1)
        elif by == "album":
            groups = _largest_first(by_album(sample.catalog, sample.places))
        else:
            groups = _largest_first(by_tag(sample.catalog, sample.places, by))
        figures[str(by)] = _table((f"by_{by}", f"By {by}", _AVERAGES), sample, groups, columns)
    return as_tabs("Compare", figures)


def side_by_side(sample: Sample, sides: Groups) -> Figure:
    return _table(("versus", "Side by side", _AVERAGES), sample, sides, _columns(sample))


def trends(sample: Sample) -> list[Figure]:
    """A point for each year that has songs."""
    years, figures = sample.catalog.numbers("year")[sample.places], {}
    dated = (years >= YEARS.start) & (years < YEARS.stop) & sample.has_form
    for measure, column in _columns(sample).items():
        if measure.name in _TRENDS:
            known = dated & ~np.isnan(column.values)
            figures[measure.name] = _line(measure, column, sample, years, known)
    return as_tabs("Over the years", figures)


def _line(
    measure: Measure, column: TrackMeasure, sample: Sample, years: Numbers, known: Mask
) -> Figure:
    ids, values, part = sample.ids[known], column.values[known], column.part
    found, group, counts = np.unique(years[known], return_inverse=True, return_counts=True)
    group = group.astype(np.int16)
    return Figure(
        *_TRENDS[measure.name],
        kind="line",
        basis=len(ids),
        rows=[f"{year:.0f}" for year in found],
        columns=[measure],
        values=_medians(values, group, len(found))[:, None],
        tracks=counts[:, None],
        behind=lambda row, _: ids[group == row],
        part=lambda *_: part,
        left_out=sample.left_out,
    )


def _columns(sample: Sample) -> dict[Measure, TrackMeasure]:
    records, whole = sample.records, sample.records["seconds"].sum(axis=1, dtype=float)
    return {
        Measure("to chorus", "seconds"): TrackMeasure(_medians, records["chorus"], "chorus@0"),
        Measure("choruses", "choruses"): TrackMeasure(_means, records["choruses"].astype(float)),
        Measure("in chorus", "percent"): TrackMeasure(
            _means, percent(sample.seconds("chorus"), whole)
        ),
        Measure("intro", "seconds"): TrackMeasure(_medians, sample.seconds("intro"), "intro"),
        Measure("bridge", "percent"): TrackMeasure(
            _means, percent(sample.seconds("bridge") > 0, 1), "bridge"
        ),
        Measure("tempo", "bpm"): TrackMeasure(_medians, records["tempo"], of_form=False),
        Measure("minor", "percent"): TrackMeasure(_means, 100 * (sample.keys % 2), of_form=False),
        Measure("length", "seconds"): TrackMeasure(_medians, sample.durations),
    }


def _table(
    titles: Titles, sample: Sample, groups: Groups, columns: Mapping[Measure, TrackMeasure]
) -> Figure:
    names, group, sizes = groups.names, groups.group.astype(np.int32), groups.sizes()
    position = np.zeros(len(sample.catalog), np.int32)
    position[sample.places] = np.arange(len(sample))
    members = position[groups.places]
    ids, songs = sample.ids, sample.has_form[members]
    averages = [sizes.astype(float)]
    for average, values, _, of_form in columns.values():
        known = ~np.isnan(values := values[members]) & (songs | (not of_form))
        averages.append(average(values[known], group[known], len(names)))
    of_songs = np.array([False, *(column.of_form for column in columns.values())])
    parts = ["", *(column.part for column in columns.values())]
    song_counts = np.bincount(group[songs], minlength=len(names))
    return Figure(
        *titles,
        kind="table",
        basis=len(sample),
        rows=[name or UNKNOWN for name in names],
        columns=[Measure("tracks", "tracks"), *columns],
        values=np.column_stack(averages),
        tracks=np.where(of_songs, song_counts[:, None], sizes[:, None]),
        behind=lambda row, column: ids[members[(group == row) & (songs | ~of_songs[column])]],
        part=lambda _, column: parts[column],
        left_out=sample.left_out,
    )


def _largest_first(groups: Groups) -> Groups:
    """But for those without the tag, which come last."""
    named = np.array(list(map(bool, groups.names)), bool)
    order = np.argsort(-groups.sizes() * named, kind="stable")
    names = [groups.names[row] for row in order.tolist()]
    return Groups(names, groups.places, np.argsort(order)[groups.group])


def _periods(sample: Sample, length: int) -> Groups:
    years = sample.catalog.numbers("year")[sample.places]
    starts = np.where(np.isnan(years), np.inf, np.floor(years / length) * length)
    periods = np.unique(starts)
    names = [f"{start:.0f}{'s' * (length > 1)}" if start < np.inf else "" for start in periods]
    return Groups(names, sample.places, np.searchsorted(periods, starts))


def _means(values: Numbers, group: Codes, groups: int) -> Numbers:
    return percent(np.bincount(group, values, groups), np.bincount(group, minlength=groups)) / 100


def _medians(values: Numbers, group: Codes, groups: int) -> Numbers:
    """One sort serves all groups: each number has its group in the high bits."""
    counts = np.bincount(group, minlength=groups)
    starts = np.cumsum(counts) - counts
    packed = np.sort(group.astype(np.int64) << 32 | (values * _SCALE + 0.5).astype(np.int64))
    ordered = np.append(packed & 0xFFFFFFFF, 0) / _SCALE
    middle = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
    return np.where(counts > 0, middle, np.nan)
