"""Terminal plots of bars: rankings, box plots and histograms."""

import numpy as np
from rich.text import Text

from hookline.library.statistics.figure import LACKING, Figure
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.canvas import Canvas, bar, block

_APART = 2  # cells before the bar of tracks that have no place on the axis
_LEAST_STEP, _LEAST_LINES = 4, 5  # or counts and marks would not fit


def bars(figure: Figure, canvas: Canvas, room: int) -> None:
    unit, values = figure.columns[0].unit, figure.values[:, 0]
    numbers = [wording.number(value, unit) for value in values]
    digits = max(map(len, numbers))
    name_width = min(max(map(len, figure.rows)), canvas.width // 3)
    width = canvas.width - name_width - digits - (9 if unit == "tracks" else 4)
    shown = canvas.page(len(values), room)
    for row in shown:
        name = figure.rows[row]
        canvas.space_out(row, len(values), room)
        canvas.claim((row, 0), 0, canvas.width)
        canvas.add(
            canvas.row_name(row, _form(name) if figure.name == "forms" else Text(name), name_width),
            (bar(values[row] / (np.nanmax(values) or 1), width), wording.colour(figure, name)),
            (" " + numbers[row].rjust(digits), "bold" if canvas.cursor == (row, 0) else ""),
            (wording.share(figure, row).rjust(5) if unit == "tracks" else "", "dim"),
        )
    canvas.add_rest(shown, len(values))


def ranges(figure: Figure, canvas: Canvas, room: int) -> None:
    """Draw a box over the middle half, a line over the middle 80%, and a mark at the median."""
    unit = figure.columns[0].unit
    numbers = [wording.number(value, unit) for value in figure.values[:, 0]]
    digits, name_width = max(map(len, numbers)), max(map(len, figure.rows))
    width = max(canvas.width - name_width - digits - 4, 2)
    top = wording.axis_end(figure)
    shown = canvas.page(len(numbers), room - 1)
    for row in shown:
        canvas.space_out(row, len(numbers), room - 1)
        canvas.claim((row, 0), 0, canvas.width)
        stroke = Text(" " * width)
        if figure.tracks[row, 0]:
            places = np.round(figure.values[row] / top * (width - 1)).astype(int).tolist()
            median, first, low, high, last = places
            cells = ["─" if first <= x <= last else " " for x in range(width)]
            cells[low : high + 1] = "■" * (high + 1 - low)
            cells[median] = "┃"
            stroke = Text("".join(cells))
            stroke.stylize(wording.colour(figure, figure.rows[row]), 0, median)
            stroke.stylize(wording.colour(figure, figure.rows[row]), median + 1)
        canvas.add(
            canvas.row_name(row, Text(figure.rows[row]), name_width),
            stroke,
            (" " + numbers[row].rjust(digits), "bold" if canvas.cursor == (row, 0) else ""),
        )
    middle, end = (wording.number(size, unit) for size in (top / 2, top))
    axis = "0".ljust(len(end)) + middle.center(width - 2 * len(end)) + end
    canvas.add(" " * (name_width + 3), (axis, "dim"))


def _form(letters: str) -> Text:
    return Text.assemble(*((letter, wording.LETTER_COLOURS[letter]) for letter in letters))


def histogram_fits(figure: Figure, canvas: Canvas, room: int) -> bool:
    return _step(figure, canvas) >= _LEAST_STEP and room >= _LEAST_LINES


def histogram(figure: Figure, canvas: Canvas, room: int) -> None:
    counts, step = figure.tracks[:, 0].tolist(), _step(figure, canvas)
    height, cursor = room - 3, canvas.cursor[0] if canvas.cursor else None
    columns, left = [], 0
    for row, (count, tick) in enumerate(zip(counts, figure.ticks, strict=True)):
        if figure.rows[row] in LACKING:
            columns.append([(" " * _APART, "")] * room)
            left += _APART
        canvas.claim((row, 0), left, step, room)
        colour, here = wording.colour(figure, figure.rows[row]), row == cursor
        blocks = [" ", *(block(count / max(counts), height, line) for line in range(height))]
        column = [(character * (step - 1) + " ", colour) for character in blocks]
        if count:
            label = _brief(count, step - 1).center(step - 1) + " "
            column[blocks.count(" ") - 1] = label, "bold" if here else "dim"
        rule = "─" * (step - 1) + ("─" if row + 1 < len(counts) else " ")
        column.append(("▲".center(step - 1, "━") + " ", "bold") if here else (rule, "dim"))
        # A mark stands at its bar's left edge, unless it names the whole bar.
        if figure.centred or figure.rows[row] in LACKING:
            tick = tick.center(step - 1)
        elif len(tick) > canvas.width - left:
            tick = tick.rstrip("+")
        columns.append([*column, (tick.ljust(step), "dim")])
        left += step
    for line in zip(*columns, strict=True):
        canvas.add(*line)


def _step(figure: Figure, canvas: Canvas) -> int:
    """Count the cells from one bar to the next. The last needs no space after it."""
    apart = _APART * (figure.rows[-1] in LACKING)
    return min((canvas.width + 1 - apart) // len(figure.rows), 10)


def _brief(count: int, width: int) -> str:
    thousands = count / 1000
    spellings = (f"{count:,}", str(count), f"{thousands:.1f}k", f"{thousands:.0f}k")
    return next((text for text in spellings if len(text) <= width), "")
