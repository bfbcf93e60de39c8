"""Which tracks need analysis, and what became of each attempt."""

import json
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

from hookline.analysis.methods import version
from hookline.analysis.result import Analysis, Methods
from hookline.common.errors import AudioError, UsageError
from hookline.library.store import analyses, recordings
from hookline.library.store.database import AMONG, Database
from hookline.library.store.packing import pack
from hookline.library.store.recordings import HEARD
from hookline.library.store.track import TRACK_COLUMNS, Track, track_from_row

MAX_CRASHES = 2  # one crash may be the machine's fault; two are the track's


@dataclass(frozen=True, slots=True)
class Request:
    methods: Methods
    chosen: bool = False  # named by the user: the default never replaces the result unasked
    force: bool = False  # also the tracks that are done or have failed


class _Need(NamedTuple):
    methods: Methods
    only_heard: bool  # its analysis is up to date, if the file still sounds the same
    rank: tuple[bool, ...]


@dataclass(frozen=True, slots=True)
class Job:
    """A job is to analyse `track.path` from `track.start` to `track.end` by `methods`."""

    track: Track
    audio: str  # the content's key, shared by copies of a track
    methods: Methods  # those of the request, unless the user once chose others for this track
    request: Request
    known: bytes | None = None  # a file with this fingerprint needs no analysis: it has one


class Jobs:
    """Starting a job writes nothing, so quitting or being killed counts against no track."""

    def __init__(
        self,
        database: Database,
        rescan: Callable[[list[Path]], object],
        carry_over: Callable[[], object],
    ) -> None:
        self._database = database
        self._rescan = rescan
        self._carry_over = carry_over

    def needed(self, request: Request, ids: Iterable[int] | None = None) -> list[int]:
        """Returns those of `ids`, or of all tracks, that need work: the never analysed first."""
        wanted = None if ids is None else list(dict.fromkeys(ids))
        with self._database.read() as db:
            needs = _needs(db, request, wanted)
        order = sorted(needs) if wanted is None else [i for i in wanted if i in needs]
        return sorted(order, key=lambda track_id: needs[track_id].rank)

    def awaited(self) -> set[int]:
        """Returns the tracks rated or marked before being heard, whose data can't yet follow."""
        sql = "SELECT track FROM listening JOIN tracks ON tracks.id = track"
        return set(self._database.column(f"{sql} WHERE status = 'pending'"))

    def doubted(self) -> set[int]:
        """Returns the new copies and changed files, whose analysis may be another sound's."""
        sql = "SELECT id FROM tracks CROSS JOIN sounds USING (audio)"
        return set(self._database.column(f"{sql} WHERE NOT {HEARD} AND fingerprint NOT NULL"))

    def job(self, track_id: int, request: Request) -> Job | None:
        """Returns None if the track needs nothing (any more), or is missing."""
        with self._database.read() as db:
            if not (need := _needs(db, request, [track_id]).get(track_id)):
                return None
            sql = f"SELECT audio, {TRACK_COLUMNS} FROM tracks WHERE id = ?"
            audio, *row = db.execute(sql, [track_id]).fetchone()
            known = recordings.fingerprint_of(db, audio) if need.only_heard else None
        return Job(track_from_row(row), audio, need.methods, request, known)

    def finish(self, job: Job, analysis: Analysis | None, fingerprint: bytes | None = None) -> bool:
        """Stores a result, unless the file has other audio by now, and tells whether it did."""
        if self._audio_now(job) not in (job.audio, None):
            return False
        self.store(job, analysis, fingerprint)
        return True

    def store(self, job: Job, analysis: Analysis | None, fingerprint: bytes | None = None) -> None:
        """Store what was heard, and any analysis, without a look at the file."""
        data = analysis and pack(analysis)
        with self._database.write() as db:
            audio = job.audio
            sql = "SELECT 1 FROM tracks WHERE id = ? AND audio = ?"
            if db.execute(sql, [job.track.id, audio]).fetchone():
                audio = recordings.hear(db, job.track.id, fingerprint)
            if data:
                _store(db, job, audio, data)
        if audio != job.audio:
            self._carry_over()

    def listen(self, track_id: int) -> None:
        """Takes the fingerprint of a track that has no analysis, so that its data can follow it."""
        from hookline.audio.decoding import decode
        from hookline.audio.fingerprint import measure

        job = self.job(track_id, Request(Methods(), force=True))
        if job and (track := job.track).status == "pending":
            with suppress(AudioError):  # its analysis will say why
                meter = measure(decode(track.path, track.start, track.end))
                self.finish(job, None, meter.fingerprint())

    def fail(self, job: Job, reason: str, *, crashed: bool = False) -> bool:
        """Records a failure, and tells if it is final. A crash or hang earns one more attempt.

        A file that has vanished or changed is rescanned instead: the fault isn't this audio's.
        """
        if self._audio_now(job) != job.audio:
            return True
        key = [job.audio, version(job.methods)]
        with self._database.write() as db:
            sql = "SELECT attempts FROM failures WHERE audio = ? AND version = ?"
            attempts = 1 + (db.execute(sql, key).fetchone() or [0])[0]
            final = not crashed or attempts >= MAX_CRASHES
            text = reason.encode(errors="replace").decode()  # it may quote a name that isn't UTF-8
            db.execute(
                "REPLACE INTO failures VALUES (?, ?, ?, ?, ?)", [*key, attempts, final, text]
            )
            analyses.publish(db, job.audio)
        return bool(final)

    def _audio_now(self, job: Job) -> str | None:
        """Returns the key of the audio that the job's file holds, or None if the file is gone."""
        self._rescan([job.track.path])
        sql = "SELECT audio FROM tracks WHERE id = ? AND status != 'missing'"
        found = self._database.column(sql, job.track.id)
        return found[0] if found else "" if job.track.path.exists() else None


