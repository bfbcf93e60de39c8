"""Merges a backup into the library. Unless told to replace, it loses nothing that is there."""

import json
import os
from base64 import b64decode
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path

import sqlite_utils

from hookline.common.errors import FileError
from hookline.common.text import counted
from hookline.common.text_files import MEGABYTE, read_text
from hookline.library.backup.document import (
    Backup,
    SavedCorrections,
    SavedEntry,
    SavedListening,
    SavedPlaylist,
    SavedSound,
)
from hookline.library.backup.snapshot import saved_playlists
from hookline.library.library import Library
from hookline.library.store import analyses, index, listening, recordings
from hookline.library.store.database import batched
from hookline.library.store.playlists import MAX_NAME, spans_in_parts
from hookline.library.store.track import Entry, Track
from hookline.library.store.tracks import advance

MAX_BYTES = 1024 * MEGABYTE
_ENTRIES_A_STEP = 200
_FORCE = "--force takes those of the backup"
_THERE = "+status != 'missing'"
_MATCHES = (
    f"SELECT id, 0 FROM tracks WHERE path = :path AND +audio = :audio AND {_THERE} LIMIT 1",
    f"SELECT id, 0 FROM tracks WHERE audio = :audio AND {_THERE} LIMIT 1",
    f"""SELECT id, saved.shift - own.shift FROM sounds AS saved JOIN sounds AS own USING (recording)
        JOIN tracks ON tracks.audio = own.audio WHERE saved.audio = :audio AND {_THERE} LIMIT 1""",
    f"""SELECT min(id), start FROM tracks WHERE audio > :audio || ' ' AND audio < :audio || '!'
        AND {_THERE} GROUP BY start ORDER BY start""",
    # The names alone have to do where the backup has no fingerprint.
    f"""SELECT id, 0 FROM tracks WHERE path = :path AND part = :part AND title = :title AND {_THERE}
        AND (SELECT fingerprint FROM sounds WHERE audio = :audio) IS NULL LIMIT 1""",
    "SELECT id, 0 FROM tracks WHERE audio = :audio LIMIT 1",
)
_ADD_FORMER = """INSERT INTO former_tracks SELECT NULL, ?, ?, 0, ?, ?, ?, ?, ?
    WHERE NOT EXISTS (SELECT 1 FROM tracks WHERE audio = ?1)
    AND NOT EXISTS (SELECT 1 FROM former_tracks WHERE audio = ?1)"""
_ADD_MISSING = """INSERT INTO tracks (path, part, audio, title, artist, status, duration, album)
    SELECT ?, ?, ?, ?, ?, 'missing', ifnull(max(duration), 0), ifnull(album, '')
    FROM former_tracks WHERE audio = ?3"""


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
    backup, restored = _in_our_names(library, backup), Restored()
    in_turns = partial(library.database.in_turns, durable=True)
    in_turns(backup.sounds or _named_sounds(backup), _restore_sound)
    corrections = _by_recording(library, backup.corrections)
    in_turns(corrections, partial(_restore_corrections, replace=replace, restored=restored))
    in_turns(backup.listening, partial(_restore_listening, replace=replace, restored=restored))
    # After the corrections, for whose sake a file with chapters stays one track.
    listed = [entry for playlist in backup.playlists for entry in playlist.entries]
    library.scanner.refresh(path for entry in listed if (path := Path(entry.path)).is_absolute())
    present = saved_playlists(library.database.path)
    for playlist in (playlist for playlist in backup.playlists if playlist not in present):
        entries = _entries(library, playlist.entries)
        if name := _name_for(library, playlist, entries, replace):
            if playlist.query is None:
                library.playlists.save(name, entries, playlist.kind, replace=replace)
            else:
                library.playlists.save_query(name, playlist.query, replace=replace, check=False)
            restored.playlists.append(name)
    library.scanner.carry_over()
    if restored.disputed:
        tracks = counted(restored.disputed, "track")
        restored.problems.append(f"kept the other ratings, marks or capos of {tracks}; {_FORCE}")
    return restored


def _in_our_names(library: Library, backup: Backup) -> Backup:
    """Of two sounds with one key, each library gives the plain name to the first that it hears."""
    with library.database.read() as db:
        names = {
            saved.audio: name
            for saved in backup.sounds
            if saved.fingerprint
            and (name := recordings.name_of(db, saved.audio, b64decode(saved.fingerprint)))
            != saved.audio
        }
    return backup.renamed(names) if names else backup


def _named_sounds(backup: Backup) -> list[SavedSound]:
    """Versions 1 and 2 saved only a sound's key, which still finds a file that has been cut."""
    paths = {saved.audio: saved.path for saved in backup.corrections}
    paths |= {saved.audio: saved.path for saved in backup.listening}
    return [SavedSound(audio, audio, path=path or "") for audio, path in paths.items()]


