"""Reads the tracks' digests. They are too large to keep in the catalog."""

import json
from binascii import unhexlify
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.catalog import BLOCK_IDS, Catalog
from hookline.library.query.results import Ids
from hookline.library.query.texts import Mask
from hookline.library.store.database import AMONG
from hookline.library.store.digest import RECORD_FIELDS

_RECORD = np.dtype(RECORD_FIELDS)
_FIELDS = {name: _RECORD[name] for name in _RECORD.names or ()}


class Records:
    """These are the digests' records, as one array for each of digest.RECORD_FIELDS.

    Each array lies in memory column by column, since a figure reads one number of every track.
    """

    def __init__(self, columns: dict[str, NDArray[Any]]) -> None:
        self._columns = columns

    @classmethod
    def unpack(cls, packed: bytes) -> "Records":
        records = np.frombuffer(packed, _RECORD)
        return cls({name: records[name] for name in _FIELDS})

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def only(self, which: Mask | slice) -> "Records":
        return Records({name: column.T[..., which].T for name, column in self._columns.items()})


def joined(catalog: Catalog, ids: Ids, column: str, gap: str = "") -> Iterator[tuple[slice, bytes]]:
    """Yield each block of the rising ids, and the column's texts for it, with `gap` between.

    Ask for a blob as hex(), because some releases of SQLite cut a joined blob at its first zero.
    """
    sql = f"SELECT CAST(group_concat({column}, ?) AS BLOB) FROM track_digests WHERE id"
    for start in range(0, len(ids), BLOCK_IDS):
        block = ids[start : start + BLOCK_IDS]
        if block[-1] - block[0] < len(block):
            where, values = "BETWEEN ? AND ?", block[[0, -1]].tolist()
        else:
            where, values = AMONG, [json.dumps(block.tolist())]
        (texts,) = catalog.db.execute(f"{sql} {where}", [gap, *values]).fetchone()
        yield slice(start, start + len(block)), texts or b""


def records(catalog: Catalog, ids: Ids) -> Records:
    """Return the records of these rising ids, all of which must be analysed."""
    columns = {name: np.empty((len(ids), *t.shape), t.base, "F") for name, t in _FIELDS.items()}
    for span, text in joined(catalog, ids, "hex(record)"):
        block = Records.unpack(unhexlify(text))
        for name, column in columns.items():
            column[span] = block[name]
    return Records(columns)
