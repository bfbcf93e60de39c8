"""The tables that searches and statistics read. Call these inside the writer's transaction.

Everything here follows from the tracks and their corrected analyses, so a migration may
drop the tables and fill them again.
"""

import json
from collections.abc import Sequence

from sqlite_utils import Database

from hookline.analysis.result import Analysis
from hookline.library.store.folding import exact_path, fold, sortable
from hookline.library.store.summary import Digest, Summary, digest, summarise
from hookline.library.store.track import Track

_TABLES = (
    """CREATE TABLE track_text (
        id INTEGER PRIMARY KEY,
        words TEXT NOT NULL,  -- all that free words search, a line for each tag
        title TEXT NOT NULL,
        artist TEXT NOT NULL,
        album TEXT NOT NULL,
        album_artist TEXT NOT NULL,
        genre TEXT NOT NULL,
        path TEXT NOT NULL,
        location TEXT NOT NULL,  -- the path with its case and accents
        shelf TEXT NOT NULL,     -- sorts by artist, album, disc and track
        title_order TEXT NOT NULL,
        album_order TEXT NOT NULL,
        path_order TEXT NOT NULL
    )""",
    *(
        f"CREATE INDEX track_text_by_{column} ON track_text ({column})"
        for column in ("shelf", "artist", "genre", "title_order", "album_order", "path_order")
    ),
    # Most changes to tracks are new analyses, which leave searches' texts and orders good.
    "CREATE TABLE text_revision (value INTEGER NOT NULL)",
    "INSERT INTO text_revision VALUES (0)",
    """CREATE TABLE track_structure (
        id INTEGER PRIMARY KEY,
        tempo REAL,
        metre INTEGER,
        key INTEGER,
        chorus REAL,
        choruses INTEGER NOT NULL,
        intro REAL NOT NULL,
        outro REAL NOT NULL,
        form TEXT NOT NULL,
        chords TEXT NOT NULL,
        sections BLOB NOT NULL
    )""",
    """CREATE TABLE track_digests (
        id INTEGER PRIMARY KEY,
        record BLOB NOT NULL,
        lengths BLOB NOT NULL,
        progressions TEXT NOT NULL
    )""",
)
_OF_ANALYSES = ("track_structure", "track_digests")
_LAST = "\U0010ffff"  # tracks with no artist or album come after those with one


def create_tables(db: Database) -> None:
    for statement in _TABLES:
        db.execute(statement)


def index_tracks(db: Database, tracks: Sequence[Track]) -> None:
    """For tracks that are new, retagged or moved."""
    db.conn.executemany(f"REPLACE INTO track_text VALUES (?{', ?' * 12})", map(_text_row, tracks))
    db.execute("UPDATE text_revision SET value = value + 1")


def index_analysis(db: Database, track_id: int, analysis: Analysis | None) -> None:
    """For a new or corrected analysis, or None when the track no longer has one."""
    if analysis is None:
        _delete(db, _OF_ANALYSES, [track_id])
    else:
        summary = summarise(analysis)
        index_summary(db, track_id, summary, digest(analysis, summary))


def index_summary(db: Database, track_id: int, summary: Summary, digested: Digest) -> None:
    for table, row in zip(_OF_ANALYSES, (summary._asdict(), digested._asdict()), strict=True):
        sql = f"REPLACE INTO {table} (id, {', '.join(row)}) VALUES (?{', ?' * len(row)})"
        db.execute(sql, [track_id, *row.values()])


def remove_tracks(db: Database, ids: Sequence[int]) -> None:
    _delete(db, ("track_text", *_OF_ANALYSES), ids)


def _delete(db: Database, tables: Sequence[str], ids: Sequence[int]) -> None:
    for table in tables:
        sql = f"DELETE FROM {table} WHERE id IN (SELECT value FROM json_each(?))"
        db.execute(sql, [json.dumps(ids)])


def _text_row(track: Track) -> tuple[int | str, ...]:
    tags = [
        fold(tag)
        for tag in (track.title, track.artist, track.album, track.album_artist, track.genre)
    ]
    title, artist, album, album_artist, _ = tags
    # Each tag also stands without apostrophes, so that "dont" finds "Don't".
    words = dict.fromkeys([*tags, *(tag.replace("'", "") for tag in tags)])
    path = fold(str(track.path))
    place = f"{track.disc or 1} {track.number or 0} {path} {int(track.start)}" if album else title
    shelf = "\t".join((album_artist or artist or _LAST, album or _LAST, place))
    orders = map(sortable, (shelf, title, album, f"{path} {int(track.start)}"))
    return track.id, "\n".join(words), *tags, path, exact_path(track.path), *orders
