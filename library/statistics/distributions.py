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
from hookline.library.query.texts import Texts
from hookline.library.statistics.figure import (
    COMMONEST,
    LACKING,
    Figure,
    Median,
    Titles,
    Unit,
    tally,
)
from hookline.library.statistics.sample import Sample
from hookline.library.store import harmony
from hookline.library.store.digest import NOTHING
from hookline.library.store.summary import numbered_key

_NOMINATING = 16_000  # tracks, evenly spread, that choose which progressions are counted in all


def first_chorus(sample: Sample) -> dict[str, Figure]:
    titles = "first_chorus", "Time to the chorus", "Tracks by {} to their first chorus"
    times = sample.records["chorus"], sample.records["bars_to_chorus"]
    figures = _times(titles, sample.ids, times, (range(0, 101, 10), range(0, 41, 4)), "no chorus")
    return _heard_at("chorus@0", figures)


def intros(sample: Sample) -> dict[str, Figure]:
    seconds = sample.seconds("intro")
    times = [
        np.where(seconds > 0, each, np.nan) for each in (seconds, sample.records["intro_bars"])
    ]
    titles = "intros", "Intro lengths", "Tracks by {} of intro"
    figures = _times(titles, sample.ids, times, (range(0, 51, 5), range(0, 21, 2)), "no intro")
    return _heard_at("intro", figures)


def verse_to_chorus(sample: Sample) -> dict[str, Figure]:
    def rise(name: str, field: str, unit: Unit, less: str, more: str, steps: Numbers) -> Figure:
        titles = f"lift_{name}", "Verse to chorus", f"Chorus against verse: tracks by {more}"
        return _differences(titles, sample.ids, sample.records[field], unit, (less, more), steps)

    steps, opening = np.arange(-5.0, 6), sample.records["opening"]
    titles = "chorus_openings", "Verse to chorus", "Tracks by the chord that the chorus opens on"
    openings = _commonest(titles, sample.ids, opening, harmony.numeral_of_bit)
    rates = "fewer chords a bar", "more chords a bar"
    figures = {
        "loudness": rise("loudness", "louder", "dB", "dB quieter", "dB louder", steps + 2),
        "bars": rise("bars", "more_bars", "bars", "bars shorter", "bars longer", steps * 4),
        "seconds": rise(
            "seconds", "longer", "seconds", "seconds shorter", "seconds longer", steps * 5
        ),
        "chord rate": rise("chords", "more_chords", "chords a bar", *rates, steps[1:-1] / 4),
    }
    return _heard_at("lift", figures) | _heard_at("chorus@0", {"first chord": openings})


def choruses(sample: Sample) -> Figure:
    counts, most = sample.records["choruses"], 8
    ticks = [*map(str, range(most)), f"{most}+"]
    rows = [f"{tick} chorus{'es' * (tick != '1')}" for tick in ticks]
    titles = "choruses", "Choruses a song", "Tracks by number of choruses"
    figure = _counted(titles, sample.ids, np.minimum(counts, most), rows)
    median = _median(counts, "choruses")
    return replace(figure, kind="histogram", ticks=ticks, centred=True, median=median)


def tempos(sample: Sample) -> Figure:
    tempo, edges = sample.records["tempo"], range(60, 181, 10)
    # Rounded as the screen shows it, so that a bar holds what bpm:120..129 finds.
    bars = _bars(tempo.round(), edges)
    rows = [f"under {edges[0]}", *(f"{a}–{b - 1}" for a, b in pairwise(edges)), f"{edges[-1]}+"]
    titles = "tempos", "Tempos", "Tracks by beats a minute"
    figure = _counted(titles, sample.ids, bars, [f"{row} BPM" for row in rows])
    ticks = ["", *map(str, edges[:-1]), rows[-1]]
    return replace(figure, kind="histogram", ticks=ticks, median=_median(tempo, "bpm"))


