"""Tracks, sections, chords and keys as a SQLite file of plain tables."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

import sqlite_utils

from hookline.analysis.labels import with_whole_choruses
from hookline.common.errors import FileError
from hookline.common.safe_write import is_binary, new_file
from hookline.library.exports.track_rows import COLUMNS, AnalysedTrack, track_row

_SPAN = {"track": int, "start": float, "end": float}
# Beside `track`, the columns are named as the fields of Section, Chord and KeySpan.
_SPAN_TABLES = {
    "sections": {
        **_SPAN,
        "label": str,
        "group": str,
        "confidence": float,
        "entry": float,
        "exit": float,
    },
    "chords": {**_SPAN, "chord": str},
    "keys": {**_SPAN, "key": str},
}
_INDEXES = {
    "tracks": [[name] for name in ("path", "title", "artist", "album", "genre", "year", "key")],
    "sections": [["track", "start"], ["label"]],
    "chords": [["track", "start"], ["chord"]],
    "keys": [["track", "start"]],
}


def write_sqlite(path: Path, tracks: Iterable[AnalysedTrack], *, overwrite: bool) -> None:
    if overwrite:
        _check_replaceable(path)
    with new_file(path, overwrite=overwrite) as draft:
        try:
            with closing(sqlite3.connect(draft)) as connection:
                connection.execute("PRAGMA journal_mode = OFF")  # a failed draft is thrown away
                connection.execute("PRAGMA synchronous = OFF")
                _fill(sqlite_utils.Database(connection), tracks)
        except sqlite3.OperationalError as error:
            raise FileError(f"cannot write {path}: {error}") from None


def _fill(db: sqlite_utils.Database, tracks: Iterable[AnalysedTrack]) -> None:
    columns = {"id": int, **COLUMNS}
    db.create_table("tracks", columns, pk="id")
    for name, spans in _SPAN_TABLES.items():
        db.create_table(name, spans, not_null=set(spans), foreign_keys=[("track", "tracks", "id")])
    # One transaction and prepared statements: a library has millions of chords.
    with db.atomic():
        for track, analysis in tracks:
            _insert(db, "tracks", [[track.id, *track_row(track, analysis).values()]])
            if not analysis:
                continue
            spans_of = {
                "sections": with_whole_choruses(analysis.sections),
                "chords": analysis.chords,
                "keys": analysis.keys,
            }
            for name, (_, *fields) in _SPAN_TABLES.items():
                found = spans_of[name]
                _insert(db, name, [[track.id, *(getattr(s, f) for f in fields)] for s in found])
    for name, indexes in _INDEXES.items():
        for indexed in indexes:
            db.table(name).create_index(indexed)
    db.analyze()


def _insert(db: sqlite_utils.Database, table: str, rows: list[list[object]]) -> None:
    if rows:
        db.conn.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * len(rows[0]))})", rows)


def _check_replaceable(path: Path) -> None:
    with suppress(OSError):
        # SQLite would replay the old file's log into the new one.
        if Path(f"{path.resolve()}-wal").exists():
            raise FileError(f"cannot write {path}: another program has it open")
        if is_binary(path):
            with path.open("rb") as file:
                if file.read(16) != b"SQLite format 3\0":
                    raise FileError(f"cannot write {path}: it is not a database, so it is kept")
