"""The analysed tracks of a selection, as flat arrays."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hookline.library.query.catalog import Catalog, Column, Places
from hookline.library.query.results import Ids
from hookline.library.query.summary import SECTION_FIELDS
from hookline.library.tracks import AMONG

_BATCH = 10_000  # tracks read at once
_PACKED: dict[str, DTypeLike] = {
    "sections": SECTION_FIELDS,
    "chord_set": "u1",
    "progressions": "<u4",
}


class Items(NamedTuple):
    """Several for each track, one track after another."""

    values: NDArray[Any]
    ends: NDArray[np.int64]  # for each track, where its items end

    def owners(self) -> NDArray[np.int32]:
        """For each item, its track's position in the sample."""
        return np.repeat(np.arange(len(self.ends), dtype=np.int32), np.diff(self.ends, prepend=0))

    def holders(self, value: int) -> Places:
        """The tracks that have this item."""
        return np.searchsorted(self.ends, np.flatnonzero(self.values == value), side="right")


@dataclass(frozen=True)
class Sample:
    """Good while its catalog is open. Figures keep the arrays that they need, never the sample."""

    catalog: Catalog
    places: Places  # ascending
    ids: Ids
    sections: Items
    chord_set: Items
    progressions: Items

    def __len__(self) -> int:
        return len(self.ids)

    def column(self, name: str) -> Column:
        return self.catalog.column(name)[self.places]


def take_sample(catalog: Catalog, places: Places) -> Sample:
    places = np.sort(places[catalog.column("status")[places] == "analysed"])
    packed = [bytearray() for _ in _PACKED]
    sizes: list[list[int]] = [[] for _ in _PACKED]
    found: list[int] = []
    sql = f"SELECT id, {', '.join(_PACKED)} FROM track_structure WHERE id {AMONG} ORDER BY id"
    for start in range(0, len(places), _BATCH):
        wanted = json.dumps(catalog.ids[places[start : start + _BATCH]].tolist())
        if rows := catalog.db.execute(sql, [wanted]).fetchall():
            batch, *columns = zip(*rows, strict=True)
            found += batch
            for data, lengths, blobs in zip(packed, sizes, columns, strict=True):
                data += b"".join(blobs)
                lengths += map(len, blobs)
    items = (
        Items(np.frombuffer(data, kind), np.cumsum(lengths, dtype=int) // np.dtype(kind).itemsize)
        for data, lengths, kind in zip(packed, sizes, _PACKED.values(), strict=True)
    )
    ids = np.array(found, np.int64)
    return Sample(catalog, catalog.places(ids), ids, *items)
