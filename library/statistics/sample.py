"""The analysed tracks of a selection, as flat arrays."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.result import LABELS
from hookline.library.query.catalog import STATUSES, Catalog, Mask, Numbers, Places, integers
from hookline.library.query.results import Ids
from hookline.library.store import harmony
from hookline.library.store.database import AMONG
from hookline.library.store.summary import LENGTH_BITS, NOTHING, RECORD_FIELDS

CLIP = 60.0  # seconds; a shorter track is a jingle, skit or sample, with no form to count
# As hex, because some releases of SQLite cut a joined blob at its first zero.
_DIGESTS = """SELECT group_concat(id), group_concat(hex(record), ''),
    group_concat(hex(lengths), ''), group_concat(progressions, ''),
    group_concat(length(progressions)) FROM track_digests"""


@dataclass(frozen=True)
class Sample:
    """Good while its catalog is open. Figures keep the arrays that they need, never the sample."""

    catalog: Catalog
    places: Places
    ids: Ids
    records: NDArray[Any]  # see summary.RECORD_FIELDS
    lengths: NDArray[np.int64]  # (labels, steps): how many sections have each length
    progressions: NDArray[np.uint32]  # several for each track, one track after another
    progression_ends: Ids  # where each track's end

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def keys(self) -> Numbers:
        return np.where(self.records["key"] == NOTHING, np.nan, self.records["key"])

    @cached_property
    def durations(self) -> Numbers:
        return self.catalog.numbers("duration")[self.places]

    @property
    def clips(self) -> Mask:
        return self.durations < CLIP

    def without_clips(self) -> "Sample":
        if (songs := ~self.clips).all():
            return self
        clips = np.zeros(len(self.catalog), bool)
        clips[self.places[~songs]] = True
        sizes = np.diff(self.progression_ends, prepend=0)
        return Sample(
            self.catalog,
            self.places[songs],
            self.ids[songs],
            self.records[songs],
            self.lengths - take_sample(self.catalog, clips).lengths,
            self.progressions[np.repeat(songs, sizes)],
            np.cumsum(sizes[songs]),
        )

    def seconds(self, label: str) -> Numbers:
        return self.records["seconds"][:, LABELS.index(label)].astype(float)


def take_sample(catalog: Catalog, selected: Mask) -> Sample:
    selected = selected & (catalog.numbers("status") == STATUSES.index("analysed"))
    ids, sizes = [integers("")], [integers("")]
    records, progressions = bytearray(), bytearray()
    counts = np.zeros(len(LABELS) << LENGTH_BITS, np.int64)
    for _, span in catalog.blocks():
        wanted = catalog.ids[span][selected[span]].tolist()
        if selected[span].all():
            row = catalog.db.execute(
                f"{_DIGESTS} WHERE id BETWEEN ? AND ?", [wanted[0], wanted[-1]]
            )
        else:
            row = catalog.db.execute(f"{_DIGESTS} WHERE id {AMONG}", [json.dumps(wanted)])
        found = [text or "" for text in row.fetchone()]
        ids.append(integers(found[0]))
        records += bytes.fromhex(found[1])
        counts += np.bincount(np.frombuffer(bytes.fromhex(found[2]), "<u2"), minlength=len(counts))
        progressions += found[3].encode()
        sizes.append(integers(found[4]) // harmony.RUN)
    return Sample(
        catalog,
        catalog.places(np.concatenate(ids)),
        np.concatenate(ids),
        np.frombuffer(records, np.dtype(RECORD_FIELDS)),
        counts.reshape(len(LABELS), -1),
        np.frombuffer(progressions, "<u4"),
        np.cumsum(np.concatenate(sizes)),
    )
