"""Ratings, plays, skips, marks and chart settings. Like corrections, they hang on the audio."""

import json
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple, get_args

import sqlite_utils

from hookline.common.errors import UsageError
from hookline.library.store.database import AMONG, Database
from hookline.library.store.track import COLUMNS, MAX_RATING, Track, Verdict, track_from_row
from hookline.library.store.tracks import advance, audio_of

_COPY_TO_TRACKS = """UPDATE tracks SET revision = ?,
    (rating, plays, skips, last_played, previewed, mark, capo, transposition) = (
        SELECT rating, coalesce(plays + tag_plays, 0), coalesce(skips, 0), last_played, previewed,
            coalesce(mark, ''), coalesce(capo, 0), coalesce(transposition, 0)
        FROM (SELECT 1) LEFT JOIN listening ON audio = tracks.audio
    )"""
_COPY_PLAYED = """coalesce(
    (SELECT id FROM tracks
        WHERE id = history.track AND audio = listening.audio AND status != 'missing'),
    (SELECT id FROM tracks WHERE audio = listening.audio ORDER BY status = 'missing', id))"""
_FROM_TAGS = """INSERT INTO listening (audio, rating, tag_plays) VALUES (:audio, :stars, :plays)
    ON CONFLICT (audio) DO UPDATE SET
        rating = iif(rated, rating, coalesce(:stars, rating)),
        tag_plays = iif(plays, tag_plays, max(tag_plays, :plays))
    WHERE NOT rated AND rating IS NOT coalesce(:stars, rating)
        OR NOT plays AND tag_plays < :plays"""


class Listen(NamedTuple):
    track: Track
    time: float  # seconds since 1970
    skipped: bool


class Listening:
    """Read the results from `Track`. Copies of one recording share them."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def rate(self, ids: Iterable[int], stars: int | None) -> None:
        """None takes the rating away. Either way, the file's own tag no longer counts."""
        if stars is not None and stars not in range(MAX_RATING + 1):
            raise UsageError(f"a rating is a whole number from 0 to {MAX_RATING}, not {stars}")
        self._set(ids, rating=stars, rated=True)

    def mark(self, ids: Iterable[int], verdict: Verdict) -> None:
        if verdict not in get_args(Verdict):
            raise UsageError(f"a mark is keep or reject, not {verdict!r}")
        self._set(ids, mark=verdict)

    def set_previewed(self, ids: Iterable[int], previewed: bool = True) -> None:
        self._set(ids, previewed=int(time.time()) if previewed else None)

    def set_chart(self, track_id: int, capo: int, transposition: int) -> None:
        self._set([track_id], capo=capo, transposition=transposition)

    def record(self, track_id: int, skipped: bool = False, when: float | None = None) -> None:
        """A play, or a skip: now, unless `when` gives the seconds since 1970."""
        milliseconds = round(1000 * (time.time() if when is None else when))
        with self._database.write() as db:
            audio = audio_of(db, track_id)
            recording = recording_of(db, audio)
            while not add_history(db, [(milliseconds, recording, skipped)]):
                milliseconds += 1
            sql = "UPDATE history SET track = ? WHERE time = ? AND recording = ?"
            db.execute(sql, [track_id, milliseconds, recording])
            publish(db, [audio])

    def history(self, limit: int = 1000) -> list[Listen]:
        """The newest first. Those of forgotten tracks are left out, until the audio returns."""
        with self._database.read() as db:
            rows = db.execute(
                f"SELECT time, skipped, {COLUMNS} FROM history"
                " CROSS JOIN listening ON listening.id = recording"
                f" CROSS JOIN tracks ON tracks.id = {_COPY_PLAYED} ORDER BY time DESC LIMIT ?",
                [limit],
            ).fetchall()
        return [Listen(track_from_row(row), ms / 1000, bool(skip)) for ms, skip, *row in rows]

    def _set(self, ids: Iterable[int], **values: object) -> None:
        sql = f"UPDATE listening SET {', '.join(f'{name} = ?' for name in values)} WHERE id = ?"

        def change(db: sqlite_utils.Database, track_id: int) -> None:
            audio = audio_of(db, track_id)
            db.execute(sql, [*values.values(), recording_of(db, audio)])
            publish(db, [audio])

        self._database.in_turns(ids, change, durable=True)


def recording_of(db: sqlite_utils.Database, audio: str) -> int:
    """The id of the audio's row in `listening`, which is made if need be."""
    db.execute("INSERT OR IGNORE INTO listening (audio) VALUES (?)", [audio])
    return int(db.execute("SELECT id FROM listening WHERE audio = ?", [audio]).fetchone()[0])


def add_history(db: sqlite_utils.Database, rows: Iterable[tuple[int, int, bool]]) -> int:
    """Rows of milliseconds, recording and skipped. Counts the new; a trigger keeps the totals."""
    sql = "INSERT OR IGNORE INTO history (time, recording, skipped) VALUES (?, ?, ?)"
    return db.conn.executemany(sql, rows).rowcount


def take_from_tags(
    db: sqlite_utils.Database, audio: str, stars: int | None, plays: int | None
) -> None:
    """Where we have no rating, or no play, of our own."""
    values = {"audio": audio, "stars": stars, "plays": plays or 0}
    if (stars is not None or plays) and db.execute(_FROM_TAGS, values).rowcount:
        publish(db, [audio])


def publish(db: sqlite_utils.Database, audio: Sequence[str]) -> None:
    """Brings all tracks with any of this audio in line with what is stored about it."""
    db.execute(f"{_COPY_TO_TRACKS} WHERE audio {AMONG}", [advance(db, "tracks"), json.dumps(audio)])


def inherit(db: sqlite_utils.Database, ids: Sequence[int]) -> None:
    """The same for tracks that are new, or have other audio now."""
    db.execute(
        f"{_COPY_TO_TRACKS} WHERE id {AMONG} AND (EXISTS"
        " (SELECT 1 FROM listening WHERE audio = tracks.audio) OR plays OR skips OR previewed"
        " OR rating IS NOT NULL OR mark != '' OR capo OR transposition)",
        [advance(db, "tracks"), json.dumps(ids)],
    )
