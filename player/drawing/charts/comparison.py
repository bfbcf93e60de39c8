"""Artists, genres or decades as a table in the terminal, with one column drawn as bars too."""

import numpy as np
from rich.text import Text

from hookline.common.text import printable
from hookline.library.statistics.figure import Figure
from hookline.player.drawing.charts import wording
from hookline.player.drawing.charts.canvas import Canvas, bar

_LEAST_BAR, _LONGEST_BAR = 8, 60  # cells
_LEAST_NAME = 9


def comparison(figure: Figure, canvas: Canvas, room: int) -> None:
    """The bars follow the cursor's column. Columns that don't fit come as it moves on."""
    charted = canvas.cursor[1] if canvas.cursor else 0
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
    columns = _window(widths, charted, spare - _LEAST_BAR * bool(canvas.cursor))
    bar_width = min(spare - sum(widths[c] for c in columns), _LONGEST_BAR)
    bar_width = bar_width if bar_width >= _LEAST_BAR else 0
    for words in zip(*headings, strict=True):
        canvas.add(
            (("‹" if columns.start else "").rjust(name_width + 3 + bar_width), "dim"),
            *((words[c].rjust(widths[c]), "bold" if c == charted else "dim") for c in columns),
            (" ›" * (columns.stop < len(widths) and bool(canvas.cursor)), "dim"),
        )
    for row, name in zip(shown, names, strict=True):
        line = canvas.row_name(row, name, name_width)
        size = figure.values[row, charted] / (largest[charted] or 1)
        line.append(bar(size, max(bar_width - 1, 0)).ljust(bar_width), wording.NEUTRAL)
        for column in columns:
            canvas.claim((row, column), line.cell_len, widths[column])
            text = wording.number(figure.values[row, column], figure.columns[column].unit)
            line.append(" " * (widths[column] - len(text)))
            line.append(text, "reverse" if canvas.cursor == (row, column) else "")
        canvas.claim((row, charted), 0, canvas.width)
        canvas.add(line)
    canvas.add_rest(shown, len(figure.rows))


def _window(widths: list[int], charted: int, cells: int) -> range:
    """As many neighbouring columns as fit, from as far left as keeps the charted one in."""
    first = next((n for n in range(charted) if sum(widths[n : charted + 1]) <= cells), charted)
    stop = charted + 1
    while stop < len(widths) and sum(widths[first : stop + 1]) <= cells:
        stop += 1
    return range(first, stop)
