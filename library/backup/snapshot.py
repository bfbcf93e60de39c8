"""Gathers what only the user can make. The rest, a scan and an analysis make anew."""

import json
import os
from collections import defaultdict

import sqlite_utils

from hookline.common.errors import LibraryError
from hookline.library.backup.document import (
    LISTENING_COLUMNS,
    Backup,
    SavedCorrections,
    SavedEntry,
    SavedListening,
    SavedPlaylist,
)
from hookline.library.library import Library


def back_up(library: Library) -> Backup:
    """Raises LibraryError rather than make a backup that a restore would refuse."""
    try:
        return Backup.from_text(_gathered(library).to_text())
    except (ValueError, TypeError) as error:
        raise LibraryError(f"{library.database.path} holds damaged entries") from error


def _gathered(library: Library) -> Backup:
    with library.database.read() as db:
        keys = db.execute("SELECT DISTINCT audio FROM corrections ORDER BY audio").fetchall()
        return Backup(
            [str(folder) for folder in library.folders.all()],
            [saved_corrections(db, audio) for (audio,) in keys],
            [
                SavedPlaylist(each.name, each.kind, each.query, saved_entries(db, each.name))
                for each in library.playlists.all()
            ],
            _listening(db),
        )


def _listening(db: sqlite_utils.Database) -> list[SavedListening]:
    times = defaultdict(list)
    sql = "SELECT time, recording, skipped FROM history ORDER BY time"
    for time, recording, skipped in db.execute(sql):
        times[recording, skipped].append(time)
    rows = db.execute(
        "SELECT id, audio, (SELECT min(path) FROM tracks WHERE audio = listening.audio),"
        f" {', '.join(LISTENING_COLUMNS)} FROM listening ORDER BY audio"
    )
    return [
        SavedListening(
            audio,
            path and os.fsdecode(path),
            **dict(zip(LISTENING_COLUMNS, values, strict=True)),
            plays=times[row, False],
            skips=times[row, True],
        )
        for row, audio, path, *values in rows
    ]


def saved_corrections(db: sqlite_utils.Database, audio: str) -> SavedCorrections:
    path = db.execute("SELECT min(path) FROM tracks WHERE audio = ?", [audio]).fetchone()[0]
    steps = db.execute("SELECT edits FROM corrections WHERE audio = ? ORDER BY id", [audio])
    return SavedCorrections(audio, path and os.fsdecode(path), [json.loads(s) for (s,) in steps])


def saved_entries(db: sqlite_utils.Database, name: str) -> list[SavedEntry]:
    rows = db.execute(
        'SELECT audio, path, part, title, artist, entries.start, entries."end", length'
        " FROM playlists JOIN entries ON playlist = playlists.id JOIN tracks ON track = tracks.id"
        " WHERE name = ? ORDER BY position",
        [name],
    )
    return [SavedEntry(audio, os.fsdecode(path), *rest) for audio, path, *rest in rows]
