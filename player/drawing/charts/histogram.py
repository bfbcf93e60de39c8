"""Upright bars in the terminal, with their counts above and an axis below."""

from hookline.library.statistics.figure import Figure
from hookline.player.drawing.charts import wording
from hookline.player.drawing.charts.canvas import Canvas, block

_APART = 2  # cells before the bar of tracks that have no place on the axis
_LEAST_STEP, _LEAST_LINES = 4, 5  # or counts and marks would not fit


def fits(figure: Figure, canvas: Canvas, room: int) -> bool:
    return _step(figure, canvas) >= _LEAST_STEP and room >= _LEAST_LINES


def histogram(figure: Figure, canvas: Canvas, room: int) -> None:
    counts, step = figure.tracks[:, 0].tolist(), _step(figure, canvas)
    height, cursor = room - 3, canvas.cursor[0] if canvas.cursor else None
    columns, left = [], 0
    for row, (count, tick) in enumerate(zip(counts, figure.ticks, strict=True)):
        if figure.rows[row] in wording.LACKING:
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
        if figure.name == "choruses" or figure.rows[row] in wording.LACKING:
            tick = tick.center(step - 1)
        elif len(tick) > canvas.width - left:
            tick = tick.rstrip("+")
        columns.append([*column, (tick.ljust(step), "dim")])
        left += step
    for line in zip(*columns, strict=True):
        canvas.add(*line)


def _step(figure: Figure, canvas: Canvas) -> int:
    """Cells from one bar to the next. The last needs no space after it."""
    apart = _APART * (figure.rows[-1] in wording.LACKING)
    return min((canvas.width + 1 - apart) // len(figure.rows), 10)


def _brief(count: int, width: int) -> str:
    thousands = count / 1000
    spellings = (f"{count:,}", str(count), f"{thousands:.1f}k", f"{thousands:.0f}k")
    return next((text for text in spellings if len(text) <= width), "")
