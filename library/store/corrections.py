"""The user's corrections. They belong to a recording, in a table that analysis never writes."""

import json

from hookline.analysis.corrections.edits import Edit, edit_to_dict
from hookline.analysis.result import Analysis
from hookline.library.store import analyses
from hookline.library.store.database import Database
from hookline.library.store.listening import given_to
from hookline.library.store.tracks import audio_of

CORRECTED = """SELECT id FROM tracks WHERE audio IN (SELECT audio FROM sounds WHERE recording IN
    (SELECT recording FROM corrections JOIN sounds USING (audio)))"""


class Corrections:
    """Once a call returns, its change is on the disk and in every search and statistic."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, track_id: int, *edits: Edit) -> Analysis | None:
        """Stores the edits as one step of undo. Returns the corrected analysis, if there is one."""
        with self._database.write(durable=True) as db:
            audio = audio_of(db, track_id)
            if edits:
                step = json.dumps([edit_to_dict(edit) for edit in edits])
                db.execute("INSERT INTO corrections (audio, edits) VALUES (?, ?)", [audio, step])
                given_to(db, track_id)
                analyses.publish_recording(db, audio)
            return analyses.load(db, track_id)

    def edits(self, track_id: int) -> list[Edit]:
        """Returns the track's corrections, oldest first."""
        with self._database.read() as db:
            return analyses.stored_edits(db, audio_of(db, track_id))

    def undo(self, track_id: int) -> bool:
        """Takes back the last step, and tells whether there was one."""
        return self._drop(track_id, "max(id)") > 0

    def reset(self, track_id: int) -> int:
        """Takes back every step, and returns how many there were."""
        return self._drop(track_id, "id")

    def _drop(self, track_id: int, which: str) -> int:
        with self._database.write(durable=True) as db:
            audio = audio_of(db, track_id)
            sql = (
                f"DELETE FROM corrections WHERE id IN (SELECT {which} {analyses.FROM_CORRECTIONS})"
            )
            dropped = db.execute(sql, [audio]).rowcount
            if dropped:
                analyses.publish_recording(db, audio)
        return dropped
