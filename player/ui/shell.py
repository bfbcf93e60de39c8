"""All that a widget may know of the app, and the faults that the screen outlives."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Protocol, TypeVar, cast

from textual.dom import DOMNode

from hookline.common.errors import HooklineError
from hookline.library.background.analyser import Analyser
from hookline.library.library import Library
from hookline.player.playback.player import Player
from hookline.player.ui.notations import Notations
from hookline.player.ui.notices import Notices
from hookline.player.ui.options import ScreenOptions

T = TypeVar("T")
FAULTS = (HooklineError, OSError)  # each becomes a notice


class Shell(Protocol):
    player: Player
    library: Library  # to read; changes go through `write` and `remember`
    analyser: Analyser
    options: ScreenOptions
    notices: Notices
    notations: Notations
    chord_lane: bool  # whether the now-playing panel shows it
    library_query: str  # what the Library view lists
    progress: str  # in the header, in place of the analysis's own

    @property
    def is_running(self) -> bool: ...
    @property
    def showing(self) -> str:
        """The name of the view in sight."""

    @property
    def revision(self) -> int:
        """Of the tracks, as the screen knows them."""

    @property
    def waiting_to_store(self) -> str:
        """The change that the library is slow to take, if any."""

    def tell(self, message: str) -> None: ...
    def warn(self, message: str) -> None: ...
    def guard(self) -> AbstractContextManager[None]:
        """Turns a fault that the user can mend into a notice."""

    def perform(self, action: str) -> None: ...
    def open_view(self, name: str, then: Callable[[Any], object] | None = None) -> None:
        """Bring a view into sight, before the next key is handled, and pass it to `then`."""

    def in_background(self, work: Callable[[], T], then: Callable[[T], object] | None) -> None: ...
    def write(
        self, what: str, work: Callable[[], T], then: Callable[[T], object] | str = ""
    ) -> None:
        """Change the library by `work`, off the screen's thread, after all earlier changes.

        Once it is stored the views read afresh, and `then` is given the result, or told if it is
        text. `what` completes "Waiting to store …", and is empty for a change that needs no word.
        Read inside `work` what the change builds on.
        """

    def remember(self, name: str, value: object) -> None:
        """Keep a JSON value in the library's state: as `write`, but not worth a word if lost."""

    def give_way(self) -> None:
        """For a thread whose work can wait: it would slow down the answer to the next key."""

    def claim_way(self) -> None:
        """The user is pressing keys, or waiting for an answer."""


def shell_of(node: DOMNode) -> Shell:
    return cast(Shell, node.app)


def explain(fault: Exception) -> str:
    if isinstance(fault, OSError) and fault.strerror:
        return f"{fault.filename}: {fault.strerror}" if fault.filename else fault.strerror
    return str(fault)
