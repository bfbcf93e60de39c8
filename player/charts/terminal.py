"""Draws a figure in the terminal: its title, then histogram, bars, table or grid."""

import numpy as np
from rich.text import Text

from hookline.analysis.formats.text import printable
from hookline.library.statistics.figure import Figure
from hookline.player.charts import grids, wording
from hookline.player.charts.canvas import Canvas, bar, block

_LEAST_BAR = 7  # cells


def draw(figure: Figure, canvas: Canvas) -> Canvas:
    """Fills at most the canvas's height. Rows that don't fit are shown a page at a time."""
    footing = wording.footing(figure)
    gap = " " * max(2, canvas.width - len(figure.title) - len(footing))
    canvas.add((figure.title, "bold"), gap, (footing, "dim"))
    canvas.add((figure.meaning, "dim"))
    if canvas.height > 12:
        canvas.add()
    room = canvas.height - len(canvas.lines)
    if figure.tracks.any():
        _KINDS[figure.kind](figure, canvas, max(room, 3))
    else:
        canvas.add(("  Nothing of the kind in these tracks.", "dim"))
    del canvas.lines[canvas.height :]
    return canvas


def _histogram(figure: Figure, canvas: Canvas, room: int) -> None:
    counts = figure.tracks[:, 0].tolist()
    step = min(canvas.width // len(counts), 10)
    if step < 3 or room < 5:
        return _bars(figure, canvas, room)
    height, cursor = room - 3, canvas.cursor[0] if canvas.cursor else None
    columns = []
    for row, count in enumerate(counts):
        canvas.claim((row, 0), row * step, step, room)
        colour = wording.colour(figure, figure.rows[row])
        blocks = [" ", *(block(count / max(counts), height, line) for line in range(height))]
        column = [(character * (step - 1) + " ", colour) for character in blocks]
        if count:
            label = _brief(count, step - 1).center(step - 1) + " "
            column[blocks.count(" ") - 1] = label, "bold" if row == cursor else "dim"
        columns.append(column)
    for line in zip(*columns, strict=True):
        canvas.add(*line)
    rule = (("▲".center(step - 1, "━") + "─", "bold"), ("─" * step, "dim"))
    canvas.add(*(rule[row != cursor] for row in range(len(counts))))
    canvas.add((_axis(figure, step), "dim"))
    return None


def _axis(figure: Figure, step: int) -> str:
    """Marks stand at the bars' left edges. Where two would touch, the later one stays."""
    axis, free = "", step * len(figure.ticks) + 1
    for row, tick in reversed(list(enumerate(figure.ticks))):
        tick = tick.center(step - 1).rstrip() if figure.name == "choruses" else tick
        if len(tick) >= free - row * step:
            tick = tick.rstrip("+")
        if len(tick) < free - row * step:
            axis, free = tick.ljust(free - row * step) + axis, row * step
    return (" " * free + axis).rstrip()


def _brief(count: int, width: int) -> str:
    spellings = (f"{count:,}", str(count), f"{count / 1e3:.1f}k", f"{count / 1e3:.0f}k")
    return next((text for text in spellings if len(text) <= width and text != "0k"), "")


def _bars(figure: Figure, canvas: Canvas, room: int) -> None:
    unit, values = figure.columns[0].unit, figure.values[:, 0]
    numbers = [wording.number(value, unit) for value in values]
    digits = max(map(len, numbers))
    name_width = min(max(map(len, figure.rows)), canvas.width // 3)
    width = canvas.width - name_width - digits - (9 if unit == "tracks" else 4)
    shown = canvas.page(len(values), room)
    airy = canvas.airy and room >= 2 * len(values) - 1
    for row in shown:
        name = figure.rows[row]
        if airy and row:
            canvas.add()
        canvas.claim((row, 0), 0, canvas.width)
        stroke = bar(values[row] / (np.nanmax(values) or 1), width)
        canvas.add(
            canvas.row_name(row, _form(name) if figure.name == "forms" else Text(name), name_width),
            # Lines of full blocks would run together into one shape.
            (stroke if airy else _slim(stroke), wording.colour(figure, name)),
            (" " + numbers[row].rjust(digits), "bold" if canvas.cursor == (row, 0) else ""),
            (wording.share(figure, row).rjust(5) if unit == "tracks" else "", "dim"),
        )
    canvas.add_rest(shown, len(values))


def _slim(stroke: str) -> str:
    return ("▆" * len(stroke.rstrip())).ljust(len(stroke))


def _form(letters: str) -> Text:
    return Text.assemble(*((letter, wording.LETTER_COLOURS[letter]) for letter in letters))


def _table(figure: Figure, canvas: Canvas, room: int) -> None:
    """The cursor's column is drawn as bars too. Columns that don't fit come as it moves on."""
    charted = canvas.cursor[1] if canvas.cursor else 0
    shown = canvas.page(len(figure.rows), room - 1)
    names = [Text(printable(figure.rows[row])) for row in shown]
    name_width = min(max(9, *(name.cell_len for name in names)), max(canvas.width // 4, 9))
    widths = [max(len(column.name), 6) + 1 for column in figure.columns]
    spare = canvas.width - name_width - 3
    columns, least_bar = list(range(len(widths))), _LEAST_BAR if canvas.cursor else 0
    while len(columns) > 1 and sum(widths[c] for c in columns) > spare - least_bar:
        columns.pop(-1 if columns[-1] != charted else 1 if len(columns) > 2 else 0)
    spare -= sum(widths[c] for c in columns)
    padding = min(3, spare // 3 // len(columns))
    widths, bar_width = [w + padding for w in widths], min(spare - padding * len(columns) - 1, 80)
    heading = [
        (figure.columns[c].name.rjust(widths[c]), "bold" if c == charted else "dim")
        for c in columns
    ]
    canvas.add(" " * (name_width + 3), *heading)
    largest = np.nan_to_num(figure.values[:, charted]).max() or 1
    for row, name in zip(shown, names, strict=True):
        line = canvas.row_name(row, name, name_width)
        for column in columns:
            canvas.claim((row, column), line.cell_len, widths[column])
            text = wording.number(figure.values[row, column], figure.columns[column].unit)
            line.append(" " * (widths[column] - len(text)))
            line.append(text, "reverse" if canvas.cursor == (row, column) else "")
        canvas.claim((row, charted), 0, canvas.width)
        stroke = _slim(bar(figure.values[row, charted] / largest, bar_width))
        canvas.add(line, (f" {stroke}" if bar_width > 2 else "", wording.NEUTRAL))
    canvas.add_rest(shown, len(figure.rows))


_KINDS = {
    "histogram": _histogram,
    "bars": _bars,
    "table": _table,
    "matrix": grids.matrix,
    "profile": grids.profile,
}
