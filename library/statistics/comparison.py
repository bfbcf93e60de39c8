"""Artists, genres or decades side by side."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.result import LABELS
from hookline.library.query.catalog import Places
from hookline.library.query.groups import Group, by_tag
from hookline.library.statistics.figure import Column, Figure
from hookline.library.statistics.sample import Sample
from hookline.library.statistics.sections import Sections, percent

Grouping = Literal["artist", "genre", "decade"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
UNKNOWN = "(unknown)"
Values = NDArray[np.float64]


def compare(sample: Sample, sections: Sections, by: Grouping) -> Figure:
    """Decades in order; artists and genres with the most tracks first."""
    if by == "decade":
        groups = _decades(sample)
    else:
        groups = by_tag(sample.catalog, sample.places, by)
        groups.sort(key=lambda group: (not group.name, -len(group.places)))
    sizes = np.array([len(group.places) for group in groups], np.int64)
    ends = np.cumsum(sizes)
    places = np.concatenate([group.places for group in groups] or [sample.places])
    members = np.searchsorted(sample.places, places)
    row = np.repeat(np.arange(len(groups)), sizes)

    def median(values: Values) -> Values:
        return _medians(values[members], row, len(groups))

    def mean(values: Values) -> Values:
        known = ~np.isnan(values[members])
        sums = np.bincount(row[known], values[members][known], len(groups))
        return percent(sums, np.bincount(row[known], minlength=len(groups))) / 100

    seconds = dict(zip(LABELS, sections.seconds, strict=True))
    measures = {
        Column("tracks", "tracks"): sizes.astype(float),
        Column("to chorus", "seconds"): median(sample.column("chorus")),
        Column("choruses", "choruses"): mean(sample.column("choruses")),
        Column("in chorus", "percent"): mean(percent(seconds["chorus"], sections.seconds.sum(0))),
        Column("intro", "seconds"): median(sample.column("intro")),
        Column("bridge", "percent"): mean(100.0 * (seconds["bridge"] > 0)),
        Column("tempo", "bpm"): median(sample.column("tempo")),
        Column("minor", "percent"): mean(100 * (sample.column("key") % 2)),
        Column("length", "seconds"): median(sample.column("duration")),
    }
    ids = sample.ids[members]
    return Figure(
        f"by_{by}",
        f"By {by}",
        "Times and tempos are medians; the rest are means",
        "table",
        basis=len(sample),
        rows=[group.name or UNKNOWN for group in groups],
        columns=list(measures),
        values=np.column_stack(list(measures.values())),
        tracks=np.repeat(sizes[:, None], len(measures), axis=1),
        behind=lambda row, _: ids[ends[row] - sizes[row] : ends[row]],
    )


def _decades(sample: Sample) -> list[Group]:
    decades = np.nan_to_num(sample.column("year") // 10 * 10, nan=np.inf)
    return [
        Group(f"{decade:.0f}s" if decade < np.inf else "", sample.places[decades == decade])
        for decade in np.unique(decades)
    ]


def _medians(values: Values, row: Places, rows: int) -> Values:
    """Of each row's values, none of them negative, by one sort for all rows."""
    known = ~np.isnan(values)
    values, row = values[known], row[known]
    counts = np.bincount(row, minlength=rows)
    starts = np.cumsum(counts) - counts
    ordered = np.append(values[np.argsort(row * (values.max(initial=0) + 1) + values)], np.nan)
    middle = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
    return np.where(counts > 0, middle, np.nan)
