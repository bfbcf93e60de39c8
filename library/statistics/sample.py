"""The analysed tracks of a selection, as flat arrays."""

from binascii import unhexlify
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.result import LABELS
from hookline.library.query.catalog import Catalog, Numbers, Places
from hookline.library.query.digests import Records, joined, read_records
from hookline.library.query.likeness import CLIP
from hookline.library.query.results import Ids
from hookline.library.query.texts import Mask
from hookline.library.statistics.figure import LeftOut
from hookline.library.store import harmony
from hookline.library.store.digest import LENGTH_BITS, LENGTH_FIELDS, NOTHING


@dataclass(frozen=True)
class Sample:
    """A sample is good while its catalog is open, so figures keep only arrays from it."""

    catalog: Catalog
    mask: Mask  # which of the catalog's tracks it has
    records: Records
    unasked: Mask  # which are talk or mixes that the query does not name

    def __len__(self) -> int:
        return len(self.unasked)

    @property
    def places(self) -> Places:
        return np.flatnonzero(self.mask)

    @cached_property
    def ids(self) -> Ids:
        return self.catalog.ids[self.mask]

    @property
    def minor(self) -> Mask:
        keys: NDArray[np.uint8] = self.records["key"]
        return (keys != NOTHING) & (keys % 2 == 1)

    @cached_property
    def durations(self) -> Numbers:
        return self.catalog.numbers("duration")[self.mask]

    @cached_property
    def has_form(self) -> Mask:
        return ~self.unasked & (self.durations >= CLIP)

    @property
    def left_out(self) -> LeftOut:
        unasked = int(self.unasked.sum())
        return LeftOut(int((~self.has_form).sum()) - unasked, unasked)

    @cached_property
    def songs(self) -> "Sample":
        """Return the tracks that have a form to count."""
        if (kept := self.has_form).all():
            return replace(self)  # not itself, or it would hold its arrays until a collection
        mask = self.mask.copy()
        mask[self.mask] = kept
        # Turned, each array stays column by column in memory.
        records = {name: column.T[..., kept].T for name, column in self.records.items()}
        return Sample(self.catalog, mask, records, self.unasked[kept])

    def seconds(self, label: str) -> Numbers:
        return self.records["seconds"][:, LABELS.index(label)].astype(float)

    def section_counts(self) -> NDArray[np.int64]:
        """Return (2, labels, sizes): how many sections last so many LENGTH_STEPs, and bars."""
        counts = np.zeros((2, len(LABELS) << LENGTH_BITS), np.int64)
        for _, text in joined(self.catalog, self.ids, "hex(lengths)"):
            lengths = np.frombuffer(unhexlify(text), LENGTH_FIELDS)
            steps, bars = lengths["steps"], lengths["bars"]
            in_bars = (steps >> LENGTH_BITS << LENGTH_BITS | bars)[bars != NOTHING]
            counts += [np.bincount(codes, minlength=counts.shape[1]) for codes in (steps, in_bars)]
        return counts.reshape(2, len(LABELS), -1)

    def progressions(self, every: int = 1) -> Iterator[tuple[slice, NDArray[np.uint32], Ids]]:
        """Yield blocks of tracks, their runs (see harmony.unpack_run) and how many each has."""
        gap = harmony.REST * harmony.RUN_LENGTH  # it reads as a run that no track has
        for span, text in joined(self.catalog, self.ids[::every], "progressions", gap):
            runs = np.frombuffer(text, "<u4")
            is_gap = runs == int.from_bytes(gap.encode())
            sizes = np.diff(is_gap.nonzero()[0], prepend=-1, append=len(runs)) - 1
            yield span, runs[~is_gap], sizes


def take_sample(catalog: Catalog, selected: Mask, unasked: Mask) -> Sample:
    # An analysed track with no kind has a damaged analysis.
    selected = selected & catalog.has_status("analysed") & ~np.isnan(catalog.numbers("kind"))
    records = read_records(catalog, catalog.ids[selected])
    return Sample(catalog, selected, records, unasked[selected])
