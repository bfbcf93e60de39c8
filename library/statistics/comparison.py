"""Groups of tracks side by side: artists, genres, decades, albums, years, or two queries."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.browse import Groups, by_album, by_tag
from hookline.library.query.catalog import Numbers
from hookline.library.statistics.figure import Figure, Measure, Titles, as_tabs
from hookline.library.statistics.sample import Sample
from hookline.library.statistics.sections import percent
from hookline.library.store.digest import NOTHING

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
    average: Callable[[Numbers, Codes, int], Numbers]  # it takes values, their groups, and how many
    values: Callable[[Sample], Numbers]  # one for each track, or NaN
    part: str = ""  # where it is heard
    needs_form: bool = True  # so clips, talk and mixes don't count


def compare(sample: Sample, groupings: Sequence[Grouping]) -> list[Figure]:
    """Decades and years come in order; the other groups with the most tracks first."""
    figures = {}
    for by in dict.fromkeys(groupings):
        if by == "decade" or by == "year":
            groups = _periods(sample, 10 if by == "decade" else 1)
        elif by == "album":
            groups = _largest_first(by_album(sample.catalog, sample.places))
        else:
            groups = _largest_first(by_tag(sample.catalog, sample.places, by))
        figures[str(by)] = _table((f"by_{by}", f"By {by}", _AVERAGES), sample, groups)
    return as_tabs("Compare", figures)


def side_by_side(sample: Sample, sides: Groups) -> Figure:
    return _table(("versus", "Side by side", _AVERAGES), sample, sides)


def trends(sample: Sample) -> list[Figure]:
    """Each line has a point for each year that has songs."""
    years = sample.catalog.numbers("year")[sample.mask]
    dated = (years >= YEARS.start) & (years < YEARS.stop) & sample.has_form
    offsets = np.where(dated, years - YEARS.start, -1).astype(np.int16)
    lines = {m.name: _line(m, sample, offsets) for m in _MEASURES if m.name in _TRENDS}
    return as_tabs("Over the years", lines)


def _line(measure: Measure, sample: Sample, offsets: Codes) -> Figure:
    """`offsets` gives each track's place in YEARS, or -1."""
    ids, column = sample.ids, _MEASURES[measure]
    values = column.values(sample)
    offsets = np.where(np.isnan(values), -1, offsets)
    values, group = values[offsets >= 0], offsets[offsets >= 0]
    counts = np.bincount(group, minlength=len(YEARS))
    found = np.flatnonzero(counts)
    return Figure(
        *_TRENDS[measure.name],
        kind="line",
        basis=len(group),
        rows=[str(YEARS[offset]) for offset in found],
        columns=[measure],
        values=_medians(values, group, len(YEARS))[found, None],
        tracks=counts[found, None],
        behind=lambda row, _: ids[offsets == found[row]],
        part=lambda *_: column.part,
        left_out=sample.left_out,
    )


def _table(titles: Titles, sample: Sample, groups: Groups) -> Figure:
    names, group, sizes = groups.names, groups.group.astype(np.int32), groups.sizes()
    members = (np.cumsum(sample.mask, dtype=np.int32) - 1)[groups.places]  # rows of the sample
    ids, songs = sample.ids, sample.has_form[members]
    averages = [sizes.astype(float)]
    for average, measured, _, needs_form in _MEASURES.values():
        known = ~np.isnan(values := measured(sample)[members]) & (songs | (not needs_form))
        averages.append(average(values[known], group[known], len(names)))
    songs_only = np.array([False, *(column.needs_form for column in _MEASURES.values())])
    parts = ["", *(column.part for column in _MEASURES.values())]
    song_counts = np.bincount(group[songs], minlength=len(names))
    return Figure(
        *titles,
        kind="table",
        basis=len(sample),
        rows=[name or UNKNOWN for name in names],
        columns=[Measure("tracks", "tracks"), *_MEASURES],
        values=np.column_stack(averages),
        tracks=np.where(songs_only, song_counts[:, None], sizes[:, None]),
        behind=lambda row, column: ids[members[(group == row) & (songs | ~songs_only[column])]],
        part=lambda _, column: parts[column],
        left_out=sample.left_out,
    )


def _largest_first(groups: Groups) -> Groups:
    """The group of tracks without the tag comes last, however large it is."""
    named = np.array(list(map(bool, groups.names)), bool)
    order = np.argsort(-groups.sizes() * named, kind="stable")
    names = [groups.names[row] for row in order.tolist()]
    return Groups(names, groups.places, np.argsort(order)[groups.group])


def _periods(sample: Sample, length: int) -> Groups:
    years = sample.catalog.numbers("year")[sample.mask]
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


def _in_chorus(sample: Sample) -> Numbers:
    return percent(sample.seconds("chorus"), sample.records["seconds"].sum(axis=1, dtype=float))


def _in_minor(sample: Sample) -> Numbers:
    return percent(sample.minor, sample.records["key"] != NOTHING)


_MEASURES = {
    Measure("to chorus", "seconds"): TrackMeasure(
        _medians, lambda s: s.records["chorus"], "chorus@0"
    ),
    Measure("choruses", "choruses"): TrackMeasure(_means, lambda s: s.records["choruses"]),
    Measure("in chorus", "percent"): TrackMeasure(_means, _in_chorus),
    Measure("intro", "seconds"): TrackMeasure(_medians, lambda s: s.seconds("intro"), "intro"),
    Measure("bridge", "percent"): TrackMeasure(
        _means, lambda s: percent(s.seconds("bridge") > 0, 1), "bridge"
    ),
    Measure("tempo", "bpm"): TrackMeasure(_medians, lambda s: s.records["tempo"], needs_form=False),
    Measure("minor", "percent"): TrackMeasure(_means, _in_minor, needs_form=False),
    Measure("length", "seconds"): TrackMeasure(_medians, lambda s: s.durations),
}
