"""Figures that put each track in one bar: by time to the chorus, tempo, key, form and so on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hookline.library.query import catalog
from hookline.library.query.forms import outlines
from hookline.library.query.results import Ids
from hookline.library.query.summary import numbered_key
from hookline.library.statistics.figure import Column, Figure, Median, Unit
from hookline.library.statistics.sample import Sample

COMMONEST = 24  # rows of a ranking
Titles = tuple[str, str, str]  # a figure's name, title and meaning


def first_chorus(sample: Sample) -> Figure:
    titles = "first_chorus", "Time to the chorus", "Tracks by seconds to their first chorus"
    return _times(titles, sample.ids, sample.column("chorus"), range(0, 121, 10), "no chorus")


def intros(sample: Sample) -> Figure:
    seconds = sample.column("intro")
    seconds = np.where(seconds > 0, seconds, np.nan)
    titles = "intros", "Intro lengths", "Tracks by seconds of intro"
    return _times(titles, sample.ids, seconds, range(0, 61, 5), "no intro")


def choruses(sample: Sample) -> Figure:
    counts, most = sample.column("choruses"), 8
    ticks = [*map(str, range(most)), f"{most}+"]
    rows = [f"{tick} chorus{'es' * (tick != '1')}" for tick in ticks]
    titles = "choruses", "Choruses a song", "Tracks by number of choruses"
    figure = _counted(titles, sample.ids, np.minimum(counts, most), rows)
    return replace(figure, kind="histogram", ticks=ticks, median=_median(counts, "choruses"))


def tempos(sample: Sample) -> Figure:
    tempo, edges = sample.column("tempo"), range(60, 181, 10)
    # Rounded as the screen shows it, so that a bar holds what bpm:120..129 finds.
    bars = np.where(np.isnan(tempo), -1, np.digitize(np.round(tempo), edges))
    rows = [f"under {edges[0]}", *(f"{a}–{b - 1}" for a, b in pairwise(edges)), f"{edges[-1]}+"]
    titles = "tempos", "Tempos", "Tracks by beats a minute"
    figure = _counted(titles, sample.ids, bars, [f"{row} BPM" for row in rows])
    ticks = ["", *map(str, edges[:-1]), rows[-1]]
    return replace(figure, kind="histogram", ticks=ticks, median=_median(tempo, "bpm"))


def keys(sample: Sample) -> Figure:
    numbers = sample.column("key").tolist()
    names = {number: str(numbered_key(number)) for number in range(24)}
    return _ranked(("keys", "Keys", "Tracks by key"), sample, [names.get(n, "") for n in numbers])


def forms(sample: Sample) -> Figure:
    titles = "forms", "Commonest forms", "Tracks by order of Verse, Chorus and Bridge"
    return _ranked(titles, sample, outlines(sample.column("form").tolist()))


def _times(titles: Titles, ids: Ids, seconds: catalog.Column, edges: range, none: str) -> Figure:
    bars = np.where(np.isnan(seconds), len(edges), np.digitize(seconds, edges[1:]))
    rows = [*(f"{a}–{b} s" for a, b in pairwise(edges)), f"{edges[-1]}+ s", none]
    ticks = [*map(str, edges[:-1]), f"{edges[-1]}+", "none"]
    figure = _counted(titles, ids, bars, rows)
    return replace(figure, kind="histogram", ticks=ticks, median=_median(seconds, "seconds"))


def _ranked(titles: Titles, sample: Sample, names: list[str]) -> Figure:
    """The commonest names. Tracks with an empty one don't count."""
    counts = Counter(filter(None, names))
    rows = sorted(counts, key=lambda name: (-counts[name], name))[:COMMONEST]
    numbers = {name: row for row, name in enumerate(rows)}
    bars = np.array([numbers.get(name, -1) for name in names])
    return replace(_counted(titles, sample.ids, bars, rows), basis=counts.total())


def _counted(titles: Titles, ids: Ids, bars: catalog.Column, rows: Sequence[str]) -> Figure:
    """`bars` gives each track's row, or -1."""
    bars = bars.astype(np.int8)
    counts = np.bincount(bars[bars >= 0], minlength=len(rows))[:, None]
    return Figure(
        *titles,
        kind="bars",
        basis=int(counts.sum()),
        rows=rows,
        columns=[Column("tracks", "tracks")],
        values=counts.astype(float),
        tracks=counts,
        behind=lambda row, _: ids[bars == row],
    )


def _median(values: catalog.Column, unit: Unit) -> Median | None:
    known = values[~np.isnan(values)]
    return Median(float(np.median(known)), unit) if len(known) else None