def keys(sample: Sample) -> Figure:
    titles = "keys", "Keys", "Tracks by key"
    return _commonest(titles, sample.ids, sample.records["key"], lambda n: str(numbered_key(n)))


def forms(sample: Sample, most: int = COMMONEST) -> Figure:
    titles = "forms", "Commonest forms", "Tracks by order of Verse, Chorus and Bridge"
    numbers: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})

    def numbered(texts: Texts) -> list[int]:
        return list(map(numbers.__getitem__, outlines(texts).split()))

    found = sample.catalog.fill(np.zeros(len(sample.catalog), int), "form", numbered, sample.mask)
    found, names = found[sample.mask], list(numbers)
    counts = np.bincount(found, minlength=len(names)).tolist()
    known = [number for number in range(1, len(names)) if counts[number]]
    order = sorted(known, key=lambda number: (-counts[number], names[number]))[:most]
    bars = np.full(len(names), -1)
    bars[order] = range(len(order))
    figure = _counted(titles, sample.ids, bars[found], [names[number] for number in order])
    return replace(figure, basis=sum(counts[1:]))


def _times(
    titles: Titles, ids: Ids, times: Sequence[Numbers], steps: Sequence[range], none: str
) -> dict[str, Figure]:
    """Return a histogram of seconds and one of bars, in which a track with no beat has no place."""
    name, title, meaning = titles
    figures: dict[str, Figure] = {}
    units: tuple[Unit, Unit] = "seconds", "bars"
    for unit, values, edges in zip(units, times, steps, strict=True):
        bars = _bars(values, edges[1:])
        bars[np.isnan(times[0])] = len(edges)
        whole, mark = (True, "bars") if unit == "bars" else (False, "s")
        rows = [*(f"{a}–{b - whole}" for a, b in pairwise(edges)), f"{edges[-1]}+"]
        own = name + "_bars" * whole, title, meaning.format(unit)
        figure = _counted(own, ids, bars, [*(f"{row} {mark}" for row in rows), none])
        ticks = [*map(str, edges[:-1]), rows[-1], "none"]
        figures[unit] = replace(figure, kind="histogram", ticks=ticks, median=_median(values, unit))
    return figures


def _differences(
    titles: Titles, ids: Ids, values: Numbers, unit: Unit, ways: tuple[str, str], steps: Numbers
) -> Figure:
    """Each track counts for the nearest of the steps, and a tie for the one further from 0."""
    middles = (steps[:-1] + steps[1:]) / 2
    bars = _bars(values, np.where(middles > 0, middles, np.nextafter(middles, np.inf)))
    ticks = [f"{step:+g}".replace("0.", ".") if step else "0" for step in steps]
    sizes = [f"{abs(step):g}{'+' * (step in steps[[0, -1]])}" for step in steps]
    rows = [
        f"{size} {ways[int(step > 0)]}" if step else "about the same"
        for size, step in zip(sizes, steps, strict=True)
    ]
    figure = _counted(titles, ids, bars, rows)
    median = _median(values, unit, signed=True)
    return replace(figure, kind="histogram", ticks=ticks, centred=True, median=median)


def _heard_at(part: str, figures: dict[str, Figure]) -> dict[str, Figure]:
    """The tracks in a bar such as "no intro" have no such part, and keep their usual previews."""

    def heard(figure: Figure) -> Figure:
        return replace(figure, part=lambda row, _: part * (figure.rows[row] not in LACKING))

    return {name: heard(figure) for name, figure in figures.items()}


def _commonest(titles: Titles, ids: Ids, codes: NDArray[Any], name: Callable[[int], str]) -> Figure:
    """Rank the tracks' bytes, of which NOTHING counts for none."""
    counts = np.bincount(codes, minlength=256)[:NOTHING]
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    bars = np.full(256, -1)
    bars[order] = range(len(order))
    return _counted(titles, ids, bars[codes], list(map(name, order.tolist())))


