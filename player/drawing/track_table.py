"""Tracks as plain, aligned lines of text.

Rich's table would take 9 s for the 20,000 tracks that take 1.6 s here, and print none till the end.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice

from rich.cells import cell_len, set_cell_size

from hookline.analysis.chord_names import key_symbol
from hookline.analysis.keys import Key
from hookline.common.text import printable
from hookline.library.query.results import Results, Row
from hookline.library.store.summary import shown_form
from hookline.player.drawing.clock import clock

_HEADING = ("Title", "Artist", "Album", "Time", "Key", "BPM", "Chorus", "Form")
_TAGS = 3  # the first columns, which give way on a narrow terminal
_RIGHT = (3, 5, 6)
_MEASURED = 2000  # rows that set the widths, so that a long list starts at once
_WIDEST = 60  # cells that one long tag may take from all the other lines
_FORM = 14  # cells kept for the last column
_ONE_SECTION = re.compile(r"([^S])\1+")  # neighbouring solos mostly differ, and count apart


def table_lines(results: Results, width: int | None = None) -> Iterator[str]:
    """A terminal of `width` cells gets a heading, and lines cut to fit. A pipe gets everything."""
    rows = (_cells(row, brief=bool(width)) for row in results)
    heading = (*_HEADING[:-1], "Lyrics") if results.phrases else _HEADING
    first = [heading] * bool(width) + list(islice(rows, _MEASURED))
    widths = [min(max(map(cell_len, column)), _WIDEST) for column in zip(*first, strict=True)]
    if width:
        widths[-1] = min(widths[-1], width // 3 if results.phrases else _FORM)
        while sum(widths) + 2 * (len(widths) - 1) > width and max(widths[:_TAGS]) > 6:
            # A title is worth more room than an artist or an album.
            widths[max(range(_TAGS), key=lambda n: (widths[n] - 6) * (2, 3, 4)[n])] -= 1
    for cells in chain(first, rows):
        line = _line(cells, widths, cut=bool(width))
        yield _cut(line, width) if width else line


def sung_line(row: Row) -> str:
    """Return the line of lyrics that a search found, after its time if it has one."""
    line = row.sung
    return "" if line is None else f"{clock(line.start)} " * bool(line.start) + line.text


def _cells(row: Row, *, brief: bool) -> tuple[str, ...]:
    track = row.track
    form = _ONE_SECTION.sub(r"\1", row.form) if brief else shown_form(row.form)
    return (
        *map(printable, (track.title, track.artist, track.album)),
        clock(track.duration),
        key_symbol(Key.parse(row.key)) if row.key else "",
        f"{row.tempo:.0f}" if row.tempo else "",
        "" if row.chorus is None else clock(row.chorus),
        sung_line(row) or (form if track.status == "analysed" else track.status),
    )


def _line(cells: tuple[str, ...], widths: list[int], cut: bool) -> str:
    parts = []
    for column, (cell, width) in enumerate(zip(cells[:-1], widths, strict=False)):
        cell = _cut(cell, width) if cut and column < _TAGS else cell
        padding = " " * (width - cell_len(cell))
        parts.append(padding + cell if column in _RIGHT else cell + padding)
    return "  ".join([*parts, cells[-1]]).rstrip()


def _cut(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, width - 1).rstrip() + "…"
