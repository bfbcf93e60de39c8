"""Hands tracks to workers and stores what comes back. It all happens on one thread."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass

from hookline.analysis.result import Methods
from hookline.common.errors import HooklineError
from hookline.library.background.backlog import Backlog
from hookline.library.background.claims import Claims
from hookline.library.background.pool import Pool
from hookline.library.background.tasks import Failure, Outcome, Reply, Runner, Task, Unable
from hookline.library.library import Library
from hookline.library.store.jobs import Job, Request

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Attempt:
    job: Job
    runner: Runner
    future: Future[Reply]


class Dispatcher:
    def __init__(
        self,
        library: Library,
        request: Request,
        runner: Runner,
        express: Pool | None,
        on_outcome: Callable[[Outcome], None],
        wake: Callable[[], None],
    ) -> None:
        self.backlog = Backlog()
        self.playing: int | None = None
        self._library = library
        self._request = request
        self._runner = runner
        self._express = express  # kept free for the playing track
        self._on_outcome = on_outcome
        self._wake = wake
        self._claims = Claims(library.database.path.with_name("claims"))
        self._attempts: list[_Attempt] = []
        self._unavailable: dict[Methods, str] = {}

    def consider(self, ids: Sequence[int] | None) -> None:
        """Take on those of these tracks (None: of all) that need analysis; drop the rest."""
        needed = self._library.jobs.needed(self._request, ids)
        for track_id in set(ids or ()).difference(needed):
            if track_id in self.backlog:  # another process did it, or it has gone
                self._finish(track_id)
        if added := [track_id for track_id in needed if track_id not in self.backlog]:
            analysed = set(self._library.tracks.ids("analysed")) - self._library.jobs.doubted()
            self.backlog.add(i for i in added if i not in analysed)
            self.backlog.add((i for i in added if i in analysed), stale=True)
        if needed:
            self.backlog.put_first(list(filter(self._library.jobs.awaited().__contains__, needed)))

    def collect(self) -> None:
        """Store every reply that has come. Raises HooklineError if no work can be done at all."""
        while attempt := next((a for a in self._attempts if a.future.done()), None):
            self._attempts.remove(attempt)
            self._store(attempt.job, attempt.future.result())
            self._release(attempt.job)

    def hand_out(self) -> None:
        self._serve_playing_track()
        free = self._runner.capacity - sum(a.runner is self._runner for a in self._attempts)
        while free > 0 and (track_id := self.backlog.take()) is not None:
            if job := self._claim(track_id):
                self._begin(job, self._runner)
                free -= 1
        self.backlog.try_again()
        if self._express and self.backlog:
            self._express.warm(self._request.methods)

    def rest(self) -> None:
        for runner in filter(None, (self._runner, self._express)):
            runner.rest()

    def close(self) -> None:
        for runner in filter(None, (self._runner, self._express)):
            runner.close()
        self._claims.close()

    def _serve_playing_track(self) -> None:
        """It starts even if a low-priority worker has it too: that one may be starved."""
        if not (self._express and self.playing and self.backlog.lacks_analysis(self.playing)):
            return
        for attempt in [a for a in self._attempts if a.runner is self._express]:
            if attempt.job.track.id == self.playing:
                return
            self._abandon(attempt)
            if not self._attempts_at(attempt.job.track.id):
                self.backlog.give_back(attempt.job.track.id)
        if job := self._job(self.playing):
            self.backlog.take_out_of_turn(self.playing)
            self._begin(job, self._express)
            self._claims.take(job.audio)

    def _claim(self, track_id: int) -> Job | None:
        if not (job := self._job(track_id)):
            return None
        if not self._claims.take(job.audio):
            self.backlog.put_off(track_id)
            return None
        # Whoever held the claim may have stored a result just before letting go.
        if self._job(track_id) != job:
            self._claims.release(job.audio)
            if track_id in self.backlog:
                self.backlog.put_off(track_id)
            return None
        return job

    def _job(self, track_id: int) -> Job | None:
        """What the track needs. With nothing that can be done for it, it is finished."""
        job = self._library.jobs.job(track_id, self._request)
        if job and job.methods not in self._unavailable:
            return job
        self._finish(track_id, self._unavailable[job.methods] if job else None)
        return None

    def _begin(self, job: Job, runner: Runner) -> None:
        track, urgent = job.track, runner is self._express
        future = runner.submit(
            Task(track.path, job.methods, track.start, track.end, track.duration, urgent, job.known)
        )
        self._attempts.append(_Attempt(job, runner, future))
        future.add_done_callback(lambda _: self._wake())

    def _store(self, job: Job, reply: Reply) -> None:
        track = job.track
        if isinstance(reply, Unable):
            if job.methods == self._request.methods:
                raise HooklineError(reply.reason)
            # Only tracks for which the user once chose these methods are held up.
            self._unavailable[job.methods] = reply.reason
            self._finish(track.id, reply.reason)
        elif isinstance(reply, Failure):
            log.warning("%s: %s\n%s", track.path, reply.reason, reply.details)
            if self._library.jobs.fail(job, reply.reason, crashed=reply.crashed):
                self._finish(track.id, reply.reason)
            elif not self._attempts_at(track.id):
                self.backlog.put_off(track.id)
        elif self._library.jobs.finish(job, reply.analysis, reply.fingerprint):
            self._finish(track.id, confirmed=reply.analysis is None)
        else:
            self._finish(track.id, "the file changed while it was being analysed")

    def _finish(self, track_id: int, error: str | None = None, *, confirmed: bool = False) -> None:
        for attempt in self._attempts_at(track_id):
            self._abandon(attempt)
        self.backlog.finish(track_id)
        self._on_outcome(Outcome(track_id, error, confirmed))

    def _attempts_at(self, track_id: int) -> list[_Attempt]:
        return [attempt for attempt in self._attempts if attempt.job.track.id == track_id]

    def _abandon(self, attempt: _Attempt) -> None:
        self._attempts.remove(attempt)
        attempt.runner.cancel(attempt.future)
        self._release(attempt.job)

    def _release(self, job: Job) -> None:
        if all(attempt.job.audio != job.audio for attempt in self._attempts):
            self._claims.release(job.audio)