def _restore_sound(db: sqlite_utils.Database, saved: SavedSound) -> None:
    """One that no track holds becomes a former track, whose heir a scan will look for."""
    if saved.fingerprint and not recordings.fingerprint_of(db, saved.audio):
        recordings.keep_fingerprint(db, saved.audio, b64decode(saved.fingerprint))
    if saved.recording != saved.audio:
        recordings.join(db, saved.audio, saved.recording, -saved.shift)
    heard = recordings.fingerprint_of(db, saved.audio)
    listening.meant_for(db, saved.audio, listening.THE_SOUND if heard else listening.SEVERAL)
    if saved.path is not None:
        names = os.fsencode(saved.path), saved.title, saved.artist, saved.album
        db.execute(_ADD_FORMER, [saved.audio, *names, saved.duration, advance(db, "tracks")])


def _by_recording(library: Library, runs: list[SavedCorrections]) -> list[list[SavedCorrections]]:
    with library.database.read() as db:
        recording_of = dict(db.execute("SELECT audio, recording FROM sounds"))
    grouped = defaultdict(list)
    for run in runs:
        grouped[recording_of.get(run.audio) or run.audio].append(run)
    return list(grouped.values())


def _restore_corrections(
    db: sqlite_utils.Database, runs: list[SavedCorrections], replace: bool, restored: Restored
) -> None:
    audio, path = runs[-1].audio, runs[-1].path
    saved = [(run.audio, step) for run in runs for step in run.steps]
    present = [(sound, json.loads(step)) for sound, step in recordings.steps_as_stored(db, audio)]
    if saved != present and (replace or saved[: len(present)] == present):
        recordings.replace_steps(db, audio, [(sound, json.dumps(step)) for sound, step in saved])
        analyses.publish_recording(db, audio)
        restored.corrections += 1
    elif any(step not in present for step in saved):
        restored.problems.append(
            f"{path or 'a track'} has other corrections by now, and keeps them; {_FORCE}"
        )


def _restore_listening(
    db: sqlite_utils.Database, saved: SavedListening, replace: bool, restored: Restored
) -> None:
    """The two histories add up. A play that both have counts once."""
    recording = listening.recording_of(db, saved.audio)
    before = listening.fields_of(db, recording)
    listening.merge(db, recording, vars(saved), replace)
    if db.execute("SELECT 1 FROM tracks WHERE audio = ? AND stamp != ''", [saved.audio]).fetchone():
        listening.take_from_tags(db, saved.audio)  # an earlier release may have misread them
    merged = listening.fields_of(db, recording)
    chosen = ["rating"] * saved.rated + [name for name in listening.CHOICES if getattr(saved, name)]
    restored.disputed += any(merged[name] != getattr(saved, name) for name in chosen)
    history = [(ms, recording, False) for ms in saved.plays]
    history += [(ms, recording, True) for ms in saved.skips]
    if listening.add_history(db, history) > 0 or merged != before:
        listening.publish(db, saved.audio)
        restored.listening += 1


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
    unknown = batched([entry for entry in found if not found[entry]], _ENTRIES_A_STEP)
    for added in library.database.in_turns(unknown, _add_missing):
        found |= added
    rows = [(*span, e.length) for e in saved for span in spans_in_parts(found[e], e.start, e.end)]
    tracks = {track.id: track for track in library.tracks.get_many({row[0] for row in rows})}
    return [Entry(tracks[track_id], *times) for track_id, *times in rows if track_id in tracks]


def _match(db: sqlite_utils.Database, saved: SavedEntry) -> dict[int, float]:
    """The best track, or those that its file has since been cut into, with their starts."""
    values = {**vars(saved), "path": os.fsencode(saved.path)}
    for sql in _MATCHES:
        if rows := db.execute(sql, values).fetchall():
            return dict(rows)
    return {}


def _add_missing(
    db: sqlite_utils.Database, entries: list[SavedEntry]
) -> dict[SavedEntry, dict[int, float]]:
    """Missing tracks, which a later scan will recognise by their sound."""
    found, added = {}, []
    for saved in entries:
        if not (match := _match(db, saved)):
            row = [os.fsencode(saved.path), saved.part, saved.audio, saved.title, saved.artist]
            track_id = db.execute(_ADD_MISSING, row).lastrowid or 0
            added.append(Track(track_id, Path(saved.path), saved.title, saved.artist))
            analyses.publish(db, saved.audio, [track_id])
            match = {track_id: 0.0}
        found[saved] = match
    index.index_tracks(db, added)
    listening.inherit(db, [track.id for track in added])
    return found
