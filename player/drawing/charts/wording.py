"""The words, numbers and colours that the terminal's charts and the page's have in common."""

import math

import numpy as np

from hookline.analysis.labels import LETTERS
from hookline.common.text import counted, printable
from hookline.library.statistics.figure import Figure, Statistics, Unit
from hookline.player.drawing.clock import clock, rough_length
from hookline.player.drawing.colours import COLOURS

NEUTRAL = "#7d85c9"  # for what is no section; a mid-tone like the labels' colours
LETTER_COLOURS = {letter: COLOURS[label] for label, letter in LETTERS.items()}
SHORT_NAMES = {"pre-chorus": "pre", "instrumental": "instr"}
LACKING = ("no chorus", "no intro")  # rows that have no place on a histogram's axis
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
    "first_chorus": COLOURS["chorus"],
    "choruses": COLOURS["chorus"],
    "intros": COLOURS["intro"],
}


def colour(figure: Figure, name: str) -> str:
    """Of a row or column. A section's label has the colour that it has everywhere."""
    if figure.kind == "table":
        return NEUTRAL
    if name in (*LACKING, "end"):
        return COLOURS["silence"]
    return _LABEL_COLOURS.get(name) or _FIGURE_COLOURS.get(figure.name, NEUTRAL)


def number(value: float, unit: Unit) -> str:
    if math.isnan(value):
        return "–"
    if unit == "seconds":
        return clock(round(value))
    if unit == "percent":
        return "<1%" if 0 < value < 0.5 else f"{value:.0f}%"
    return f"{value:.1f}" if unit == "choruses" else f"{value:,.0f}"


def axis_end(figure: Figure) -> int:
    """Of a chart of ranges: the next 20 seconds, so that the middle is round too."""
    return 20 * max(math.ceil(np.nanmax(figure.values) / 20), 1)


def share(figure: Figure, row: int) -> str:
    """Of the tracks that a figure rests on, those in one bar."""
    return number(100 * figure.tracks[row, 0] / max(figure.basis, 1), "percent")


def tracks(count: int) -> str:
    return counted(count, "track")


def footing(figure: Figure) -> str:
    """Such as "median 0:48 · 1,204 tracks"."""
    if figure.median is None:
        return tracks(figure.basis)
    value, unit = figure.median
    median = f"{value:g}" if unit == "choruses" else number(value, unit)
    return f"median {median} · {tracks(figure.basis)}"


def selection(statistics: Statistics) -> str:
    return printable(statistics.query).strip() or "The whole library"


def coverage(statistics: Statistics) -> str:
    """How many tracks the figures rest on, and how long the selection plays."""
    length = rough_length(statistics.duration)
    if statistics.analysed == statistics.tracks > 0:
        return f"{tracks(statistics.tracks)}, {'all ' * (statistics.tracks > 1)}analysed · {length}"
    missing = f", {statistics.missing:,} missing" * (statistics.missing > 0)
    return f"{statistics.analysed:,} of {tracks(statistics.tracks)} analysed{missing} · {length}"


def subject(figure: Figure, row: int, column: int) -> str:
    """What one value is about, such as "verse → chorus"."""
    name = printable(figure.rows[row])
    if figure.kind == "matrix":
        return f"{name} → {figure.columns[column].name}"
    return f"{name} at {figure.columns[column].name}" if figure.kind == "profile" else name


def reading(figure: Figure, row: int, column: int) -> str:
    """One value in words, such as "verse → chorus: 72% · 1,204 tracks"."""
    name, unit = figure.columns[column]
    count = tracks(int(figure.tracks[row, column]))
    if unit == "tracks":
        return f"{subject(figure, row, column)}: {count} ({share(figure, row)})"
    value = number(figure.values[row, column], unit)
    if figure.kind == "table":
        value = _COMPARED[name].format(value)
    elif figure.kind == "ranges" and figure.tracks[row, 0]:
        value = "half last {} to {}".format(*(number(v, unit) for v in figure.values[row, 2:4]))
    return f"{subject(figure, row, column)}: {value} · {count}"