def _store(db: sqlite3.Connection, job: Job, audio: str, data: bytes) -> None:
    row = db.execute("SELECT chosen FROM analyses WHERE audio = ?", [job.audio]).fetchone()
    chosen = row[0] if row and not job.request.force else None
    if job.request.chosen:
        chosen = json.dumps(asdict(job.methods))
    elif chosen and Methods(**json.loads(chosen)) != job.methods:
        return  # the user's choice arrived while this job ran
    db.execute(
        "REPLACE INTO analyses (audio, version, chosen, data) VALUES (?, ?, ?, ?)",
        [audio, version(job.methods), chosen, data],
    )
    db.execute("DELETE FROM failures WHERE audio = ?", [audio])
    analyses.publish(db, audio)


def _needs(db: sqlite3.Connection, request: Request, ids: list[int] | None) -> dict[int, _Need]:
    asked = version(request.methods)
    among, values = ("", []) if ids is None else (f"AND id {AMONG}", [json.dumps(ids)])
    rows = db.execute(
        f"SELECT id, audio, version, chosen, {HEARD} FROM tracks LEFT JOIN analyses"
        " INDEXED BY analysis_versions USING (audio)"
        f" WHERE status != 'missing' AND (? OR version IS NOT ? OR NOT {HEARD}) {among}",
        [request.force, asked, *values],
    ).fetchall()
    # CROSS JOIN makes SQLite begin with the tracks, so that one job doesn't read every failure.
    joined = "failures JOIN tracks" if ids is None else "tracks CROSS JOIN failures"
    sql = f"SELECT audio, version FROM {joined} USING (audio) WHERE final {among}"
    failed = set(db.execute(sql, values))
    needs = {}
    for track_id, audio, stored, chosen, heard in rows:
        methods, current = request.methods, asked
        if chosen and not (request.chosen or request.force):
            try:
                methods = Methods(**json.loads(chosen))
                current = version(methods)
            except UsageError:  # a method of another release: its result stands
                continue
        done = stored == current and not request.force
        if request.force or not ((done and heard) or (audio, current) in failed):
            needs[track_id] = _Need(methods, done, (stored is not None, not done))
    return needs
