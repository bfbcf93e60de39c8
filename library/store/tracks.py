"""Reading tracks, and telling who looks when they have changed."""

import json
import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from hookline.common.errors import LibraryError
from hookline.common.paths import as_on_disk, inode_of, real_path
from hookline.library.store import index
from hookline.library.store.database import AMONG, Database, batched, marks
from hookline.library.store.track import TRACK_COLUMNS, Status, Track, track_from_row


def audio_of(db: sqlite3.Connection, track_id: int) -> str:
    row = db.execute("SELECT audio FROM tracks WHERE id = ?", [track_id]).fetchone()
    if row is None:
        raise LibraryError("that track is no longer in the library")
    return str(row[0])


def advance(db: sqlite3.Connection, counter: str) -> int:
    """Raises the revision of "tracks" or "playlists", and returns it."""
    db.execute("UPDATE counters SET value = value + 1 WHERE name = ?", [counter])
    return revision_of(db, counter)


def revision_of(db: sqlite3.Connection, counter: str) -> int:
    return int(db.execute("SELECT value FROM counters WHERE name = ?", [counter]).fetchone()[0])


def last_id(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT ifnull(max(id), 0) FROM tracks").fetchone()[0])


def mark_missing(db: sqlite3.Connection, ids: Sequence[int]) -> None:
    if ids:
        db.execute(
            f"UPDATE tracks SET status = 'missing', revision = ? WHERE id {AMONG}",
            [advance(db, "tracks"), json.dumps(ids)],
        )


def set_aside(db: sqlite3.Connection, ids: Sequence[int]) -> None:
    """Call before tracks go, or get another sound: what a person made of them then waits."""
    owned = db.execute(
        f"SELECT id FROM tracks LEFT JOIN sounds USING (audio) WHERE id {AMONG} AND (recording"
        " IS NOT NULL OR EXISTS (SELECT 1 FROM entries WHERE track = tracks.id))",
        [json.dumps(ids)],
    )
    for (track_id,) in owned.fetchall():
        former = db.execute(
            "INSERT INTO former_tracks SELECT NULL, audio, path, part, title, artist, album,"
            " duration, ? FROM tracks WHERE id = ?",
            [advance(db, "tracks"), track_id],
        ).lastrowid
        db.execute(
            'INSERT INTO former_entries SELECT playlist, position, ?, start, "end", length'
            " FROM entries WHERE track = ?",
            [former, track_id],
        )
        if db.execute("DELETE FROM entries WHERE track = ?", [track_id]).rowcount:
            advance(db, "playlists")


def remove(db: sqlite3.Connection, ids: Sequence[int]) -> None:
    advance(db, "playlists")
    index.remove_tracks(db, ids)
    for table in ("lyrics", "tracks"):
        db.execute(f"DELETE FROM {table} WHERE rowid {AMONG}", [json.dumps(ids)])


class Tracks:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, track_id: int) -> Track | None:
        return next(iter(self.get_many([track_id])), None)

    def get_many(self, ids: Iterable[int]) -> list[Track]:
        """Returns the tracks in the order asked, repeats included. Forgotten ones are left out."""
        wanted = list(ids)
        found = {track.id: track for track in self._select(f"id {AMONG}", json.dumps(wanted))}
        return [found[track_id] for track_id in wanted if track_id in found]

    def all(self) -> list[Track]:
        """Returns every track, in path order. For large libraries prefer `ids` and `get_many`."""
        return self._select("1")

    def at(self, path: Path) -> list[Track]:
        """Returns a file's tracks: several if it has a cue sheet, none if it isn't indexed."""
        tracks = self._select("path = ?", os.fsencode(canonical(path)))
        present = [track for track in tracks if track.status != "missing"]
        return present or self._by_another_name(path) or tracks

    def present_at(self, files: Iterable[bytes]) -> dict[bytes, list[Track]]:
        """Return the tracks, but for missing ones, of each file that has some under this name."""
        found = defaultdict(list)
        for some in batched(dict.fromkeys(files), 500):
            for track in self._select(
                f"path IN {marks(len(some))} AND +status != 'missing'", *some
            ):
                found[os.fsencode(track.path)].append(track)
        return dict(found)

    def under(self, folder: Path) -> list[Track]:
        """Returns the folder's tracks in path order, subfolders included."""
        return self._select("path >= ? AND path < ?", *path_range(os.fsencode(real_path(folder))))

    def ids(self, status: Status | None = None) -> list[int]:
        where, values = ("WHERE status = ?", [status]) if status else ("", [])
        return self._database.column(f"SELECT id FROM tracks {where} ORDER BY id", *values)

    def count(self) -> int:
        return int(self._database.column("SELECT count(*) FROM tracks")[0])

    def counts(self) -> dict[Status, int]:
        rows = self._database.rows("SELECT status, count(*) FROM tracks GROUP BY status")
        return {"pending": 0, "analysed": 0, "failed": 0, "missing": 0, **dict(rows)}

    def revision(self) -> int:
        """Rises whenever any program adds, changes or forgets a track. Cheap enough to poll."""
        with self._database.read() as db:
            return revision_of(db, "tracks")

    def changed_since(self, revision: int) -> list[int]:
        """Returns the tracks whose tags, path, status or corrected analysis changed since then."""
        return self._database.column("SELECT id FROM tracks WHERE revision > ?", revision)

    def heirs(self) -> dict[int, int]:
        """Maps the id of each track that has passed on its data and gone to that of its heir."""
        return dict(self._database.rows("SELECT id, heir FROM heirs"))

    def _by_another_name(self, path: Path) -> list[Track]:
        try:
            inode = inode_of(path.stat())
        except OSError:
            return []
        tracks = self._select("inode = ? AND status != 'missing'", inode) if inode else []
        return [track for track in tracks if same_file(os.fsencode(track.path), os.fsencode(path))]

    def _select(self, where: str, *values: object) -> list[Track]:
        with self._database.read() as db:
            sql = f"SELECT {TRACK_COLUMNS} FROM tracks WHERE {where} ORDER BY path, part"
            return [track_from_row(row) for row in db.execute(sql, values)]


def canonical(path: Path) -> Path:
    """Makes a path absolute, through its real folder. A link keeps its name, which may say more."""
    return as_on_disk(Path(os.path.realpath(path.parent)) / path.name)


def path_range(folder: bytes) -> tuple[bytes, bytes]:
    """Returns the bounds, the second exclusive, of every path inside the folder."""
    base = folder.rstrip(os.sep.encode())
    return base + os.sep.encode(), base + bytes([ord(os.sep) + 1])


def same_file(one: bytes, other: bytes) -> bool:
    try:
        return os.path.samefile(one, other)  # noqa: PTH121
    except OSError:
        return False
