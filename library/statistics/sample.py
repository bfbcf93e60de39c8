"""The analysed tracks of a selection, as flat arrays."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.result import LABELS
from hookline.library.query.catalog import STATUSES, Catalog, Mask, Numbers, Places, integers
from hookline.library.query.likeness import CLIP
from hookline.library.query.results import Ids
from hookline.library.statistics.figure import LeftOut
from hookline.library.store import harmony
from hookline.library.store.database import AMONG
from hookline.library.store.digest import LENGTH_BITS, LENGTH_FIELDS, NOTHING

# As hex, because some releases of SQLite cut a joined blob at its first zero.
_DIGESTS = """SELECT group_concat(hex(lengths), ''), group_concat(progressions, ''),
    group_concat(length(progressions)), group_concat(length(lengths)) FROM track_digests"""


class Ragged(NamedTuple):
    """Each track has several values, and one track follows another."""

    values: NDArray[Any]
    sizes: Ids

    def of(self, kept: Mask) -> "Ragged":
        return Ragged(self.values[np.repeat(kept, self.sizes)], self.sizes[kept])


@dataclass(frozen=True)
class Sample:
    """Good while its catalog is open. Figures keep the arrays that they need, never the sample."""

    catalog: Catalog
    places: Places
    records: NDArray[Any]  # see digest.RECORD_FIELDS
    unasked: Mask  # which are talk or mixes that the query does not name
    lengths: Ragged  # see digest.LENGTH_FIELDS
    progressions: Ragged  # see harmony.unpack_run

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def ids(self) -> Ids:
        return self.catalog.ids[self.places]

    @property
    def keys(self) -> Numbers:
        return np.where(self.records["key"] == NOTHING, np.nan, self.records["key"])

    @cached_property
    def durations(self) -> Numbers:
        return self.catalog.numbers("duration")[self.places]

    @cached_property
    def has_form(self) -> Mask:
        return ~self.unasked & (self.durations >= CLIP)

    @property
    def left_out(self) -> LeftOut:
        unasked = int(self.unasked.sum())
        return LeftOut(int((~self.has_form).sum()) - unasked, unasked)

    @cached_property
    def songs(self) -> "Sample":
        """Return those that have a form to count."""
        if (kept := self.has_form).all():
            return replace(self)  # not itself, or it would hold its arrays until a collection
        columns = self.places[kept], self.records[kept], self.unasked[kept]
        return Sample(self.catalog, *columns, self.lengths.of(kept), self.progressions.of(kept))

    def seconds(self, label: str) -> Numbers:
        return self.records["seconds"][:, LABELS.index(label)].astype(float)

    def section_counts(self, in_bars: bool) -> NDArray[np.int64]:
        """Return (labels, sizes): how many sections last so many LENGTH_STEPs, or bars."""
        codes = self.lengths.values["steps"]
        if in_bars:
            bars = self.lengths.values["bars"]
            codes = (codes >> LENGTH_BITS << LENGTH_BITS | bars)[bars != NOTHING]
        return np.bincount(codes, minlength=len(LABELS) << LENGTH_BITS).reshape(len(LABELS), -1)


def take_sample(catalog: Catalog, selected: Mask, unasked: Mask) -> Sample:
    analysed = catalog.numbers("status") == STATUSES.index("analysed")
    selected = selected & analysed & ~np.isnan(catalog.numbers("choruses"))  # or else damaged
    lengths, runs = bytearray(), bytearray()
    run_bytes, length_bytes = [integers("")], [integers("")]
    for _, span in catalog.blocks():
        wanted = catalog.ids[span][selected[span]].tolist()
        if selected[span].all():
            row = catalog.db.execute(
                f"{_DIGESTS} WHERE id BETWEEN ? AND ?", [wanted[0], wanted[-1]]
            )
        else:
            row = catalog.db.execute(f"{_DIGESTS} WHERE id {AMONG}", [json.dumps(wanted)])
        found = [text or "" for text in row.fetchone()]
        lengths += bytes.fromhex(found[0])
        runs += found[1].encode()
        run_bytes.append(integers(found[2]))
        length_bytes.append(integers(found[3]))
    length = np.dtype(LENGTH_FIELDS)
    return Sample(
        catalog,
        np.flatnonzero(selected),
        catalog.records(selected),
        unasked[selected],
        Ragged(np.frombuffer(lengths, length), np.concatenate(length_bytes) // length.itemsize),
        Ragged(np.frombuffer(runs, "<u4"), np.concatenate(run_bytes) // harmony.RUN),
    )
