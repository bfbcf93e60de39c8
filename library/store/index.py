"""The derived tables, which searches, lists and statistics read. Call these inside a write.

Everything here follows from the tracks and their corrected analyses, and belongs to no format
version. After any change to the tables or to what fills them, raise INDEX_VERSION: see reindex.py.
"""

import json
import os
import sqlite3
from collections import defaultdict, namedtuple
from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import attrgetter, itemgetter
from typing import cast

from hookline.analysis.result import Analysis
from hookline.library.store import album_rule
from hookline.library.store.album_rule import Heading
from hookline.library.store.database import AMONG, insert_rows, marks
from hookline.library.store.digest import Digest, digest
from hookline.library.store.folding import SEPARATOR, exact_path, fold, sortable
from hookline.library.store.summary import Summary, summarise
from hookline.library.store.track import TRACK_COLUMNS, TRACK_FIELDS, Track

INDEX_VERSION = 6
TEXTS = tuple(name for name, field in TRACK_FIELDS.items() if field.kind == "text" and field.query)
ORDER_COLUMNS = {name: f"{name}_order" for name in ("title", "artist", "album", "path")}
_IN_WORDS = ("title", "artist", "album", "album_artist", "genre")
_TEXT_COLUMNS = (  # in the order of _text_row
    *TEXTS,
    *ORDER_COLUMNS.values(),
    "words",  # all that free words search, a line for each tag
    "path",
    "location",  # the path with its case and accents
    "credits",  # the track's artists and its album's
    "shelf",  # sorts by artist, album, disc and track
    "album_name",  # with the folder, it finds the tracks that may share an album
    "album_folder",
)
_texts_of, _in_words = attrgetter(*TEXTS), itemgetter(*map(TEXTS.index, _IN_WORDS))
_fold_tag = lru_cache(maxsize=256)(fold)  # the tracks of an album have most tags in common
_REVISION = "SELECT value FROM counters WHERE name = 'tracks'"
_TABLES = {
    "track_text": ", ".join(f"{name} TEXT NOT NULL" for name in _TEXT_COLUMNS) + ", album_year",
    "track_structure": ", ".join(Summary._fields),
    "track_digests": ", ".join(Digest._fields),
    "lyric_analyses": "data BLOB NOT NULL",  # with the track's timed lyrics laid over it
    "albums": ", ".join(Heading._fields[1:]),
}
_TEXT_INDEXES = ("shelf", "genre", "credits", *ORDER_COLUMNS.values(), "album_name, album_folder")
_ANALYSIS_TABLES = ("track_structure", "track_digests")
_LAST = "\U0010ffff"  # tracks with no artist or album come after those with one
# The album rule sees at most so many tracks. Among more, as in "Unknown Album", the folder decides.
_CROWD = 500


class _TrackRow(namedtuple("_TrackRow", Track.__annotations__)):  # type: ignore[misc]
    """A row stands in for a Track, whose making took an eighth of a scan. Its path is a str."""

    __slots__ = ()
    is_part = Track.is_part


def create_tables(db: sqlite3.Connection) -> None:
    """Makes empty tables, in the place of any that are there."""
    for name, columns in _TABLES.items():
        db.execute(f"DROP TABLE IF EXISTS {name}")
        db.execute(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY, {columns})")
    for columns in _TEXT_INDEXES:
        db.execute(f"CREATE INDEX track_text_by_{columns.split(',')[0]} ON track_text ({columns})")


def index_tracks(db: sqlite3.Connection, changed: Sequence[int], gone: Sequence[int] = ()) -> None:
    """Takes in tracks that are new, retagged, moved or `gone`, and works out their albums."""
    # Most changes to tracks are analyses and plays, which leave searches' texts and orders good.
    db.execute("UPDATE counters SET value = value + 1 WHERE name IN ('text', 'tracks')")
    ids = json.dumps([*gone, *changed])
    given: dict[str, dict[str, list[Track]]] = defaultdict(lambda: defaultdict(list))
    sql = f"SELECT album_name, album_folder FROM track_text WHERE id {AMONG}"
    for name, folder in db.execute(sql, [ids]).fetchall():
        given[name][folder] = []
    db.execute(f"DELETE FROM track_text WHERE id {AMONG}", [ids])
    for track in _tracks(db, changed):
        given[album_rule.album_name(track)][album_rule.album_folder(track)].append(track)
    former = {row[0] for row in db.execute(f"SELECT album_id FROM tracks WHERE id {AMONG}", [ids])}
    if gone:
        db.execute(f"UPDATE tracks SET album_id = NULL WHERE id {AMONG}", [json.dumps(gone)])
    albums = [album for name, folders in given.items() for album in _albums(db, name, folders)]
    former.update(track.album_id for _, members in albums for track in members)
    _write(db, albums)
    db.executemany(
        "DELETE FROM albums WHERE id = :id"
        " AND NOT EXISTS (SELECT 1 FROM tracks WHERE album_id = :id)",
        [{"id": album_id} for album_id in former if album_id],
    )


def index_analysis(db: sqlite3.Connection, track_id: int, analysis: Analysis | None) -> None:
    """Takes in a new or corrected analysis, or None when the track no longer has one."""
    if analysis is None:
        _delete(db, _ANALYSIS_TABLES, [track_id])
    else:
        summary = summarise(analysis)
        index_summary(db, track_id, summary, digest(analysis, summary))


def index_summary(
    db: sqlite3.Connection, track_id: int, summary: Summary, digested: Digest
) -> None:
    for table, row in zip(_ANALYSIS_TABLES, (summary, digested), strict=True):
        db.execute(f"REPLACE INTO {table} VALUES {marks(1 + len(row))}", (track_id, *row))


