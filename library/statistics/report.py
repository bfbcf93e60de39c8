"""All the figures for one query."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hookline.library.query.catalog import open_catalog
from hookline.library.query.search import search
from hookline.library.statistics import chords, distributions, sections
from hookline.library.statistics.comparison import Grouping, compare
from hookline.library.statistics.figure import Statistics
from hookline.library.statistics.sample import take_sample

if TYPE_CHECKING:
    from hookline.library.library import Library


def statistics(library: "Library", query: str = "", by: Sequence[Grouping] = ()) -> Statistics:
    """Each of `by` adds a comparison. Raises QueryError for a mistyped query."""
    with open_catalog(library.database) as catalog:
        places = catalog.places(search(library, query).id_array)
        duration = float(catalog.column("duration")[places].sum())
        sample = take_sample(catalog, places)
        parts = sections.Sections(sample)
        figures = (
            distributions.first_chorus(sample),
            sections.lengths(parts),
            sections.shares(parts),
            distributions.forms(sample),
            sections.transitions(parts),
            sections.positions(parts),
            distributions.choruses(sample),
            distributions.intros(sample),
            distributions.tempos(sample),
            distributions.keys(sample),
            chords.chords(sample),
            chords.progressions(sample),
            *(compare(sample, parts, grouping) for grouping in dict.fromkeys(by)),
        )
    return Statistics(query, len(places), len(sample), duration, figures)
