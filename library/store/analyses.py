"""Stored analyses, read with the user's corrections applied."""

import json
from collections.abc import Iterable, Sequence

import sqlite_utils

from hookline.analysis.corrections import Edit, apply_edits, edit_from_dict, shifted, upgraded_step
from hookline.analysis.result import Analysis
from hookline.common.errors import LibraryError
from hookline.library.store import index
from hookline.library.store.database import AMONG, Database
from hookline.library.store.lyrics import stored_lyrics
from hookline.library.store.packing import NewerPackingError, unpack
from hookline.library.store.tracks import advance

# The corrections of a sound's recording. Each is on the clock of the sound that it was made on.
STEPS = """FROM sounds AS own JOIN sounds AS made USING (recording)
    JOIN corrections ON corrections.audio = made.audio WHERE own.audio = ?"""


class Analyses:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, track_id: int, *, corrected: bool = True) -> Analysis | None:
        """None until the track is analysed. A stale result serves until its successor is in."""
        return self.get_many([track_id], corrected=corrected).get(track_id)

    def get_many(self, ids: Iterable[int], *, corrected: bool = True) -> dict[int, Analysis]:
        """By track id, for those that have one."""
        with self._database.read() as db:
            sql = f"SELECT id, audio FROM tracks WHERE id {AMONG}"
            rows = db.execute(sql, [json.dumps(list(ids))]).fetchall()
            found = {i: load(db, audio, i, corrected=corrected) for i, audio in rows}
        return {track_id: analysis for track_id, analysis in found.items() if analysis}


def load(
    db: sqlite_utils.Database, audio: str, track_id: int, *, corrected: bool = True
) -> Analysis | None:
    """With what the track's timed lyrics add, and over that the user's corrections."""
    row = db.execute("SELECT data FROM analyses WHERE audio = ?", [audio]).fetchone()
    if row is None:
        return None
    try:
        analysis = unpack(row[0])
    except NewerPackingError:
        raise LibraryError("an analysis in the library is a newer release's; upgrade") from None
    except ValueError as error:
        raise LibraryError(
            "an analysis in the library is damaged; 'hookline analyze --force' makes it anew"
        ) from error
    if (lyrics := stored_lyrics(db, track_id)).timed:
        from hookline.analysis.lyrics.evidence import with_lyrics  # a scan does without numpy

        analysis = with_lyrics(analysis, lyrics)
    edits = stored_edits(db, audio) if corrected else []
    return apply_edits(analysis, edits) if edits else analysis


def stored_edits(db: sqlite_utils.Database, audio: str) -> list[Edit]:
    return [edit for step in stored_steps(db, audio) for edit in step]


def stored_steps(db: sqlite_utils.Database, audio: str) -> list[list[Edit]]:
    """Oldest first, and on this sound's clock."""
    steps = []
    for text, shift in db.execute(
        f"SELECT edits, own.shift - made.shift {STEPS} ORDER BY id", [audio]
    ):
        try:  # a first release that was open during the migration may have written since
            edits = list(map(edit_from_dict, upgraded_step(json.loads(text))))
        except ValueError as error:
            raise LibraryError(f"a stored correction is damaged, or too new: {error}") from error
        steps.append(shifted(edits, shift) if shift else edits)
    return steps


def publish_recording(db: sqlite_utils.Database, audio: str) -> None:
    """Publishes every sound of this sound's recording, since they share its corrections."""
    sql = "SELECT other.audio FROM sounds AS own JOIN sounds AS other USING (recording)"
    for (sound,) in db.execute(f"{sql} WHERE own.audio = ?", [audio]).fetchall():
        publish(db, sound)


def publish(db: sqlite_utils.Database, audio: str, ids: Sequence[int] | None = None) -> None:
    """Bring the tracks with this audio (or just `ids`) in line with what is stored about it."""
    if ids is None:
        ids = [row[0] for row in db.execute("SELECT id FROM tracks WHERE audio = ?", [audio])]
    loaded = {track_id: load(db, audio, track_id) for track_id in ids}  # copies' lyrics may differ
    analysis = next(iter(loaded.values()), None)
    failure = db.execute(
        "SELECT reason FROM failures WHERE audio = ? AND final", [audio]
    ).fetchone()
    db.execute(
        "UPDATE tracks SET status = iif(status = 'missing', status, ?), error = ?,"
        f" duration = coalesce(?, duration), revision = ? WHERE id {AMONG}",
        [
            "analysed" if analysis else "failed" if failure else "pending",
            failure[0] if failure else None,
            analysis.duration if analysis else None,  # decoded, so truer than the header's
            advance(db, "tracks"),
            json.dumps(ids),
        ],
    )
    for track_id, own in loaded.items():
        index.index_analysis(db, [track_id], own)
