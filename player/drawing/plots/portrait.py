"""A terminal plot of song maps on one scale of time, with sentences under them."""

from rich.console import Console
from rich.text import Text

from hookline.common.text import printable
from hookline.library.statistics.figure import Figure
from hookline.player.drawing.clock import clock
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.canvas import Canvas
from hookline.player.drawing.song_map import SongMap

_WIDEST = 110  # cells
_WRAPPER = Console()


def portrait(figure: Figure, canvas: Canvas, room: int) -> None:
    """The first row names the last map. A map before that is the song that was asked about."""
    width, last = min(canvas.width, _WIDEST) - 3, canvas.height
    longest = max(song.duration for _, song in figure.maps) or 1
    for position, (name, song) in enumerate(figure.maps, 1):
        if position == len(figure.maps) and figure.rows:
            canvas.claim((0, 0), 0, canvas.width, 3)
            canvas.add(canvas.row_name(0, Text(printable(figure.sentences[0])), width))
        else:
            canvas.add("  ", (printable(name), "bold"))
        drawn = SongMap(song, max(round(width * song.duration / longest), 1))
        canvas.add("  ", drawn.text())
        canvas.add("  ", (_times(drawn), "dim"))
    wrapped = [[*Text(printable(s)).wrap(_WRAPPER, max(width, 1))] for s in figure.sentences[1:]]
    spare = last - len(canvas.lines) - sum(map(len, wrapped))
    if spare < 0:  # a line for each, and a page of them at a time
        wrapped = [[Text(printable(sentence))] for sentence in figure.sentences[1:]]
    size = max(last - len(canvas.lines), 1)
    first = max(canvas.cursor[0] - size, 0) if canvas.cursor else 0
    for row, lines in list(enumerate(wrapped, 1))[first:]:
        if (spare > 0 and row == 1) or (spare >= len(wrapped) and canvas.airy):
            canvas.add()
        canvas.claim((row, 0), 0, canvas.width, len(lines))
        for number, line in enumerate(lines):
            line.stylize("dim" * wording.is_usual(figure, row))
            canvas.add(Text("    ") + line if number else canvas.row_name(row, line, width))


def _times(drawn: SongMap) -> str:
    """Return a line that has the time under each chorus, where there is room, and the length."""
    line, end = "", clock(drawn.analysis.duration)
    for section, cell, _ in drawn.blocks:
        time, starts = clock(section.start), section.label == "chorus"
        if starts and (not line or len(line) < cell) and cell + len(time + end) < drawn.width:
            line = line.ljust(cell) + time
    return line.ljust(drawn.width - len(end)) + end
