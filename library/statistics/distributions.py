"""Histograms and rankings of tracks: by time to the chorus, tempo, key, form, chords and so on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count, islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.catalog import Numbers
from hookline.library.query.conditions import outlines
from hookline.library.query.results import Ids
from hookline.library.statistics.figure import COMMONEST, Figure, Measure, Median, Titles, Unit
from hookline.library.statistics.sample import Sample
from hookline.library.store import harmony
from hookline.library.store.summary import NOTHING, numbered_key


def first_chorus(sample: Sample) -> Figure:
    titles = "first_chorus", "Time to the chorus", "Tracks by seconds to their first chorus"
    return _times(titles, sample.ids, sample.records["chorus"], range(0, 101, 10), "no chorus")


def intros(sample: Sample) -> Figure:
    seconds = sample.seconds("intro")
    seconds = np.where(seconds > 0, seconds, np.nan)
    titles = "intros", "Intro lengths", "Tracks by seconds of intro"
    return _times(titles, sample.ids, seconds, range(0, 51, 5), "no intro")


def choruses(sample: Sample) -> Figure:
    counts, most = sample.records["choruses"], 8
    ticks = [*map(str, range(most)), f"{most}+"]
    rows = [f"{tick} chorus{'es' * (tick != '1')}" for tick in ticks]
    titles = "choruses", "Choruses a song", "Tracks by number of choruses"
    figure = _counted(titles, sample.ids, np.minimum(counts, most), rows)
    return replace(figure, kind="histogram", ticks=ticks, median=_median(counts, "choruses"))


def tempos(sample: Sample) -> Figure:
    tempo, edges = sample.records["tempo"], range(60, 181, 10)
    # Rounded as the screen shows it, so that a bar holds what bpm:120..129 finds.
    bars = np.where(np.isnan(tempo), -1, np.digitize(np.round(tempo), edges))
    rows = [f"under {edges[0]}", *(f"{a}–{b - 1}" for a, b in pairwise(edges)), f"{edges[-1]}+"]
    titles = "tempos", "Tempos", "Tracks by beats a minute"
    figure = _counted(titles, sample.ids, bars, [f"{row} BPM" for row in rows])
    ticks = ["", *map(str, edges[:-1]), rows[-1]]
    return replace(figure, kind="histogram", ticks=ticks, median=_median(tempo, "bpm"))


def keys(sample: Sample) -> Figure:
    numbers = sample.records["key"]
    counts = np.bincount(numbers, minlength=256)[:NOTHING]
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    bars = np.full(256, -1)
    bars[order] = range(len(order))
    rows = [str(numbered_key(number)) for number in order.tolist()]
    return _counted(("keys", "Keys", "Tracks by key"), sample.ids, bars[numbers], rows)


def forms(sample: Sample, most: int = COMMONEST) -> Figure:
    titles = "forms", "Commonest forms", "Tracks by order of Verse, Chorus and Bridge"
    numbers: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
    found = np.zeros(len(sample.catalog), np.int64)
    for block, span in sample.catalog.blocks():
        rows, texts = sample.catalog.load("form", block, span)
        found[span][rows] = list(map(numbers.__getitem__, outlines(texts).split()))
    found, names = found[sample.places], list(numbers)
    counts = np.bincount(found, minlength=len(names)).tolist()
    known = [number for number in range(1, len(names)) if counts[number]]
    order = sorted(known, key=lambda number: (-counts[number], names[number]))[:most]
    bars = np.full(len(names), -1)
    bars[order] = range(len(order))
    figure = _counted(titles, sample.ids, bars[found], [names[number] for number in order])
    return replace(figure, basis=sum(counts[1:]))


def _times(titles: Titles, ids: Ids, seconds: Numbers, edges: range, none: str) -> Figure:
    bars = np.where(np.isnan(seconds), len(edges), np.digitize(seconds, edges[1:]))
    rows = [*(f"{a}–{b} s" for a, b in pairwise(edges)), f"{edges[-1]}+ s", none]
    ticks = [*map(str, edges[:-1]), f"{edges[-1]}+", "none"]
    figure = _counted(titles, ids, bars, rows)
    return replace(figure, kind="histogram", ticks=ticks, median=_median(seconds, "seconds"))


def _counted(titles: Titles, ids: Ids, bars: NDArray[Any], rows: Sequence[str]) -> Figure:
    """`bars` gives each track's row, or -1."""
    bars = bars.astype(np.int8)
    counts = np.bincount(bars[bars >= 0], minlength=len(rows))[:, None]
    return Figure(
        *titles,
        kind="bars",
        basis=int(counts.sum()),
        rows=rows,
        columns=[Measure("tracks", "tracks")],
        values=counts.astype(float),
        tracks=counts,
        behind=lambda row, _: ids[bars == row],
    )


def _median(values: Numbers, unit: Unit) -> Median | None:
    known = values[~np.isnan(values)]
    return Median(float(np.median(known)), unit) if len(known) else None


def chords(sample: Sample, most: int = COMMONEST) -> Figure:
    ids = sample.ids
    used = np.unpackbits(sample.records["chords"].T.copy(), axis=0, bitorder="little")
    counts = np.array([np.count_nonzero(tracks) for tracks in used])
    bits = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), most)].tolist()
    packed = np.packbits(used[bits], axis=1)
    return _ranking(
        ("chords", "Chords", "Tracks that use each chord, counted from their key"),
        sample,
        {harmony.chord_of_bit(bit): counts[bit] for bit in bits},
        lambda row, _: ids[np.flatnonzero(np.unpackbits(packed[row]))],
    )


def progressions(sample: Sample, most: int = COMMONEST) -> Figure:
    """No track has a run twice in its digest, so counting runs counts tracks."""
    ids, runs, ends = sample.ids, sample.progressions, sample.progression_ends
    values, counts = np.unique(runs, return_counts=True)
    order = np.lexsort((values & 0xFF, -counts))  # of equals, one that starts on the tonic
    ranking = ((harmony.unpack_run(int(values[index])), index) for index in order)
    best = dict(islice(_without_rotations(ranking), most))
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
        columns=[Measure("tracks", "tracks")],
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
