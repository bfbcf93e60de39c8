"""Keeps the library analysed: the playing track first, then the queue, then the rest."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from hookline.common.errors import HooklineError
from hookline.library.background.dispatcher import Dispatcher
from hookline.library.background.pool import Pool
from hookline.library.background.tasks import Outcome, Progress, Runner
from hookline.library.background.worker import Worker
from hookline.library.library import Library
from hookline.library.store.jobs import Request

POLL = 0.5  # seconds between looks for what other threads and processes did to the library
REST_AFTER = 20.0  # idle seconds after which the workers end and their memory comes back
EXPRESS_NICENESS = 3  # below the player, and far above the other workers

log = logging.getLogger(__name__)


def express_pool() -> Pool:
    """A worker for the playing track alone."""
    return Pool(1, partial(Worker, EXPRESS_NICENESS))


class Analyser:
    """Its methods may be called from any thread, and all but `wait` and `close` return at once."""

    def __init__(
        self, library: Library, request: Request, runner: Runner, express: Pool | None = None
    ) -> None:
        self._library = library
        self._dispatcher = Dispatcher(library, request, runner, express, self._tell, self.refresh)
        self._listeners: list[Callable[[Outcome], None]] = []
        self._orders: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._closing = False
        self._ended = threading.Event()
        self._problem: str | None = None
        self._progress = Progress()

    def start(self) -> None:
        """Begin on every track that needs it, and go on as tracks are added."""
        self._launch(self._follow_library)

    def start_batch(self, track_ids: Sequence[int] | None) -> None:
        """Do those of these tracks (None: of all) that need it, and then end."""
        self._launch(partial(self._do_batch, track_ids))

    def analyse_now(self, track_id: int | None) -> None:
        """The playing track waits behind no other job. Nothing happens if it is done."""
        self._orders.put(partial(setattr, self._dispatcher, "playing", track_id))

    def put_first(self, track_ids: Iterable[int]) -> None:
        """Move these, in this order, ahead of all but the playing track."""
        self._orders.put(partial(self._dispatcher.backlog.put_first, list(track_ids)))

    def refresh(self) -> None:
        """Look for new work now, not at the next poll."""
        self._orders.put(None)

    def subscribe(self, listener: Callable[[Outcome], None]) -> None:
        """The listener is called on the analyser's thread, and must not block."""
        self._listeners.append(listener)

    @property
    def progress(self) -> Progress:
        return replace(self._progress, problem=self._problem)

    def wait(self, timeout: float | None = None) -> bool:
        """Whether it has ended: the batch is done, or `progress.problem` stopped it."""
        return self._ended.wait(timeout)

    def close(self) -> None:
        """Store what has finished, and end the workers."""
        self._closing = True
        self.refresh()
        if self._thread:
            self._thread.join()
        else:
            self._dispatcher.close()

    def _launch(self, work: Callable[[], None]) -> None:
        self._thread = threading.Thread(target=self._run, args=[work], name="analyser", daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], None]) -> None:
        try:
            work()
            self._dispatcher.collect()
        except HooklineError as error:
            self._problem = str(error)
        except Exception as error:
            log.exception("analysis stopped")
            self._problem = f"analysis has stopped: {error!r}"
        finally:
            self._dispatcher.close()
            self._library.close()
            self._ended.set()

    def _do_batch(self, track_ids: Sequence[int] | None) -> None:
        self._dispatcher.consider(track_ids)
        while self._dispatcher.backlog and not self._closing:
            self._step(self._await_orders(POLL if self._progress.total else 0))

    def _follow_library(self) -> None:
        tracks = self._library.tracks
        seen, busy_at, timeout = tracks.revision(), time.monotonic(), 0.0
        self._dispatcher.consider(None)
        while not self._closing:
            orders, timeout = self._await_orders(timeout), POLL
            # Before the orders, since they may name tracks that were added a moment ago.
            if (revision := tracks.revision()) != seen:
                self._dispatcher.consider(tracks.changed_since(seen))
                seen = revision
            self._step(orders)
            if self._dispatcher.backlog:
                busy_at = time.monotonic()
            elif time.monotonic() - busy_at > REST_AFTER:
                self._dispatcher.rest()

    def _await_orders(self, timeout: float) -> list[Callable[[], None]]:
        orders = []
        try:
            orders.append(self._orders.get(timeout=timeout))
            while True:
                orders.append(self._orders.get_nowait())
        except queue.Empty:
            return [order for order in orders if order]

    def _step(self, orders: list[Callable[[], None]]) -> None:
        for order in orders:
            order()
        self._dispatcher.collect()
        if not self._closing:
            self._dispatcher.hand_out()
        self._progress = self._dispatcher.backlog.progress

    def _tell(self, outcome: Outcome) -> None:
        for listener in self._listeners:
            try:
                listener(outcome)
            except Exception:
                log.exception("a listener failed on %s", outcome)
