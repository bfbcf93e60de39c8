"""Which tracks need analysis, and what became of each attempt."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import sqlite_utils

from hookline.analysis.methods import version
from hookline.analysis.result import Analysis, Methods
from hookline.common.errors import UsageError
from hookline.library.store import analyses
from hookline.library.store.database import AMONG, Database
from hookline.library.store.packing import pack
from hookline.library.store.track import COLUMNS, Track, track_from_row

MAX_CRASHES = 2  # one crash may be the machine's fault; two are the track's


@dataclass(frozen=True, slots=True)
class Request:
    methods: Methods
    chosen: bool = False  # named by the user: the default never replaces the result unasked
    force: bool = False  # also the tracks that are done or have failed


@dataclass(frozen=True, slots=True)
class Job:
    """Analyse `track.path` from `track.start` to `track.end` by `methods`."""

    track: Track
    audio: str  # the content's key, shared by copies of a track
    methods: Methods  # those of the request, unless the user once chose others for this track
    request: Request


class Jobs:
    """Starting a job writes nothing, so quitting or being killed counts against no track."""

    def __init__(self, database: Database, rescan: Callable[[list[Path]], object]) -> None:
        self._database = database
        self._rescan = rescan

    def needed(self, request: Request, ids: Iterable[int] | None = None) -> list[int]:
        """Of `ids` in their order, or of all tracks: the never analysed first, then the stale."""
        wanted = None if ids is None else list(dict.fromkeys(ids))
        with self._database.read() as db:
            needs = _needs(db, request, wanted)
        order = sorted(needs) if wanted is None else [i for i in wanted if i in needs]
        return sorted(order, key=lambda track_id: needs[track_id][1])

    def job(self, track_id: int, request: Request) -> Job | None:
        """None if the track needs nothing (any more), or is missing."""
        with self._database.read() as db:
            if not (need := _needs(db, request, [track_id]).get(track_id)):
                return None
            sql = f"SELECT audio, {COLUMNS} FROM tracks WHERE id = ?"
            audio, *row = db.execute(sql, [track_id]).fetchone()
        return Job(track_from_row(row), audio, need[0], request)

    def finish(self, job: Job, analysis: Analysis) -> bool:
        """Store a result. False, and nothing stored, if the file has other audio by now."""
        if self._audio_now(job) not in (job.audio, None):
            return False
        self.store(job, analysis)
        return True

    def store(self, job: Job, analysis: Analysis) -> None:
        """Store a result without a look at the file."""
        data = pack(analysis)
        with self._database.write() as db:
            row = db.execute("SELECT chosen FROM analyses WHERE audio = ?", [job.audio]).fetchone()
            chosen = row[0] if row and not job.request.force else None
            if job.request.chosen:
                chosen = json.dumps(asdict(job.methods))
            elif chosen and Methods(**json.loads(chosen)) != job.methods:
                return  # the user's choice arrived while this job ran
            db.execute(
                "REPLACE INTO analyses (audio, version, chosen, data) VALUES (?, ?, ?, ?)",
                [job.audio, version(job.methods), chosen, data],
            )
            db.execute("DELETE FROM failures WHERE audio = ?", [job.audio])
            analyses.publish(db, job.audio)

    def fail(self, job: Job, reason: str, *, crashed: bool = False) -> bool:
        """Record a failure; True if it is final. A crash or hang earns one more attempt.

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
        """The key of the audio that the job's file holds, or None if the file is gone."""
        self._rescan([job.track.path])
        with self._database.read() as db:
            sql = "SELECT audio FROM tracks WHERE id = ? AND status != 'missing'"
            row = db.execute(sql, [job.track.id]).fetchone()
        return row[0] if row else "" if job.track.path.exists() else None


def _needs(
    db: sqlite_utils.Database, request: Request, ids: list[int] | None
) -> dict[int, tuple[Methods, bool]]:
    """For each track in need: the methods to use, and whether it has an older result."""
    asked = version(request.methods)
    among, values = ("", []) if ids is None else (f"AND id {AMONG}", [json.dumps(ids)])
    rows = db.execute(
        "SELECT id, audio, version, chosen FROM tracks LEFT JOIN analyses"
        " INDEXED BY analysis_versions USING (audio)"
        f" WHERE status != 'missing' AND (? OR version IS NOT ?) {among}",
        [request.force, asked, *values],
    ).fetchall()
    failed = set(
        db.execute(
            "SELECT audio, version FROM failures WHERE final AND EXISTS"
            f" (SELECT 1 FROM tracks WHERE audio = failures.audio {among})",
            values,
        )
    )
    needs = {}
    for track_id, audio, stored, chosen in rows:
        methods, current = request.methods, asked
        if chosen and not (request.chosen or request.force):
            try:
                methods = Methods(**json.loads(chosen))
                current = version(methods)
            except UsageError:  # a method of another release: its result stands
                continue
        if request.force or (stored != current and (audio, current) not in failed):
            needs[track_id] = (methods, stored is not None)
    return needs
