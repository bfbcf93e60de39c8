"""Tracks, sections, chords and keys as a SQLite file of plain tables."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import cache, partial
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any

import sqlite_utils

from hookline.analysis.labels import with_whole_choruses
from hookline.analysis.result import Span
from hookline.common.errors import FileError
from hookline.common.safe_write import is_binary, new_file
from hookline.library.exports.track_rows import (
    TABLE_COLUMNS,
    ExportProgress,
    table_rows,
    with_analyses,
)
from hookline.library.library import Library
from hookline.library.store.database import marks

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
_VALUES = {name: attrgetter(*fields) for name, (_, *fields) in _SPAN_TABLES.items()}
_INDEXED = {
    "tracks": ("path", "title", "artist", "album", "genre", "year", "key"),
    "sections": ("label",),
}
_ROWS_A_STATEMENT = 200  # one for each of a library's millions of chords takes over twice as long


def write_sqlite(
    path: Path, library: Library, ids: Sequence[int], progress: ExportProgress, *, overwrite: bool
) -> None:
    if overwrite:
        _check_replaceable(path)
    with new_file(path, overwrite=overwrite) as draft:
        try:
            with closing(sqlite3.connect(draft, cached_statements=1000)) as connection:
                connection.execute("PRAGMA journal_mode = OFF")  # a failed draft is thrown away
                connection.execute("PRAGMA synchronous = OFF")
                connection.execute("PRAGMA page_size = 32768")
                connection.execute("PRAGMA analysis_limit = 1000")
                _fill(sqlite_utils.Database(connection), library, ids, progress)
        except sqlite3.OperationalError as error:
            raise FileError(f"cannot write {path}: {error}") from None


def _fill(
    db: sqlite_utils.Database, library: Library, ids: Sequence[int], progress: ExportProgress
) -> None:
    db.create_table("tracks", {"id": int, **TABLE_COLUMNS}, pk="id")
    for name, spans in _SPAN_TABLES.items():
        keys: Any = {"pk": list(_SPAN), "foreign_keys": [("track", "tracks", "id")]}
        sql = db.create_table_sql(name, spans, not_null=set(spans), **keys)
        # The rows come in the order of their key, so the table can be its own index.
        db.execute(f"{sql.rstrip().removesuffix(';')} WITHOUT ROWID")
    add_track = f"INSERT INTO tracks VALUES {marks(1 + len(TABLE_COLUMNS))}"
    rows = partial(table_rows, library)
    tracks = with_analyses(library, sorted(ids), rows, ["beats", "loudness"], progress)
    with db.atomic():
        for track_id, row, analysis in tracks:
            db.conn.execute(add_track, [track_id, *row])
            if analysis:
                _add_spans(db, "sections", track_id, with_whole_choruses(analysis.sections))
                _add_spans(db, "chords", track_id, analysis.chords)
                _add_spans(db, "keys", track_id, analysis.keys)
    for name, columns in _INDEXED.items():
        for column in columns:
            db.table(name).create_index([column])
    db.analyze()


def _add_spans(db: sqlite_utils.Database, table: str, track_id: int, spans: Sequence[Span]) -> None:
    for first in range(0, len(spans), _ROWS_A_STATEMENT):
        some = spans[first : first + _ROWS_A_STATEMENT]
        values = chain.from_iterable(map(_VALUES[table], some))
        db.conn.execute(_insertion(table, len(some)), (track_id, *values))


@cache
def _insertion(table: str, rows: int) -> str:
    row = f"(?1{', ?' * (len(_SPAN_TABLES[table]) - 1)})"
    # Only spans of no length can share a key. OR IGNORE would also pass over a missing value.
    return f"INSERT INTO {table} VALUES {', '.join([row] * rows)} ON CONFLICT DO NOTHING"


def _check_replaceable(path: Path) -> None:
    with suppress(OSError):
        # SQLite would replay the old file's log into the new one.
        if Path(f"{path.resolve()}-wal").exists():
            raise FileError(f"cannot write {path}: another program has it open")
        if is_binary(path):
            with path.open("rb") as file:
                if file.read(16) != b"SQLite format 3\0":
                    raise FileError(f"cannot write {path}: it is not a database, so it is kept")
