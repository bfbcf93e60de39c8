"""What the library remembers of some files, set against what is on the disk."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Self

from hookline.library.scanning.walker import FoundFile
from hookline.library.store import tracks
from hookline.library.store.database import AMONG, Database, batched, marks

_FILES_A_STEP = 1000
_STATUS = """CASE
    WHEN EXISTS (SELECT 1 FROM analyses WHERE audio = tracks.audio) THEN 'analysed'
    WHEN error IS NOT NULL THEN 'failed' ELSE 'pending' END"""
_GONE = "UPDATE tracks SET status = 'missing', revision = ? WHERE path = ? AND stamp = ?"
_BACK = f"UPDATE tracks SET status = {_STATUS}, revision = ? WHERE path = ? AND stamp = ?"


class FileChanges:
    """Call `compare` for each file that is there, then `settle`; read `changed` and `new`.

    Files are looked up a step at a time: the paths of a million tracks would take 260 MB.
    """

    def __init__(
        self, database: Database, where: str, cases: Sequence[Sequence[bytes]], with_skipped: bool
    ) -> None:
        self.changed: list[FoundFile] = []
        self.new: list[FoundFile] = []
        self._database, self._where, self._cases = database, where, cases
        self._waiting: list[FoundFile] = []
        self._back: list[tuple[bytes, str]] = []
        self._skipped: dict[bytes, str] = {}  # stamps by path; those left after the walk are gone
        with database.read() as db:
            self._began = tracks.revision_of(db, "tracks")
            self._found = bytearray(tracks.last_id(db) + 1)  # by id: whether its file is there
            for case in cases if with_skipped else ():
                self._skipped.update(db.execute(f"SELECT * FROM skipped WHERE {where}", case))

    @classmethod
    def under(cls, database: Database, folders: Iterable[Path]) -> Self:
        bounds = [tracks.path_range(os.fsencode(folder)) for folder in folders]
        return cls(database, "path >= ? AND path < ?", bounds, with_skipped=True)

    @classmethod
    def at(cls, database: Database, paths: Iterable[bytes], *, with_skipped: bool) -> Self:
        return cls(database, "path = ?", [[path] for path in paths], with_skipped)

    def compare(self, found: FoundFile) -> None:
        self._waiting.append(found)
        if len(self._waiting) == _FILES_A_STEP:
            self._look_up()

    def settle(self) -> int:
        """Marks the tracks that are gone, and those that are back; counts the latter."""
        self._look_up()
        self._update(_GONE, list(self._gone()))
        sql = "DELETE FROM skipped WHERE path = ? AND stamp = ?"
        self._database.in_turns(self._skipped.items(), lambda db, f: db.execute(sql, f).rowcount)
        return self._update(_BACK, self._back)

    def _look_up(self) -> None:
        files, self._waiting = self._waiting, []
        present: dict[bytes, str] = {}  # stamps by path
        missing: dict[bytes, str] = {}
        sql = f"SELECT id, path, stamp, status FROM tracks WHERE path IN {marks(len(files))}"
        for track_id, path, stamp, status in self._database.rows(sql, *[f.path for f in files]):
            (missing if status == "missing" else present)[path] = stamp
            if track_id < len(self._found):
                self._found[track_id] = True
        for found in files:
            stamp = present.get(found.path)
            if found.stamp in (stamp, self._skipped.pop(found.path, None)):
                continue
            if stamp is None and missing.get(found.path) == found.stamp:
                self._back.append((found.path, found.stamp))
            elif stamp is None and found.path not in missing:
                self.new.append(found)
            else:
                self.changed.append(found)

    def _gone(self) -> Iterator[tuple[bytes, str]]:
        """Yields the path and stamp of each track whose file was not found."""
        found, sql = self._found, f"SELECT id FROM tracks WHERE {self._where}"
        with self._database.read() as db:
            stored = (track_id for case in self._cases for (track_id,) in db.execute(sql, case))
            unfound = [i for i in stored if i < len(found) and not found[i]]
            sql = f"SELECT path, stamp, revision FROM tracks WHERE id {AMONG}"
            rows = db.execute(f"{sql} AND status != 'missing'", [json.dumps(unfound)]).fetchall()
        for path, stamp, revision in rows:
            # Another scan may have found the file since we passed its folder.
            if revision <= self._began or not os.path.lexists(path):
                yield path, stamp

    def _update(self, sql: str, files: Iterable[tuple[bytes, str]]) -> int:
        def step(db: sqlite3.Connection, batch: list[tuple[bytes, str]]) -> int:
            revision = tracks.advance(db, "tracks")
            return db.executemany(sql, [(revision, *file) for file in batch]).rowcount

        return sum(self._database.in_turns(batched(files, _FILES_A_STEP), step))
