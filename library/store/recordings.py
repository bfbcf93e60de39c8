"""The owner of what a person made. Call these inside a write.

A track is a place: a file, or a stretch of one. It holds a sound: exactly these samples, on which
an analysis hangs. A sound is of a recording, which owns the ratings, plays and corrections; its row
is in the table `listening`. A recording may have several sounds, such as its MP3 and its FLAC.

A sound is named by its file's key (see files/audio_key.py), then " START-END" if it is a stretch of
the file, then "~CHECKSUM" if another sound was met under that name first.
"""

import json
import re
import sqlite3
from contextlib import suppress

from hookline.analysis.corrections.edits import edit_to_dict
from hookline.analysis.corrections.shifting import shifted, shifted_analysis
from hookline.library.store import analyses, listening, tracks
from hookline.library.store.listening import THE_SOUND, recording_of
from hookline.library.store.packing import pack, unpack

# This tells whether a track's sound is certain. Its key only proposes one, until all was heard.
HEARD = "(heard = tracks.audio AND instr(stamp, heard_stamp) = 1)"
VARIANT = "~"
# Once its track has been heard, or all that hold the sound, no newcomer has a claim to the data.
_SETTLE = f"""UPDATE listening SET track = {THE_SOUND}
    WHERE id = (SELECT recording FROM sounds WHERE audio = ?1)
    AND (track = ?2 OR NOT EXISTS (SELECT 1 FROM tracks WHERE audio = ?1 AND heard != audio))"""
# This is the track that was meant: NULL if it has gone or nobody knows, as in an older library.
_MEANT = f"""SELECT iif(track = {THE_SOUND}, track, (SELECT id FROM tracks WHERE id = track))
    FROM sounds JOIN listening ON listening.id = recording WHERE sounds.audio = ?"""


def key_of(audio: str) -> str:
    """Returns the key by which a scan proposes this sound."""
    return audio.partition(VARIANT)[0]


def file_key(audio: str) -> str:
    """Returns the part of a track's key that all tracks of its file share."""
    return key_of(audio).partition(" ")[0]


def stretch_of(audio: str) -> tuple[float, float]:
    """Returns the start and the end that a key names; the end of the file is infinity."""
    times = re.fullmatch(r"\S+ (\d+\.\d+)-(\d+\.\d+)?", key_of(audio))
    return (float(times[1]), float(times[2] or "inf")) if times else (0.0, float("inf"))


def fingerprint_of(db: sqlite3.Connection, audio: str) -> bytes | None:
    row = db.execute("SELECT fingerprint FROM sounds WHERE audio = ?", [audio]).fetchone()
    return row[0] if row else None


def keep_fingerprint(db: sqlite3.Connection, audio: str, fingerprint: bytes | None) -> None:
    db.execute(
        "INSERT INTO sounds (audio, fingerprint) VALUES (?1, ?2)"
        " ON CONFLICT (audio) DO UPDATE SET fingerprint = coalesce(?2, fingerprint)",
        [audio, fingerprint],
    )


def name_of(db: sqlite3.Connection, proposed: str, fingerprint: bytes) -> str:
    """Returns this library's name for the sound with this fingerprint, among those of its key."""
    if fingerprint_of(db, key := key_of(proposed)) == fingerprint:
        return key
    fits = fingerprint_of(db, proposed) in (None, fingerprint)
    return proposed if fits else key + VARIANT + fingerprint[:4].hex()


def hear(db: sqlite3.Connection, track_id: int, fingerprint: bytes | None) -> str:
    """Settles which sound a track holds, now that all of it was decoded, and returns its name."""
    sql = f"SELECT audio, heard, stamp, {HEARD} FROM tracks WHERE id = ?"
    proposed, last_heard, stamp, certain = db.execute(sql, [track_id]).fetchone()
    audio: str = name_of(db, proposed, fingerprint) if fingerprint and not certain else proposed
    if audio != proposed == last_heard:  # the file was replaced
        tracks.set_aside(db, [track_id])
    elif audio != proposed:
        _part(db, track_id, proposed, audio)
    keep_fingerprint(db, audio, fingerprint)
    sql = "UPDATE tracks SET audio = ?1, heard = ?1, heard_stamp = ?2 WHERE id = ?3"
    db.execute(sql, [audio, stamp.partition(" ")[0], track_id])
    for sound in dict.fromkeys((proposed, audio)):
        db.execute(_SETTLE, [sound, track_id])
        if audio != proposed:
            _publish(db, sound)
    return audio


