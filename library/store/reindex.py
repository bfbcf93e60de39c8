"""Fills the derived tables anew, a little at a time, when they are of another index.VERSION."""

from contextlib import suppress

import sqlite_utils

from hookline.common.errors import LibraryError
from hookline.common.text import counted
from hookline.library.store import analyses, index
from hookline.library.store.database import Database
from hookline.library.store.track import COLUMNS, track_from_row
from hookline.library.store.tracks import revision_of

_STEP = 50  # ids
_WORTH_A_WORD = 1000  # tracks: fewer take about a second


def bring_up_to_date(database: Database) -> None:
    """It goes on where it was interrupted, and programs that start together share the work."""
    with database.read() as db:
        if revision_of(db, "index") == index.VERSION and not revision_of(db, "unindexed"):
            return
    with database.write() as db:
        if revision_of(db, "index") != index.VERSION:
            index.create_tables(db)
            _set(db, "index", index.VERSION)
            _set(db, "unindexed", db.execute("SELECT ifnull(max(id), 0) FROM tracks").fetchone()[0])
        last = revision_of(db, "unindexed")
        count = db.execute("SELECT count(*) FROM tracks WHERE id <= ?", [last]).fetchone()[0]
    if count >= _WORTH_A_WORD:
        database.report(f"updating the search index of {counted(count, 'track')}, this once")
    database.in_turns(range(last, 0, -_STEP), _step)


def _step(db: sqlite_utils.Database, last: int) -> None:
    """Indexes the ids up to `last`. The counter holds the highest that is still to do."""
    first = max(last - _STEP, 0)
    if revision_of(db, "unindexed") <= first:
        return
    sql = f"SELECT audio, {COLUMNS} FROM tracks WHERE id > ? AND id <= ?"
    rows = db.execute(sql, [first, last]).fetchall()
    index.index_tracks(db, [track_from_row(row[1:]) for row in rows])
    for audio, track_id, *_ in rows:
        with suppress(LibraryError):  # a damaged analysis is named when it is used
            index.index_analysis(db, [track_id], analyses.load(db, audio))
    _set(db, "unindexed", first)


def _set(db: sqlite_utils.Database, counter: str, value: int) -> None:
    db.execute("UPDATE counters SET value = ? WHERE name = ?", [value, counter])
