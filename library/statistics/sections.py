"""Figures on sections: how long they are, what follows what, and where in a song they fall."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hookline.analysis.result import LABELS
from hookline.library.query.catalog import Numbers
from hookline.library.statistics.figure import Figure, FigureKind, Measure, Titles, Unit
from hookline.library.statistics.sample import Sample
from hookline.library.store.digest import LENGTH_STEP, MOMENTS, NOTHING
from hookline.library.store.summary import FORM_LETTERS

_MUSIC = tuple(FORM_LETTERS)  # silence is no part of a song's form
_PERCENTILES = {"median": 50, **{f"{n}th percentile": n for n in (10, 25, 75, 90)}}


def lengths(sample: Sample) -> dict[str, Figure]:
    steps, bars = sample.section_counts()[:, : len(_MUSIC)]
    return {
        "seconds": _ranges(sample, "section_lengths", "seconds", steps, LENGTH_STEP),
        "bars": _ranges(sample, "section_bars", "bars", bars, 1),
    }


def _ranges(
    sample: Sample, name: str, unit: Unit, counts: NDArray[np.int64], step: float
) -> Figure:
    values = np.full((len(_MUSIC), len(_PERCENTILES)), np.nan)
    for label, running in enumerate(np.cumsum(counts, axis=1)):
        if total := running[-1]:
            rank, part = np.divmod((total - 1) * np.array([*_PERCENTILES.values()]), 100)
            below, above = np.searchsorted(running, [rank, rank + 1], side="right")
            values[label] = (below + (above - below) * part / 100) * step
    meaning = (
        f"{'In bars: the' if unit == 'bars' else 'The'} median, the middle half and the middle 80%"
    )
    titles = name, "Section lengths", meaning
    return _by_label(titles, "ranges", sample, values, [Measure(n, unit) for n in _PERCENTILES])


def shares(sample: Sample) -> Figure:
    seconds = sample.records["seconds"].sum(axis=0, dtype=float)
    titles = "section_shares", "Section shares", "The share of all the playing time"
    values = percent(seconds, seconds.sum())[:, None]
    return _by_label(titles, "bars", sample, values, [Measure("share", "percent")])


def transitions(sample: Sample) -> Figure:
    """The steps are read from the tracks' forms, where two letters in a row are one step."""
    catalog, ids, size = sample.catalog, sample.ids, len(_MUSIC)
    codes = np.full(256, size, np.uint8)  # a boundary stands for the end
    codes[[ord(letter) for letter in FORM_LETTERS.values()]] = range(size)
    counts = np.zeros((size + 1) ** 2, np.int64)
    steps_made = np.zeros(len(catalog), np.uint64)  # a bit for each kind of step
    for span, rows, forms in catalog.column("form", sample.mask):
        letters = codes[np.frombuffer(forms.data, np.uint8)]
        steps, starts = letters[:-1] * (size + 1) + letters[1:], np.flatnonzero(letters == size)
        counted = np.repeat(sample.mask[span][rows], np.diff(starts))
        counts += np.bincount(steps[counted], minlength=len(counts))
        steps_made[span][rows] = np.bitwise_or.reduceat(np.uint64(1) << steps, starts[:-1])
    counts = counts.reshape(size + 1, size + 1)[:size]
    chorus = _MUSIC.index("chorus")  # a double chorus is one, and makes no step
    counts[chorus, chorus] = 0
    steps_made = steps_made[sample.mask] & ~np.uint64(1 << chorus * (size + 2))

    def made(row: int, column: int) -> np.ndarray:
        return steps_made & np.uint64(1 << row * (size + 1) + column) != 0

    tracks = np.array(
        [[np.count_nonzero(made(r, c)) for c in range(size + 1)] for r in range(size)]
    )
    return Figure(
        "transitions",
        "What follows what",
        "Of each row's sections, the % followed by each kind",
        "matrix",
        basis=int(tracks[:, -1].sum()),
        rows=_MUSIC,
        columns=[Measure(name, "percent") for name in (*_MUSIC, "end")],
        values=percent(counts, counts.sum(axis=1, keepdims=True)),
        tracks=tracks,
        behind=lambda row, column: ids[made(row, column)],
        part=lambda row, column: f"{_MUSIC[row]}>{(*_MUSIC, 'end')[column]}",
    )


def positions(sample: Sample) -> Figure:
    ids, playing, step = sample.ids, sample.records["playing"].T, 100 // MOMENTS
    counts = np.array(
        [[np.count_nonzero(moment == row) for moment in playing] for row in range(len(_MUSIC))]
    )
    basis = int(np.count_nonzero(playing[0] != NOTHING))
    return Figure(
        "positions",
        "Where sections fall",
        "The share of tracks in each section as they play",
        "profile",
        basis=basis,
        rows=_MUSIC,
        columns=[Measure(f"{start}–{start + step}%", "percent") for start in range(0, 100, step)],
        values=percent(counts, basis),
        tracks=counts,
        behind=lambda row, moment: ids[playing[moment] == row],
        part=lambda row, moment: f"{_MUSIC[row]}@{(moment + 0.5) * step:g}",
    )


def percent(part: ArrayLike, whole: ArrayLike) -> Numbers:
    """The share is NaN where the whole is nothing."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return 100 * np.asarray(part, float) / np.asarray(whole, float)


def _by_label(
    titles: Titles, kind: FigureKind, sample: Sample, values: Numbers, columns: list[Measure]
) -> Figure:
    """`values` has a row for each label, perhaps without the last, which is silence."""
    ids, present = sample.ids, (sample.records["seconds"][:, : len(values)] > 0).T
    present[np.isnan(values[:, 0])] = False  # as in bars, where no track has a beat
    return Figure(
        *titles,
        kind=kind,
        basis=int(present.any(axis=0).sum()),
        rows=LABELS[: len(values)],
        columns=columns,
        values=values,
        tracks=np.repeat(present.sum(axis=1)[:, None], len(columns), axis=1),
        behind=lambda row, _: ids[present[row]],
        part=lambda row, _: LABELS[row] * (LABELS[row] in _MUSIC),
    )
