"""Named playlists: of tracks, of previews, or a saved query."""

import json
import sqlite3
import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count, islice
from math import inf
from operator import ne
from typing import Literal

from hookline.common.errors import LibraryError, UsageError
from hookline.library.store.database import AMONG, Database
from hookline.library.store.track import Entry
from hookline.library.store.tracks import Tracks, advance, revision_of

PlaylistKind = Literal["tracks", "previews", "query"]
MAX_NAME = 200
EntryRow = tuple[int, float | None, float | None, float | None]  # an Entry with its track as an id
RunQuery = Callable[[str, bool], list[int]]  # a saved query, and whether to check it, to track ids

# This is an entry's track, or if that is missing a copy of the same audio that is still there.
PLAYABLE = """coalesce((
    SELECT copy.id FROM tracks AS listed JOIN tracks AS copy USING (audio)
    WHERE listed.id = entries.track AND listed.status = 'missing' AND copy.status != 'missing'
), entries.track)"""
_IN_ORDER = "FROM entries WHERE playlist = ? ORDER BY position"
# These are all entries, with those that wait for a former track and are shown nowhere.
_ALL_ENTRIES = """SELECT position, 0, track, start, "end", length FROM entries WHERE playlist = ?1
    UNION ALL SELECT position, 1, track, start, "end", length FROM former_entries
    WHERE playlist = ?1 ORDER BY 1"""
_AT_POSITION = "(SELECT count(*) FROM {} WHERE playlist = own.playlist AND position = own.position)"
# An older player knows nothing of waiting entries, and may have given a position away again.
_SHARED = f"{_AT_POSITION.format('entries')} + {_AT_POSITION.format('former_entries')} > 1"
_TABLES = ("entries", "former_entries")


@dataclass(frozen=True, slots=True)
class Playlist:
    name: str
    kind: PlaylistKind
    query: str | None  # of a saved query
    size: int  # stored entries; a saved query has none


