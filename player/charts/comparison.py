"""Artists, genres or decades as a table in the terminal, with one column drawn as bars too."""

import numpy as np
from rich.text import Text

from hookline.analysis.formats.text import printable
from hookline.library.statistics.figure import Figure
from hookline.player.charts import wording
from hookline.player.charts.canvas import Canvas, bar

_LEAST_BAR, _LONGEST_BAR = 8, 60  # cells
_LEAST_NAME = 9


def comparison(figure: Figure, canvas: Canvas, room: int) -> None:
    """The bars follow the cursor's column. Columns that don't fit come as it moves on."""
    charted = canvas.cursor[1] if canvas.cursor else 0
    shown = canvas.page(len(figure.rows), room - 1)
    names = [Text(printable(figure.rows[row])) for row in shown]
    longest = max(_LEAST_NAME, *(name.cell_len for name in names))
    widths = [max(len(column.name), 5) + 2 for column in figure.columns]
    spare = canvas.width - 5  # less the cursor's mark and the arrows
    if canvas.cursor:
        name_width, least_bar = min(longest, max(canvas.width // 3, _LEAST_NAME)), _LEAST_BAR
    else:  # nobody can move on, so the columns come first
        widths = [max(len(column.name), 5) + 1 for column in figure.columns]
        name_width, least_bar = min(longest, max(spare + 2 - sum(widths), _LEAST_NAME)), -2
    columns = _window(widths, charted, spare - name_width - least_bar)
    bar_width = min(spare - name_width - sum(widths[c] for c in columns), _LONGEST_BAR)
    bar_width = bar_width if bar_width >= _LEAST_BAR else 0
    heading = [
        (figure.columns[c].name.rjust(widths[c]), "bold" if c == charted else "dim")
        for c in columns
    ]
    before = ("‹" if columns.start else " ").rjust(name_width + 3 + bar_width)
    canvas.add((before, "dim"), *heading, (" ›" * (columns.stop < len(widths)), "dim"))
    largest = np.nan_to_num(figure.values[:, charted]).max() or 1
    for row, name in zip(shown, names, strict=True):
        line = canvas.row_name(row, name, name_width)
        line.append(bar(figure.values[row, charted] / largest, bar_width), wording.NEUTRAL)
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
