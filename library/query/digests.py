"""Reads the tracks' digests. They are too large to keep in the catalog."""

import json
from binascii import unhexlify
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.catalog import BLOCK_IDS, Catalog
from hookline.library.query.results import Ids
from hookline.library.store.database import AMONG
from hookline.library.store.digest import RECORD_FIELDS

Records = dict[str, NDArray[Any]]  # for each of RECORD_FIELDS, an array with a row for each track
_RECORD = np.dtype(RECORD_FIELDS)


def unpack_records(packed: bytes) -> Records:
    records = np.frombuffer(packed, _RECORD)
    return {name: records[name] for name in _RECORD.names or ()}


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


def read_records(catalog: Catalog, ids: Ids) -> Records:
    """Return the records of these rising ids, all of which must be analysed.

    Each array lies in memory column by column, since a figure reads one number of every track.
    """
    records = {
        name: np.empty((len(ids), *column.shape[1:]), column.dtype, "F")
        for name, column in unpack_records(b"").items()
    }
    for span, text in joined(catalog, ids, "hex(record)"):
        for name, column in unpack_records(unhexlify(text)).items():
            records[name][span] = column
    return records
