"""The library's searchable columns in memory, as numpy arrays in id order.

A column loads when it is first needed. After that only the rows that changed are read again,
whichever program changed them, so a key stroke costs no pass over the database.
"""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import sqlite_utils
from numpy.typing import NDArray

from hookline.library.database import Database
from hookline.library.query.folding import sortable
from hookline.library.query.results import Ids
from hookline.library.tracks import AMONG, revision_of

Column = NDArray[Any]  # floats with NaN where unknown, or strings with ""
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]  # positions in a column

_NUMBERS = {
    **dict.fromkeys(("year", "disc", "number", "duration", "added"), "tracks"),
    **dict.fromkeys(
        ("tempo", "metre", "key", "chorus", "choruses", "intro", "outro"), "track_structure"
    ),
}
_TEXTS = {
    "status": "tracks",
    **dict.fromkeys(
        ("words", "title", "artist", "album", "album_artist", "genre", "path", "location"),
        "track_text",
    ),
    **dict.fromkeys(("form", "chords"), "track_structure"),
}
_REPETITIVE = ("status", "artist", "album", "album_artist", "genre")
_BATCH = 10_000  # ids read at once: JSON of a whole column would double its memory for a moment
_PATCH_LIMIT = 20_000  # changed tracks beyond which loading afresh is as quick


@dataclass
class _Memory:
    lock: threading.RLock = field(default_factory=threading.RLock)
    revision: int = -1
    ids: Ids = field(default_factory=lambda: np.zeros(0, np.int64))
    columns: dict[str, Column] = field(default_factory=dict)
    ranks: dict[str, Column] = field(default_factory=dict)
    shelf_order: Places | None = None


_memories: WeakKeyDictionary[Database, _Memory] = WeakKeyDictionary()


@contextmanager
def open_catalog(database: Database) -> Iterator["Catalog"]:
    """The library as it is at this moment. One thread at a time."""
    memory = _memories.setdefault(database, _Memory())
    with memory.lock, database.read() as db:
        yield Catalog(db, memory)


