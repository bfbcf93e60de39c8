"""The folders that make up the library."""

import os
from pathlib import Path

from hookline.library.store.database import Database
from hookline.library.store.tracks import path_range

_INSIDE = "FROM tracks INDEXED BY tracks_by_path WHERE path >= ? AND path < ?"


class Folders:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[Path]:
        paths = self._database.column("SELECT path FROM folders ORDER BY path")
        return [Path(os.fsdecode(path)) for path in paths]

    def holding(self, path: Path) -> Path | None:
        return next((folder for folder in self.all() if path.is_relative_to(folder)), None)

    def add(self, folder: Path) -> None:
        """Remembers a folder, unless it lies inside a known one. Those inside it merge with it."""
        if self.holding(folder):
            return
        with self._database.write() as db:
            self.remove(folder)
            db.execute("INSERT INTO folders VALUES (?)", [os.fsencode(folder)])

    def remove(self, folder: Path) -> int:
        """Stops scanning the folder and those inside it, and counts them. Their tracks stay."""
        name = os.fsencode(folder)
        with self._database.write() as db:
            sql = "DELETE FROM folders WHERE path = ? OR path >= ? AND path < ?"
            return db.execute(sql, [name, *path_range(name)]).rowcount

    def has_tracks(self, folder: Path) -> bool:
        bounds = path_range(os.fsencode(folder))
        return bool(self._database.rows(f"SELECT 1 {_INSIDE} LIMIT 1", *bounds))

    def stranded(self, folder: Path) -> int:
        """Counts its tracks if every one is missing, as when its drive is away; else returns 0."""
        bounds = path_range(os.fsencode(folder))
        if self._database.rows(f"SELECT 1 {_INSIDE} AND status != 'missing' LIMIT 1", *bounds):
            return 0
        return int(self._database.column(f"SELECT count(*) {_INSIDE}", *bounds)[0])
