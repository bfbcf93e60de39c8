"""The tables that searches and statistics read. Call these inside the writer's transaction.

Everything here follows from the tracks and their corrected analyses, so a migration may
drop the tables and fill them again.
"""

import json
from collections.abc import Sequence

from sqlite_utils import Database

from hookline.analysis.result import Analysis
from hookline.library.query.folding import exact_path, fold, sortable
from hookline.library.query.summary import Summary, summarise
from hookline.library.track import Track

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
        shelf TEXT NOT NULL      -- sorts by artist, album, disc and track
    )""",
    "CREATE INDEX track_text_by_shelf ON track_text (shelf)",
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
        sections BLOB NOT NULL,
        chord_set BLOB NOT NULL,
        progressions BLOB NOT NULL
    )""",
)
_LAST = "\U0010ffff"  # tracks with no artist or album come after those with one


def create_tables(db: Database) -> None:
    for statement in _TABLES:
        db.execute(statement)


def index_tracks(db: Database, tracks: Sequence[Track]) -> None:
    """For tracks that are new, retagged or moved."""
    db.conn.executemany(
        "INSERT OR REPLACE INTO track_text VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        map(_text_row, tracks),
    )


def index_analysis(db: Database, track_id: int, analysis: Analysis | None) -> None:
    """For a new or corrected analysis, or None when the track no longer has one."""
    if analysis is None:
        db.execute("DELETE FROM track_structure WHERE id = ?", [track_id])
        return
    db.execute(
        f"INSERT OR REPLACE INTO track_structure (id, {', '.join(Summary._fields)})"
        f" VALUES (?{', ?' * len(Summary._fields)})",
        [track_id, *summarise(analysis)],
    )


def remove_tracks(db: Database, ids: Sequence[int]) -> None:
    for table in ("track_text", "track_structure"):
        db.execute(
            f"DELETE FROM {table} WHERE id IN (SELECT value FROM json_each(?))", [json.dumps(ids)]
        )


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
    return track.id, "\n".join(words), *tags, path, exact_path(track.path), sortable(shelf)
