"""Merges a backup into the library. Unless told to replace, it loses nothing that is there."""

import json
import os
import sqlite3
from base64 import b64decode
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, count, groupby
from operator import itemgetter
from pathlib import Path

from msgspec.structs import asdict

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
from hookline.library.store.database import AMONG, batched
from hookline.library.store.listening import CHOICES, SEVERAL, THE_SOUND
from hookline.library.store.playlists import MAX_NAME, EntryRow, spans_in_parts
from hookline.library.store.tracks import advance

_MAX_BACKUP_BYTES = 1024 * MEGABYTE
_A_STEP = 500  # sounds, recordings or entries that are restored at once
_FORCE = "--force takes those of the backup"
_OUTCOMES = ("analyses", "failures")  # the library may remember one of a sound that left
_THERE = "+status != 'missing'"
# These ways find an entry's tracks, the best first. Each gives ids and their starts.
_WAYS = (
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
_MATCH = " UNION ALL ".join(f"SELECT {rank}, * FROM ({way})" for rank, way in enumerate(_WAYS))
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
        return Backup.from_text(read_text(path, _MAX_BACKUP_BYTES))
    except ValueError as error:
        raise FileError(f"{path} {error}") from None


def restore(library: Library, backup: Backup, *, replace: bool = False) -> Restored:
    """Merge the backup in. What it names needn't be scanned yet.

    Restoring twice changes nothing more, so one that was interrupted is simply run again.
    """
    for folder in map(Path, backup.folders):
        if folder.is_absolute():
            library.folders.add(folder)
    backup, restored = _in_our_names(library, backup), Restored()
    library.database.use_more_memory()  # each recording's plays are spread over all the history
    in_turns = partial(library.database.in_turns, durable=True)
    in_turns(batched(backup.sounds or _named_sounds(backup), _A_STEP), _restore_sounds)
    corrections = _by_recording(library, backup.corrections)
    in_turns(corrections, partial(_restore_corrections, replace=replace, restored=restored))
    listened = batched(backup.listening, _A_STEP)
    in_turns(listened, partial(_restore_listening, replace=replace, restored=restored))
    # Files are read after the corrections, for whose sake a file with chapters stays one track.
    listed = [entry for playlist in backup.playlists for entry in playlist.entries]
    library.scanner.refresh(os.fsencode(e.path) for e in listed if os.path.isabs(e.path))  # noqa: PTH117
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
    """Where two sounds have one key, each library gives the plain name to the first it hears."""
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


def _restore_sounds(db: sqlite3.Connection, sounds: list[SavedSound]) -> None:
    """A sound that no track holds becomes a former track, whose heir a scan will look for."""
    sql = f"SELECT audio FROM sounds WHERE audio {AMONG} AND length(fingerprint)"
    heard = {audio for (audio,) in db.execute(sql, [json.dumps([s.audio for s in sounds])])}
    for saved in sounds:
        if saved.fingerprint and saved.audio not in heard:
            recordings.keep_fingerprint(db, saved.audio, b64decode(saved.fingerprint))
            heard.add(saved.audio)
        if saved.recording != saved.audio:
            recordings.join(db, saved.audio, saved.recording, -saved.shift)
    listening.meant_for(db, {s.audio: THE_SOUND if s.audio in heard else SEVERAL for s in sounds})
    revision, placed = advance(db, "tracks"), [s for s in sounds if s.path is not None]
    db.executemany(
        _ADD_FORMER,
        [
            (s.audio, os.fsencode(s.path or ""), s.title, s.artist, s.album, s.duration, revision)
            for s in placed
        ],
    )


def _by_recording(library: Library, runs: list[SavedCorrections]) -> list[list[SavedCorrections]]:
    with library.database.read() as db:
        recording_of = dict(db.execute("SELECT audio, recording FROM sounds"))
    grouped = defaultdict(list)
    for run in runs:
        grouped[recording_of.get(run.audio) or run.audio].append(run)
    return list(grouped.values())


def _restore_corrections(
    db: sqlite3.Connection, runs: list[SavedCorrections], replace: bool, restored: Restored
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
    db: sqlite3.Connection, batch: list[SavedListening], replace: bool, restored: Restored
) -> None:
    """The two histories add up. A play that both have counts once."""
    sounds = [saved.audio for saved in batch]
    owners = listening.recordings_of(db, sounds)
    before = listening.fields_of(db, owners.values())
    merged, history = dict(before), []
    for saved in batch:
        recording = owners[saved.audio]
        merged[recording] = listening.merged(merged[recording], asdict(saved), replace)
        history += [(ms, recording, False) for ms in saved.plays]
        history += [(ms, recording, True) for ms in saved.skips]
    listening.set_fields(db, {i: fields for i, fields in merged.items() if fields != before[i]})
    listening.add_history(db, history)
    # An earlier release may have misread the tags that the backup has its ratings from.
    sql = f"SELECT DISTINCT audio FROM tracks WHERE audio {AMONG} AND stamp != ''"
    for (audio,) in db.execute(sql, [json.dumps(sounds)]).fetchall():
        listening.take_from_tags(db, audio)
    after = listening.fields_of(db, owners.values())
    for saved in batch:
        chosen = ["rating"] * saved.rated + [name for name in CHOICES if getattr(saved, name)]
        restored.disputed += any(after[owners[saved.audio]][n] != getattr(saved, n) for n in chosen)
    if changed := [audio for audio, i in owners.items() if after[i] != before[i]]:
        listening.publish(db, *changed)
        restored.listening += len(changed)


def _name_for(
    library: Library, saved: SavedPlaylist, entries: list[EntryRow], replace: bool
) -> str | None:
    """Return its own name, or a new one beside a playlist that differs, or None if it is there."""
    for number in count():
        mark = f" (restored{f' {number}' if number > 1 else ''})" if number else ""
        name = saved.name[: MAX_NAME - len(mark)] + mark
        present = library.playlists.get(name)
        alike = present and (present.kind, present.query) == (saved.kind, saved.query)
        if alike and (saved.query is not None or library.playlists.rows(name) == entries):
            break
        if not present or replace:
            return name
    return None


def _entries(library: Library, saved: list[SavedEntry]) -> list[EntryRow]:
    return list(chain(*library.database.in_turns(batched(saved, _A_STEP), _place)))


def _place(db: sqlite3.Connection, entries: list[SavedEntry]) -> list[EntryRow]:
    """An entry without a track gets a missing one, which a later scan will know by its sound."""
    rows: list[EntryRow] = []
    added = {}
    for saved in entries:
        path = os.fsencode(saved.path)
        values = {"audio": saved.audio, "path": path, "part": saved.part, "title": saved.title}
        _, best = next(groupby(db.execute(_MATCH, values), itemgetter(0)), (None, ()))
        parts = {track_id: start for _, track_id, start in best}  # several if its file was cut
        if not parts:
            row = [path, saved.part, saved.audio, saved.title, saved.artist]
            added[saved.audio] = db.execute(_ADD_MISSING, row).lastrowid or 0
            parts = {added[saved.audio]: 0.0}
        rows += [(*span, saved.length) for span in spans_in_parts(parts, saved.start, saved.end)]
    if added:
        index.index_tracks(db, list(added.values()))
        listening.inherit(db, list(added.values()))
        sql = " UNION ".join(f"SELECT audio FROM {t} WHERE audio {AMONG}" for t in _OUTCOMES)
        for (audio,) in db.execute(sql, [json.dumps(list(added))] * 2).fetchall():
            analyses.publish(db, audio)
    return rows