class Catalog:
    def __init__(self, db: sqlite_utils.Database, memory: _Memory) -> None:
        self.db = db
        self._memory = memory
        revision = revision_of(db, "tracks")
        if revision != memory.revision:
            # If catching up is interrupted, the next search starts afresh.
            known, memory.revision = memory.revision, -1
            self._catch_up(known if known < revision else -1)
            memory.revision = revision

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def ids(self) -> Ids:
        return self._memory.ids

    def column(self, name: str) -> Column:
        if name not in self._memory.columns:
            column = _blank(name, len(self))
            for start in range(0, len(self), _BATCH):
                first, last = self.ids[start : start + _BATCH][[0, -1]].tolist()
                self._fill(column, name, "BETWEEN ? AND ?", first, last)
            self._memory.columns[name] = column
        return self._memory.columns[name]

    def ranks(self, name: str, descending: bool = False) -> Column:
        """Whole numbers that sort as the column does. Unknown values come last."""
        if name not in self._memory.ranks:
            self._memory.ranks[name] = _ranks(self.column(name))
        ranks = self._memory.ranks[name]
        return np.where(ranks < 0, len(self), len(self) - 1 - ranks if descending else ranks)

    def shelf_order(self) -> Places:
        """By artist, album, disc and track."""
        if self._memory.shelf_order is None:
            ids = self._read_ids("SELECT id FROM track_text ORDER BY shelf")
            self._memory.shelf_order = self.places(ids)
        return self._memory.shelf_order

    def places(self, ids: Ids) -> Places:
        """Where these tracks are in the columns. Unknown ids are left out."""
        lookup = np.full(max(self.ids.max(initial=0), ids.max(initial=0)) + 1, -1)
        lookup[self.ids] = np.arange(len(self))
        places: Places = lookup[ids]
        return places[places >= 0]

    def matching(self, name: str, test: Callable[[list[str]], list[bool]], among: Mask) -> Mask:
        """Runs a test of a text column on those tracks only that are still in question."""
        mask = np.zeros(len(self), bool)
        mask[among] = np.frombuffer(bytes(test(self.column(name)[among].tolist())), bool)
        return mask

    def _catch_up(self, known: int) -> None:
        memory = self._memory
        changed = self._read_ids("SELECT id FROM tracks WHERE revision > ?", known)
        if known < 0 or len(changed) > _PATCH_LIMIT:
            memory.columns, memory.ranks, memory.shelf_order = {}, {}, None
            everything = changed if known < 0 else self._read_ids("SELECT id FROM tracks")
            memory.ids = np.sort(everything)
            return
        new = changed[~np.isin(changed, memory.ids)]
        if self.db.execute("SELECT count(*) FROM tracks").fetchone()[0] != len(self) + len(new):
            self._resize(np.sort(self._read_ids("SELECT id FROM tracks")))
        elif len(new):
            self._resize(np.sort(np.concatenate([memory.ids, new])))
        places = self.places(changed)
        for name, column in memory.columns.items():
            before = column[places]
            column[places] = _blank(name, len(places))
            self._fill(column, name, AMONG, json.dumps(changed.tolist()))
            if name in memory.ranks and not np.array_equal(column[places], before):
                del memory.ranks[name]
        if not self._still_shelved(places):
            memory.shelf_order = None

    def _still_shelved(self, places: Places) -> bool:
        """Most changes are new analyses, which move nothing: compare each with its neighbours."""
        order = self._memory.shelf_order
        if order is None or len(places) > 200:
            return False
        spots = np.flatnonzero(np.isin(order, places))
        near = np.unique(np.clip([spots - 1, spots, spots + 1], 0, len(order) - 1))
        ids = self.ids[order[near]].tolist()
        sql = f"SELECT id FROM track_text WHERE id {AMONG} ORDER BY shelf, id"
        return bool(self._read_ids(sql, json.dumps(ids)).tolist() == ids)

    def _resize(self, ids: Ids) -> None:
        memory = self._memory
        kept, old = np.isin(memory.ids, ids), np.isin(ids, memory.ids)
        for name, column in memory.columns.items():
            memory.columns[name] = _blank(name, len(ids))
            memory.columns[name][old] = column[kept]
        memory.ids, memory.ranks, memory.shelf_order = ids, {}, None

    def _fill(self, column: Column, name: str, which: str, *values: object) -> None:
        # As JSON, SQLite does the whole pass in one step and other threads run meanwhile.
        table = _NUMBERS.get(name) or _TEXTS[name]
        sql = f"SELECT json_group_array(id), json_group_array({name}) FROM {table} WHERE id {which}"
        ids, cells = map(json.loads, self.db.execute(sql, values).fetchone())
        if name in _REPETITIVE:
            shared: dict[str, str] = {}
            cells = [shared.setdefault(cell, cell) for cell in cells]
        column[np.searchsorted(self.ids, ids)] = np.array(cells, column.dtype)

    def _read_ids(self, sql: str, *values: object) -> Ids:
        # An aggregate over an ordered subquery keeps the order, unless it is count, min or max.
        text = self.db.execute(f"SELECT group_concat(id) FROM ({sql})", values).fetchone()[0]
        return np.fromstring(text or "", np.int64, sep=",")


def _blank(name: str, length: int) -> Column:
    return np.full(length, np.nan) if name in _NUMBERS else np.full(length, "", object)


def _ranks(column: Column) -> Column:
    """From 0 up, equal for equal values, and -1 for unknown ones."""
    if column.dtype != object:
        return np.where(np.isnan(column), -1, np.unique(column, return_inverse=True)[1])
    texts = column.tolist()
    ranks = {text: rank for rank, text in enumerate(sorted(set(texts), key=sortable))} | {"": -1}
    return np.array([ranks[text] for text in texts], np.int32)
