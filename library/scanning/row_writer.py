"""Matches what a scan has read with the tracks that are stored, inside its transactions."""

import json
import os
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product, repeat
from operator import attrgetter
from pathlib import Path

from hookline.library.files.tags import Tags
from hookline.library.scanning.file_tracks import FileTrack
from hookline.library.scanning.report import ScanReport
from hookline.library.scanning.walker import FoundFile
from hookline.library.store import analyses, index, listening, tracks
from hookline.library.store.database import AMONG, batched, insert_rows, marks
from hookline.library.store.lyrics import HAS_LYRICS, store_lyrics
from hookline.library.store.recordings import VARIANT, file_key
from hookline.library.store.track import TRACK_FIELDS

Batch = list[tuple[FoundFile, list[FileTrack]]]  # a file without parts holds no audio

# A tag's rating and count only stand in for our own: see listening.py.
_TAGS = [name for name in Tags._fields if name in TRACK_FIELDS.keys() - {"rating", "plays"}]
_stored_tags = attrgetter(*_TAGS, "rating", "plays")
_FIELDS = ("path", "stamp", "inode", "part", "audio", "duration", "start", '"end"', *_TAGS)
_FIELDS += ("tag_rating", "tag_plays")
_NEW_ROWS = f"tracks ({', '.join(_FIELDS)}, revision)"
_UPDATE = (
    f"UPDATE tracks SET {', '.join(f'{name} = ?' for name in _FIELDS)}, revision = ?,"
    " status = 'pending' WHERE id = ?"
)
_ANALYSED = """SELECT audio, duration FROM tracks INDEXED BY tracks_by_path
    WHERE path = ? AND status = 'analysed'"""
_STILL_ANALYSED = "UPDATE tracks SET status = 'analysed', error = NULL, duration = ? WHERE id = ?"
_CORRECTED_OR_LISTED = """SELECT 1 FROM corrections WHERE audio = :audio UNION ALL
    SELECT 1 FROM tracks JOIN entries ON track = tracks.id WHERE audio = :audio"""
_VARIANTS = """SELECT audio, path, inode FROM tracks WHERE audio BETWEEN ?1 AND ?1 || 'g'
    UNION ALL SELECT audio, path, 0 FROM former_tracks WHERE audio BETWEEN ?1 AND ?1 || 'g'"""
# A file that moves with its size and date is still the one that was heard.
_MOVE = """UPDATE tracks SET path = ?, part = ?, stamp = '', inode = 0,
    heard_stamp = iif(heard_stamp GLOB ?, ?, heard_stamp) WHERE id = ?"""
_SPOILT = "the file no longer holds audio"
_COPIES_COMPARED = 50  # missing tracks with the same audio, of which the likeliest has moved


