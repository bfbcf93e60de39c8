"""Figures on chords and progressions, in Roman numerals. Only tracks with a key have those."""

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from hookline.library.query import harmony
from hookline.library.query.results import Ids
from hookline.library.statistics.figure import COMMONEST, Column, Figure, Titles
from hookline.library.statistics.sample import Sample


def chords(sample: Sample) -> Figure:
    ids = sample.ids
    used = np.unpackbits(sample.records["chords"].T.copy(), axis=0, bitorder="little")
    counts = np.array([np.count_nonzero(tracks) for tracks in used])
    bits = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), COMMONEST)].tolist()
    packed = np.packbits(used[bits], axis=1)
    return _ranking(
        ("chords", "Chords", "Tracks that use each chord, counted from their key"),
        sample,
        {harmony.chord_of_bit(bit): counts[bit] for bit in bits},
        lambda row, _: ids[np.flatnonzero(np.unpackbits(packed[row]))],
    )


def progressions(sample: Sample) -> Figure:
    """No track has a run twice in its digest, so counting runs counts tracks."""
    ids, runs, ends = sample.ids, sample.progressions, sample.progression_ends
    values, counts = np.unique(runs, return_counts=True)
    order = np.lexsort((values & 0xFF, -counts))  # of equals, one that starts on the tonic
    ranking = ((harmony.unpack_run(int(values[index])), index) for index in order)
    best = dict(islice(_without_rotations(ranking), COMMONEST))
    chosen = values[list(best.values())]
    return _ranking(
        ("progressions", "Progressions", "Tracks that play these four chords twice or more"),
        sample,
        {text: counts[index] for text, index in best.items()},
        lambda row, _: ids[np.searchsorted(ends, np.flatnonzero(runs == chosen[row]), "right")],
    )


def _ranking(
    titles: Titles, sample: Sample, counts: dict[str, int], behind: Callable[[int, int], Ids]
) -> Figure:
    tracks = np.array(list(counts.values()), np.int64)[:, None]
    return Figure(
        *titles,
        kind="bars",
        basis=int(sample.records["chords"].any(axis=1).sum()),
        rows=[harmony.numerals(text) for text in counts],
        columns=[Column("tracks", "tracks")],
        values=tracks.astype(float),
        tracks=tracks,
        behind=behind,
    )


def _without_rotations(ranking: Iterable[tuple[str, int]]) -> Iterable[tuple[str, int]]:
    """A loop of I V vi IV also holds V vi IV I and two more: only the commonest gets a row.

    So it is with a loop of three chords, which shows as I IV V I, IV V I IV and V I IV V.
    """
    seen: set[str] = set()
    for text, index in ranking:
        if text not in seen:
            loop = text[:-1] if text[0] == text[-1] else text
            seen.update((loop * 2)[start : start + len(text)] for start in range(len(loop)))
            yield text, index
