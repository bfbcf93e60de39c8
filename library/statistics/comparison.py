"""Artists, genres or decades side by side."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, get_args

import numpy as np

from hookline.analysis.result import LABELS
from hookline.library.query.browse import Groups, by_tag
from hookline.library.query.catalog import Numbers, Places
from hookline.library.statistics.figure import Figure, Measure
from hookline.library.statistics.sample import Sample
from hookline.library.statistics.sections import percent

Grouping = Literal["artist", "genre", "decade"]
GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)
UNKNOWN = "(unknown)"
_SCALE = 100  # medians are found to a hundredth


def compare(sample: Sample, groupings: Sequence[Grouping]) -> list[Figure]:
    """Decades in order; artists and genres with the most tracks first."""
    if not groupings:
        return []
    records, whole = sample.records, sample.records["seconds"] @ np.ones(len(LABELS))
    measures = {
        Measure("to chorus", "seconds"): (_medians, records["chorus"]),
        Measure("choruses", "choruses"): (_means, records["choruses"].astype(float)),
        Measure("in chorus", "percent"): (_means, percent(sample.seconds("chorus"), whole)),
        Measure("intro", "seconds"): (_medians, sample.seconds("intro")),
        Measure("bridge", "percent"): (_means, 100.0 * (sample.seconds("bridge") > 0)),
        Measure("tempo", "bpm"): (_medians, records["tempo"]),
        Measure("minor", "percent"): (_means, 100 * (sample.keys % 2)),
        Measure("length", "seconds"): (_medians, sample.catalog.numbers("duration")[sample.places]),
    }
    return [_table(sample, by, measures) for by in dict.fromkeys(groupings)]


def _table(
    sample: Sample,
    by: Grouping,
    measures: Mapping[Measure, tuple[Callable[[Numbers, Places, int], Numbers], Numbers]],
) -> Figure:
    groups = _decades(sample) if by == "decade" else by_tag(sample.catalog, sample.places, by)
    names, group, sizes = groups.names, groups.group, groups.sizes()
    order = list(range(len(names)))
    if by != "decade":
        order = np.argsort(-sizes * np.array(list(map(bool, names))), kind="stable").tolist()
    position = np.zeros(len(sample.catalog), np.intp)
    position[sample.places] = np.arange(len(sample))
    members = position[groups.places]
    columns = [sizes.astype(float)]
    for average, values in measures.values():
        known = ~np.isnan(values := values[members])
        columns.append(average(values[known], group[known], len(names)))
    ids = sample.ids[members]
    return Figure(
        f"by_{by}",
        f"By {by}",
        "Times and tempos are medians; the rest are means",
        "table",
        basis=len(sample),
        rows=[names[row] or UNKNOWN for row in order],
        columns=[Measure("tracks", "tracks"), *measures],
        values=np.column_stack(columns)[order],
        tracks=np.repeat(sizes[order, None], len(columns), axis=1),
        behind=lambda row, _: ids[group == order[row]],
    )


def _decades(sample: Sample) -> Groups:
    years = sample.catalog.numbers("year")[sample.places]
    starts = np.where(np.isnan(years), np.inf, np.floor(years / 10) * 10)
    decades = np.unique(starts)
    names = [f"{decade:.0f}s" if decade < np.inf else "" for decade in decades]
    return Groups(names, sample.places, np.searchsorted(decades, starts))


def _means(values: Numbers, group: Places, groups: int) -> Numbers:
    return percent(np.bincount(group, values, groups), np.bincount(group, minlength=groups)) / 100


def _medians(values: Numbers, group: Places, groups: int) -> Numbers:
    """One sort serves all groups: each number has its group in the high bits."""
    counts = np.bincount(group, minlength=groups)
    starts = np.cumsum(counts) - counts
    packed = np.sort(group.astype(np.int64) << 32 | (values * _SCALE + 0.5).astype(np.int64))
    ordered = np.append(packed & 0xFFFFFFFF, 0) / _SCALE
    middle = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
    return np.where(counts > 0, middle, np.nan)
