"""The library's searchable columns in memory, in id order.

Columns load when first needed, a block of ids at a time. After a change, by whichever program,
only the blocks that it touched load again. SQLite joins each block into one string, so no
Python object is made for a track, and other threads run meanwhile.
"""

import random
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.results import Ids
from hookline.library.query.texts import Mask, Texts
from hookline.library.store.database import Database
from hookline.library.store.folding import BOUNDARY
from hookline.library.store.index import ORDER_COLUMNS
from hookline.library.store.track import TRACK_FIELDS
from hookline.library.store.tracks import revision_of

Numbers = NDArray[np.float64]  # NaN where unknown
Places = NDArray[np.intp]  # positions in a column

BLOCK_IDS = 4096  # ids: a block of text fits the processor's cache, and loads in 2 ms
NUMBERS = {
    **{name: "tracks" for name, f in TRACK_FIELDS.items() if f.query and f.kind != "text"},
    **dict.fromkeys(
        ("tempo", "metre", "key", "chorus", "choruses", "intro", "outro", "sure", "loudness"),
        "track_structure",
    ),
    **dict.fromkeys(("key_changes", "kind", "speech"), "track_structure"),
    "album_year": "track_text",
}
_STRUCTURE_TEXTS = ("form", "chords", "named_chords")  # the other texts are in track_text


