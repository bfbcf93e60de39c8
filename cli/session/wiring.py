"""A running player: playback, analysis and remote control, joined to the library and each other."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Protocol

from hookline.cli.context import Context, Home
from hookline.cli.session.listening_writer import ListeningWriter
from hookline.cli.settings import Settings
from hookline.common.errors import HooklineError, explain
from hookline.common.processes import usable_cores
from hookline.library.background.analyser import Analyser, express_pool
from hookline.library.background.pool import Pool
from hookline.library.library import Library
from hookline.library.store.jobs import Request
from hookline.library.store.state import SAVED_PLAYER
from hookline.library.store.track import Entry
from hookline.player.playback.device import Device
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event
from hookline.player.previews.autoplay import Autoplay
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.reel import Reel

MOST_WORKERS = 4  # unasked, beside a player: more would only spin the fan
LOOK_AHEAD = 200  # tracks of the queue that go ahead of the rest; renewed with every track
SAVE_EVERY = 20.0  # seconds: what a power cut or kill -9 can lose of the position

log = logging.getLogger(__name__)


class Display(Protocol):
    """The screen, or standard error where there is none. Any thread may use it."""

    progress: str

    def tell(self, message: str) -> None: ...
    def warn(self, message: str) -> None: ...
    def give_way(self) -> None:
        """Hold up the calling thread for a moment if the user is pressing keys."""


@dataclass
class PlayerSession:
    home: Home
    settings: Settings
    library: Library
    player: Player
    analyser: Analyser
    writer: ListeningWriter
    ending: threading.Event = field(default_factory=threading.Event)  # set it to quit
    failed: bool = False  # some input failed, so the exit status is 1
    display: Display = field(init=False)
    _threads: list[threading.Thread] = field(default_factory=list)

    def play(self, entries: list[Entry]) -> None:
        """Entries with times, as in a saved list of previews, play as previews."""
        if any(entry.start is not None for entry in entries):
            reel = Reel(list(map(Pick.of, entries)), self.settings.screen.preview_length)
            self.player.play_previews(reel)
        elif entries:
            self.player.play([entry.track.id for entry in entries], 0)

    def follow_heirs(self) -> None:
        """In the queue, a FLAC takes the place of the MP3 that it has replaced."""
        heirs = self.library.tracks.heirs()
        if heirs and not heirs.keys().isdisjoint(self.player.state.queue):
            self.player.follow_heirs(heirs)

    def in_background(self, work: Callable[[], object]) -> None:
        """`work` must return soon after `ending` is set."""

        def run() -> None:
            try:
                work()
            except (HooklineError, OSError) as error:
                self.display.warn(explain(error))
            except Exception as error:
                log.exception("background work failed")
                self.display.warn(f"something went wrong ({error!r}); the log has the details")

        self._threads.append(thread := threading.Thread(target=run, daemon=True))
        thread.start()

    def finish(self) -> None:
        self.ending.set()
        for thread in self._threads:
            thread.join(timeout=3)  # one may be stuck on a drive that has gone


def open_session(stack: ExitStack, context: Context, device: Device) -> PlayerSession:
    """Closing the stack ends every part. Set `display` before any other use."""
    settings, library = context.settings, context.library
    workers = settings.workers or max(1, min(MOST_WORKERS, usable_cores() - 1))
    analyser = Analyser(library, Request(settings.methods), Pool(workers), express_pool())
    stack.enter_context(closing(analyser))
    player = Player(
        device,
        lambda t: library.analyses.get(t.id),
        library.tracks.get,
        settings.playback,
        library.albums,
    )
    writer = stack.enter_context(closing(ListeningWriter(library, player)))
    stack.enter_context(closing(player))
    if settings.autoplay:
        stack.enter_context(closing(Autoplay(library, player)))
    session = PlayerSession(context.home, settings, library, player, analyser, writer)
    stack.callback(session.finish)

    def order_analysis(event: Event) -> None:
        if event.kind == "wanted":
            upcoming = player.upcoming(LOOK_AHEAD)
            analyser.put_first(upcoming)
            analyser.analyse_now(upcoming[0] if upcoming else None)

    player.subscribe(order_analysis)
    analyser.subscribe(lambda outcome: player.analysis_changed(outcome.track_id, outcome.error))
    if settings.resume and (saved := library.state.get(SAVED_PLAYER)):
        player.restore(saved)
        session.follow_heirs()
    return session


def remember(session: PlayerSession) -> None:
    """Save the player's state now and then, but only if it has changed.

    Otherwise an idle second player would undo what the first has saved.
    """
    saved, ending = None, False
    while not ending:
        ending = session.ending.wait(SAVE_EVERY)
        if (state := session.player.save()) != saved:
            try:
                session.library.state.set(SAVED_PLAYER, state)
                saved = state
            except HooklineError as error:
                log.warning("the player's state was not saved: %s", error)
