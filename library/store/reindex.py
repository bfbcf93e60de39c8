"""Fills the derived tables anew, a little at a time, when they are of another INDEX_VERSION."""

import sqlite3
from contextlib import suppress

from hookline.common.errors import LibraryError
from hookline.library.store import analyses, index
from hookline.library.store.database import Database, batched
from hookline.library.store.tracks import last_id, revision_of

_STEP = 200  # ids
_WORTH_A_WORD = 2000  # tracks: fewer take about a second
_STEPS_A_REPORT = 50


def bring_up_to_date(database: Database) -> None:
    """The work goes on where it was interrupted, and programs that start together share it."""
    with database.read() as db:
        if revision_of(db, "index") == index.INDEX_VERSION and not revision_of(db, "unindexed"):
            return
    with database.write() as db:
        if revision_of(db, "index") != index.INDEX_VERSION:
            index.create_tables(db)
            _set(db, "index", index.INDEX_VERSION)
            _set(db, "unindexed", last_id(db))
        last = revision_of(db, "unindexed")
    for steps in batched(range(last, 0, -_STEP), _STEPS_A_REPORT):
        (left,) = database.column("SELECT count(*) FROM tracks WHERE id <= ?", steps[0])
        if left >= _WORTH_A_WORD:
            database.report(f"updating the library's index, this once: {left:,} tracks to go")
        database.in_turns(steps, _step)


def _step(db: sqlite3.Connection, last: int) -> None:
    """Indexes the ids up to `last`. The counter holds the highest that is still to do."""
    first = max(last - _STEP, 0)
    if revision_of(db, "unindexed") <= first:
        return
    sql = "SELECT id FROM tracks WHERE id > ? AND id <= ?"
    ids = [track_id for (track_id,) in db.execute(sql, [first, last])]
    index.index_tracks(db, ids)
    for track_id in ids:
        with suppress(LibraryError):  # a damaged analysis is named when it is used
            analyses.derive(db, track_id)
    _set(db, "unindexed", first)


def _set(db: sqlite3.Connection, counter: str, value: int) -> None:
    db.execute("UPDATE counters SET value = ? WHERE name = ?", [value, counter])