class Playlists:
    """Playlists go by name. An unknown one raises LibraryError, except in `get` and `append`."""

    def __init__(self, database: Database, tracks: Tracks, run_query: RunQuery) -> None:
        self._run_query = run_query
        self._database = database
        self._tracks = tracks

    def all(self) -> list[Playlist]:
        return sorted(self._select("1"), key=lambda playlist: playlist.name.casefold())

    def get(self, name: str) -> Playlist | None:
        return next(iter(self._select("name = ?", _tidy(name))), None)

    def entries(self, name: str) -> list[Entry]:
        """Return the entries in order. A saved query is run now."""
        with self._database.read():
            rows = self.rows(name)
            tracks = self._tracks.get_many(row[0] for row in rows)
        return [Entry(track, *row[1:]) for track, row in zip(tracks, rows, strict=True)]

    def rows(self, name: str) -> list[EntryRow]:
        """Return the entries without reading their tracks, which takes ten times as long."""
        with self._database.read() as db:
            playlist, query = _find(db, name)
            if query is not None:
                return whole_tracks(self._run_query(query, False))
            sql = f'SELECT {PLAYABLE}, start, "end", length {_IN_ORDER}'
            return db.execute(sql, [playlist]).fetchall()

    def save(
        self,
        name: str,
        entries: Iterable[Entry | EntryRow],
        kind: PlaylistKind = "tracks",
        *,
        replace: bool = False,
    ) -> None:
        rows = _rows(entries)
        with self._database.write(durable=True) as db:
            _append(db, _create(db, name, kind, None, replace), rows)

    def revise(self, name: str, rows: Sequence[EntryRow], kind: PlaylistKind = "tracks") -> None:
        """Saves an edited list in the place of the old, whose waiting entries stay.

        The rows before the first change and after the last are not written again.
        """
        with self._database.write(durable=True) as db:
            sql = "INSERT INTO playlists VALUES (NULL, ?1, ?2, NULL) ON CONFLICT (name)"
            db.execute(f"{sql} DO UPDATE SET kind = ?2, query = NULL", [valid_name(name), kind])
            playlist, _ = _find(db, name)
            old = db.execute(
                f'SELECT track, start, "end", length {_IN_ORDER}', [playlist]
            ).fetchall()
            head = _alike(old, rows)
            tail = _alike(old[head:][::-1], rows[head:][::-1])
            changed = rows[head : len(rows) - tail]
            first = _position(db, playlist, head - 1) + 1 if head else 0
            stop = _position(db, playlist, len(old) - tail) if tail else inf
            if any(p >= stop for p in islice(_free(db, playlist, first), len(changed))):
                changed, stop = rows[head:], inf  # there is no room, so the rest moves along
            sql = "DELETE FROM entries WHERE playlist = ? AND position >= ? AND position < ?"
            db.execute(sql, [playlist, first, stop])
            _insert(db, playlist, _free(db, playlist, first), changed)

    def save_query(
        self, name: str, query: str, *, replace: bool = False, check: bool = True
    ) -> None:
        """Saves a playlist that stays current. With `check`, a mistyped query raises UsageError."""
        query = query.encode(errors="replace").decode()
        if check:  # the first search of a large library is slow, so it is made without the lock
            self._run_query(query, True)
        with self._database.write(durable=True) as db:
            _create(db, name, "query", query, replace)
            if check:  # only now does one that names the playlist it replaces show as a circle
                self._run_query(query, True)

    def append(
        self, name: str, entries: Iterable[Entry | EntryRow], kind: PlaylistKind = "tracks"
    ) -> None:
        """Makes the playlist, of that kind, if there is none."""
        rows = _rows(entries)
        with self._database.write(durable=True) as db:
            if self.get(name) is None:
                _create(db, name, kind, None, replace=False)
            _append(db, _find_fixed(db, name), rows)

    def remove(self, name: str, track_ids: Iterable[int]) -> int:
        """Takes out every entry of these tracks, and counts them."""
        with self._database.write(durable=True) as db:
            advance(db, "playlists")
            sql = f"DELETE FROM entries WHERE playlist = ? AND {PLAYABLE} {AMONG}"
            return db.execute(sql, [_find_fixed(db, name), json.dumps(list(track_ids))]).rowcount

    def rename(self, name: str, new_name: str) -> None:
        with self._database.write(durable=True) as db:
            playlist, _ = _find(db, name)
            if _tidy(new_name) != _tidy(name) and self.get(new_name):
                raise _taken(new_name)
            db.execute(
                "UPDATE playlists SET name = ? WHERE id = ?", [valid_name(new_name), playlist]
            )
            advance(db, "playlists")

    def delete(self, name: str) -> None:
        with self._database.write(durable=True) as db:
            db.execute("DELETE FROM playlists WHERE id = ?", [_find(db, name)[0]])
            advance(db, "playlists")

    def revision(self) -> int:
        """Rises whenever any program changes a playlist."""
        with self._database.read() as db:
            return revision_of(db, "playlists")

    def _select(self, where: str, *values: str) -> list[Playlist]:
        size = "SELECT count(*) FROM entries WHERE playlist = playlists.id"
        sql = f"SELECT name, kind, query, ({size}) FROM playlists WHERE {where}"
        return [Playlist(*row) for row in self._database.rows(sql, *values)]


def whole_tracks(ids: Iterable[int]) -> list[EntryRow]:
    return [(track_id, None, None, None) for track_id in ids]


def hand_over(db: sqlite3.Connection, heirs: dict[tuple[int, bool], dict[int, float]]) -> None:
    """Gives the places of tracks, by id and whether they are former ones, to other tracks.

    These come as `spans_in_parts` takes them: ids in order, with their starts on the old clock.
    """
    listed, crowded = defaultdict(list), set()
    for former, table in enumerate(_TABLES):
        sql = f'SELECT playlist, {_SHARED}, position, ?, track, start, "end", length FROM {table}'
        ids = json.dumps([track for track, kind in heirs if kind == former])
        for playlist, shared, *row in db.execute(
            f"{sql} AS own WHERE track {AMONG}", [former, ids]
        ):
            listed[playlist].append(row)
            if shared or len(heirs[row[2], row[1]]) > 1:
                crowded.add(playlist)
    for playlist, old in listed.items():
        if playlist in crowded:  # only then is all of it numbered anew
            old = db.execute(_ALL_ENTRIES, [playlist]).fetchall()
        new: list[tuple[bool, tuple[object, ...]]] = []
        for _, former, track, start, end, length in old:
            if parts := heirs.get((track, former)):
                new += [(False, (*span, length)) for span in spans_in_parts(parts, start, end)]
            else:
                new.append((former, (track, start, end, length)))
        positions = range(len(new)) if playlist in crowded else [row[0] for row in old]
        for kind, table in enumerate(_TABLES):
            sql = f"DELETE FROM {table} WHERE playlist = ? AND position {AMONG}"
            db.execute(sql, [playlist, json.dumps([row[0] for row in old])])
            rows = zip(positions, new, strict=True)
            db.executemany(
                f"INSERT INTO {table} VALUES (?, ?, ?, ?, ?, ?)",
                [(playlist, position, *row) for position, (former, row) in rows if former == kind],
            )
        advance(db, "playlists")


