"""All the figures for one query, and perhaps its differences from another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hookline.library.query.browse import Groups
from hookline.library.query.catalog import STATUSES, Catalog, Mask, open_catalog
from hookline.library.query.search import selection
from hookline.library.statistics import distributions, sections
from hookline.library.statistics.comparison import Grouping, compare, side_by_side, trends
from hookline.library.statistics.differences import differences
from hookline.library.statistics.figure import Figure, Statistics
from hookline.library.statistics.sample import Sample, take_sample

if TYPE_CHECKING:
    from hookline.library.library import Library


def statistics(
    library: "Library", query: str = "", by: Sequence[Grouping] = (), versus: str | None = None
) -> Statistics:
    """Each of `by` adds a comparison, and so does `versus`: a query, or "" for all other tracks.

    Raises QueryError for a mistyped query.
    """
    with open_catalog(library.database) as catalog:
        selected = selection(catalog, query)
        duration = float(catalog.numbers("duration")[selected].sum())
        missing = int((catalog.numbers("status")[selected] == STATUSES.index("missing")).sum())
        sample = take_sample(catalog, selected)
        figures = (
            *_of_form(sample),
            distributions.tempos(sample),
            distributions.keys(sample),
            distributions.chords(sample),
            distributions.progressions(sample),
            *trends(sample),
            *compare(sample, by),
            *(() if versus is None else _versus(catalog, selected, query, versus)),
        )
    clips = int(sample.clips.sum())
    return Statistics(query, int(selected.sum()), len(sample), missing, clips, duration, figures)


def _of_form(sample: Sample) -> list[Figure]:
    songs = sample.without_clips()
    charts = (
        distributions.first_chorus,
        sections.lengths,
        sections.shares,
        distributions.forms,
        sections.transitions,
        sections.positions,
        distributions.choruses,
        distributions.intros,
    )
    return [replace(chart(songs), clips=len(sample) - len(songs)) for chart in charts]


def _versus(catalog: Catalog, selected: Mask, query: str, versus: str) -> list[Figure]:
    others = selection(catalog, versus) if versus.strip() else ~selected
    both = take_sample(catalog, selected | others)
    places = [both.places[side[both.places]] for side in (selected, others)]
    names = [query.strip() or "the whole library", versus.strip() or "the rest"]
    sides = Groups(names, np.concatenate(places), np.repeat([0, 1], list(map(len, places))))
    return [side_by_side(both, sides), differences(both, sides)]
