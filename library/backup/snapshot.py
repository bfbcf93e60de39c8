"""Gathers what only the user can make. The rest, a scan and an analysis make anew.

It reads a database of any version, also one that is damaged, read-only or on a full disk.
"""

import json
import os
import sqlite3
from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from msgspec import ValidationError, convert
from msgspec.structs import asdict

from hookline.common.errors import LibraryError
from hookline.library.backup.document import (
    Backup,
    SavedCorrections,
    SavedEntry,
    SavedListening,
    SavedPlaylist,
    SavedSound,
    checked_step,
)
from hookline.library.store.listening import RECORDING_FIELDS
from hookline.library.store.migrations import stored_version

_Values = tuple[Any, ...]
_DAMAGE = (
    sqlite3.DatabaseError,
    ValidationError,
    ValueError,
    TypeError,
    LookupError,
    OverflowError,
    AttributeError,
)


def back_up(path: Path) -> tuple[Backup, bool]:
    """Return what can be read, and whether that is all. Raises LibraryError if nothing can."""
    with closing(_connect(path)) as connection:
        reader = _RowSalvager(connection)
        parts = reader.corrections(), reader.playlists(), reader.listening(), reader.sounds()
        return Backup(reader.folders(), *parts), reader.whole


def saved_playlists(path: Path) -> list[SavedPlaylist]:
    with closing(_connect(path)) as connection:
        return _RowSalvager(connection).playlists()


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
            if stored_version(connection, path):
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
        self._version = connection.execute("PRAGMA user_version").fetchone()[0]
        self._former = ["former_"] * (self._version > 2)
        self._listed: set[str] = set()  # the sounds of the playlists that were read
        self._track_of = cache(self._look_up)
        self.whole = True

    @contextmanager
    def _unless_damaged(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            self.whole = False

    def folders(self) -> list[str]:
        paths = [path for (path,) in self._rows("path", "folders", "path")]
        return [os.fsdecode(path) for path in paths if isinstance(path, bytes) and 0 not in path]

    def corrections(self) -> list[SavedCorrections]:
        owners = self._rows("audio, recording", "sounds", "audio") if self._version > 2 else []
        recording_of = {row[0]: row[1] for row in owners}
        found: dict[object, list[SavedCorrections]] = defaultdict(list)
        for _, audio, edits in self._rows("id, audio, edits", "corrections", "id"):
            with self._unless_damaged():
                step, sound = checked_step(json.loads(edits)), audio.replace("\0", "")
                runs = found[recording_of.get(sound) or sound]
                if not runs or runs[-1].audio != sound:
                    runs.append(SavedCorrections(sound, self._path_of(sound), []))
                runs[-1].steps.append(step)
        return [run for runs in found.values() for run in runs]

    def playlists(self) -> list[SavedPlaylist]:
        found = []
        for number, name, kind, query in self._rows("id, name, kind, query", "playlists", "id"):
            with self._unless_damaged():
                item = {"name": name, "kind": kind, "query": query, "entries": []}
                playlist = convert(item, SavedPlaylist)
                playlist.entries.extend(self._entries(number))
                found.append(playlist)
        return sorted(found, key=lambda playlist: playlist.name.casefold())

    def listening(self) -> list[SavedListening]:
        if self._version < 2:
            return []
        times = defaultdict(list)
        for time, recording, skipped in self._rows("time, recording, skipped", "history", "time"):
            times[recording, skipped].append(time)
        fields = [name for name in RECORDING_FIELDS if name != "left_at" or self._version > 2]
        found, names = [], ["id", "audio", *fields]
        for row in self._rows(", ".join(names), "listening", "id"):
            item = dict(zip(names, row, strict=True))
            item |= {"plays": times[item["id"], 0], "skips": times[item["id"], 1]}
            if item["rating"] is None and not any(item[n] for n in (*fields, "plays", "skips")):
                continue  # a recording with corrections alone
            with self._unless_damaged():
                item |= {"path": self._path_of(item["audio"]), "rated": bool(item["rated"])}
                found.append(convert(item, SavedListening))
        return sorted(found, key=lambda saved: saved.audio)

    def sounds(self) -> list[SavedSound]:
        """Return the sounds of the recordings, and those that are only in playlists."""
        if self._version < 3:
            return []
        names = {row[0]: row[1] for row in self._rows("id, audio", "listening", "id")}
        rows = self._rows("audio, recording, shift, fingerprint", "sounds", "audio")
        shifts, found = {audio: shift for audio, _, shift, _ in rows}, []
        for audio, recording, shift, fingerprint in rows:
            if recording or audio in self._listed:
                with self._unless_damaged():
                    name = str(names.get(recording, audio))
                    later = round(shift - shifts.get(name, shift), 3)
                    coded = b64encode(fingerprint or b"").decode()
                    sound = SavedSound(audio, name, later, *self._track_of(audio))
                    found.append(convert(asdict(sound) | {"fingerprint": coded}, SavedSound))
        return found

    def _entries(self, playlist: int) -> list[SavedEntry]:
        """Return a playlist's entries, with those that wait for a forgotten track."""
        entries = {}
        for former in ("", *self._former):
            source = f"{former}entries WHERE playlist = {playlist:d}"
            sql = f"SELECT audio, path, part, title, artist FROM {former}tracks WHERE id = ?"
            columns = 'position, track, start, "end", length'
            for position, track, *times in self._rows(columns, source, "position"):
                with self._unless_damaged():
                    audio, path, *names = self._connection.execute(sql, [track]).fetchone()
                    entry = SavedEntry(audio, os.fsdecode(path), *names, *times)
                    entries[int(position), not former, track] = convert(asdict(entry), SavedEntry)
                    self._listed.add(audio)
        return [entries[place] for place in sorted(entries)]

    def _look_up(self, audio: str) -> _Values:
        """Return the path, title, artist, album and length of a track that has or had the sound."""
        for former in ("", *self._former):
            with suppress(*_DAMAGE):
                sql = f"SELECT min(path), title, artist, album, duration FROM {former}tracks"
                path, *rest = self._connection.execute(f"{sql} WHERE audio = ?", [audio]).fetchone()
                return os.fsdecode(path), *rest
        return ()

    def _path_of(self, audio: str) -> str | None:
        return next(iter(self._track_of(audio)), None)

    def _rows(self, columns: str, source: str, key: str) -> list[_Values]:
        """Return the rows in order: from the first up to any damage, and from the last back."""
        with self._unless_damaged():
            sql = f"SELECT {columns} FROM {source} ORDER BY {key}"
            return list(dict.fromkeys(self._connection.execute(sql)))
        forwards: list[_Values] = []
        backwards: list[_Values] = []
        for rows, order in ((forwards, "ASC"), (backwards, "DESC")):
            # Python's cursor reads a row ahead, so a fault would cost the last sound one too.
            self._connection.create_function("keep", -1, lambda *row, to=rows: to.append(row))
            with suppress(*_DAMAGE):
                sql = f"SELECT keep({columns}) FROM {source} ORDER BY {key} {order}"
                self._connection.execute(sql).fetchall()
        return list(dict.fromkeys([*forwards, *reversed(backwards)]))
