"""Label tables whose heading names the columns, in any order."""

import csv
import re
from dataclasses import dataclass

_NAMES = {
    "start": ("start", "begin", "onset", "from", "position", "time"),
    "end": ("end", "stop", "offset", "to"),
    "length": ("duration", "length"),
    "label": ("label", "name", "section", "chord", "value", "text"),
}
_COLUMN_OF = {name: column for column, names in _NAMES.items() for name in names}
_UNIT = re.compile(r"\((s|sec|seconds)\)|(?<=\w)[ _]?time")


@dataclass(frozen=True, slots=True)
class Columns:
    separator: str
    order: tuple[str | None, ...]  # None for a column of no use here

    def read(self, row: str) -> dict[str, str] | None:
        """The cells by what they hold. None for a row with more or fewer than the heading."""
        cells = _split(row, self.separator)
        if len(cells) != len(self.order) or not any(cells):
            return None
        return {column: cell for column, cell in zip(self.order, cells, strict=True) if column}


def read_heading(row: str) -> Columns | None:
    """None unless it names one start and one label."""
    separator = next((mark for mark in "\t;|," if mark in row), " ")
    names = (_UNIT.sub("", name.lower()).strip() for name in _split(row, separator))
    order = tuple(_COLUMN_OF.get(name) for name in names)
    return Columns(separator, order) if order.count("start") == order.count("label") == 1 else None


def _split(row: str, separator: str) -> list[str]:
    if separator == " ":
        return row.split()
    cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]
