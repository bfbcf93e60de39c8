"""Lines of aligned columns, whatever the text in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from rich.cells import cell_len, set_cell_size
from rich.style import Style
from rich.text import Text

from hookline.common.text import printable

COLUMN_GAP = 2


@dataclass(frozen=True, slots=True)
class Column:
    title: str
    width: int  # the least it takes
    share: int = 0  # its part of the room left over
    right: bool = False
    needs: int = 0  # on a line narrower than this, the column is left out
    field: str = ""  # the field that a click on its title sorts by


def pad(text: str, width: int, *, right: bool = False) -> str:
    """Make text harmless and exactly `width` cells, with spaces or an ellipsis."""
    text = printable(text)
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width > 0 else ""
    return " " * spare + text if right else text + " " * spare


def fit(content: str | Text, width: int, *, right: bool = False, style: str | Style = "") -> Text:
    """Pad or cut a string or styled text. Whoever styles text makes it harmless first."""
    if isinstance(content, str):
        return Text.assemble((pad(content, width, right=right), style))
    if width <= 0:
        return Text()
    text = content.copy()
    text.truncate(width, overflow="ellipsis")
    padding = " " * (width - text.cell_len)
    return Text.assemble(padding, text) if right else Text.assemble(text, padding)


def spread(left: Text, right: Text, width: int, keep: Literal["left", "right"] = "right") -> Text:
    """Put a text at each end of a line. Where both don't fit, the one not to `keep` is cut."""
    if keep == "left":
        return fit(Text.assemble(left, fit(right, width - left.cell_len, right=True)), width)
    return fit(Text.assemble(fit(left, width - right.cell_len), right), width)


def widths(columns: Sequence[Column], total: int) -> list[int]:
    """Return each column's width on a line of `total` cells; 0 for one that is left out."""
    result = [column.width if total >= column.needs else 0 for column in columns]
    spare = max(0, total + COLUMN_GAP - sum(width + COLUMN_GAP for width in result if width))
    shares = sum(column.share for column, width in zip(columns, result, strict=True) if width)
    for index, column in enumerate(columns):
        if result[index] and column.share:
            extra = spare * column.share // shares
            result[index] += extra
            spare, shares = spare - extra, shares - column.share
    return result


def row(columns: Sequence[Column], cells: Sequence[str | Text], total: int) -> Text:
    return Text(" " * COLUMN_GAP).join(
        fit(cell, width, right=column.right)
        for column, cell, width in zip(columns, cells, widths(columns, total), strict=True)
        if width
    )


def heading(columns: Sequence[Column], total: int, order: str | None = None) -> Text:
    """The column that a sort term such as "bpm-" names has an arrow."""
    titles = []
    for column, width in zip(columns, widths(columns, total), strict=True):
        arrow = {f"{column.field}+": "▴", f"{column.field}-": "▾"}.get(order or "", "")
        clickable = Style(meta={"sort": column.field})
        titles.append(fit(column.title + arrow, width, right=column.right, style=clickable))
    return row(columns, titles, total)
