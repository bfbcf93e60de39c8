"""All the figures for one query, and perhaps its differences from another or from one song."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hookline.library.query.browse import Groups
from hookline.library.query.catalog import Catalog, open_catalog
from hookline.library.query.mixes import copies
from hookline.library.query.search import selection, unasked
from hookline.library.query.texts import Mask
from hookline.library.statistics import distributions, sections
from hookline.library.statistics.comparison import Grouping, compare, side_by_side, trends
from hookline.library.statistics.differences import differences
from hookline.library.statistics.figure import Figure, NamedMap, Statistics, as_tabs
from hookline.library.statistics.one_song import beside
from hookline.library.statistics.portraits import overview
from hookline.library.statistics.sample import Sample, take_sample

if TYPE_CHECKING:
    from hookline.library.library import Library


def statistics(
    library: "Library",
    query: str = "",
    by: Sequence[Grouping] = (),
    versus: str | None = None,
    song: NamedMap | None = None,
    song_id: int | None = None,
) -> Statistics:
    """Each of `by` adds a comparison, and so does `versus`: a query, or "" for all other tracks.

    A `song` is set beside the selection, which leaves it out if the library has it as `song_id`.
    Raises QueryError for a mistyped query.
    """
    with open_catalog(library.database) as catalog:
        selected = selection(catalog, query)
        unnamed = unasked(catalog, query, selected)
        if song_id:
            selected[copies(catalog, song_id)] = False
        duration = float(catalog.numbers("duration")[selected].sum())
        missing = int(catalog.has_status("missing")[selected].sum())
        sample = take_sample(catalog, selected, unnamed)
        # These need the most memory, so they go before the other figures hold any.
        compared, lines = compare(sample, by), trends(sample)
        figures = (
            *_form_figures(sample, song),
            distributions.tempos(sample),
            distributions.keys(sample),
            distributions.chords(sample),
            distributions.progressions(sample),
            *lines,
            *compared,
            *(() if versus is None else _versus(catalog, selected, query, versus)),
        )
    counts = int(selected.sum()), len(sample), missing, sample.left_out
    return Statistics(query, *counts, duration, figures, library.tracks.get_many)


def _form_figures(sample: Sample, song: NamedMap | None) -> list[Figure]:
    songs, left_out = sample.songs, sample.left_out
    plots = [
        *as_tabs("Time to the chorus", distributions.first_chorus(songs)),
        *as_tabs("Verse to chorus", distributions.verse_to_chorus(songs)),
        *as_tabs("Section lengths", sections.lengths(songs) | {"share": sections.shares(songs)}),
        distributions.forms(songs),
        sections.transitions(songs),
        sections.positions(songs),
        distributions.choruses(songs),
        *as_tabs("Intro lengths", distributions.intros(songs)),
    ]
    portraits = [*([beside(song, songs)] if song else []), overview(songs, plots)]
    return [replace(figure, left_out=left_out) for figure in (*portraits, *plots)]


def _versus(catalog: Catalog, selected: Mask, query: str, versus: str) -> list[Figure]:
    others = selection(catalog, versus) if versus.strip() else ~selected
    unnamed = unasked(catalog, query, selected) | unasked(catalog, versus, others)
    both = take_sample(catalog, selected | others, unnamed)
    places = [np.flatnonzero(side & both.mask) for side in (selected, others)]
    names = [query.strip() or "the whole library", versus.strip() or "the rest"]
    sides = Groups(names, np.concatenate(places), np.repeat([0, 1], list(map(len, places))))
    return [side_by_side(both, sides), differences(both, sides)]
