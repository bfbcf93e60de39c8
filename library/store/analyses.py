"""Stored analyses, read with the user's corrections applied."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from hookline.analysis.corrections.edits import Edit, edit_from_dict, upgraded_step
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.corrections.shifting import shifted
from hookline.analysis.result import Analysis
from hookline.common.errors import LibraryError
from hookline.library.store import index
from hookline.library.store.database import AMONG, Database
from hookline.library.store.lyrics import stored_lyrics
from hookline.library.store.packing import NewerPackingError, Part, pack, unpack
from hookline.library.store.tracks import advance

# These are a recording's corrections. Each is on the clock of the sound that it was made on.
_CORRECTIONS_OF = """FROM sounds AS own JOIN sounds AS made USING (recording)
    JOIN corrections ON corrections.audio = made.audio WHERE own.audio ="""
FROM_CORRECTIONS = f"{_CORRECTIONS_OF} ?"
_STORED = f"""SELECT id, audio, coalesce(lyric_analyses.data, analyses.data),
    EXISTS (SELECT 1 {_CORRECTIONS_OF} tracks.audio)
    FROM tracks JOIN analyses USING (audio) LEFT JOIN lyric_analyses USING (id) WHERE id {AMONG}"""


class StoredAnalysis(NamedTuple):
    """A track's analysis, as the library holds it, is small until it is unpacked."""

    data: bytes  # with what the track's timed lyrics add
    edits: list[Edit]

    def unpacked(self, unused: Collection[Part] = (), *, bare: bool = False) -> Analysis:
        """Return the analysis with its corrections applied. Without any, it is as `unpack` says."""
        try:
            analysis = unpack(self.data) if self.edits else unpack(self.data, unused, bare=bare)
        except NewerPackingError:
            raise LibraryError("an analysis in the library is a newer release's; upgrade") from None
        except ValueError as error:
            raise LibraryError(
                "an analysis in the library is damaged; 'hookline analyze --force' makes it anew"
            ) from error
        return apply_edits(analysis, self.edits) if self.edits else analysis


class Analyses:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, track_id: int, *, corrected: bool = True) -> Analysis | None:
        """Return None until the track is analysed. A stale result serves until it is replaced."""
        with self._database.read() as db:
            return load(db, track_id, corrected=corrected)


def stored_analyses(
    db: sqlite3.Connection, ids: Iterable[int], *, corrected: bool = True
) -> dict[int, StoredAnalysis]:
    """Return the stored analyses by track id, for the tracks that have one."""
    rows = db.execute(_STORED, [json.dumps(list(ids))]).fetchall()
    return {
        track_id: StoredAnalysis(data, stored_edits(db, audio) if edited and corrected else [])
        for track_id, audio, data, edited in rows
    }


def load(db: sqlite3.Connection, track_id: int, *, corrected: bool = True) -> Analysis | None:
    """Return a track's analysis, from inside a transaction."""
    stored = stored_analyses(db, [track_id], corrected=corrected)
    return stored[track_id].unpacked() if stored else None


def derive(db: sqlite3.Connection, track_id: int) -> Analysis | None:
    """Fill the derived tables for a track's analysis, and return it.

    Fitting lyrics takes a hundred times as long as unpacking, so the result is one of them.
    """
    db.execute("DELETE FROM lyric_analyses WHERE id = ?", [track_id])
    lyrics = stored_lyrics(db, track_id)
    if lyrics.timed and (heard := load(db, track_id, corrected=False)):
        from hookline.analysis.lyrics.evidence import with_lyrics  # a scan does without numpy

        row = [track_id, pack(with_lyrics(heard, lyrics))]
        db.execute("INSERT INTO lyric_analyses VALUES (?, ?)", row)
    analysis = load(db, track_id)
    index.index_analysis(db, track_id, analysis)
    return analysis


def stored_edits(db: sqlite3.Connection, audio: str) -> list[Edit]:
    return [edit for step in stored_steps(db, audio) for edit in step]


def stored_steps(db: sqlite3.Connection, audio: str) -> list[list[Edit]]:
    """Return the steps of undo, oldest first, and on this sound's clock."""
    steps = []
    for text, shift in db.execute(
        f"SELECT edits, own.shift - made.shift {FROM_CORRECTIONS} ORDER BY id", [audio]
    ):
        try:  # a first release that was open during the migration may have written since
            edits = list(map(edit_from_dict, upgraded_step(json.loads(text))))
        except ValueError as error:
            raise LibraryError(f"a stored correction is damaged, or too new: {error}") from error
        steps.append(shifted(edits, shift) if shift else edits)
    return steps


def publish_recording(db: sqlite3.Connection, audio: str) -> None:
    """Publishes every sound of this sound's recording, since they share its corrections."""
    sql = "SELECT other.audio FROM sounds AS own JOIN sounds AS other USING (recording)"
    for (sound,) in db.execute(f"{sql} WHERE own.audio = ?", [audio]).fetchall():
        publish(db, sound)


def publish(db: sqlite3.Connection, audio: str, ids: Sequence[int] | None = None) -> None:
    """Bring the tracks with this audio (or just `ids`) in line with what is stored about it."""
    if ids is None:
        ids = [row[0] for row in db.execute("SELECT id FROM tracks WHERE audio = ?", [audio])]
    derived = [derive(db, track_id) for track_id in ids]  # copies' lyrics may differ
    analysis = derived[0] if derived else None
    sql = "SELECT reason FROM failures WHERE audio = ? AND final"
    failure = db.execute(sql, [audio]).fetchone()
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
