"""Rating tracks: one key asks and a digit answers, so that no slip rates anything."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.widgets import Static

from hookline.common.text import counted
from hookline.library.store.track import MAX_RATING
from hookline.player.ui.shell import Shell
from hookline.player.ui.widgets.dialogs import Dialog, in_turn

_RATINGS = range(MAX_RATING + 1)


def ask_rating(shell: Shell, ids: Sequence[int]) -> None:
    track = shell.library.tracks.get(ids[0]) if len(ids) == 1 else None
    name = track.title if track else counted(len(ids), "track")
    before = track.rating if track else None

    def store(stars: int | None) -> None:
        done = f"Rated {name} ★{stars}" if stars is not None else f"Took the rating from {name}"
        was = "" if before in (None, stars) else f"; it was ★{before}"
        rate = partial(shell.library.listening.rate, ids, stars)
        shell.write(f"the rating of {name}", rate, done + was)

    now = "" if before is None else f" (now ★{before})"
    shell.push_screen(RatingDialog(f"Rate {name}{now}", store))


class RatingDialog(Dialog):
    BINDINGS: ClassVar = in_turn(
        {str(stars): f"rate({stars})" for stars in _RATINGS} | {"backspace,delete": "rate(None)"}
    )

    def __init__(self, question: str, then: Callable[[int | None], object]) -> None:
        super().__init__(question)
        self._then = then

    def compose(self) -> ComposeResult:
        choices = (f"[@click=screen.rate({n})]{n}{' ' * bool(n)}{'★' * n}[/]" for n in _RATINGS)
        yield self.box(
            Static("   ".join(choices)),
            Static("a digit rates · backspace takes it away · esc cancels", classes="hint"),
        )

    def action_rate(self, stars: int | None) -> None:
        self.answer(partial(self._then, stars))
