"""Figures on chords and progressions, in Roman numerals. Only tracks with a key have those."""

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from hookline.library.query import harmony
from hookline.library.statistics.distributions import COMMONEST, Titles
from hookline.library.statistics.figure import Column, Figure
from hookline.library.statistics.sample import Items, Sample


def chords(sample: Sample) -> Figure:
    titles = "chords", "Chords", "Tracks that use each chord, counted from their key"
    return _commonest(titles, sample, sample.chord_set, chr)


def progressions(sample: Sample) -> Figure:
    titles = "progressions", "Progressions", "Tracks that play these four chords twice or more"
    return _commonest(titles, sample, sample.progressions, harmony.unpack_run)


def _commonest(
    titles: Titles, sample: Sample, items: Items, decode: Callable[[int], str]
) -> Figure:
    """No track has an item twice, so counting items counts tracks."""
    ids = sample.ids
    values, counts = np.unique(items.values.astype(np.uint32, copy=False), return_counts=True)
    texts = ((decode(int(values[index])), index) for index in np.lexsort((values, -counts)))
    best = dict(islice(_without_rotations(texts), COMMONEST))
    chosen = list(best.values())
    values, counts = values[chosen], counts[chosen, None]
    return Figure(
        *titles,
        kind="bars",
        basis=int(np.count_nonzero(np.diff(sample.chord_set.ends, prepend=0))),
        rows=[harmony.numerals(text) for text in best],
        columns=[Column("tracks", "tracks")],
        values=counts.astype(float),
        tracks=counts,
        behind=lambda row, _: ids[items.holders(values[row])],
    )


def _without_rotations(ranking: Iterable[tuple[str, int]]) -> Iterable[tuple[str, int]]:
    """A loop of I V vi IV also holds V vi IV I and two more: only the commonest gets a row."""
    seen: set[str] = set()
    for text, index in ranking:
        if text not in seen:
            seen.update(text[start:] + text[:start] for start in range(len(text)))
            yield text, index
