"""Lyrics under a row of the chord chart."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

GAP = 2  # cells between two lines of lyrics that share a row
_CONSOLE = Console()  # wrapping asks for one, and prints nothing


@dataclass(frozen=True, slots=True)
class Words:
    line: int  # which line of the lyrics they belong to
    cell: int
    text: str


def arrange(wanted: Sequence[Words], width: int) -> list[list[Words]]:
    """Rows of `width` cells that hold all the words, each as near its cell as the others allow."""
    pieces = [
        Words(words.line, 0 if number else words.cell, piece.plain.rstrip())
        for words in wanted
        for number, piece in enumerate(Text(words.text).wrap(_CONSOLE, max(2, width)))
    ]
    rows: list[list[Words]] = []
    for piece in pieces:
        if not rows or _cells([*rows[-1], piece]) > width:
            rows.append([])
        rows[-1].append(piece)
    return [_spread(row, width) for row in rows]


def _spread(row: Sequence[Words], width: int) -> list[Words]:
    placed, free = [], 0
    for index, words in enumerate(row):
        cell = max(free, min(words.cell, width - _cells(row[index:])))
        placed.append(Words(words.line, cell, words.text))
        free = cell + cell_len(words.text) + GAP
    return placed


def _cells(row: Sequence[Words]) -> int:
    return sum(cell_len(words.text) + GAP for words in row) - GAP
