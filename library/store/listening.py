"""Ratings, plays, marks, chart settings and places. Like corrections, they are a recording's."""

import json
import math
import sqlite3
import time
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, get_args

from hookline.common.errors import UsageError
from hookline.library.store.database import AMONG, Database, batched
from hookline.library.store.track import MAX_RATING, TRACK_COLUMNS, Track, Verdict, track_from_row
from hookline.library.store.tracks import advance, audio_of

CHOICES = ("mark", "capo", "transposition")
RECORDING_FIELDS = (
    "rating",
    "rated",
    "tag_plays",
    "previewed",
    *CHOICES,
    "left_at",
)  # all but the totals
# A recording's `track` is the one for which its data was meant, until that has been heard. Then it
# is THE_SOUND, and stays with the samples. If it was meant for SEVERAL, each keeps it.
THE_SOUND, SEVERAL = 0, -1
_SOUNDS = "SELECT audio FROM sounds WHERE recording ="
_COPY_TO_TRACKS = """UPDATE tracks SET revision = ?,
    (rating, plays, skips, last_played, previewed, mark, capo, transposition, left_at) = (
        SELECT rating, coalesce(plays + tag_plays, 0), coalesce(skips, 0), last_played, previewed,
            coalesce(mark, ''), coalesce(capo, 0), coalesce(transposition, 0), coalesce(left_at, 0)
        FROM (SELECT 1) LEFT JOIN listening
            ON listening.id = (SELECT recording FROM sounds WHERE audio = tracks.audio)
    )"""
_COPY_PLAYED = f"""coalesce(
    (SELECT id FROM tracks JOIN sounds USING (audio)
        WHERE id = history.track AND recording = history.recording AND status != 'missing'),
    (SELECT id FROM tracks WHERE audio IN ({_SOUNDS} history.recording)
        ORDER BY status = 'missing', id))"""
# The tags of all copies count, so that the order in which they are read doesn't. A rating that
# only an earlier encoding had in its tags stays.
_FROM_TAGS = f"""SELECT iif(rated, listening.rating, coalesce(max(tag_rating),
            iif((SELECT count(*) FROM ({_SOUNDS} ?1)) > 1, listening.rating, NULL))),
        iif(listening.plays AND listening.tag_plays, listening.tag_plays,
            max(listening.tag_plays, ifnull(max(tracks.tag_plays), 0)))
    FROM listening LEFT JOIN tracks ON tracks.audio IN ({_SOUNDS} ?1) WHERE listening.id = ?1"""
# A trigger keeps the totals, and it is cheaper within one statement than in one for each row.
_ADD_HISTORY = """INSERT OR IGNORE INTO history (time, recording, skipped)
    SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]'), json_extract(value, '$[2]')
    FROM json_each(?)"""
_TOTALS = """UPDATE listening SET (plays, skips, last_played) = (
    SELECT total(NOT skipped), total(skipped), max(iif(skipped, NULL, time / 1000))
    FROM history WHERE recording = listening.id)"""


class Listen(NamedTuple):
    track: Track
    time: float  # seconds since 1970
    skipped: bool


