"""Figures on sections: how long they are, what follows what, and where in a song they fall."""

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.result import LABELS
from hookline.library.statistics.figure import Column, Figure, Unit
from hookline.library.statistics.sample import Sample

MOMENTS = 20  # at which each song is looked at, evenly spread
_SILENCE = LABELS.index("silence")
_MUSIC = LABELS[:_SILENCE]  # silence, the last label, is no part of a song's form


class Sections:
    """Every section of a sample, track after track."""

    def __init__(self, sample: Sample) -> None:
        records = sample.sections.values
        self.ids = sample.ids
        self.owner = sample.sections.owners()
        self.label = records["label"].copy()
        self.end = records["end"]
        self.length = records["end"] - records["start"]
        self.last = np.diff(self.owner, append=np.int32(-1)) != 0
        self.basis = int(self.last.sum())
        # (labels, tracks): the seconds of each label in each track
        self.seconds = np.zeros((len(LABELS), len(sample)), np.float32)
        self.medians = np.full(len(LABELS), np.nan)
        for label in range(len(LABELS)):
            chosen = np.flatnonzero(self.label == label)
            if len(chosen):
                lengths = self.length[chosen]
                self.seconds[label] = np.bincount(self.owner[chosen], lengths, len(sample))
                self.medians[label] = np.median(lengths)


def lengths(sections: Sections) -> Figure:
    titles = "section_lengths", "Section lengths", "The median length of each kind of section"
    return _by_label(titles, sections, sections.medians, "median", "seconds")


def shares(sections: Sections) -> Figure:
    seconds = sections.seconds.sum(axis=1, dtype=float)
    titles = "section_shares", "Section shares", "The share of all the playing time"
    return _by_label(titles, sections, percent(seconds, seconds.sum()), "share", "percent")


def transitions(sections: Sections) -> Figure:
    music, size = sections.label != _SILENCE, len(_MUSIC)
    ids, owner, label = sections.ids, sections.owner[music], sections.label[music]
    last = np.diff(owner, append=np.int32(-1)) != 0
    cell = label * np.uint8(size + 1) + np.where(last, np.uint8(size), np.roll(label, -1))
    counts = np.bincount(cell, minlength=size * (size + 1)).reshape(size, size + 1)
    seen = np.zeros((counts.size, len(ids)), bool)
    seen[cell, owner] = True
    bits = np.packbits(seen, axis=1)
    return Figure(
        "transitions",
        "What follows what",
        "Of each row's sections, the % followed by each kind",
        "matrix",
        basis=int(last.sum()),
        rows=_MUSIC,
        columns=[Column(name, "percent") for name in (*_MUSIC, "end")],
        values=percent(counts, counts.sum(axis=1, keepdims=True)),
        tracks=np.bitwise_count(bits).sum(axis=1, dtype=np.int64).reshape(counts.shape),
        behind=lambda row, to: ids[np.flatnonzero(np.unpackbits(bits[row * (size + 1) + to]))],
    )


def positions(sections: Sections) -> Figure:
    ids = sections.ids[sections.owner[sections.last]]
    song = np.cumsum(sections.last, dtype=np.int32) - sections.last
    durations = np.maximum(sections.end[sections.last], np.float32(1e-6))[song]
    # How many moments have passed at the end of each section, counted through all the songs.
    passed = np.ceil(sections.end / durations * MOMENTS - 0.5).clip(0, MOMENTS).astype(np.int32)
    passed[sections.last] = MOMENTS
    passed = np.maximum.accumulate(passed + MOMENTS * song)
    playing = np.repeat(sections.label, np.diff(passed, prepend=np.int32(0))).reshape(-1, MOMENTS)
    counts = np.array([np.bincount(moment, minlength=len(LABELS)) for moment in playing.T]).T
    step = 100 // MOMENTS
    return Figure(
        "positions",
        "Where sections fall",
        "The share of tracks in each section as they play",
        "profile",
        basis=len(ids),
        rows=_MUSIC,
        columns=[Column(f"{start}–{start + step}%", "percent") for start in range(0, 100, step)],
        values=percent(counts[:_SILENCE], len(ids)),
        tracks=counts[:_SILENCE],
        behind=lambda row, moment: ids[playing[:, moment] == row],
    )


def percent(part: NDArray[np.generic], whole: NDArray[np.generic] | float) -> NDArray[np.float64]:
    """NaN where the whole is nothing."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return 100 * part.astype(float) / np.asarray(whole, float)


def _by_label(
    titles: tuple[str, str, str],
    sections: Sections,
    values: NDArray[np.float64],
    column: str,
    unit: Unit,
) -> Figure:
    ids, present = sections.ids, sections.seconds > 0
    return Figure(
        *titles,
        kind="bars",
        basis=sections.basis,
        rows=LABELS,
        columns=[Column(column, unit)],
        values=values[:, None],
        tracks=present.sum(axis=1)[:, None],
        behind=lambda row, _: ids[present[row]],
    )
