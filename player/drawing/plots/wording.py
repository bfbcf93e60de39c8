"""The words, numbers and colours that the terminal's plots and the page's have in common."""

import math

import numpy as np

from hookline.analysis.labels import LETTERS
from hookline.common.text import counted, printable
from hookline.library.statistics.figure import LACKING, Figure, Statistics, Unit
from hookline.library.statistics.one_song import UNUSUAL
from hookline.player.drawing.clock import clock, rough_length
from hookline.player.drawing.colours import COLOURS

NEUTRAL = "#7d85c9"  # for what is no section; a mid-tone like the labels' colours
SIDE_COLOURS = COLOURS["pre-chorus"], NEUTRAL  # amber and blue, told apart by any eye
LETTER_COLOURS = {letter: COLOURS[label] for label, letter in LETTERS.items()}
SHORT_NAMES = {"pre-chorus": "pre", "instrumental": "instr"}
_COMPARED = {
    "to chorus": "first chorus at {}",
    "choruses": "{} choruses a song",
    "in chorus": "{} of a song is chorus",
    "intro": "{} of intro",
    "bridge": "{} have a bridge",
    "tempo": "{} BPM",
    "minor": "{} in a minor key",
    "length": "{} long",
}
_LABEL_COLOURS = {str(label): colour for label, colour in COLOURS.items()}
_FIGURE_COLOURS = {
    "Time to the chorus": COLOURS["chorus"],
    "Verse to chorus": COLOURS["chorus"],
    "Choruses a song": COLOURS["chorus"],
    "Chorus by year": COLOURS["chorus"],
    "Intro lengths": COLOURS["intro"],
    "Intro by year": COLOURS["intro"],
}


def colour(figure: Figure, name: str) -> str:
    """Return a row's or column's colour. A section's label has the one that it has everywhere."""
    if figure.kind == "table":
        return NEUTRAL
    if name in (*LACKING, "end"):
        return COLOURS["silence"]
    return _LABEL_COLOURS.get(name) or _FIGURE_COLOURS.get(figure.title, NEUTRAL)


def number(value: float, unit: Unit) -> str:
    if math.isnan(value):
        return "–"
    if unit == "seconds":
        return clock(round(value))
    if unit == "percent":
        return "<1%" if 0 < value < 0.5 else f"{value:.0f}%"
    return f"{value:.1f}" if unit == "choruses" else f"{value:,.0f}"


def axis_end(figure: Figure) -> int:
    """A plot of ranges ends at the next 20 seconds or 8 bars, so that its middle is round too."""
    step = 8 if figure.columns[0].unit == "bars" else 20
    return step * max(math.ceil(np.nanmax(figure.values) / step), 1)


def value_axis(figure: Figure) -> tuple[int, int]:
    """A line's axis spans the tens of seconds round its values: change shows best without zero."""
    low = 10 * math.floor(figure.values.min() / 10)
    return low, max(10 * math.ceil(figure.values.max() / 10), low + 10)


def year_positions(figure: Figure) -> np.ndarray:
    """Place a line's points from 0 to 1. A lone one stands in the middle."""
    years = np.array(figure.rows, float)
    return (years - years[0]) / np.ptp(years) if len(years) > 1 else np.array([0.5])


def year_ticks(figure: Figure, most: int) -> list[tuple[int, float]]:
    """Return round years, and their positions."""
    first, last = int(figure.rows[0]), int(figure.rows[-1])
    step = next(n for n in (1, 2, 5, 10, 20, 50, 100, 200) if last - first <= n * most)
    years = [year for year in range(first, last + 1) if year % step == 0] or [first]
    return [(year, (year - first) / (last - first) if last > first else 0.5) for year in years]


def share(figure: Figure, row: int) -> str:
    """Say what share of the figure's tracks is in one bar."""
    return number(100 * figure.tracks[row, 0] / max(figure.basis, 1), "percent")


def tracks(count: int) -> str:
    return counted(count, "track")


def footing(figure: Figure) -> str:
    """Say what a figure rests on, such as "median 0:48 · 1,204 tracks"."""
    if figure.median is None:
        return tracks(figure.basis)
    value, unit, signed = figure.median
    if signed:
        median = f"{value:+.1f}".removesuffix(".0") + f" {unit}" if round(value, 1) else f"0 {unit}"
    elif unit in ("choruses", "bars"):
        median = f"{value:g}" + " bars" * (unit == "bars")
    else:
        median = number(value, unit)
    return f"median {median} · {tracks(figure.basis)}"


def left_out_note(figure: Figure) -> str:
    """Say what wasn't counted, such as "2 clips under a minute left out"."""
    clips, talks = figure.left_out
    things = [
        f"{counted(clips, 'clip')}{' under a minute' * (not talks)}" * (clips > 0),
        (f"{talks:,} talks or mixes" if talks > 1 else "1 talk or mix") * (talks > 0),
    ]
    where = " of form and length" * figure.is_comparison
    return f"{' and '.join(filter(None, things))} left out{where}" * (clips + talks > 0)


def is_usual(figure: Figure, row: int) -> bool:
    """Return whether this sentence on one song tells of nothing that stands out."""
    return bool(figure.columns[0].unit == "percent" and figure.values[row, 0] < UNUSUAL)


def why_empty(figure: Figure) -> str:
    if figure.kind == "line":
        return "No song here has both this and a year."
    if figure.kind == "pairs":
        return "Nothing differs, or one side has no analysed tracks."
    return "Nothing of the kind in these tracks."


def selection(statistics: Statistics) -> str:
    return printable(statistics.query).strip() or "The whole library"


def coverage(statistics: Statistics) -> str:
    """Say how many tracks the figures rest on, and how long the selection plays."""
    length = rough_length(statistics.duration)
    if statistics.analysed == statistics.tracks > 0:
        return f"{tracks(statistics.tracks)}, {'all ' * (statistics.tracks > 1)}analysed · {length}"
    missing = f", {statistics.missing:,} missing" * (statistics.missing > 0)
    return f"{statistics.analysed:,} of {tracks(statistics.tracks)} analysed{missing} · {length}"


def subject(figure: Figure, row: int, column: int) -> str:
    """Say what one value is about, such as "verse → chorus"."""
    name = printable((figure.sentences or figure.rows)[row]).removesuffix("." * bool(figure.maps))
    if figure.kind == "matrix":
        return f"{name} → {figure.columns[column].name}"
    if figure.kind == "pairs":
        return f"{name}, in {printable(figure.ticks[column])}"
    return f"{name} at {figure.columns[column].name}" if figure.kind == "profile" else name


def reading(figure: Figure, row: int, column: int) -> str:
    """Put one value in words, such as "verse → chorus: 72% · 1,204 tracks"."""
    name, unit = figure.columns[column]
    count = tracks(int(figure.tracks[row, column]))
    if figure.kind == "portrait":
        return count
    if unit == "tracks":
        return f"{subject(figure, row, column)}: {count} ({share(figure, row)})"
    value = number(figure.values[row, column], unit)
    if figure.kind in ("table", "line"):
        value = _COMPARED[name].format(value)
    elif figure.kind == "ranges" and figure.tracks[row, 0]:
        value = "half last {} to {}".format(*(number(v, unit) for v in figure.values[row, 2:4]))
        value += " bars" * (unit == "bars")
    return f"{subject(figure, row, column)}: {value} · {count}"
