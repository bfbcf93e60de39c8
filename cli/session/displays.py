"""Runs the player until it is told to end: on the screen, or headless with no terminal."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from hookline.cli import process
from hookline.cli.context import Context
from hookline.cli.session import terminal
from hookline.cli.session.wiring import PlayerSession, open_session, remember
from hookline.cli.settings import offer_template
from hookline.common.errors import HooklineError
from hookline.player.playback.device import Device
from hookline.player.playback.state import Event

if TYPE_CHECKING:
    from hookline.player.ui.app import HooklineApp

POLL_INTERVAL = 0.25  # seconds between looks at a player that has no screen

log = logging.getLogger(__name__)


def listen(
    context: Context,
    device: Device,
    start: Callable[[PlayerSession], object],
    view: str | None = None,
) -> int:
    """`start` sets the music going, before the screen loads. Returns the exit status."""
    context.start_log()
    with ExitStack() as stack:
        session = open_session(stack, context, device)
        offer_template(context.home.settings)
        signals = stack.enter_context(_ending_on_signals(session.ending))
        if terminal.has_terminal():
            session.display = early = _EarlyNotices()
            stack.enter_context(terminal.reserved(session.ending.set))
            unsubscribe = session.player.subscribe(early.notice)
            _begin(stack, context, session, start)
            session.display = app = _make_app(session, context, view)
            unsubscribe()
            early.hand_to(app)
            _show(app, session, context)
        else:
            session.display = headless = _Headless(context, session)
            _begin(stack, context, session, start)
            process.end_loading()
            headless.wait()
    unstored = session.writer.unstored
    for change in dict.fromkeys(unstored):
        context.say(f"not stored, because the library was busy: {change}")
    return 128 + signals[0] if signals else int(session.failed or bool(unstored))


def _begin(
    stack: ExitStack,
    context: Context,
    session: PlayerSession,
    start: Callable[[PlayerSession], object],
) -> None:
    start(session)

    from hookline.cli.session.remote import attend  # D-Bus is slow to load, and can wait

    session.analyser.start()
    session.in_background(lambda: remember(session))
    attend(stack, context.home, session)


def _make_app(session: PlayerSession, context: Context, view: str | None) -> "HooklineApp":
    from hookline.cli.session.folders import add_folder
    from hookline.player.ui.app import HooklineApp
    from hookline.player.ui.keymap import Keymap
    from hookline.player.ui.options import ScreenOptions

    settings = session.settings
    options = ScreenOptions(
        keymap=Keymap(settings.keys),
        theme=settings.theme,
        cover_art=settings.cover_art,
        lyrics=settings.lyrics,
        chord_lane=settings.chord_lane,
        columns=settings.columns,
        camelot=settings.camelot,
        preview_length=settings.preview_length,
        keep_playlist=settings.keep_playlist,
        view=view,
        add_folder=lambda f: session.in_background(lambda: add_folder(session, context.home, f)),
    )
    return HooklineApp(session.player, session.library, session.analyser, options)


def _show(app: "HooklineApp", session: PlayerSession, context: Context) -> None:
    ended = threading.Event()
    terminal.filter_input(app.graphics.hear)

    def close_when_asked() -> None:
        session.ending.wait()
        while not ended.is_set():  # the request is lost on an app that is still starting
            if app.is_running:
                with suppress(RuntimeError):
                    app.call_later(app.exit)
            ended.wait(POLL_INTERVAL)

    session.in_background(close_when_asked)
    app.call_later(app.call_after_refresh, process.end_loading)
    try:
        app.run()
    finally:
        ended.set()
    if app.return_code and terminal.is_open():
        log.error("the screen failed", exc_info=app._exception)
        raise HooklineError(f"the screen failed: {app._exception!r}; see {context.home.log}")


@contextmanager
def _ending_on_signals(ending: threading.Event) -> Iterator[list[int]]:
    """Yield the signals received. The player ends in its own time, as if by `q`."""
    received: list[int] = []

    def end(number: int, _frame: object) -> None:
        received.append(number)
        # Not here: this thread may be holding the event's lock.
        threading.Thread(target=ending.set).start()

    numbers = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    before = {n: signal.signal(n, end) for n in numbers if signal.getsignal(n) != signal.SIG_IGN}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class _EarlyNotices:
    """It keeps what there is to say until the screen has loaded."""

    progress = ""

    def __init__(self) -> None:
        self._messages: list[tuple[str, bool]] = []

    def tell(self, message: str) -> None:
        self._messages.append((message, False))

    def warn(self, message: str) -> None:
        self._messages.append((message, True))

    def give_way(self) -> None:
        pass

    def notice(self, event: Event) -> None:
        if event.kind in ("notice", "error"):
            self._messages.append((event.text, event.kind == "error"))

    def hand_to(self, app: "HooklineApp") -> None:
        for message, warning in self._messages:
            (app.warn if warning else app.tell)(message)


class _Headless:
    """With no terminal, as in a script, the player says its notices and ends with its queue."""

    progress = ""

    def __init__(self, context: Context, session: PlayerSession) -> None:
        self._context, self._session = context, session
        session.player.subscribe(self._notice)

    def tell(self, message: str) -> None:
        with suppress(OSError):
            self._context.say(message)

    warn = tell

    def give_way(self) -> None:
        pass

    def wait(self) -> None:
        self.tell("there is no terminal, so no screen; `hookline ctl` drives the player")
        session, said = self._session, False
        while not session.ending.wait(POLL_INTERVAL):
            state, problem = session.player.state, session.analyser.progress.problem
            if problem and not said:
                self.warn(problem)
                said = True
            if state.output_error or (problem and state.status == "waiting"):
                session.failed = True
                return

    def _notice(self, event: Event) -> None:
        if event.kind in ("notice", "error"):
            self._session.failed |= event.kind == "error"
            self.tell(event.text)
        elif event.kind == "finished":
            self._session.ending.set()
