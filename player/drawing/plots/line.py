"""A terminal plot of one value over the years, drawn in Braille dots."""

import numpy as np
from rich.text import Text

from hookline.library.statistics.figure import Figure
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.canvas import Canvas

_BLANK = 0x2800
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])  # a cell's bits, by row and column


def line(figure: Figure, canvas: Canvas, room: int) -> None:
    low, high = wording.value_axis(figure)
    height = max(room - 2, 1)
    labels = {height - 1: wording.number(low, "seconds"), 0: wording.number(high, "seconds")}
    if height % 2 and height > 2:
        labels[height // 2] = wording.number((low + high) / 2, "seconds")
    left = len(labels[0]) + 2
    width = max(canvas.width - left, 1)
    xs = wording.year_positions(figure) * (2 * width - 1)
    ys = (high - figure.values[:, 0]) / (high - low) * (4 * height - 1)
    columns, rows = np.round(xs).astype(int) // 2, np.round(ys).astype(int) // 4
    _claim_nearest(columns, canvas, left, width, room)
    cursor = canvas.cursor[0] if canvas.cursor else None
    colour = wording.colour(figure, "")
    for y, cells in enumerate(_plot(xs, ys, width, height).tolist()):
        strokes = [(chr(_BLANK + bits) if bits else " ", colour) for bits in cells]
        if cursor is not None and rows[cursor] == y:
            strokes[columns[cursor]] = "●", "bold"
        axis = f"{labels[y]} ┤" if y in labels else "│"
        canvas.add((axis.rjust(left), "dim"), *strokes)
    rule = [("─", "dim")] * width
    if cursor is not None:
        rule[columns[cursor]] = "▲", "bold"
    canvas.add(("└".rjust(left), "dim"), *rule)
    canvas.add(" " * left, Text(_years(figure, width), "dim"))


def _plot(xs: np.ndarray, ys: np.ndarray, width: int, height: int) -> np.ndarray:
    """Return the (height, width) bits of the line through points that are given in dots."""
    along = np.append(0, np.cumsum(np.maximum(np.diff(xs), np.abs(np.diff(ys)))))
    steps = np.append(np.arange(0, along[-1]), along)
    x, y = (np.round(np.interp(steps, along, points)).astype(int) for points in (xs, ys))
    cells = np.zeros((height, width), int)
    np.bitwise_or.at(cells, (y // 4, x // 2), _DOTS[y % 4, x % 2])
    return cells


def _claim_nearest(columns: np.ndarray, canvas: Canvas, left: int, width: int, room: int) -> None:
    edges = [0, *((columns[:-1] + columns[1:]) // 2 + 1).tolist(), width]
    for row in range(len(columns)):
        canvas.claim((row, 0), left + edges[row], edges[row + 1] - edges[row], room)


def _years(figure: Figure, width: int) -> str:
    text = ""
    for year, position in wording.year_ticks(figure, most=max(width // 9, 1)):
        text = text.ljust(min(round(position * (width - 1)) - 2, width - 4)) + str(year)
    return text
