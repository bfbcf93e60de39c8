"""Reads the tracks' digests. They are too large to keep in the catalog."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hookline.library.query.catalog import BLOCK, Catalog
from hookline.library.query.results import Ids
from hookline.library.store.database import AMONG
from hookline.library.store.digest import RECORD_FIELDS


def joined(catalog: Catalog, ids: Ids, *columns: str) -> Iterator[tuple[slice, list[str]]]:
    """Yield each block of the rising ids, and each column's texts for it, joined.

    Ask for a blob as hex(), because some releases of SQLite cut a joined blob at its first zero.
    """
    cells = ", ".join(f"group_concat({column}, '')" for column in columns)
    for start in range(0, len(ids), BLOCK):
        block = ids[start : start + BLOCK].tolist()
        where, values = AMONG, [json.dumps(block)]
        if block[-1] - block[0] < len(block):
            where, values = "BETWEEN ? AND ?", [block[0], block[-1]]
        row = catalog.db.execute(f"SELECT {cells} FROM track_digests WHERE id {where}", values)
        yield slice(start, start + len(block)), row.fetchone()


def records(catalog: Catalog, ids: Ids) -> NDArray[Any]:
    """Return the records of these rising ids, all of which must be analysed."""
    kind = np.dtype(RECORD_FIELDS)
    found = bytearray(len(ids) * kind.itemsize)
    for span, (text,) in joined(catalog, ids, "hex(record)"):
        found[span.start * kind.itemsize : span.stop * kind.itemsize] = bytes.fromhex(text)
    return np.frombuffer(found, kind)
