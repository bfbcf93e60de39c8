"""What the library remembers of some files, set against what is on the disk."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

import sqlite_utils

from hookline.library.scanning.walker import FoundFile
from hookline.library.store import tracks
from hookline.library.store.database import Database, batched

_FILES_A_STEP = 1000
_STATUS = """CASE
    WHEN EXISTS (SELECT 1 FROM analyses WHERE audio = tracks.audio) THEN 'analysed'
    WHEN error IS NOT NULL THEN 'failed' ELSE 'pending' END"""
_GONE = "UPDATE tracks SET status = 'missing', revision = ? WHERE path = ? AND stamp = ?"
_BACK = f"UPDATE tracks SET status = {_STATUS}, revision = ? WHERE path = ? AND stamp = ?"


class FileChanges:
    """Call `compare` for each file that is there, then `settle`; read `changed` and `new`."""

    def __init__(
        self, database: Database, where: str, cases: Iterable[Sequence[bytes]], with_skipped: bool
    ) -> None:
        self.changed: list[FoundFile] = []
        self.new: list[FoundFile] = []
        self._back: list[tuple[bytes, str]] = []
        # Stamps by path. Those still in `_present` and `_skipped` after the walk are gone.
        self._present: dict[bytes, str] = {}
        self._missing: dict[bytes, str] = {}
        self._skipped: dict[bytes, str] = {}
        with database.read() as db:
            for case in cases:
                sql = f"SELECT path, stamp, status = 'missing' FROM tracks WHERE {where}"
                for path, stamp, missing in db.execute(sql, case):
                    (self._missing if missing else self._present)[path] = stamp
                if with_skipped:
                    self._skipped.update(db.execute(f"SELECT * FROM skipped WHERE {where}", case))
        self.has_tracks = bool(self._present or self._missing)

    @classmethod
    def under(cls, database: Database, folders: Iterable[Path]) -> Self:
        bounds = [tracks.path_range(os.fsencode(folder)) for folder in folders]
        return cls(database, "path >= ? AND path < ?", bounds, with_skipped=True)

    @classmethod
    def at(cls, database: Database, paths: Iterable[Path], *, with_skipped: bool) -> Self:
        return cls(database, "path = ?", [[os.fsencode(path)] for path in paths], with_skipped)

    def compare(self, found: FoundFile) -> None:
        present = self._present.pop(found.path, None)
        if found.stamp in (present, self._skipped.pop(found.path, None)):
            return
        if present is None and self._missing.get(found.path) == found.stamp:
            self._back.append((found.path, found.stamp))
        elif present is None and found.path not in self._missing:
            self.new.append(found)
        else:
            self.changed.append(found)

    def settle(self, database: Database) -> int:
        """Marks the tracks that are gone, and those that are back; counts the latter."""
        _update(database, _GONE, self._present.items())
        sql = "DELETE FROM skipped WHERE path = ? AND stamp = ?"
        database.in_turns(self._skipped.items(), lambda db, file: db.execute(sql, file).rowcount)
        return _update(database, _BACK, self._back)


def _update(database: Database, sql: str, files: Iterable[tuple[bytes, str]]) -> int:
    def step(db: sqlite_utils.Database, batch: list[tuple[bytes, str]]) -> int:
        revision = tracks.advance(db, "tracks")
        return db.conn.executemany(sql, [(revision, *file) for file in batch]).rowcount

    return sum(database.in_turns(batched(files, _FILES_A_STEP), step))
