"""The list of artists, albums, genres, folders or playlists."""

from collections.abc import Sequence

from rich.text import Text

from hookline.common.text import printable
from hookline.library.query.browse import Shelf
from hookline.player.ui.widgets import columns
from hookline.player.ui.widgets.columns import Column
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.lines import ink

WIDEST = 120  # cells: beyond this the eye loses the way from a name to its count


class ShelfList(LineList):
    def __init__(self) -> None:
        super().__init__(self._line, heading=self._titles, markable=True)
        self.items: Sequence[Shelf] = ()
        self._columns: list[Column] = []

    def load(self, kind: str, shelves: Sequence[Shelf]) -> None:
        """The cursor and the marks stay on their shelves."""
        marked = {self.items[index].query for index in self.marked}
        under_cursor = self.items[self.cursor].query if self.items else None
        self._columns = [
            Column(kind.title(), 10, share=1 if kind != "folder" else 1000),
            Column("", 1, share=1),
            Column("Tracks", 7, right=True),
        ]
        self.items, self.count = shelves, len(shelves)
        self.marked = {index for index, shelf in enumerate(shelves) if shelf.query in marked}
        places = (index for index, shelf in enumerate(shelves) if shelf.query == under_cursor)
        if (place := next(places, self.cursor)) != self.cursor:
            self.cursor = place

    def action_choose(self) -> bool:
        """Left to the view, which acts before the next key does."""
        return False

    def _titles(self, width: int) -> Text:
        return columns.heading(self._columns, min(width, WIDEST))

    def _line(self, index: int, width: int) -> Text:
        shelf, quiet = self.items[index], ink(self, "quiet")
        cells: list[str | Text] = [
            shelf.name,
            Text(printable(shelf.detail), quiet),
            Text(f"{shelf.tracks:,}", quiet),
        ]
        return columns.row(self._columns, cells, min(width, WIDEST))
