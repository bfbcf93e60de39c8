"""The last step of a scan: what a person made of tracks that have gone passes to their heirs."""

import json
import os
import sqlite3
from collections.abc import Callable, Iterator

from hookline.common.text import counted
from hookline.library.scanning.heirs import Heir, HeirFinder, TrackPlace
from hookline.library.scanning.report import ScanProgress, ScanReport
from hookline.library.store import analyses, listening, recordings, tracks
from hookline.library.store.database import AMONG, Database, batched
from hookline.library.store.folders import Folders
from hookline.library.store.playlists import hand_over
from hookline.library.store.state import QUEUED

_TRACKS_A_STEP = 50
_FIELDS = "audio, path, title, artist, album, duration, revision, recording, ifnull(shift, 0)"
_TRACKS = f"SELECT id, 0, {_FIELDS} FROM tracks LEFT JOIN sounds USING (audio)"
_GONE = f"""SELECT id, 1, {_FIELDS} FROM former_tracks LEFT JOIN sounds USING (audio)
    UNION ALL {_TRACKS} WHERE status = 'missing'
        AND (recording NOT NULL OR id IN (SELECT track FROM entries) OR id IN ({QUEUED}))"""
_PRESENT = f"{_TRACKS} WHERE revision > ? AND status != 'missing' AND audio NOT GLOB 'spoilt-*'"
_SUCCEED = (
    "UPDATE tracks SET added = (SELECT min(added) FROM tracks WHERE id IN (?1, ?2)) WHERE id = ?2",
    "UPDATE heirs SET heir = ?2 WHERE heir = ?1",
    "INSERT OR IGNORE INTO heirs VALUES (?1, ?2)",
)
_WAITS = "holds other music now; what you made of the old song waits for its return"

Succession = tuple[TrackPlace, list[Heir]]


def carry_over(
    database: Database,
    report: ScanReport,
    last_id: int,
    progress: ScanProgress,
    stopped: Callable[[], bool],
) -> None:
    """Reports each track whose data was carried. Ids above `last_id` are new tracks.

    Each pair is looked at once: when either of the two has changed since the last time.
    """
    with database.read() as db:
        since, now = tracks.revision_of(db, "carried"), tracks.revision_of(db, "tracks")
        if since == now or not db.execute(_PRESENT, [-1]).fetchone():
            return
        if not (gone := list(map(TrackPlace._make, db.execute(_GONE)))):
            return
        fresh = any(old.revision > since for old in gone)
        present = map(TrackPlace._make, db.execute(_PRESENT, [-1 if fresh else since]))
        finder = HeirFinder(database, gone, present)
    folders = Folders(database)
    away = tuple(tracks.path_range(os.fsencode(f))[0] for f in folders.all() if folders.stranded(f))

    def successions() -> Iterator[Succession]:
        for done, old in enumerate(gone):
            near = [new for new in finder.near(old) if max(old.revision, new.revision) > since]
            if not old.former and old.path.startswith(away):  # its drive may only be unplugged
                near = [new for new in near if new.id > last_id]
            if stopped():
                return
            heirs = finder.heirs(old, near)
            if heirs and (old.former or heirs[0].track.audio != old.audio):  # else a copy stands in
                yield old, heirs
            elif old.former and old.revision > since and old.path in (new.path for new in near):
                report.pass_over(old.path, _WAITS)
            if near:
                progress(done, len(gone))

    for batch in batched(successions(), _TRACKS_A_STEP):
        with database.write(durable=True) as db:
            report.carried += _carry(db, batch)
    report.sum_up()
    if not stopped():
        with database.write() as db:
            db.execute("UPDATE counters SET value = ? WHERE name = 'carried'", [now])


def _carry(db: sqlite3.Connection, batch: list[Succession]) -> list[str]:
    batch = [  # another program may have been here while the sounds were compared
        (old, heirs)
        for old, heirs in batch
        if all(_is_unchanged(db, place) for place in (old, *(heir.track for heir in heirs)))
    ]
    lines = [_told(db, old, heirs) for old, heirs in batch if heirs[0].track.audio != old.audio]
    for old, heirs in batch:
        for new, shift, whole, fingerprint in heirs:
            audio = recordings.hear(db, new.id, fingerprint) if fingerprint else new.audio
            if not whole:
                recordings.copy(db, old.audio, audio, shift, new.duration)
            elif audio != old.audio:
                recordings.join(db, old.audio, audio, shift)
                recordings.lend_analysis(db, old.audio, audio, shift, new.duration)
                listening.given_to(db, new.id)
            for sql in () if old.former else _SUCCEED:
                db.execute(sql, [old.id, new.id])
    hand_over(db, {(o.id, o.former): {h.track.id: -h.shift for h in heirs} for o, heirs in batch})
    former = json.dumps([old.id for old, _ in batch if old.former])
    db.execute(f"DELETE FROM former_tracks WHERE id {AMONG}", [former])
    tracks.remove(db, [old.id for old, _ in batch if not old.former])
    recordings.drop_unused(db, [old.audio for old, _ in batch])
    return list(filter(None, lines))


def _is_unchanged(db: sqlite3.Connection, place: TrackPlace) -> bool:
    table = "former_tracks" if place.former else "tracks"
    sql = f"SELECT 1 FROM {table} WHERE id = ? AND audio = ? AND path = ?"
    return bool(db.execute(sql, [place.id, place.audio, place.path]).fetchone())


def _told(db: sqlite3.Connection, old: TrackPlace, heirs: list[Heir]) -> str:
    """Returns a line such as "carried the rating and 3 plays of Slate to /music/Slate.flac"."""
    sql = "SELECT rating IS NOT NULL, plays + tag_plays, mark != '', capo OR transposition"
    row = db.execute(f"{sql} FROM listening WHERE id = ?", [old.recording]).fetchone()
    rated, plays, marked, charted = row or (0, 0, 0, 0)
    new, shift, *_ = heirs[0]
    sql = "SELECT 1 FROM listening WHERE id = ? AND id IS NOT ? AND rated"
    if db.execute(sql, [new.recording, old.recording]).fetchone():
        rated = False  # the heir keeps its own rating
    sql = f"SELECT count(*) FROM {'former_entries' if old.former else 'entries'} WHERE track = ?"
    counts = {
        "play": plays,
        "correction": len(analyses.stored_steps(db, old.audio)),
        "playlist place": db.execute(sql, [old.id]).fetchone()[0],
    }
    things = ["the rating"] * rated + ["the mark"] * marked + ["the chart's key"] * charted
    things += [counted(count, name) for name, count in counts.items() if count]
    where = f"{len(heirs)} tracks of " if len(heirs) > 1 else ""
    moved = f", where the music starts {abs(shift):g} s {'later' if shift > 0 else 'earlier'}"
    return (
        f"carried {', '.join(things)} of {old.title or new.title} to {where}{os.fsdecode(new.path)}"
        f"{moved if shift and not where else ''}"
        if things
        else ""
    )