def spans_in_parts(
    parts: dict[int, float], start: float | None, end: float | None
) -> list[tuple[int, float | None, float | None]]:
    """Return an entry as the ids and times of the tracks that have taken its track's place."""
    if start is None or list(parts.values()) == [0]:
        return [(part, start, end) for part in parts]
    starts = [*parts.values(), inf]
    at = max(bisect_right(starts, start) - 1, 0)
    stop = round(end - starts[at], 3) if end and starts[at] < end <= starts[at + 1] else None
    return [(list(parts)[at], max(round(start - starts[at], 3), 0), stop)]


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name.encode(errors="replace").decode()).split())


def valid_name(name: str) -> str:
    if not 0 < len(_tidy(name)) <= MAX_NAME:
        raise UsageError(f"a playlist needs a name of 1 to {MAX_NAME} characters")
    return _tidy(name)


def _taken(name: str) -> LibraryError:
    return LibraryError(f"there is already a playlist called {name!r}")


def _find(db: sqlite3.Connection, name: str) -> tuple[int, str | None]:
    row = db.execute("SELECT id, query FROM playlists WHERE name = ?", [_tidy(name)]).fetchone()
    if row is None:
        raise LibraryError(f"there is no playlist called {name!r}; 'hookline playlist' lists them")
    return row[0], row[1]


def _find_fixed(db: sqlite3.Connection, name: str) -> int:
    playlist, query = _find(db, name)
    if query is not None:
        raise LibraryError(f"{name!r} is a saved query, so its tracks can't be changed by hand")
    return playlist


def _create(
    db: sqlite3.Connection, name: str, kind: PlaylistKind, query: str | None, replace: bool
) -> int:
    if replace:
        db.execute("DELETE FROM playlists WHERE name = ?", [valid_name(name)])
    sql = "INSERT OR IGNORE INTO playlists VALUES (NULL, ?, ?, ?)"
    if not db.execute(sql, [valid_name(name), kind, query]).rowcount:
        raise _taken(name)
    advance(db, "playlists")
    return _find(db, name)[0]


def _rows(entries: Iterable[Entry | EntryRow]) -> list[EntryRow]:
    return [e if isinstance(e, tuple) else (e.track.id, e.start, e.end, e.length) for e in entries]


def _alike(old: Sequence[EntryRow], new: Sequence[EntryRow]) -> int:
    """Counts the rows at the top that the two lists have in common."""
    return next(compress(count(), map(ne, old, new)), min(len(old), len(new)))


def _position(db: sqlite3.Connection, playlist: int, row: int) -> int:
    sql = f"SELECT position {_IN_ORDER} LIMIT 1 OFFSET ?"
    return int(db.execute(sql, [playlist, row]).fetchone()[0])


def _free(db: sqlite3.Connection, playlist: int, first: int) -> Iterator[int]:
    """Returns the positions from `first` on that no waiting entry holds."""
    waiting = set(db.execute("SELECT position FROM former_entries WHERE playlist = ?", [playlist]))
    return (position for position in count(first) if (position,) not in waiting)


def _append(db: sqlite3.Connection, playlist: int, rows: Sequence[EntryRow]) -> None:
    sql = "SELECT coalesce(max(position) + 1, 0) FROM {} WHERE playlist = ?"
    first = max(db.execute(sql.format(table), [playlist]).fetchone()[0] for table in _TABLES)
    _insert(db, playlist, count(first), rows)


def _insert(
    db: sqlite3.Connection, playlist: int, positions: Iterable[int], rows: Sequence[EntryRow]
) -> None:
    """A track may have gone since the rows were read. Its heir takes its place, or else none."""
    track = "SELECT id FROM tracks WHERE id = ?3 UNION ALL SELECT heir FROM heirs WHERE id = ?3"
    db.executemany(
        f"INSERT OR IGNORE INTO entries VALUES (?1, ?2, ({track}), ?4, ?5, ?6)",
        ((playlist, position, *row) for position, row in zip(positions, rows, strict=False)),
    )
    advance(db, "playlists")
