"""The base of the five views: what a view is given, and what it may ask of the app."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from textual import events
from textual.widget import Widget

from hookline.common.errors import HooklineError, TargetExistsError
from hookline.common.safe_write import check_target
from hookline.library.store.track import Track
from hookline.player.ui.shell import Shell
from hookline.player.ui.widgets.dialogs import Confirmation, Picker, Prompt, Steps
from hookline.player.ui.widgets.field import PathSuggester
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.track_table import TrackTable

T = TypeVar("T")


class View(Widget):
    """A view is mounted when first shown. The app's bindings call its `action_NAME()`.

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
        self.last_chosen = ""  # the action that was last chosen in the menu
        self.tell, self.warn, self.write = shell.tell, shell.warn, shell.write
        self.in_background = shell.in_background
        self.way = partial(shell.options.keymap.way, view=name)  # for messages that name a key

    async def on_event(self, event: events.Event) -> None:
        with self.hookline.guard():
            await super().on_event(event)

    # Hooks. They are called only while the view is in sight.

    def shown(self) -> None:
        """The view has come into sight, has ticked, and has its first focusable widget focused."""

    def reload(self) -> None:
        """Read the library again. It comes before the first `shown`, and after any change."""

    def tick(self) -> None:
        """Follow the player: up to ten times a second, and after each action. Keep it cheap."""

    def track_at_cursor(self) -> Track | None:
        """Return the track that an action on "this track" means here; None for the playing one."""
        table = self.screen.focused
        row = table.row(table.cursor) if isinstance(table, TrackTable) and table.count else None
        return row.track if row else None

    def subject(self) -> str:
        """Name what is under the cursor, as the title of the menu."""
        listing, track = self.screen.focused, self.track_at_cursor()
        if isinstance(listing, LineList) and listing.marked:
            return f"{len(listing.marked):,} selected"
        return track.title if track else str(self.id).title()

    def needless(self) -> Collection[str]:
        """Return the actions that the menu leaves out, since they don't apply just now."""
        return ()

    # Services

    @property
    def is_covered(self) -> bool:
        """While a question is open the cursor must not follow the music, away from its subject."""
        return self.app.screen.is_modal and not isinstance(self.app.screen, Steps)

    def ask(
        self, title: str, then: Callable[[str], object], value: str = "", hint: str = ""
    ) -> None:
        """Ask for a line of text. If `then` raises HooklineError the prompt stays, and shows it."""
        self.app.push_screen(Prompt(title, then, value, hint))

    def ask_path(
        self, title: str, then: Callable[[str], object], value: str = "", hint: str = ""
    ) -> None:
        """Ask for a path, which the tab key completes."""
        self.app.push_screen(Prompt(title, then, value, hint, PathSuggester()))

    def pick(
        self, title: str, choices: Sequence[tuple[str, T]], then: Callable[[T], object], at: int = 0
    ) -> None:
        """Offer (label, value) pairs, which typing narrows. Escape calls nothing."""
        self.app.push_screen(Picker(title, choices, then, at))

    def confirm(self, question: str, then: Callable[[], object]) -> None:
        self.app.push_screen(Confirmation(question, then))

    def ask_to_replace(
        self, errors: Sequence[TargetExistsError], then: Callable[[], object]
    ) -> None:
        first = str(errors[0]).rpartition(";")[0]  # the rest is advice for the command line
        more = f", and {len(errors) - 1:,} more" if errors[1:] else ""
        self.confirm(f"{first}. Replace it{more}?", then)

    def save(self, path: Path, write: Callable[[bool], str]) -> None:
        """Run `write(overwrite)` in the background and tell its result. Ask before replacing."""

        def start(overwrite: bool) -> None:
            self.in_background(partial(write, overwrite), self.tell)

        try:
            check_target(path)
        except TargetExistsError as error:
            self.ask_to_replace([error], partial(start, True))
        else:
            start(False)

    @contextmanager
    def showing_progress(self, doing: str) -> Iterator[Callable[[str], None]]:
        """Let long work show how far it is, which also stops it if the app has ended."""
        app = self.hookline

        def show(text: str) -> None:
            if not app.is_running:
                raise HooklineError(f"{doing} was stopped")  # which removes any unfinished file
            app.progress = f"{doing}: {text}"

        try:
            yield show
        finally:
            app.progress = ""

    def show_tracks(self, tracks: str | Sequence[int], title: str = "", part: str = "") -> None:
        """Open the Library view on a query, or on these track ids, to be previewed at `part`."""
        self.hookline.open_view("library", lambda v: v.list_tracks(tracks, title, part))
