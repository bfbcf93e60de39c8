"""Fills the derived tables anew, a little at a time, when they are of another index.VERSION."""

import json
from contextlib import suppress

import sqlite_utils

from hookline.common.errors import LibraryError
from hookline.library.store import analyses, index
from hookline.library.store.database import AMONG, Database, batched
from hookline.library.store.packing import unpack_loudness
from hookline.library.store.summary import chorus_confidence
from hookline.library.store.track import COLUMNS, track_from_row
from hookline.library.store.tracks import revision_of

_STEP = 200  # ids
_WORTH_A_WORD = 2000  # tracks: fewer take about a second
_STEPS_A_REPORT = 50
# Format 1's summaries and digests differ from those of this index.VERSION by three columns.
# Copying them is several times as fast as deriving them from the analyses.
_HEIR_OF_FORMAT_1 = 2
_SET_ASIDE = {"track_structure": "former_structure", "track_digests": "former_digests"}


def bring_up_to_date(database: Database) -> None:
    """It goes on where it was interrupted, and programs that start together share the work."""
    with database.read() as db:
        if revision_of(db, "index") == index.VERSION and not revision_of(db, "unindexed"):
            return
    with database.write() as db:
        if revision_of(db, "index") != index.VERSION:
            _drop_former(db)
            if not revision_of(db, "index") and index.VERSION == _HEIR_OF_FORMAT_1:
                _set_aside(db)
            index.create_tables(db)
            _set(db, "index", index.VERSION)
            _set(db, "unindexed", db.execute("SELECT ifnull(max(id), 0) FROM tracks").fetchone()[0])
        last = revision_of(db, "unindexed")
    for steps in batched(range(last, 0, -_STEP), _STEPS_A_REPORT):
        with database.read() as db:
            left = db.execute("SELECT count(*) FROM tracks WHERE id <= ?", steps[:1]).fetchone()[0]
        if left >= _WORTH_A_WORD:
            database.report(f"updating the library's index, this once: {left:,} tracks to go")
        database.in_turns(steps, _step)


def _step(db: sqlite_utils.Database, last: int) -> None:
    """Indexes the ids up to `last`. The counter holds the highest that is still to do."""
    first = max(last - _STEP, 0)
    if revision_of(db, "unindexed") <= first:
        return
    sql = f"SELECT audio, {COLUMNS} FROM tracks WHERE id > ? AND id <= ?"
    rows = db.execute(sql, [first, last]).fetchall()
    index.index_tracks(db, [track_from_row(row[1:]) for row in rows])
    copied = _copy_former(db, first, last) if db["former_structure"].exists() else set()
    for audio, track_id, *_ in rows:
        if track_id not in copied:
            with suppress(LibraryError):  # a damaged analysis is named when it is used
                index.index_analysis(db, [track_id], analyses.load(db, audio, track_id))
    _set(db, "unindexed", first)
    if not first:
        _drop_former(db)


def _set_aside(db: sqlite_utils.Database) -> None:
    if all(db[name].exists() for name in _SET_ASIDE):
        for name, former in _SET_ASIDE.items():
            db.execute(f"ALTER TABLE {name} RENAME TO {former}")


def _copy_former(db: sqlite_utils.Database, first: int, last: int) -> set[int]:
    """Returns the ids that are done. Corrected tracks are not among them: edits are replayed."""
    rows = db.execute(
        "SELECT id, sections, data FROM former_structure JOIN tracks USING (id)"
        " JOIN analyses USING (audio) WHERE id > ? AND id <= ?"
        " AND NOT EXISTS (SELECT 1 FROM corrections WHERE audio = tracks.audio)",
        [first, last],
    )
    added = {}
    for track_id, sections, data in rows.fetchall():
        with suppress(ValueError):
            added[track_id] = chorus_confidence(sections), *unpack_loudness(data)
    db.conn.executemany(
        "REPLACE INTO track_structure SELECT *, ?, ?, ? FROM former_structure WHERE id = ?",
        [(*columns, track_id) for track_id, columns in added.items()],
    )
    sql = f"REPLACE INTO track_digests SELECT * FROM former_digests WHERE id {AMONG}"
    db.execute(sql, [json.dumps(list(added))])
    return set(added)


def _drop_former(db: sqlite_utils.Database) -> None:
    for former in _SET_ASIDE.values():
        db.execute(f"DROP TABLE IF EXISTS {former}")


def _set(db: sqlite_utils.Database, counter: str, value: int) -> None:
    db.execute("UPDATE counters SET value = ? WHERE name = ?", [value, counter])