class Listening:
    """What is set here shows in `Track`, and copies of one recording share it."""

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

    def leave_at(self, track_id: int, second: float) -> None:
        """Talk or a mix will go on from there; with 0, from its start."""
        self._set([track_id], left_at=round(second, 3))

    def record(self, track_id: int, skipped: bool = False, when: float | None = None) -> None:
        """Records a play or a skip: now, unless `when` gives the seconds since 1970."""
        milliseconds = round(1000 * (time.time() if when is None else when))
        with self._database.write() as db:
            audio = audio_of(db, track_id)
            recording = recording_of(db, audio)
            while not add_history(db, [(milliseconds, recording, skipped)]):
                milliseconds += 1
            sql = "UPDATE history SET track = ? WHERE time = ? AND recording = ?"
            db.execute(sql, [track_id, milliseconds, recording])
            publish(db, audio)

    def history(self, limit: int = 1000) -> list[Listen]:
        """Returns the newest listens first. Those of a forgotten track wait for its return."""
        rows = self._database.rows(
            f"SELECT time, skipped, {TRACK_COLUMNS} FROM history"
            f" CROSS JOIN tracks ON tracks.id = {_COPY_PLAYED} ORDER BY time DESC LIMIT ?",
            limit,
        )
        return [Listen(track_from_row(row), ms / 1000, bool(skip)) for ms, skip, *row in rows]

    def _set(self, ids: Iterable[int], **values: object) -> None:
        sql = f"UPDATE listening SET {', '.join(f'{name} = ?' for name in values)} WHERE id = ?"

        def change(db: sqlite3.Connection, track_id: int) -> None:
            audio = audio_of(db, track_id)
            db.execute(sql, [*values.values(), recording_of(db, audio)])
            if values.keys() - {"previewed", "left_at"}:  # these two come of mere listening
                given_to(db, track_id)
            publish(db, audio)

        self._database.in_turns(ids, change, durable=True)


def recording_of(db: sqlite3.Connection, audio: str) -> int:
    """Return the id of the sound's recording, which is made if need be."""
    row = db.execute("SELECT recording FROM sounds WHERE audio = ?", [audio]).fetchone()
    if row and row[0]:
        return int(row[0])
    return db.execute("INSERT INTO listening (audio) VALUES (?)", [audio]).lastrowid or 0


def recordings_of(db: sqlite3.Connection, sounds: Sequence[str]) -> dict[str, int]:
    """Return the id of each sound's recording, which is made if need be."""
    sql = f"SELECT audio, recording FROM sounds WHERE audio {AMONG} AND recording"
    found = dict(db.execute(sql, [json.dumps(sounds)]))
    return {audio: found.get(audio) or recording_of(db, audio) for audio in sounds}


def given_to(db: sqlite3.Connection, track_id: int) -> None:
    """Notes that this track was meant, and not another with its key."""
    sql = "SELECT audio, iif(heard = audio, ?, id) FROM tracks WHERE id = ?"
    meant_for(db, dict(db.execute(sql, [THE_SOUND, track_id])))


def meant_for(db: sqlite3.Connection, tracks: dict[str, int]) -> None:
    """Notes, by sound, the track for which the data of its recording was meant."""
    sql = f"UPDATE listening SET track = iif(ifnull(track, ?1) = ?1, ?1, {SEVERAL}) WHERE id = ?2"
    recordings = recordings_of(db, list(tracks))
    db.executemany(sql, ((track, recordings[audio]) for audio, track in tracks.items()))


def add_history(db: sqlite3.Connection, rows: Iterable[tuple[int, int, bool]]) -> int:
    """Adds rows of milliseconds, recording and skipped, and counts the new ones."""
    return sum(
        db.execute(_ADD_HISTORY, [json.dumps(some)]).rowcount for some in batched(rows, 9999)
    )


def fields_of(db: sqlite3.Connection, recordings: Iterable[int]) -> dict[int, dict[str, Any]]:
    """Return the RECORDING_FIELDS of each recording, and as `listens` the length of its history."""
    sql = f"SELECT id, plays + skips, {', '.join(RECORDING_FIELDS)} FROM listening WHERE id {AMONG}"
    rows, names = db.execute(sql, [json.dumps(list(recordings))]), ("listens", *RECORDING_FIELDS)
    return {recording: dict(zip(names, row, strict=True)) for recording, *row in rows}


def merged(ours: dict[str, Any], other: dict[str, Any], replace: bool = False) -> dict[str, Any]:
    """Return our RECORDING_FIELDS with the other's where we have none, or with all of the other's.

    A rating by the user goes before one from a tag, whichever side has it.
    """
    fields = ours | {n: other[n] for n in (*CHOICES, "left_at") if replace or not ours[n]}
    unrated = not ours["rated"] and (other["rated"] or ours["rating"] is None)
    if unrated or (replace and other["rated"]):
        fields |= {"rating": other["rating"], "rated": other["rated"]}
    for name in ("tag_plays", "previewed"):
        if (other[name] or 0) > (ours[name] or 0):
            fields[name] = other[name]
    return fields