@dataclass
class RowWriter:
    """A writer lasts for one scan, whose report it fills. See Scan._store for the order."""

    report: ScanReport
    _checked: set[str] = field(default_factory=set)  # audio whose other files were looked for
    _moved: set[int] = field(default_factory=set)

    def add(self, db: sqlite3.Connection, batch: Batch) -> None:
        """Stores files at new paths. Most match nothing in the library, and can go straight in."""
        fresh: list[tuple[FoundFile, FileTrack]] = []
        others: Batch = []
        batch = list(_uncut(db, batch))
        met = _known(db, batch)
        for found, proposed in batch:
            clues = [found.path, found.inode or found.path, *[part.audio for part in proposed]]
            if proposed and met.isdisjoint(clues):
                fresh += zip(repeat(found), proposed)
            else:
                others.append((found, proposed))
            met.update(clues)
        added = self._insert(db, fresh)
        for found, proposed in others:
            if not proposed or self._is_alias(db, found):
                self._skip(db, found)
            else:
                parts = [_as_heard(db, found, part) for part in proposed]
                self._release(db, found.path, parts)  # another scan may have been here
                self._adopt(db, found, parts)
                added |= self._write(db, found, parts)
        _index(db, added)

    def update(self, db: sqlite3.Connection, batch: Batch) -> Batch:
        """Stores changed files. Returns those with other audio now, for `adopt` and `replace`."""
        written: dict[int, FileTrack] = {}
        replaced = []
        for found, proposed in _uncut(db, batch):
            parts = [_as_heard(db, found, part) for part in proposed]
            if self._is_alias(db, found):
                self._skip(db, found)
            elif self._release(db, found.path, parts) and parts:
                written |= self._write(db, found, parts)
            else:
                replaced.append((found, parts))
        _index(db, written)
        return replaced

    def adopt(self, db: sqlite3.Connection, batch: Batch) -> None:
        for found, parts in batch:
            self._adopt(db, found, parts)

    def replace(self, db: sqlite3.Connection, batch: Batch) -> None:
        _index(db, {i: part for file in batch for i, part in self._write(db, *file).items()})

    def _release(self, db: sqlite3.Connection, path: bytes, parts: Sequence[FileTrack]) -> bool:
        """Tracks whose audio has left go missing. It tells whether all parts have a track."""
        keys = {part.audio for part in parts}
        rows = db.execute("SELECT id, audio FROM tracks WHERE path = ?", [path]).fetchall()
        if left := [track_id for track_id, audio in rows if audio not in keys]:
            tracks.mark_missing(db, left)
            db.execute(f"UPDATE tracks SET stamp = '' WHERE id {AMONG}", [json.dumps(left)])
        return keys <= {audio for _, audio in rows}

    def _skip(self, db: sqlite3.Connection, found: FoundFile) -> None:
        """Notes a file that holds no audio, or is another name for one in the library."""
        self._release(db, found.path, [])
        db.execute("REPLACE INTO skipped VALUES (?, ?)", [found.path, found.stamp])

    def _is_alias(self, db: sqlite3.Connection, found: FoundFile) -> bool:
        sql = "SELECT path FROM tracks WHERE inode = ? AND path != ? AND status != 'missing'"
        rows = db.execute(sql, [found.inode, found.path]).fetchall() if found.inode else []
        return any(tracks.same_file(path, found.path) for (path,) in rows)

    def _adopt(self, db: sqlite3.Connection, found: FoundFile, parts: Sequence[FileTrack]) -> None:
        """Brings missing tracks with the same audio to this path: their file has moved here."""
        for part in parts:
            sql = "SELECT 1 FROM tracks INDEXED BY tracks_by_path WHERE path = ? AND audio = ?"
            if db.execute(sql, [found.path, part.audio]).fetchone():
                continue
            self._notice_departures(db, part.audio)
            if track_id := _likeliest_origin(db, found, part):
                stamp = found.stamp.partition(" ")[0]
                unchanged = f"{stamp.rpartition(':')[0]}:*"
                db.execute(_MOVE, [found.path, part.place, unchanged, stamp, track_id])
                self._moved.add(track_id)

    def _write(
        self, db: sqlite3.Connection, found: FoundFile, parts: Sequence[FileTrack]
    ) -> dict[int, FileTrack]:
        """A part takes over the track here with its audio, or else the one in its place."""
        if not parts:
            self._spoil(db, found)
            return {}
        sql = "SELECT id, part, audio FROM tracks WHERE path = ? ORDER BY id"
        rows = db.execute(sql, [found.path]).fetchall()
        decoded_durations = dict(db.execute(_ANALYSED, [found.path]).fetchall())
        by_audio = {audio: track_id for track_id, _, audio in rows}
        kept = {by_audio.get(part.audio) for part in parts}
        by_place = {place: track_id for track_id, place, _ in rows if track_id not in kept}
        revision, written = tracks.advance(db, "tracks"), {}
        for part in parts:
            if track_id := by_audio.get(part.audio) or by_place.get(part.place):
                if part.audio not in by_audio:
                    tracks.set_aside(db, [track_id])
                db.execute(_UPDATE, [*_values(found, part), revision, track_id])
                # Whatever changed, such as its permissions, may have cured the file.
                db.execute("DELETE FROM failures WHERE audio = ?", [part.audio])
                self.report.moved += track_id in self._moved
                self.report.updated += track_id not in self._moved
            else:
                (track_id,) = self._insert(db, [(found, part)])
            if part.audio in decoded_durations:  # only tags changed: its summary still holds
                db.execute(_STILL_ANALYSED, [decoded_durations[part.audio], track_id])
            else:
                analyses.publish(db, part.audio, [track_id])
            written[track_id] = part
        db.execute("DELETE FROM skipped WHERE path = ?", [found.path])
        same_file = [i for i, _, audio in rows if file_key(audio) == file_key(parts[0].audio)]
        if recut := [track_id for track_id in same_file if track_id not in written]:
            tracks.set_aside(db, recut)
            tracks.remove(db, recut)
        return written

    def _insert(
        self, db: sqlite3.Connection, parts: list[tuple[FoundFile, FileTrack]]
    ) -> dict[int, FileTrack]:
        """Returns the parts by the ids of their new tracks."""
        revision = tracks.advance(db, "tracks") if parts else 0
        insert_rows(db, _NEW_ROWS, [(*_values(*placed), revision) for placed in parts])
        self.report.added += len(parts)
        return dict(enumerate((part for _, part in parts), tracks.last_id(db) - len(parts) + 1))

    def _spoil(self, db: sqlite3.Connection, found: FoundFile) -> None:
        """The file is there but holds no audio now. If it is mended, its tracks recover."""
        rows = db.execute("SELECT id FROM tracks WHERE path = ?", [found.path]).fetchall()
        for (track_id,) in rows:
            tracks.set_aside(db, [track_id])
            audio = f"spoilt-{track_id}"
            sql = "UPDATE tracks SET audio = ?, stamp = ?, status = 'failed' WHERE id = ?"
            db.execute(sql, [audio, found.stamp, track_id])
            db.execute("REPLACE INTO failures VALUES (?, '', 1, 1, ?)", [audio, _SPOILT])
            analyses.publish(db, audio)
        if not rows:
            self._skip(db, found)

    def _notice_departures(self, db: sqlite3.Connection, audio: str) -> None:
        """The file may have come from a folder that this scan doesn't visit."""
        if audio not in self._checked:
            self._checked.add(audio)
            sql = "SELECT id, path FROM tracks WHERE audio = ? AND status != 'missing'"
            rows = db.execute(sql, [audio]).fetchall()
            tracks.mark_missing(db, [i for i, path in rows if not os.path.lexists(path)])


