"""Merges a backup into the library. Unless told to replace, it loses nothing that is there."""

import json
import os
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import sqlite_utils

from hookline.common.errors import FileError
from hookline.common.text import counted
from hookline.common.text_files import MEGABYTE, read_text
from hookline.library.backup.document import (
    LISTENING_COLUMNS,
    Backup,
    SavedCorrections,
    SavedEntry,
    SavedListening,
    SavedPlaylist,
)
from hookline.library.backup.snapshot import saved_corrections
from hookline.library.library import Library
from hookline.library.store import analyses, index, listening
from hookline.library.store.database import batched
from hookline.library.store.playlists import MAX_NAME, spans_in_parts
from hookline.library.store.track import Entry, Track

MAX_BYTES = 1024 * MEGABYTE
_ENTRIES_A_STEP = 200
_CHOICES = ("mark", "capo", "transposition")
_FORCE = "--force takes those of the backup"


@dataclass
class Restored:
    corrections: int = 0  # tracks whose corrections changed
    playlists: list[str] = field(default_factory=list)  # the names under which they were saved
    problems: list[str] = field(default_factory=list)
    listening: int = 0  # tracks whose ratings, marks or history changed
    disputed: int = 0  # tracks that keep a rating or mark other than the backup's


def read_backup(path: Path) -> Backup:
    try:
        return Backup.from_text(read_text(path, MAX_BYTES))
    except ValueError as error:
        raise FileError(f"{path} {error}") from None


def restore(library: Library, backup: Backup, *, replace: bool = False) -> Restored:
    """What the backup names needn't be scanned yet.

    Restoring twice changes nothing more, so one that was interrupted is simply run again.
    """
    for folder in map(Path, backup.folders):
        if folder.is_absolute():
            library.folders.add(folder)
    restored = Restored()
    in_turns = partial(library.database.in_turns, durable=True)
    in_turns(backup.corrections, partial(_restore_corrections, replace=replace, restored=restored))
    # After the corrections, for whose sake a file with chapters stays one track.
    listed = [entry for playlist in backup.playlists for entry in playlist.entries]
    library.scanner.refresh(path for entry in listed if (path := Path(entry.path)).is_absolute())
    for playlist in backup.playlists:
        entries = _entries(library, playlist.entries)
        if name := _name_for(library, playlist, entries, replace):
            if playlist.query is None:
                library.playlists.save(name, entries, playlist.kind, replace=replace)
            else:
                library.playlists.save_query(name, playlist.query, replace=replace, check=False)
            restored.playlists.append(name)
    in_turns(backup.listening, partial(_restore_listening, replace=replace, restored=restored))
    if restored.disputed:
        tracks = counted(restored.disputed, "track")
        restored.problems.append(f"kept the other ratings, marks or capos of {tracks}; {_FORCE}")
    return restored


def _restore_corrections(
    db: sqlite_utils.Database, saved: SavedCorrections, replace: bool, restored: Restored
) -> None:
    present = saved_corrections(db, saved.audio).steps
    if present == saved.steps or (present[: len(saved.steps)] == saved.steps and not replace):
        return
    if saved.steps[: len(present)] != present and not replace:
        restored.problems.append(
            f"{saved.path or 'a track'} has other corrections by now, and keeps them; {_FORCE}"
        )
        return
    db.execute("DELETE FROM corrections WHERE audio = ?", [saved.audio])
    steps = [(saved.audio, json.dumps(step)) for step in saved.steps]
    db.conn.executemany("INSERT INTO corrections (audio, edits) VALUES (?, ?)", steps)
    analyses.publish(db, saved.audio)
    restored.corrections += 1


def _restore_listening(
    db: sqlite_utils.Database, saved: SavedListening, replace: bool, restored: Restored
) -> None:
    """The two histories add up. A play that both have counts once."""
    recording, columns = listening.recording_of(db, saved.audio), ", ".join(LISTENING_COLUMNS)
    present = db.execute(f"SELECT {columns} FROM listening WHERE id = ?", [recording]).fetchone()
    ours = dict(zip(LISTENING_COLUMNS, present, strict=True))
    merged = _merged(ours, vars(saved), replace)
    settings = ["rating"] * saved.rated + [name for name in _CHOICES if getattr(saved, name)]
    restored.disputed += any(merged[name] != getattr(saved, name) for name in settings)
    history = [(ms, recording, False) for ms in saved.plays]
    history += [(ms, recording, True) for ms in saved.skips]
    if listening.add_history(db, history) > 0 or merged != ours:
        sql = f"UPDATE listening SET ({columns}) = (:{', :'.join(merged)}) WHERE id = {recording}"
        db.execute(sql, merged)
        listening.publish(db, [saved.audio])
        restored.listening += 1


