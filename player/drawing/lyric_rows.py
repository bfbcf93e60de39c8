"""Lines of lyrics set in rows of cells, each under the moment at which it is sung."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

LYRIC_GAP = 2  # cells between two lines of lyrics that share a row
_CONSOLE = Console()  # wrapping asks for one, and prints nothing


@dataclass(frozen=True, slots=True)
class LyricSpan:
    line: int  # which line of the lyrics they belong to
    cell: int
    text: str


def arrange_lyrics(wanted: Sequence[LyricSpan], width: int) -> list[list[LyricSpan]]:
    """Set the words in rows of `width` cells, each as near its cell as the others allow."""
    pieces = [
        LyricSpan(words.line, 0 if number else words.cell, piece.plain.rstrip())
        for words in wanted
        for number, piece in enumerate(Text(words.text).wrap(_CONSOLE, max(2, width)))
    ]
    rows: list[list[LyricSpan]] = []
    for piece in pieces:
        if not rows or _cells([*rows[-1], piece]) > width:
            rows.append([])
        rows[-1].append(piece)
    return [_spread(row, width) for row in rows]


def _spread(row: Sequence[LyricSpan], width: int) -> list[LyricSpan]:
    placed, free = [], 0
    for index, words in enumerate(row):
        cell = max(free, min(words.cell, width - _cells(row[index:])))
        placed.append(LyricSpan(words.line, cell, words.text))
        free = cell + cell_len(words.text) + LYRIC_GAP
    return placed


def _cells(row: Sequence[LyricSpan]) -> int:
    return sum(cell_len(words.text) + LYRIC_GAP for words in row) - LYRIC_GAP