class Catalog:
    """One is kept for each database. Use it only inside `open_catalog`."""

    db: sqlite3.Connection  # the read that is under way

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.seed = random.getrandbits(64)  # of the random order
        self._revision = self._text_revision = -1
        self.ids: Ids = np.zeros(0, np.int64)
        self.blocks: list[tuple[int, slice]] = []  # each one's number, and its places
        # By id, each track's place. Other ids have -1, as has the last, which stands for higher.
        self._places: NDArray[np.int32] = np.full(1, -1, np.int32)
        # By block, then by column: which of the block's tracks have a value, and the values.
        self._loaded: dict[int, dict[str, tuple[Any, Any]]] = defaultdict(dict)
        self._from_tags: dict[str, NDArray[Any]] = {}  # good until a tag changes
        self._from_all: dict[str, NDArray[Any]] = {}  # good until anything does

    def __len__(self) -> int:
        return len(self.ids)

    def places(self, ids: Ids) -> Places:
        """Returns where these tracks are in the columns. Unknown ids are left out."""
        places = self._places.take(ids, mode="clip")
        return places[places >= 0].astype(np.intp)

    def numbers(self, name: str) -> Numbers:
        return self.fill(np.full(len(self), np.nan), name, np.asarray)

    def has_status(self, status: str) -> Mask:
        found: Mask = self.numbers("status") == TRACK_FIELDS["status"].choices.index(status)
        return found

    def fill(
        self, out: NDArray[Any], name: str, convert: Callable[[Any], Any], among: Mask | None = None
    ) -> NDArray[Any]:
        """Puts what `convert` makes of each block of a column into `out`, at the tracks' places."""
        for span, rows, values in self.column(name, among):
            out[span][rows] = convert(values)
        return out

    def column(self, name: str, among: Mask | None = None) -> Iterator[tuple[slice, Any, Any]]:
        """Yields each block's places, and what `load` gives. It skips those with none `among`."""
        for block, span in self.blocks:
            if among is None or among[span].any():
                yield span, *self.load(name, block, span)

    def ranks(self, name: str) -> NDArray[np.int32]:
        """Returns numbers that sort as the column does: equal for equal values, -1 if unknown."""
        kept = self._from_all if name in NUMBERS or name in _STRUCTURE_TEXTS else self._from_tags
        if name not in kept:
            ranks = self._number_ranks(name) if name in NUMBERS else self._text_ranks(name)
            kept[name] = ranks.astype(np.int32)
        return kept[name]

    def lots(self) -> Numbers:
        """Returns a random number for each track, which it keeps until the seed changes."""
        return np.random.default_rng(self.seed).random(len(self._places))[self.ids]

    def shelf_order(self) -> Places:
        """Returns all places, sorted by artist, album, disc and track."""
        if "shelf" not in self._from_tags:
            ids = self.read_ids("SELECT id FROM track_text ORDER BY shelf")
            self._from_tags["shelf"] = self.places(ids)
        return self._from_tags["shelf"]

    def seconds_by_id(self) -> Numbers:
        """Returns the tracks' lengths. Other ids have 0, as has the last, which is for higher."""
        if "seconds" not in self._from_all:
            self._from_all["seconds"] = np.append(self.numbers("duration"), 0.0)[self._places]
        return self._from_all["seconds"]

    def load(self, name: str, block: int, span: slice) -> tuple[Any, Any]:
        """Returns which of the block's tracks have a value in the column, and those values."""
        loaded = self._loaded[block]
        if name not in loaded:
            if name in NUMBERS:
                # They come in thousandths: SQLite prints whole numbers several times as fast.
                cells = f"group_concat(CAST(1000 * {_number(name)} + 0.5 AS INTEGER))"
            else:
                cells = f"CAST(group_concat({name}, '{BOUNDARY}') AS BLOB)"
            source = f"FROM {_table(name)} NOT INDEXED"
            source += f" WHERE id >= ?1 AND id < ?1 + {BLOCK_IDS} AND {name} IS NOT NULL"
            sql, first = f"SELECT count(*), {cells} {source}", block * BLOCK_IDS
            count, data = self.db.execute(sql, [first]).fetchone()
            rows: Any = slice(None)
            if count < span.stop - span.start:
                ids = self.read_ids(f"SELECT id {source}", first)
                rows = (self.places(ids) - span.start).astype(np.int16)
            edge = BOUNDARY.encode()
            if name in NUMBERS:
                loaded[name] = rows, _narrowed(_integers(data) / 1000)
            else:
                loaded[name] = rows, Texts(edge + (data or b"") + edge if count else edge)
        return loaded[name]

    def catch_up(self, db: sqlite3.Connection) -> None:
        """Reads through `db` from now on, and drops what has changed since the last read."""
        self.db, revision = db, revision_of(db, "tracks")
        if revision == self._revision:
            return
        known = self._revision if self._revision < revision else -1
        self._revision = -1  # if this is interrupted, the next search starts afresh
        changed = self.read_ids("SELECT id FROM tracks WHERE revision > ?", known)
        new = changed if known < 0 else changed[self._places.take(changed, mode="clip") < 0]
        total = db.execute("SELECT count(*) FROM tracks").fetchone()[0]
        text_revision = revision_of(db, "text")
        if known < 0 or total != len(self) + len(new):  # some were forgotten
            self._hold(new if total == len(new) else self.read_ids("SELECT id FROM tracks"))
            self._loaded.clear()
        elif len(new):
            self._hold(np.concatenate([self.ids, new]))
        retagged, self._text_revision = text_revision != self._text_revision, text_revision
        for block in np.flatnonzero(np.bincount(changed // BLOCK_IDS)).tolist():
            self._loaded[block] = {
                name: loaded
                for name, loaded in self._loaded[block].items()
                if _table(name) == "track_text" and not retagged
            }
        self._from_all.clear()
        if retagged:
            self._from_tags.clear()
        self._revision = revision

    def _hold(self, ids: Ids) -> None:
        self.ids, self._text_revision = np.sort(ids), -1
        self._places = np.full(ids.max(initial=0) + 2, -1, np.int32)
        self._places[self.ids] = np.arange(len(ids))
        firsts = range(0, len(self._places) + BLOCK_IDS, BLOCK_IDS)
        edges = pairwise(np.searchsorted(self.ids, firsts).tolist())
        self.blocks = [(n, slice(a, b)) for n, (a, b) in enumerate(edges) if a < b]

    def _number_ranks(self, name: str) -> Ids:
        values = self.numbers(name)
        return np.where(np.isnan(values), -1, np.unique(values, return_inverse=True)[1])

    def _text_ranks(self, name: str) -> Ids:
        column = ORDER_COLUMNS.get(name, name)
        ids = self.read_ids(  # a 0 closes each run of equal texts
            f"SELECT group_concat(id) || ',0' AS id FROM {_table(name)}"
            f" WHERE {column} > '' GROUP BY {column} ORDER BY {column}"
        )
        ranks = np.full(len(self), -1)
        ranks[self.places(ids)] = np.cumsum(ids == 0)[ids != 0]
        return ranks

    def read_ids(self, sql: str, *values: object) -> Ids:
        """Returns the column `id` of a statement."""
        # An aggregate over an ordered subquery keeps the order, unless it is count, min or max.
        (joined,) = self.db.execute(f"SELECT group_concat(id) FROM ({sql})", values).fetchone()
        return _integers(joined)


_catalogs: WeakKeyDictionary[Database, Catalog] = WeakKeyDictionary()


@contextmanager
def open_catalog(database: Database) -> Iterator[Catalog]:
    """Yields the library as it is at this moment, to one thread at a time."""
    catalog = _catalogs.setdefault(database, Catalog())
    with catalog.lock, database.read() as db:
        catalog.catch_up(db)
        yield catalog


def total_seconds(database: Database, ids: Sequence[int] | Ids) -> float:
    """Adds up the tracks' lengths. Each counts as often as it is listed, unless forgotten."""
    with open_catalog(database) as catalog:
        return float(catalog.seconds_by_id().take(np.asarray(ids, np.int64), mode="clip").sum())


def _integers(text: str | None) -> Ids:
    """Reads the numbers that SQLite's group_concat has joined."""
    return np.fromstring(text or "", np.int64, sep=",")


def _narrowed(values: Numbers) -> NDArray[Any]:
    """Uses the fewest bytes that lose nothing: most columns hold small whole numbers."""
    narrow = np.abs(values).astype(np.min_scalar_type(int(np.abs(values).max(initial=0))))
    return narrow if np.array_equal(narrow, values) else values


def _number(name: str) -> str:
    """Returns the SQL for a column of NUMBERS. A choice counts as its position among them all."""
    choices = TRACK_FIELDS[name].choices if name in TRACK_FIELDS else ()
    cases = " ".join(f"WHEN '{choice}' THEN {n}" for n, choice in enumerate(choices))
    return f"CASE {name} {cases} END" if choices else name


def _table(name: str) -> str:
    return NUMBERS.get(name, "track_structure" if name in _STRUCTURE_TEXTS else "track_text")