def set_fields(db: sqlite3.Connection, changes: dict[int, dict[str, Any]]) -> None:
    """Stores the RECORDING_FIELDS of each of these recordings."""
    sql = f"UPDATE listening SET {' = ?, '.join(RECORDING_FIELDS)} = ? WHERE id = ?"
    db.executemany(sql, ((*map(new.get, RECORDING_FIELDS), i) for i, new in changes.items()))


def pour(
    db: sqlite3.Connection, source: int, target: int, shift: float, length: float = math.inf
) -> None:
    """Adds one recording's listening data to another's, each play once.

    The target lasts `length` seconds, and its music comes `shift` seconds later.
    """
    fields = fields_of(db, [source, target])
    left_at = fields[source]["left_at"] and fields[source]["left_at"] + shift
    other = fields[source] | {"left_at": left_at if 0 < left_at < length else 0.0}
    set_fields(db, {target: merged(fields[target], other)})
    sql = "SELECT time, ?, skipped, track FROM history WHERE recording = ?"
    db.execute(f"INSERT OR IGNORE INTO history {sql}", [target, source])


def clear(db: sqlite3.Connection, recording: int) -> None:
    """Takes back all that the user chose. The history stays."""
    names = "rating, rated, previewed, mark, capo, transposition, left_at, track"
    sql = f"UPDATE listening SET ({names}) = (NULL, 0, NULL, '', 0, 0, 0, NULL) WHERE id = ?"
    db.execute(sql, [recording])


def part_history(db: sqlite3.Connection, track_id: int, shared: int, own: int) -> None:
    """The plays of this track go to its own recording, and those of other tracks don't.

    The counts from tags have to be taken anew.
    """
    db.execute("DELETE FROM history WHERE recording = ? AND track != ?", [own, track_id])
    sql = "UPDATE OR REPLACE history SET recording = ? WHERE recording = ? AND track = ?"
    db.execute(sql, [own, shared, track_id])
    db.execute(f"{_TOTALS}, tag_plays = 0 WHERE id IN (?, ?)", [shared, own])


def take_from_tags(db: sqlite3.Connection, audio: str) -> None:
    """The highest rating and count in the tags of its tracks stand in for our own."""
    recording = recording_of(db, audio)
    tagged = db.execute(_FROM_TAGS, [recording]).fetchone()
    sql = "UPDATE listening SET (rating, tag_plays) = (?1, ?2) WHERE id = ?3"
    if db.execute(f"{sql} AND (rating, tag_plays) IS NOT (?1, ?2)", [*tagged, recording]).rowcount:
        publish(db, audio)


def publish(db: sqlite3.Connection, *sounds: str) -> None:
    """Brings all tracks of these sounds' recordings in line with what is stored about them."""
    sql = f"{_COPY_TO_TRACKS} WHERE audio IN (SELECT audio FROM sounds WHERE recording {AMONG})"
    db.execute(sql, [advance(db, "tracks"), json.dumps(list(recordings_of(db, sounds).values()))])


def inherit(db: sqlite3.Connection, ids: Sequence[int]) -> None:
    """Publishes the tracks that a scan has just written, and takes their tags into account."""
    owned = "EXISTS (SELECT 1 FROM sounds WHERE audio = tracks.audio AND recording IS NOT NULL)"
    db.execute(
        f"{_COPY_TO_TRACKS} WHERE id {AMONG} AND ({owned} OR plays OR skips OR previewed"
        " OR rating IS NOT NULL OR mark != '' OR capo OR transposition OR left_at)",
        [advance(db, "tracks"), json.dumps(ids)],
    )
    tagged = "tag_rating IS NOT NULL OR tag_plays OR rating IS NOT NULL"
    sql = f"SELECT DISTINCT audio FROM tracks WHERE id {AMONG} AND stamp != '' AND ({tagged})"
    for (audio,) in db.execute(sql, [json.dumps(ids)]).fetchall():
        take_from_tags(db, audio)
