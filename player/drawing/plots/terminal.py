"""Draws a figure in the terminal: its title, then the plot of its kind."""

from rich.text import Text

from hookline.library.statistics.figure import Figure
from hookline.player.drawing.plots import bars, grids, line, portrait, wording
from hookline.player.drawing.plots.canvas import TABS, Canvas

_KINDS = {
    "portrait": portrait.portrait,
    "histogram": bars.histogram,
    "bars": bars.bars,
    "ranges": bars.ranges,
    "table": grids.comparison,
    "pairs": grids.pairs,
    "line": line.line,
    "matrix": grids.matrix,
    "profile": grids.profile,
}


def draw(figure: Figure, canvas: Canvas) -> Canvas:
    """Fill at most the canvas's height. Rows that don't fit are shown a page at a time."""
    footing = wording.footing(figure)
    gap = " " * max(2, canvas.width - len(figure.title) - len(footing))
    canvas.add((figure.title, "bold"), gap, (footing, "dim"))
    if figure.tab and len(canvas.tabs) > 1:
        _tabs(figure.tab.name, canvas)
    canvas.add((figure.meaning, "dim"))
    if note := wording.left_out_note(figure):
        canvas.add((note, "dim"))
    elif (
        canvas.height > 12
        and len(canvas.lines) == 2
        and canvas.height - 2 != _lines_when_tall(figure)
    ):
        canvas.add()
    room = max(canvas.height - len(canvas.lines), 3)
    if not (figure.tracks.any() or figure.maps):
        canvas.add((f"  {wording.why_empty(figure)}", "dim"))
    elif figure.kind == "histogram" and not bars.histogram_fits(figure, canvas, room):
        bars.bars(figure, canvas, room)
    else:
        _KINDS[figure.kind](figure, canvas, room)
    del canvas.lines[canvas.height :]
    return canvas


def _tabs(shown: str, canvas: Canvas) -> None:
    line = Text()
    for position, name in enumerate(canvas.tabs):
        canvas.claim((TABS, position), line.cell_len, len(name) + 2)
        line.append(
            f"[{name}]" if name == shown else f" {name} ", "bold" if name == shown else "dim"
        )
    canvas.add(line)


def _lines_when_tall(figure: Figure) -> int:
    """Count a plot's lines at two a row, which are worth more than a blank under the title."""
    spare = {"bars": -1, "ranges": 0, "matrix": 1, "profile": 1}
    return 2 * len(figure.rows) + spare[figure.kind] if figure.kind in spare else 0