def join(db: sqlite3.Connection, old: str, new: str, shift: float) -> None:
    """Two sounds are one recording, whose music comes `shift` seconds later in the new.

    What the new one has of its own prevails, so its corrections are put last.
    """
    former, recording = recording_of(db, old), recording_of(db, new)
    if former != recording:
        listening.pour(db, former, recording, shift)
        replace_steps(db, new, steps_as_stored(db, new))
        sql = "SELECT audio, shift FROM sounds WHERE audio IN (?, ?)"
        shifts = dict(db.execute(sql, [old, new]))
        sql = "UPDATE sounds SET recording = ?, shift = shift + ? WHERE recording = ?"
        db.execute(sql, [recording, shifts[new] - shift - shifts[old], former])
        db.execute("DELETE FROM history WHERE recording = ?", [former])
        db.execute("DELETE FROM listening WHERE id = ?", [former])
        _publish(db, new)


def steps_as_stored(db: sqlite3.Connection, audio: str) -> list[tuple[str, str]]:
    """Returns the corrections of this sound's recording in order, each as its sound and JSON."""
    return db.execute(
        f"SELECT made.audio, edits {analyses.FROM_CORRECTIONS} ORDER BY id", [audio]
    ).fetchall()


def replace_steps(db: sqlite3.Connection, audio: str, steps: list[tuple[str, str]]) -> None:
    db.execute(
        f"DELETE FROM corrections WHERE id IN (SELECT id {analyses.FROM_CORRECTIONS})", [audio]
    )
    db.executemany("INSERT INTO corrections (audio, edits) VALUES (?, ?)", steps)


def lend_analysis(db: sqlite3.Connection, old: str, new: str, shift: float, length: float) -> None:
    """The new sound gets the old one's analysis, as a stale result that serves until its own."""
    sql = "SELECT chosen, data FROM analyses WHERE audio = ?"
    for chosen, data in db.execute(sql, [old]).fetchall():
        with suppress(ValueError):  # a damaged analysis is not worth lending
            lent = pack(shifted_analysis(unpack(data), shift, length))
            db.execute("INSERT OR IGNORE INTO analyses VALUES (?, '', ?, ?)", [new, chosen, lent])
            analyses.publish(db, new)


def copy(db: sqlite3.Connection, old: str, new: str, shift: float, length: float) -> None:
    """A sound of this length was cut out of the old one, and gets its own copy of the data."""
    listening.pour(db, recording_of(db, old), recording_of(db, new), shift, length)
    if not analyses.stored_steps(db, new):
        for step in analyses.stored_steps(db, old):
            if edits := [edit_to_dict(edit) for edit in shifted(step, shift, length)]:
                sql = "INSERT INTO corrections (audio, edits) VALUES (?, ?)"
                db.execute(sql, [new, json.dumps(edits)])
    _publish(db, new)


def drop_unused(db: sqlite3.Connection, sounds: list[str]) -> None:
    """Deletes what was worked out about those of the sounds that no track holds."""
    unused = "audio = ?1 AND NOT EXISTS (SELECT 1 FROM tracks WHERE audio = ?1)"
    unawaited = "NOT EXISTS (SELECT 1 FROM former_tracks WHERE audio = ?1)"
    unowned = f"recording IS NULL AND {unawaited}"
    # Without a fingerprint, only its analysis can tell a former track's heir from other music.
    spare = f"({unawaited} OR (SELECT fingerprint FROM sounds WHERE audio = ?1) NOT NULL)"
    for table, also in (("analyses", spare), ("failures", "1"), ("sounds", unowned)):
        sql = f"DELETE FROM {table} WHERE {unused} AND {also}"
        db.executemany(sql, [[audio] for audio in sounds])


def _part(db: sqlite3.Connection, track_id: int, shared: str, own: str) -> None:
    """A track was taken for a copy of another. It leaves with what was given to it.

    Where nobody knows which of the two was meant, as in an older library, both keep it.
    """
    (meant,) = db.execute(_MEANT, [shared]).fetchone() or [THE_SOUND]
    sql = "SELECT count(*) FROM tracks WHERE audio = ?"
    if meant != track_id and db.execute(sql, [shared]).fetchone()[0] == 1:
        tracks.set_aside(db, [track_id])  # it only stood in for a forgotten or a restored track
    former, recording = recording_of(db, shared), recording_of(db, own)
    if meant in (track_id, None):
        copy(db, shared, own, 0.0, float("inf"))
    if meant == track_id:
        db.execute("DELETE FROM corrections WHERE audio = ?", [shared])
        listening.clear(db, former)
    listening.part_history(db, track_id, former, recording)


def _publish(db: sqlite3.Connection, audio: str) -> None:
    listening.take_from_tags(db, audio)
    listening.publish(db, audio)
    analyses.publish_recording(db, audio)
