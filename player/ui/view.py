"""The base of the five views: what a view is given, and what it may ask of the app."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from textual import events
from textual.widget import Widget

from hookline.common.errors import HooklineError, UsageError
from hookline.library.query.search import search
from hookline.library.query.tokens import QueryError
from hookline.library.store.track import Track
from hookline.player.ui.shell import Shell
from hookline.player.ui.widgets.dialogs import Confirmation, PathPrompt, Picker, Prompt
from hookline.player.ui.widgets.track_table import TrackTable

T = TypeVar("T")


class View(Widget):
    """Mounted when first shown. Its keys call `action_NAME()`; it needs no BINDINGS.

    A HooklineError or OSError from an action, a hook or any `then` becomes a notice.
    All text that is passed in stays text: none of it is read as markup.
    """

    DEFAULT_CSS = "View { width: 1fr; height: 1fr; }"

    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(id=name)
        self.hookline = shell
        self.player = shell.player
        self.library = shell.library
        self.analyser = shell.analyser
        self.options = shell.options
        self.parts: Sequence[object] = ()  # whose `action_NAME` methods count as the view's own

    async def on_event(self, event: events.Event) -> None:
        with self.hookline.guard():
            await super().on_event(event)

    # Hooks. They are called only while the view is in sight.

    def shown(self) -> None:
        """The view has come into sight, mounted, with its first focusable widget focused."""

    def reload(self) -> None:
        """Read the library again. Called before the first `shown`, and after any change to it."""

    def tick(self) -> None:
        """Follow the player: up to ten times a second, and after each action. Keep it cheap."""

    def restyle(self) -> None:
        """The theme has changed: drop what was drawn in the old colours."""

    def track_at_cursor(self) -> Track | None:
        """Return the track that an action on "this track" means here; None for the playing one."""
        table = self.screen.focused
        row = table.row(table.cursor) if isinstance(table, TrackTable) and table.count else None
        return row.track if row else None

    def action_like(self) -> bool:
        if track := self.track_at_cursor():
            list_alike(self.hookline, track)
        return bool(track)

    # Services

    def tell(self, message: str) -> None:
        self.hookline.tell(message)

    def warn(self, message: str) -> None:
        self.hookline.warn(message)

    def key_label(self, action: str) -> str:
        """The key that an action, by full name, has now: for messages that name a key."""
        return self.options.keymap.label(action)

    def ask(
        self, title: str, then: Callable[[str], object], value: str = "", hint: str = ""
    ) -> None:
        """Ask for a line of text. If `then` raises HooklineError the prompt stays, and shows it."""
        self.app.push_screen(Prompt(title, then, value, hint))

    def ask_path(self, title: str, then: Callable[[str], object], value: str = "") -> None:
        """As `ask`, and the tab key completes the path."""
        self.app.push_screen(PathPrompt(title, then, value))

    def pick(
        self, title: str, choices: Sequence[tuple[str, T]], then: Callable[[T], object], at: int = 0
    ) -> None:
        """Offer (label, value) pairs, which typing narrows. Escape calls nothing."""
        self.app.push_screen(Picker(title, choices, then, at))

    def confirm(self, question: str, then: Callable[[], object]) -> None:
        self.app.push_screen(Confirmation(question, then))

    def in_background(
        self, work: Callable[[], T], then: Callable[[T], object] | None = None
    ) -> None:
        """Run `work` in a thread, then `then(result)` on the screen's own."""
        self.hookline.in_background(work, then)

    @contextmanager
    def showing_progress(self, doing: str) -> Iterator[Callable[[str], None]]:
        """For long work in the background. Showing how far it is stops it if the app has ended."""
        app = self.hookline

        def show(text: str) -> None:
            if not app.is_running:
                raise HooklineError(f"{doing} was stopped")  # which removes any unfinished file
            app.progress = f"{doing}: {text}"

        try:
            yield show
        finally:
            app.progress = ""

    def write(
        self, what: str, work: Callable[[], T], then: Callable[[T], object] | str = ""
    ) -> None:
        """The one way to change the library: see `Shell.write`."""
        self.hookline.write(what, work, then)

    def show_tracks(self, tracks: str | Sequence[int], title: str = "", part: str = "") -> None:
        """Open the Library view on a query, or on these track ids, to be previewed at `part`."""
        self.hookline.open_view("library", lambda v: v.browser.list_tracks(tracks, title, part))


def list_alike(shell: Shell, track: Track) -> None:
    query, title = f"like:trackid:{track.id}", f"Built like {track.title}"
    try:
        if not len(search(shell.library, query)):
            raise UsageError(f"No other song is analysed, so none is like {track.title}")
    except QueryError as fault:
        raise UsageError(fault.reason.replace("that track", track.title)) from fault
    shell.open_view("library", lambda view: view.browser.list_tracks(query, title))
