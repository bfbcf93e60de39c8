"""The player's run, until it is told to end: on the screen, or headless with no terminal."""

import io
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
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

    def begin() -> None:
        start(session)
        session.analyser.start()

        from hookline.cli.session.remote import attend  # D-Bus is slow to load, and can wait

        session.in_background(lambda: remember(session))
        attend(stack, session)

    context.start_log()
    with ExitStack() as stack:
        session = open_session(stack, context, device)
        offer_template(context.home.settings)
        signals = stack.enter_context(_ending_on_signals(session.ending))
        if terminal.has_terminal():
            stack.enter_context(terminal.reserved(session.ending.set))
            _show(_load_screen(session, begin, view), session)
        else:
            _run_headless(context, session, begin)
    unstored = session.writer.unstored
    for change in dict.fromkeys(unstored):
        context.say(f"not stored, because the library was busy: {change}")
    return 128 + signals[0] if signals else int(session.failed or bool(unstored))


@dataclass
class _NoScreen:
    """This display passes each message to `say`, with whether it is a warning."""

    say: Callable[[str, bool], object]
    progress: str = ""

    def tell(self, message: str) -> None:
        self.say(message, False)

    def warn(self, message: str) -> None:
        self.say(message, True)

    def give_way(self) -> None:
        pass

    def notice(self, event: Event) -> None:
        if event.kind in ("notice", "error"):
            self.say(event.text, event.kind == "error")


def _load_screen(
    session: PlayerSession, begin: Callable[[], None], view: str | None
) -> "HooklineApp":
    """Begin to play first, and keep what there is to say until the screen has loaded."""
    messages: list[tuple[str, bool]] = []
    session.display = early = _NoScreen(lambda *message: messages.append(message))
    unsubscribe = session.player.subscribe(early.notice)
    begin()

    from hookline.cli.session.folders import add_folder
    from hookline.player.ui.app import HooklineApp

    options = replace(
        session.settings.screen,
        view=view,
        add_folder=lambda folder: session.in_background(lambda: add_folder(session, folder)),
    )
    session.display = app = HooklineApp(session.player, session.library, session.analyser, options)
    unsubscribe()
    for message, warning in messages:
        app.tell(message, warning=warning)
    return app


def _show(app: "HooklineApp", session: PlayerSession) -> None:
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
    app.error_console.file = traceback = io.StringIO()
    try:
        app.run()
    finally:
        ended.set()
    if app.return_code and terminal.is_open():
        log.error("the screen failed\n%s", traceback.getvalue())
        cause = " ".join(traceback.getvalue().rpartition("╯")[2].split())  # after the last frame
        raise HooklineError(f"the screen failed: {cause}; see {session.home.log}")


def _run_headless(context: Context, session: PlayerSession, begin: Callable[[], None]) -> None:
    """With no terminal, as in a script, the player says its notices and ends with its queue."""

    def say(message: str, _warning: bool) -> None:
        with suppress(OSError):
            context.say(message)

    def notice(event: Event) -> None:
        display.notice(event)
        if event.kind == "error":
            session.failed = True
        elif event.kind == "finished":
            session.ending.set()

    session.display = display = _NoScreen(say)
    session.player.subscribe(notice)
    begin()
    process.end_loading()
    display.tell("there is no terminal, so no screen; `hookline ctl` drives the player")
    said = False
    while not session.ending.wait(POLL_INTERVAL):
        state, problem = session.player.state, session.analyser.progress.problem
        if problem and not said:
            display.warn(problem)
            said = True
        if state.output_error or (problem and state.status == "waiting"):
            session.failed = True
            return


@contextmanager
def _ending_on_signals(ending: threading.Event) -> Iterator[list[int]]:
    """Yield the signals received. The player ends in its own time, as if by `q`."""
    received: list[int] = []

    def end(number: int, _frame: object) -> None:
        received.append(number)
        # Not here: this thread may be holding the event's lock.
        threading.Thread(target=ending.set).start()

    before = {number: signal.signal(number, end) for number in process.ending_signals()}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