def remove_tracks(db: sqlite3.Connection, ids: Sequence[int]) -> None:
    index_tracks(db, [], gone=ids)
    _delete(db, (*_ANALYSIS_TABLES, "lyric_analyses"), ids)


def _tracks(db: sqlite3.Connection, ids: Sequence[int]) -> list[Track]:
    rows = db.execute(f"SELECT {TRACK_COLUMNS} FROM tracks WHERE id {AMONG}", [json.dumps(ids)])
    return cast(list[Track], [_TrackRow._make((r[0], os.fsdecode(r[1]), *r[2:])) for r in rows])


def _delete(db: sqlite3.Connection, tables: Sequence[str], ids: Sequence[int]) -> None:
    for table in tables:
        db.execute(f"DELETE FROM {table} WHERE id {AMONG}", [json.dumps(ids)])


def _albums(
    db: sqlite3.Connection, name: str, folders: dict[str, list[Track]]
) -> Iterable[tuple[Heading | None, list[Track]]]:
    """Returns the albums that these tracks make with the indexed ones of that album name."""
    given = [track for tracks in folders.values() for track in tracks]
    if not name:
        return [(None, given)]
    if (others := _indexed(db, "album_name = ?", name)) is not None:
        return [(album_rule.heading_of(a), a) for a in album_rule.albums_among(given + others)]
    albums: list[tuple[Heading | None, list[Track]]] = []
    where = "album_name = ? AND album_folder = ?"
    for folder, tracks in folders.items():
        if (others := _indexed(db, where, name, folder)) is not None:
            found = album_rule.albums_among(tracks + others)
            albums += [(album_rule.heading_of(album), album) for album in found]
        else:  # a podcast or an audiobook: they join the album that is there
            sql = f"SELECT album_id FROM track_text JOIN tracks USING (id) WHERE {where} LIMIT 1"
            row = db.execute(f"SELECT * FROM albums WHERE id = ({sql})", [name, folder]).fetchone()
            albums.append((Heading(*row), tracks))
    return albums


def _indexed(db: sqlite3.Connection, where: str, *values: str) -> list[Track] | None:
    """Returns the indexed tracks that meet the condition, or None if they are a crowd."""
    sql = f"SELECT id FROM track_text WHERE {where} LIMIT {_CROWD + 1}"
    ids = [row[0] for row in db.execute(sql, values)]
    if len(ids) > _CROWD:
        return None
    return _tracks(db, ids) if ids else []


def _write(db: sqlite3.Connection, albums: Sequence[tuple[Heading | None, list[Track]]]) -> None:
    """Writes the rows of tracks that have none, or whose album has changed round them."""
    ids = json.dumps([track.id for _, tracks in albums for track in tracks])
    sql = f"SELECT id, shelf, credits FROM track_text WHERE id {AMONG}"
    present = {row[0]: row[1:] for row in db.execute(sql, [ids])}
    sql = f"REPLACE INTO albums VALUES {marks(len(Heading._fields))}"
    db.executemany(sql, (album for album, _ in albums if album))
    rows, placed, revision = [], [], db.execute(_REVISION).fetchone()[0]
    for album, tracks in albums:
        album_id = album and album.id
        for track in tracks:
            path_order = album_rule.path_order(track)
            placing = _placing(track, album, path_order)
            if present.get(track.id) != placing or track.album_id != album_id:
                rows.append(
                    (track.id, *_text_row(track, path_order, *placing), (album or track).year)
                )
                placed.append((album_id, revision, track.id))
    # With REPLACE, SQLite would journal a page of every index at every row.
    _delete(db, ["track_text"], [i for _, _, i in placed if i in present])
    insert_rows(db, "track_text", rows)
    db.executemany("UPDATE tracks SET album_id = ?, revision = ? WHERE id = ?", placed)


def _placing(track: Track, album: Heading | None, path_order: str) -> tuple[str, str]:
    """Returns the track's `shelf` and its `credits`."""
    credits = _credits(track.artist, album.artist if album else track.album_artist)
    if album:
        which = f"{album.name_order}\t{album.year or 0:04} {album.id:08}"
        playing_order = f"{album_rule.place_order(track)} {path_order}"
        return f"{album.artist_order or _LAST}\t{which}\t{playing_order}", credits
    owner = track.album_artist_sort or track.album_artist or track.artist_sort or track.artist
    return sortable(f"{fold(owner) or _LAST}\t{_LAST}\t{fold(track.title)}"), credits


def _text_row(track: Track, path_order: str, shelf: str, credits: str) -> tuple[str, ...]:
    texts = tuple(map(_fold_tag, _texts_of(track)))
    words = "\n".join(dict.fromkeys(_in_words(texts)))
    if "'" in words:  # each tag also stands without apostrophes, so that "dont" finds "Don't"
        words = "\n".join(dict.fromkeys([*words.split("\n"), *words.replace("'", "").split("\n")]))
    return (
        *texts,
        _order(track.title, track.title_sort),
        _order(track.artist, track.artist_sort),
        _order(track.album, track.album_sort),
        path_order,
        words,
        fold(str(track.path)),
        exact_path(track.path),
        credits,
        shelf,
        album_rule.album_name(track),
        album_rule.album_folder(track),
    )


@lru_cache(maxsize=256)
def _credits(*names: str) -> str:
    return SEPARATOR.join(dict.fromkeys(filter(None, map(fold, names))))


@lru_cache(maxsize=256)
def _order(tag: str, sort_tag: str) -> str:
    """Two names with one sort tag still differ."""
    folded = _fold_tag(tag)
    return sortable(f"{fold(sort_tag)}\t{folded}" if sort_tag and folded else folded)
