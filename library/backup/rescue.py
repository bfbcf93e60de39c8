"""A backup from a database that is damaged, read-only or on a full disk."""

import json
import os
import sqlite3
from collections import defaultdict
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import sqlite_utils

from hookline.common.errors import LibraryError
from hookline.library.backup.document import (
    LISTENING_COLUMNS,
    Backup,
    SavedCorrections,
    SavedEntry,
    SavedListening,
    SavedPlaylist,
    checked_entry,
    checked_listening,
    checked_playlist,
    checked_step,
)
from hookline.library.store.migrations import stored_version

Row = tuple[Any, ...]
_DAMAGE = (sqlite3.DatabaseError, ValueError, TypeError, LookupError, OverflowError)


def rescue(path: Path) -> tuple[Backup, bool]:
    """What can be read, and whether that is all. Raises LibraryError if nothing can."""
    with closing(_connect(path)) as connection:
        reader = _RowSalvager(connection)
        backup = Backup(
            reader.folders(), reader.corrections(), reader.playlists(), reader.listening()
        )
    return backup, reader.whole


def _connect(path: Path) -> sqlite3.Connection:
    # A reader needs the log's index file, unless it locks the database or there is no log.
    ways = [("mode=ro", "NORMAL"), ("mode=rw", "EXCLUSIVE")]
    log = Path(f"{os.path.realpath(path)}-wal")
    if not (log.exists() and log.stat().st_size):
        ways.insert(1, ("immutable=1", "NORMAL"))
    for option, locking in ways:
        connection = None
        try:
            connection = sqlite3.connect(
                f"{path.as_uri()}?{option}", uri=True, isolation_level=None
            )
            connection.execute(f"PRAGMA locking_mode = {locking}").fetchall()
            connection.execute("PRAGMA writable_schema = ON")  # also admits a file that is cut off
            connection.execute("BEGIN")
            if stored_version(sqlite_utils.Database(connection, execute_plugins=False), path):
                return connection
        except (sqlite3.Error, UnicodeError):
            pass
        if connection:
            connection.close()
    raise LibraryError(
        f"nothing can be read of {path}. If it is damaged, move it away, then run "
        "'hookline scan FOLDER' and, if you have an earlier backup, 'hookline restore FILE'."
    )


class _RowSalvager:
    """Goes round damaged pages and rows, and notes that there were some."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        connection.text_factory = lambda text: text.decode(errors="replace")
        self._connection = connection
        self.whole = True

    def folders(self) -> list[str]:
        paths = [path for (path,) in self._rows("path", "folders", "path")]
        return [os.fsdecode(path) for path in paths if isinstance(path, bytes) and 0 not in path]

    def corrections(self) -> list[SavedCorrections]:
        steps = defaultdict(list)
        for _, audio, edits in self._rows("id, audio, edits", "corrections", "id"):
            try:
                step = checked_step(json.loads(edits))
                steps[audio.replace("\0", "")].append(step)
            except (*_DAMAGE, AttributeError):
                self.whole = False
        return [
            SavedCorrections(audio, self._path_of(audio), steps[audio]) for audio in sorted(steps)
        ]

    def playlists(self) -> list[SavedPlaylist]:
        found = []
        for number, name, kind, query in self._rows("id, name, kind, query", "playlists", "id"):
            try:
                empty = checked_playlist(
                    {"name": name, "kind": kind, "query": query, "entries": []}
                )
                empty.entries.extend(self._entries(number))
                found.append(empty)
            except _DAMAGE:
                self.whole = False
        return sorted(found, key=lambda playlist: playlist.name.casefold())

    def listening(self) -> list[SavedListening]:
        if self._connection.execute("PRAGMA user_version").fetchone()[0] < 2:
            return []
        times = defaultdict(list)
        for time, recording, skipped in self._rows("time, recording, skipped", "history", "time"):
            times[recording, skipped].append(time)
        found, names = [], ["id", "audio", *LISTENING_COLUMNS]
        for row in self._rows(", ".join(names), "listening", "id"):
            item = dict(zip(names, row, strict=True))
            item |= {"plays": times[item["id"], 0], "skips": times[item["id"], 1]}
            try:
                found.append(checked_listening(item | {"path": self._path_of(item["audio"])}))
            except _DAMAGE:
                self.whole = False
        return sorted(found, key=lambda saved: saved.audio)

    def _entries(self, playlist: int) -> list[SavedEntry]:
        entries = []
        columns, source = (
            'position, track, start, "end", length',
            f"entries WHERE playlist = {playlist:d}",
        )
        for _, track, *times in self._rows(columns, source, "position"):
            try:
                sql = "SELECT audio, path, part, title, artist FROM tracks WHERE id = ?"
                audio, path, *names = self._connection.execute(sql, [track]).fetchone()
                entries.append(
                    checked_entry(vars(SavedEntry(audio, os.fsdecode(path), *names, *times)))
                )
            except _DAMAGE:
                self.whole = False
        return entries

    def _path_of(self, audio: str) -> str | None:
        with suppress(*_DAMAGE):
            sql = "SELECT min(path) FROM tracks WHERE audio = ?"
            return os.fsdecode(self._connection.execute(sql, [audio]).fetchone()[0])
        return None

    def _rows(self, columns: str, source: str, key: str) -> list[Row]:
        """In order: from the first up to any damage, and then from the last back to it."""
        forwards: list[Row] = []
        backwards: list[Row] = []
        for rows, order in ((forwards, "ASC"), (backwards, "DESC")):
            # Python's cursor reads a row ahead, so a fault would cost the last sound one too.
            self._connection.create_function("keep", -1, lambda *row, to=rows: to.append(row))
            try:
                sql = f"SELECT keep({columns}) FROM {source} ORDER BY {key} {order}"
                self._connection.execute(sql).fetchall()
                break
            except _DAMAGE:
                self.whole = False
        return list(dict.fromkeys([*forwards, *reversed(backwards)]))
