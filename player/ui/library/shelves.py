"""The list of artists, albums, genres or playlists, and the tree of folders."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.text import Text

from hookline.common.text import printable
from hookline.library.query.browse import Shelf
from hookline.player.ui.widgets import columns
from hookline.player.ui.widgets.columns import Column
from hookline.player.ui.widgets.line_list import LineList

WIDEST = 120  # cells: beyond this the eye loses the way from a name to its count
_COUNT = Column("Tracks", 7, right=True)
_ALBUM_COLUMNS = [
    Column("Album", 10, share=4, field="name"),
    Column("Artist", 8, share=3, field="artist"),
    Column("Year", 5, right=True, field="year"),
    _COUNT,
]


class Branch(NamedTuple):
    """A folder that is in sight."""

    shelf: Shelf
    depth: int
    unfolded: bool | None  # None for one without subfolders


def branches(folders: Sequence[Shelf], choices: dict[str, bool], unfolded: bool) -> list[Branch]:
    """Return the folders that lie in no folded one. Each must stand before its subfolders.

    `choices` has those that the user has folded or unfolded; of the rest, the top is unfolded.
    """
    depths = [folder.name.count(os.sep) for folder in folders]
    found: list[Branch] = []
    for folder, depth, following in zip(folders, depths, [*depths[1:], 0], strict=False):
        level = depth - depths[0]
        if not found or found[-1].unfolded is not False or level <= found[-1].depth:
            state = choices.get(folder.query, unfolded or not level)
            found.append(Branch(folder, level, state if following > depth else None))
    return found


class ShelfList(LineList):
    def __init__(self, way: Callable[[str], str]) -> None:
        super().__init__(self._line, heading=self._titles)
        self._folder_title = f"Folder    {way('cursor_right')} unfolds  {way('cursor_left')} folds"
        self.items: Sequence[Shelf] = ()  # those in sight
        self.total = 0  # with folders that are folded away, and of albums only real ones
        self.order: str | None = None  # the order of albums, such as "year-"
        self._kind, self._searched = "", False
        self._shelves: Sequence[Shelf] = ()
        self._tree: list[Branch] = []
        self._folds: dict[bool, dict[str, bool]] = {False: {}, True: {}}  # a search has its own

    def load(self, kind: str, shelves: Sequence[Shelf], *, searched: bool = False) -> None:
        """The cursor and the marks stay on their shelves. A search unfolds the folders."""
        marked = {self.items[index].query for index in self.marked}
        under_cursor = self.items[self.cursor].query if self.items else None
        self._kind, self._shelves, self._searched = kind, shelves, searched
        if not searched:
            self._folds[True].clear()
        self._tree = branches(shelves, self._folds[searched], searched) if kind == "folder" else []
        self.items = [branch.shelf for branch in self._tree] or shelves
        self.count = len(self.items)
        self.total = sum(kind != "album" or shelf.album_id is not None for shelf in shelves)
        self.marked = {index for index, shelf in enumerate(self.items) if shelf.query in marked}
        places = (index for index, shelf in enumerate(self.items) if shelf.query == under_cursor)
        if (place := next(places, self.cursor)) != self.cursor:
            self.cursor = place

    def unfold(self) -> bool:
        """Unfold the folder under the cursor. Return False if it is not a folded one."""
        folded = bool(self._tree) and self._tree[self.cursor].unfolded is False
        if folded:
            self._fold(unfolded=True)
        return folded

    def action_cursor_right(self) -> None:
        if not self.unfold() and self._tree and self._tree[self.cursor].unfolded:
            self.cursor += 1

    def action_cursor_left(self) -> None:
        if self._tree and self._tree[self.cursor].unfolded:
            self._fold(unfolded=False)
        elif self._tree:
            depth = self._tree[self.cursor].depth
            above = (row for row in range(self.cursor, -1, -1) if self._tree[row].depth < depth)
            self.cursor = next(above, self.cursor)

    def _fold(self, *, unfolded: bool) -> None:
        self._folds[self._searched][self.items[self.cursor].query] = unfolded
        self.load(self._kind, self._shelves, searched=self._searched)

    def _columns(self) -> list[Column]:
        if self._kind == "album":
            return _ALBUM_COLUMNS
        if self._kind == "folder":
            return [Column(self._folder_title, 10, share=1), _COUNT]
        return [Column(self._kind.title(), 10, share=1), Column("", 1, share=1), _COUNT]

    def _titles(self, width: int) -> Text:
        return columns.heading(self._columns(), min(width, WIDEST), self.order)

    def _line(self, index: int, width: int) -> Text:
        shelf = self.items[index]
        name, details = shelf.name, [shelf.detail]
        if self._tree:
            _, depth, unfolded = self._tree[index]
            sign = {True: "▾", False: "▸", None: " "}[unfolded]
            name, details = f"{'  ' * depth}{sign} {name.rpartition(os.sep)[2]}", []
        elif self._kind == "album":
            details = [shelf.artist, str(shelf.year or "")]
        rest = (Text(printable(detail), self.quiet) for detail in (*details, f"{shelf.tracks:,}"))
        return columns.row(self._columns(), [name, *rest], min(width, WIDEST))
