"""The library's searchable columns in memory, in id order.

Columns load when first needed, a block of ids at a time. After a change, by whichever program,
only the blocks that it touched load again. SQLite joins each block into one string, so no
Python object is made for a track, and other threads run meanwhile.
"""

import random
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import sqlite_utils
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
STATUSES = TRACK_FIELDS["status"].choices  # a choice's column holds its position among them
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


@dataclass
class _Memory:
    lock: threading.RLock = field(default_factory=threading.RLock)
    revision: int = -1
    text_revision: int = -1
    seed: int = field(default_factory=lambda: random.getrandbits(64))  # of the random order
    ids: Ids = field(default_factory=lambda: np.zeros(0, np.int64))
    # By id, each track's place. Other ids have -1, and so does the last, which stands for higher.
    places: NDArray[np.int32] = field(default_factory=lambda: np.full(1, -1, np.int32))
    spans: list[tuple[int, slice]] = field(default_factory=list)
    # By block, then by column: which of the block's tracks have a value, and the values.
    blocks: dict[int, dict[str, tuple[Any, Any]]] = field(default_factory=lambda: defaultdict(dict))
    from_tags: dict[str, NDArray[Any]] = field(default_factory=dict)  # good until a tag changes
    from_all: dict[str, NDArray[Any]] = field(default_factory=dict)  # good until anything does


_memories: WeakKeyDictionary[Database, _Memory] = WeakKeyDictionary()


@contextmanager
def open_catalog(database: Database) -> Iterator["Catalog"]:
    """Yields the library as it is at this moment, to one thread at a time."""
    memory = _memories.setdefault(database, _Memory())
    with memory.lock, database.read() as db:
        yield Catalog(db, memory)


def integers(text: str | None) -> Ids:
    """Reads the numbers that SQLite's group_concat has joined."""
    return np.fromstring(text or "", np.int64, sep=",")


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

    def places(self, ids: Ids) -> Places:
        """Returns where these tracks are in the columns. Unknown ids are left out."""
        places = self._memory.places.take(ids, mode="clip")
        return places[places >= 0].astype(np.intp)

    def numbers(self, name: str) -> Numbers:
        column = np.full(len(self), np.nan)
        for block, span in self.blocks():
            rows, values = self.load(name, block, span)
            column[span][rows] = values
        return column

    def matching(self, name: str, test: Callable[[Texts], Mask], among: Mask) -> Mask:
        """Tests a text column, skipping blocks in which no track is still in question."""
        mask = np.zeros(len(self), bool)
        for block, span in self.blocks():
            if among[span].any():
                rows, texts = self.load(name, block, span)
                mask[span][rows] = test(texts)
        return mask

    def ranks(self, name: str) -> NDArray[np.int32]:
        """Returns numbers that sort as the column does: equal for equal values, -1 if unknown."""
        from_tags = name not in NUMBERS and name not in _STRUCTURE_TEXTS
        kept = self._memory.from_tags if from_tags else self._memory.from_all
        if name not in kept:
            ranks = self._number_ranks(name) if name in NUMBERS else self._text_ranks(name)
            kept[name] = ranks.astype(np.int32)
        return kept[name]

    def lots(self) -> Numbers:
        """Returns a random number for each track, which it keeps until `reshuffle`."""
        rng = np.random.default_rng(self._memory.seed)
        return rng.random(self.ids.max(initial=0) + 1)[self.ids]

    def reshuffle(self) -> None:
        self._memory.seed += 1

    def shelf_order(self) -> Places:
        """Returns all places, sorted by artist, album, disc and track."""
        if "shelf" not in self._memory.from_tags:
            ids = self.read_ids("SELECT id FROM track_text ORDER BY shelf")
            self._memory.from_tags["shelf"] = self.places(ids)
        return self._memory.from_tags["shelf"]

    def seconds(self, ids: Ids) -> float:
        """Adds up the tracks' lengths. Each counts as often as it is listed, unless forgotten."""
        kept = self._memory.from_all
        if "seconds by id" not in kept:
            kept["seconds by id"] = np.append(self.numbers("duration"), 0.0)[self._memory.places]
        return float(kept["seconds by id"].take(ids, mode="clip").sum())

    def blocks(self) -> list[tuple[int, slice]]:
        """Returns each block's number, and its places."""
        return self._memory.spans

    def load(self, name: str, block: int, span: slice) -> tuple[Any, Any]:
        """Returns which of the block's tracks have a value in the column, and those values."""
        loaded = self._memory.blocks[block]
        if name not in loaded:
            if name in NUMBERS:
                # In thousandths, because SQLite prints whole numbers several times as fast.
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
                loaded[name] = rows, _narrowed(integers(data) / 1000)
            else:
                loaded[name] = rows, Texts(edge + (data or b"") + edge if count else edge)
        return loaded[name]

    def _catch_up(self, known: int) -> None:
        memory = self._memory
        changed = self.read_ids("SELECT id FROM tracks WHERE revision > ?", known)
        new = changed if known < 0 else changed[memory.places.take(changed, mode="clip") < 0]
        total = self.db.execute("SELECT count(*) FROM tracks").fetchone()[0]
        text_revision = revision_of(self.db, "text")
        if known < 0 or total != len(self) + len(new):  # some were forgotten
            self._hold(new if total == len(new) else self.read_ids("SELECT id FROM tracks"))
            memory.blocks.clear()
        elif len(new):
            self._hold(np.concatenate([memory.ids, new]))
        retagged, memory.text_revision = text_revision != memory.text_revision, text_revision
        for block in np.flatnonzero(np.bincount(changed // BLOCK_IDS)).tolist():
            memory.blocks[block] = {
                name: loaded
                for name, loaded in memory.blocks[block].items()
                if _table(name) == "track_text" and not retagged
            }
        memory.from_all.clear()
        if retagged:
            memory.from_tags.clear()

    def _hold(self, ids: Ids) -> None:
        memory = self._memory
        memory.ids, memory.text_revision = np.sort(ids), -1
        memory.places = np.full(ids.max(initial=0) + 2, -1, np.int32)
        memory.places[memory.ids] = np.arange(len(ids))
        edges = np.searchsorted(
            memory.ids, range(0, len(memory.places) + BLOCK_IDS, BLOCK_IDS)
        ).tolist()
        memory.spans = [(n, slice(a, b)) for n, (a, b) in enumerate(pairwise(edges)) if a < b]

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
        return integers(
            self.db.execute(f"SELECT group_concat(id) FROM ({sql})", values).fetchone()[0]
        )


def _narrowed(values: Numbers) -> NDArray[Any]:
    """Uses the fewest bytes that lose nothing: most columns hold small whole numbers."""
    narrow = np.abs(values).astype(np.min_scalar_type(int(np.abs(values).max(initial=0))))
    return narrow if np.array_equal(narrow, values) else values


def _number(name: str) -> str:
    """Returns the SQL for a column of NUMBERS."""
    choices = TRACK_FIELDS[name].choices if name in TRACK_FIELDS else ()
    cases = " ".join(f"WHEN '{choice}' THEN {n}" for n, choice in enumerate(choices))
    return f"CASE {name} {cases} END" if choices else name


def _table(name: str) -> str:
    return NUMBERS.get(name, "track_structure" if name in _STRUCTURE_TEXTS else "track_text")


def total_seconds(database: Database, ids: Sequence[int] | Ids) -> float:
    with open_catalog(database) as catalog:
        return catalog.seconds(np.asarray(ids, dtype=np.int64))