def _bars(values: Numbers, edges: Iterable[float]) -> NDArray[np.int8]:
    """Return how many edges each value reaches, or -1 for NaN. np.digitize is 3 times as slow."""
    bars = -np.isnan(values).astype(np.int8)
    for edge in edges:
        bars += values >= np.float64(edge)
    return bars


def _counted(titles: Titles, ids: Ids, bars: NDArray[Any], rows: Sequence[str]) -> Figure:
    """`bars` gives each track's row, or -1."""
    bars = bars.astype(np.int8)
    counts = [int(np.count_nonzero(bars == row)) for row in range(len(rows))]
    return tally(titles, sum(counts), rows, counts, lambda row: ids[bars == row])


def _median(values: Numbers, unit: Unit, signed: bool = False) -> Median | None:
    """np.median takes longer, since it partitions at three places."""
    known = values[~np.isnan(values)]
    if not len(known):
        return None
    known.partition(half := len(known) // 2)
    below = known[half] if len(known) % 2 else known[:half].max()
    return Median(float((below + known[half]) / 2), unit, signed)


def chords(sample: Sample, most: int = COMMONEST) -> Figure:
    columns = sample.records["chords"].T
    used = np.array([np.packbits(byte & 1 << bit) for byte in columns for bit in range(8)])
    counts = np.bitwise_count(used).sum(axis=1, dtype=np.int64)
    bits = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), most)].tolist()
    titles = "chords", "Chords", "Tracks that use each chord, counted from their key"
    return _ranking(titles, sample, list(map(harmony.chord_of_bit, bits)), used[bits])


def progressions(sample: Sample, most: int = COMMONEST) -> Figure:
    """No track has a run twice in its digest, so counting runs counts tracks."""
    some = (runs for _, runs, _ in sample.progressions(every=len(sample) // _NOMINATING + 1))
    values, counts = np.unique(np.concatenate([np.zeros(0, "<u4"), *some]), return_counts=True)
    order = np.lexsort((values & 0xFF, -counts))  # of equals, one that starts on the tonic
    ranking = ((harmony.unpack_run(run), run) for run in map(int, values[order]))
    best = dict(islice(_without_rotations(ranking), most))
    used = np.zeros((len(best), len(sample)), bool)
    for span, runs, sizes in sample.progressions():
        owners = np.repeat(np.arange(len(sizes), dtype=np.int16), sizes)
        for row, run in zip(used, best.values(), strict=True):
            row[span][owners.compress(runs == run)] = True
    titles = "progressions", "Progressions", "Tracks that play these four chords in a row"
    return _ranking(titles, sample, list(best), np.packbits(used, axis=1)).ordered_by(0)


def _ranking(titles: Titles, sample: Sample, encoded: list[str], packed: NDArray[Any]) -> Figure:
    """`packed` has a row for each of the chords or progressions, with a bit for each track."""
    ids, rows = sample.ids, list(map(harmony.numerals, encoded))
    return tally(
        titles,
        int(sample.records["chords"].any(axis=1).sum()),
        rows,
        np.bitwise_count(packed).sum(axis=1),
        behind=lambda row: ids[np.flatnonzero(np.unpackbits(packed[row]))],
        part=lambda row: f"chords:{rows[row]}",
    )


def _without_rotations(ranking: Iterable[tuple[str, int]]) -> Iterable[tuple[str, int]]:
    """A loop of I V vi IV also holds V vi IV I and two more: only the commonest gets a row.

    So it is with a loop of three chords, which shows as I IV V I, IV V I IV and V I IV V.
    """
    seen: set[str] = set()
    for text, index in ranking:
        # A query would read i VI as i bVI too, and so find more than was counted.
        if text not in seen and harmony.read_progression(harmony.numerals(text))[0] == (text,):
            loop = text[:-1] if text[0] == text[-1] else text
            seen.update((loop * 2)[start : start + len(text)] for start in range(len(loop)))
            yield text, index
