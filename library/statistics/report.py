"""All the figures for one query."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hookline.library.query.catalog import STATUSES, open_catalog
from hookline.library.query.search import selection
from hookline.library.statistics import distributions, sections
from hookline.library.statistics.comparison import Grouping, compare
from hookline.library.statistics.figure import Statistics
from hookline.library.statistics.sample import take_sample

if TYPE_CHECKING:
    from hookline.library.library import Library


def statistics(library: "Library", query: str = "", by: Sequence[Grouping] = ()) -> Statistics:
    """Each of `by` adds a comparison. Raises QueryError for a mistyped query."""
    with open_catalog(library.database) as catalog:
        selected = selection(catalog, query)
        duration = float(catalog.numbers("duration")[selected].sum())
        missing = int((catalog.numbers("status")[selected] == STATUSES.index("missing")).sum())
        sample = take_sample(catalog, selected)
        figures = (
            distributions.first_chorus(sample),
            sections.lengths(sample),
            sections.shares(sample),
            distributions.forms(sample),
            sections.transitions(sample),
            sections.positions(sample),
            distributions.choruses(sample),
            distributions.intros(sample),
            distributions.tempos(sample),
            distributions.keys(sample),
            distributions.chords(sample),
            distributions.progressions(sample),
            *compare(sample, by),
        )
    return Statistics(query, int(selected.sum()), len(sample), missing, duration, figures)