def _merged(ours: dict[str, Any], saved: dict[str, Any], replace: bool) -> dict[str, Any]:
    """A rating by the user goes before one from a tag, whichever side has it."""
    merged = ours | {name: saved[name] for name in _CHOICES if replace or not ours[name]}
    unrated = not ours["rated"] and (saved["rated"] or ours["rating"] is None)
    if unrated or (replace and saved["rated"]):
        merged |= {"rating": saved["rating"], "rated": saved["rated"]}
    for name in ("tag_plays", "previewed"):
        merged[name] = max(ours[name], saved[name], key=lambda value: value or 0)
    return merged


def _name_for(
    library: Library, saved: SavedPlaylist, entries: list[Entry], replace: bool
) -> str | None:
    """Its own, or a new one beside a playlist that differs. None if it is there already."""
    for number in count():
        mark = f" (restored{f' {number}' if number > 1 else ''})" if number else ""
        name = saved.name[: MAX_NAME - len(mark)] + mark
        present = library.playlists.get(name)
        alike = present and (present.kind, present.query) == (saved.kind, saved.query)
        if alike and (
            saved.query is not None or _places(library.playlists.entries(name)) == _places(entries)
        ):
            break
        if not present or replace:
            return name
    return None


def _places(entries: list[Entry]) -> list[tuple[object, ...]]:
    """Less the tracks' fields, which may change between two looks."""
    return [(entry.track.id, entry.start, entry.end, entry.length) for entry in entries]


def _entries(library: Library, saved: list[SavedEntry]) -> list[Entry]:
    with library.database.read() as db:
        found = {entry: _match(db, entry) for entry in saved}
        cut = {entry: _parts(db, entry.audio) for entry in found if not found[entry]}
    unknown = batched((entry for entry in cut if not cut[entry]), _ENTRIES_A_STEP)
    for added in library.database.in_turns(unknown, _add_missing):
        found |= added
    rows = [
        (*span, e.length)
        for e in saved
        for span in (
            [(found[e], e.start, e.end)] if found[e] else spans_in_parts(cut[e], e.start, e.end)
        )
    ]
    tracks = {track.id: track for track in library.tracks.get_many({row[0] for row in rows})}
    return [Entry(tracks[track_id], *times) for track_id, *times in rows if track_id in tracks]


def _parts(db: sqlite_utils.Database, audio: str) -> dict[int, float]:
    """The ids and starts of the tracks that a file, saved whole, has since been cut into."""
    rows = db.execute(
        "SELECT min(id), start FROM tracks WHERE audio > ?1 || ' ' AND audio < ?1 || '!'"
        " AND +status != 'missing' GROUP BY start ORDER BY start",
        [audio],
    )
    return dict(rows.fetchall())


def _match(db: sqlite_utils.Database, saved: SavedEntry) -> int:
    """The id of the best match, or 0."""
    path, there = os.fsencode(saved.path), "status != 'missing'"
    for where, values in (
        (f"path = ? AND +audio = ? AND {there}", [path, saved.audio]),
        (f"audio = ? AND {there}", [saved.audio]),
        (f"path = ? AND part = ? AND {there}", [path, saved.part]),
        ("audio = ?", [saved.audio]),
    ):
        if row := db.execute(f"SELECT id FROM tracks WHERE {where} LIMIT 1", values).fetchone():
            return int(row[0])
    return 0


def _add_missing(db: sqlite_utils.Database, entries: list[SavedEntry]) -> dict[SavedEntry, int]:
    """Missing tracks, which a later scan will recognise by their audio."""
    ids, added = {}, []
    for saved in entries:
        if not (track_id := _match(db, saved)):
            sql = "INSERT INTO tracks (path, part, audio, title, artist, status)"
            row = [os.fsencode(saved.path), saved.part, saved.audio, saved.title, saved.artist]
            track_id = db.execute(f"{sql} VALUES (?, ?, ?, ?, ?, 'missing')", row).lastrowid or 0
            added.append(Track(track_id, Path(saved.path), saved.title, saved.artist))
            analyses.publish(db, saved.audio, [track_id])
        ids[saved] = track_id
    index.index_tracks(db, added)
    listening.inherit(db, [track.id for track in added])
    return ids
