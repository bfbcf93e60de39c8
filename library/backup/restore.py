"""Merges a backup into the library. Unless told to replace, it loses nothing that is there."""

import json
import os
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import sqlite_utils

from hookline.common.errors import FileError
from hookline.common.text_files import MEGABYTE, read_text
from hookline.library.backup.document import Backup, SavedCorrections, SavedEntry, SavedPlaylist
from hookline.library.backup.snapshot import saved_corrections
from hookline.library.library import Library
from hookline.library.store import analyses, index
from hookline.library.store.playlists import MAX_NAME
from hookline.library.store.track import COLUMNS, Entry, Track, track_from_row

MAX_BYTES = 256 * MEGABYTE


@dataclass
class Restored:
    corrections: int = 0  # tracks whose corrections changed
    playlists: list[str] = field(default_factory=list)  # the names under which they were saved
    problems: list[str] = field(default_factory=list)


def read_backup(path: Path) -> Backup:
    try:
        return Backup.from_text(read_text(path, MAX_BYTES))
    except ValueError as error:
        raise FileError(f"{path} {error}") from None


def restore(library: Library, backup: Backup, *, replace: bool = False) -> Restored:
    """Restoring twice changes nothing more. What the backup names needn't be scanned yet."""
    for folder in map(Path, backup.folders):
        if folder.is_absolute():
            library.folders.add(folder)
    listed = [entry for playlist in backup.playlists for entry in playlist.entries]
    library.scanner.refresh(path for entry in listed if (path := Path(entry.path)).is_absolute())
    restored = Restored()
    with library.database.write(durable=True) as db:
        for corrections in backup.corrections:
            _restore_corrections(db, corrections, replace, restored)
        for playlist in backup.playlists:
            entries = [
                Entry(_track(db, saved), saved.start, saved.end, saved.length)
                for saved in playlist.entries
            ]
            if name := _name_for(library, playlist, entries, replace):
                if playlist.query is None:
                    library.playlists.save(name, entries, playlist.kind, replace=True)
                else:
                    library.playlists.save_query(name, playlist.query, replace=True, check=False)
                restored.playlists.append(name)
    return restored


def _restore_corrections(
    db: sqlite_utils.Database, saved: SavedCorrections, replace: bool, restored: Restored
) -> None:
    present = saved_corrections(db, saved.audio).steps
    if present == saved.steps or (present[: len(saved.steps)] == saved.steps and not replace):
        return
    if saved.steps[: len(present)] != present and not replace:
        restored.problems.append(
            f"{saved.path or 'a track'} has other corrections by now, and keeps them; "
            "--force takes those of the backup"
        )
        return
    db.execute("DELETE FROM corrections WHERE audio = ?", [saved.audio])
    steps = [(saved.audio, json.dumps(step)) for step in saved.steps]
    db.conn.executemany("INSERT INTO corrections (audio, edits) VALUES (?, ?)", steps)
    analyses.publish(db, saved.audio)
    restored.corrections += 1


def _name_for(
    library: Library, saved: SavedPlaylist, entries: list[Entry], replace: bool
) -> str | None:
    """Its own, or a new one beside a playlist that differs. None if it is there already."""
    for number in count():
        mark = f" (restored{f' {number}' if number > 1 else ''})" if number else ""
        name = saved.name[: MAX_NAME - len(mark)] + mark
        present = library.playlists.get(name)
        alike = present and (present.kind, present.query) == (saved.kind, saved.query)
        if alike and (saved.query is not None or library.playlists.entries(name) == entries):
            break
        if not present or replace:
            return name
    return None


def _track(db: sqlite_utils.Database, saved: SavedEntry) -> Track:
    """The best match, or else a missing track that a later scan will recognise by its audio."""
    path, there = os.fsencode(saved.path), "status != 'missing'"
    for where, values in (
        (f"path = ? AND +audio = ? AND {there}", [path, saved.audio]),
        (f"audio = ? AND {there}", [saved.audio]),
        (f"path = ? AND part = ? AND {there}", [path, saved.part]),
        ("audio = ?", [saved.audio]),
    ):
        sql = f"SELECT {COLUMNS} FROM tracks WHERE {where} LIMIT 1"
        if row := db.execute(sql, values).fetchone():
            return track_from_row(row)
    track_id = db.execute(
        "INSERT INTO tracks (path, part, audio, title, artist, status)"
        " VALUES (?, ?, ?, ?, ?, 'missing')",
        [path, saved.part, saved.audio, saved.title, saved.artist],
    ).lastrowid
    assert track_id is not None
    track = Track(track_id, Path(saved.path), saved.title, saved.artist, status="missing")
    index.index_tracks(db, [track])
    analyses.publish(db, saved.audio, [track_id])
    return track