def _uncut(db: sqlite3.Connection, batch: Batch) -> Iterator[tuple[FoundFile, list[FileTrack]]]:
    """A file with chapters stays one track if it was corrected or put in a playlist as one."""
    for found, parts in batch:
        whole = parts[0].whole if parts else None
        in_use = whole and db.execute(_CORRECTED_OR_LISTED, {"audio": whole.audio}).fetchone()
        yield found, [whole] if whole and in_use else parts


def _as_heard(db: sqlite3.Connection, found: FoundFile, part: FileTrack) -> FileTrack:
    """Where several sounds have one key, the file keeps the one that it was found to hold."""
    sounds = db.execute(_VARIANTS, [part.audio + VARIANT]).fetchall()
    if not sounds:
        return part
    sql = "SELECT audio, path, inode FROM tracks WHERE audio = ?"
    sounds = [*db.execute(sql, [part.audio]), *sounds]

    def likeness(sound: tuple[str, bytes, int]) -> tuple[bool, ...]:
        _, path, inode = sound
        name = os.path.basename
        return path == found.path, inode == found.inode != 0, name(path) == name(found.path)

    return part._replace(audio=max([(part.audio, b"", 0), *sounds], key=likeness)[0])


def _known(db: sqlite3.Connection, batch: Batch) -> set[object]:
    """Returns those of the files' paths, inodes and sounds that the library has met."""
    sought = (
        ("path", ("tracks", "skipped"), [found.path for found, _ in batch]),
        ("inode", ("tracks",), [found.inode for found, _ in batch if found.inode]),
        ("audio", ("tracks", "analyses", "failures"), [p.audio for _, ps in batch for p in ps]),
    )
    return {
        clue
        for column, tables, values in sought
        for table, some in product(tables, batched(values, 1000))
        for (clue,) in db.execute(
            f"SELECT {column} FROM {table} WHERE {column} IN {marks(len(some))}", some
        )
    }


def _values(found: FoundFile, part: FileTrack) -> tuple[object, ...]:
    """Returns the values of _FIELDS."""
    place = found.path, found.stamp, found.inode, part.place, part.audio, part.duration
    return *place, part.start, part.end, *_stored_tags(part.tags)


def _index(db: sqlite3.Connection, parts: dict[int, FileTrack]) -> None:
    """Stores the lyrics and derived rows of the parts, which are given by their tracks' ids."""
    if not (ids := list(parts)):
        return
    listening.inherit(db, ids)
    sql = f"SELECT id FROM ({HAS_LYRICS}) WHERE id {AMONG}"
    had_lyrics = {track_id for (track_id,) in db.execute(sql, [json.dumps(ids)])}
    for track_id, part in parts.items():
        has_or_had = part.tags.lyrics.lines or track_id in had_lyrics
        if has_or_had and store_lyrics(db, track_id, part.tags.lyrics):
            sql = "SELECT audio FROM tracks WHERE id = ? AND status = 'analysed'"
            for (audio,) in db.execute(sql, [track_id]).fetchall():  # lyrics bear on its sections
                analyses.publish(db, audio, [track_id])
    index.index_tracks(db, ids)


def _likeliest_origin(db: sqlite3.Connection, found: FoundFile, part: FileTrack) -> int | None:
    """One recording may be on two albums: a rename keeps the inode, a copy the names."""
    select = "SELECT id, path, title, album FROM tracks"
    missing = "audio = ? AND status = 'missing'"
    renamed = f"{select} INDEXED BY tracks_by_inode WHERE {missing} AND inode = ?"
    rows = found.inode and db.execute(renamed, [part.audio, found.inode]).fetchall()
    copied = f"{select} WHERE {missing} LIMIT {_COPIES_COMPARED}"
    rows = rows or db.execute(copied, [part.audio]).fetchall()

    def likeness(row: tuple[int, bytes, str, str]) -> tuple[bool, ...]:
        old, new = (Path(os.fsdecode(path)).parts for path in (row[1], found.path))
        tags = part.tags
        return old[-2:] == new[-2:], row[3] == tags.album, row[2] == tags.title, old[-1] == new[-1]

    return max(rows, key=likeness)[0] if rows else None
