"""Terminal plots of rows and columns: a heat map, outlines along the song, and comparisons."""

import numpy as np
from rich.color import Color, blend_rgb
from rich.text import Text

from hookline.common.text import printable
from hookline.library.statistics.figure import Figure
from hookline.player.drawing.colours import INK
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.canvas import Canvas, bar, block

_ROOMY = 76  # cells from which labels are spelt in full
_FULL_HEAT = 70  # percent
_PAPER = {True: "#1c1c22", False: "#f4f4f4"}  # by whether the theme is dark
_LEAST_BAR, _LONGEST_BAR = 8, 60  # cells
_LEAST_NAME = 9


def matrix(figure: Figure, canvas: Canvas, room: int) -> None:
    names, name_width = _names(figure, canvas)
    step = min(max((canvas.width - name_width - 3) // len(figure.columns), 3), 11)
    tall = min(max((room - 1) // len(names), 1), 3)
    titles = [wording.SHORT_NAMES.get(name, name) for name, _ in figure.columns]
    titles = [title if len(title) < step else title[: min(step - 1, 3)] for title in titles]
    colours = [wording.colour(figure, name) for name, _ in figure.columns]
    heading = ((title.center(step), tint) for title, tint in zip(titles, colours, strict=True))
    canvas.add(" " * (name_width + 3), *heading)
    for row in canvas.page(len(names), room - 1):
        texts, styles = [], []
        for column, value in enumerate(figure.values[row]):
            canvas.claim((row, column), name_width + 3 + column * step, step, tall)
            text = wording.number(value, "percent").rstrip("%") if value > 0 else "·"
            style = _heat(colours[column], value / _FULL_HEAT, canvas.dark) if value > 0 else "dim"
            if canvas.cursor == (row, column):
                text, style = f"[{text}]", f"{style} bold not dim"
            texts.append(text.center(step)[:step])
            styles.append(style)
        for line in range(tall):
            if line == (tall - 1) // 2:
                name = canvas.row_name(row, names[row], name_width)
                canvas.add(name, *zip(texts, styles, strict=True))
            else:
                canvas.add(" " * (name_width + 3), *((" " * step, style) for style in styles))


def profile(figure: Figure, canvas: Canvas, room: int) -> None:
    """Each label has its own scale, or a bridge would never show. Its peak stands at the right."""
    names, name_width = _names(figure, canvas)
    moments = len(figure.columns)
    step = min(max((canvas.width - name_width - 8) // moments, 1), 5)
    tall = min(max((room - 1) // len(names), 1), 4)
    for row in canvas.page(len(names), room - 1):
        values = figure.values[row]
        peak, colour = values.max(), wording.colour(figure, figure.rows[row])
        for moment in range(moments):
            canvas.claim((row, moment), name_width + 3 + moment * step, step, tall)
        for line in range(tall):
            strokes = [
                # A little short of full height, so that one outline never touches the next.
                (block(0.88 * value / (peak or 1), tall, line) * step, colour)
                for value in values
            ]
            if canvas.cursor and canvas.cursor[0] == row:
                stroke = strokes[canvas.cursor[1]][0]
                strokes[canvas.cursor[1]] = stroke.replace(" ", "░"), "bold"
            if line < tall - 1:
                canvas.add(" " * (name_width + 3), *strokes)
            else:
                top = (wording.number(peak, "percent").rjust(5), "dim")
                canvas.add(canvas.row_name(row, names[row], name_width), *strokes, top)
    width = step * moments
    axis = Text("start" + "middle".center(width - 10) + "  end" + " peak", "dim")
    canvas.add(" " * (name_width + 3), axis)


def _names(figure: Figure, canvas: Canvas) -> tuple[list[Text], int]:
    short = wording.SHORT_NAMES if canvas.width < _ROOMY else {}
    names = [Text(short.get(row, row), wording.colour(figure, row)) for row in figure.rows]
    return names, max(map(len, names))


def _heat(colour: str, heat: float, dark: bool) -> str:
    strength = 0.12 + 0.88 * min(heat, 1)
    paper, full = (Color.parse(shade).get_truecolor() for shade in (_PAPER[dark], colour))
    ink = "#f4f4f4" if dark and strength < 0.75 else INK
    return f"{ink} on {blend_rgb(paper, full, strength).hex}"


def comparison(figure: Figure, canvas: Canvas, room: int) -> None:
    """The bars follow the cursor's column. Columns that don't fit come as it moves on.

    Rich's table takes 9 ms for 20 rows where this takes 1, and doesn't tell where it put a value.
    """
    plotted = canvas.cursor[1] if canvas.cursor else 0
    shown = canvas.page(len(figure.rows), room - (1 if canvas.cursor else 2))
    names = [Text(printable(figure.rows[row])) for row in shown]
    longest = max(_LEAST_NAME, *(name.cell_len for name in names))
    largest = np.nan_to_num(figure.values).max(axis=0)
    # With no cursor to move on, every column must fit: headings take two lines.
    headings = [
        (name,) if canvas.cursor else name.rpartition(" ")[::2] for name, _ in figure.columns
    ]
    widths = [
        max(map(len, (*heading, wording.number(value, unit)))) + (2 if canvas.cursor else 1)
        for heading, value, (_, unit) in zip(headings, largest, figure.columns, strict=True)
    ]
    if canvas.cursor:
        name_width = min(longest, max(canvas.width // 3, _LEAST_NAME))
        spare = canvas.width - name_width - 5  # less the cursor's mark and an arrow
    else:
        widths[0] -= 1
        name_width = min(longest, max(canvas.width - 3 - sum(widths), _LEAST_NAME))
        spare = canvas.width - name_width - 3
    columns = _window(widths, plotted, spare - _LEAST_BAR * bool(canvas.cursor))
    bar_width = min(spare - sum(widths[c] for c in columns), _LONGEST_BAR)
    bar_width = bar_width if bar_width >= _LEAST_BAR else 0
    for words in zip(*headings, strict=True):
        canvas.add(
            (("‹" if columns.start else "").rjust(name_width + 3 + bar_width), "dim"),
            *((words[c].rjust(widths[c]), "bold" if c == plotted else "dim") for c in columns),
            (" ›" * (columns.stop < len(widths) and bool(canvas.cursor)), "dim"),
        )
    for row, name in zip(shown, names, strict=True):
        line = canvas.row_name(row, name, name_width)
        size = figure.values[row, plotted] / (largest[plotted] or 1)
        line.append(bar(size, max(bar_width - 1, 0)).ljust(bar_width), wording.NEUTRAL)
        for column in columns:
            canvas.claim((row, column), line.cell_len, widths[column])
            text = wording.number(figure.values[row, column], figure.columns[column].unit)
            line.append(" " * (widths[column] - len(text)))
            line.append(text, "reverse" if canvas.cursor == (row, column) else "")
        canvas.claim((row, plotted), 0, canvas.width)
        canvas.add(line)
    canvas.add_rest(shown, len(figure.rows))


def pairs(figure: Figure, canvas: Canvas, room: int) -> None:
    """Draw two bars a row, on one scale."""
    name_width = min(max(map(len, figure.rows)), canvas.width // 3)
    width = min(max((canvas.width - name_width - 3) // 2, 7), _LONGEST_BAR)
    heading = [
        Text(f" {printable(name)}", colour)
        for name, colour in zip(figure.ticks, wording.SIDE_COLOURS, strict=True)
    ]
    for name in heading:
        name.truncate(width, overflow="ellipsis", pad=True)
    canvas.add(" " * (name_width + 3), *heading)
    shown = canvas.page(len(figure.rows), room - 1)
    for row in shown:
        line = canvas.row_name(row, Text(figure.rows[row]), name_width)
        for side, value in enumerate(figure.values[row]):
            canvas.claim((row, side), line.cell_len, width)
            text = wording.number(value, "percent")
            line.append(" " * (5 - len(text)))
            line.append(text, "reverse" if canvas.cursor == (row, side) else "")
            line.append(" " + bar(value / 100, width - 6), wording.SIDE_COLOURS[side])
        canvas.claim((row, 0), 0, canvas.width)
        canvas.add(line)
    canvas.add_rest(shown, len(figure.rows))


def _window(widths: list[int], plotted: int, cells: int) -> range:
    """Take as many neighbouring columns as fit, from as far left as keeps the plotted one in."""
    first = next((n for n in range(plotted) if sum(widths[n : plotted + 1]) <= cells), plotted)
    stop = plotted + 1
    while stop < len(widths) and sum(widths[first : stop + 1]) <= cells:
        stop += 1
    return range(first, stop)
