"""What a search gives: ids in order, and the rows for them when they are asked for."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.entries import BREATH
from hookline.analysis.lyrics.text import Line
from hookline.analysis.result import Section
from hookline.library.store.analyses import Analyses
from hookline.library.store.database import AMONG, Database
from hookline.library.store.lyrics import line_with, stored_lyrics
from hookline.library.store.summary import numbered_key, unpack_sections
from hookline.library.store.track import TRACK_COLUMNS, Track, track_from_row

Ids = NDArray[np.int64]
_ROWS_AT_ONCE = 500  # rows fetched at once while iterating


@dataclass(frozen=True, slots=True)
class Row:
    """A row is a line of a track table. Until the track is analysed, the rest is empty."""

    track: Track
    key: str | None = None  # such as "Eb major"
    tempo: float | None = None
    chorus: float | None = None  # seconds to the first chorus
    form: str = ""  # such as "IVCVCBCO"
    sections: tuple[Section, ...] = ()
    sung: Line | None = None  # the line that was sought, if the search was one of lyrics


class Results:
    """The order is fixed when the search is made; rows are as they are now."""

    def __init__(
        self,
        database: Database,
        ids: Sequence[int] | Ids,
        hint: str = "",
        query: str = "",
        phrases: Sequence[str] = (),
    ) -> None:
        self._database = database
        self.id_array: Ids = np.asarray(ids, dtype=np.int64)
        self.hint = hint  # what a half-typed query still lacks
        self.query = query  # as it was run: with `lyrics:` before words that no tags have
        self.phrases = phrases  # what it seeks in lyrics

    def __len__(self) -> int:
        return len(self.id_array)

    def __iter__(self) -> Iterator[Row]:
        for start in range(0, len(self), _ROWS_AT_ONCE):
            yield from self.rows(start, start + _ROWS_AT_ONCE)

    @cached_property
    def ids(self) -> list[int]:
        return self.id_array.tolist()

    def position(self, track_id: int) -> int | None:
        """Returns where a track stands in the results, if it is there."""
        found = np.flatnonzero(self.id_array == track_id)
        return int(found[0]) if len(found) else None

    def distinct(self) -> "Results":
        """Return these results without the repeats that a playlist may bring."""
        firsts = np.unique(self.id_array, return_index=True)[1]
        return self.with_ids(self.id_array[np.sort(firsts)])

    def with_ids(self, ids: Sequence[int] | Ids) -> "Results":
        """Return other tracks as results of the same search."""
        return Results(self._database, ids, self.hint, self.query, self.phrases)

    def start_of(self, track_id: int) -> float | None:
        """Return the second just before the line that was sought, if that line is timed."""
        for row in self.with_ids([track_id] if self.phrases else []):
            if row.sung and row.sung.start:
                analysis = Analyses(self._database).get(track_id, corrected=False)
                start = row.sung.start + (analysis.lyrics_shift if analysis else 0.0)
                return round(max(0.0, start - BREATH), 3) if start < row.track.duration else None
        return None

    def rows_in(self, other: Sequence[int] | Ids, rows: Iterable[int]) -> list[int | None]:
        """Return where each of these rows stands in another list of ids, or None if nowhere.

        A track's second row is its second there too, provided that both lists have it as often.
        """
        rows = list(rows)
        wanted = self.id_array[rows]
        here, there = _rows_by_track(self.id_array, wanted), _rows_by_track(other, wanted)
        found: dict[int, int] = {}
        for track_id, own in here.items():
            if len(own) == len(there[track_id]):
                found.update(zip(own, there[track_id], strict=True))
        return [found.get(row) for row in rows]

    def rows(self, start: int, stop: int) -> list[Row]:
        """Returns the rows of `ids[start:stop]`, less those of tracks that were forgotten since."""
        wanted = self.id_array[start:stop].tolist()
        with self._database.read() as db:
            records = db.execute(
                f"SELECT key, tempo, chorus, form, sections, {TRACK_COLUMNS}"
                f" FROM tracks LEFT JOIN track_structure USING (id) WHERE id {AMONG}",
                [json.dumps(wanted)],
            ).fetchall()
            sung = {
                i: line_with(stored_lyrics(db, i), self.phrases) for i in wanted if self.phrases
            }
        found = {}
        for key, tempo, chorus, form, sections, *fields in records:
            track = track_from_row(fields)
            name = None if key is None else str(numbered_key(key))
            structure = name, tempo, chorus, form or "", unpack_sections(sections or b"")
            found[track.id] = Row(track, *structure, sung.get(track.id))
        return [found[track_id] for track_id in wanted if track_id in found]

    def tracks(self) -> list[Track]:
        """Returns all the tracks at once. For a long list prefer `ids`, or iterate."""
        return [row.track for row in Results(self._database, self.id_array)]  # seeks no lyrics


def _rows_by_track(ids: Sequence[int] | Ids, wanted: Ids) -> defaultdict[int, list[int]]:
    rows = defaultdict(list)
    for row in np.flatnonzero(np.isin(ids, wanted)).tolist():
        rows[int(ids[row])].append(row)
    return rows
