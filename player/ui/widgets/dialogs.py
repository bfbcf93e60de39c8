"""The questions that the player asks: a line of text, yes or no, and one choice among several."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, Static

from hookline.common.text import printable
from hookline.player.ui.shell import FAULTS, explain, shell_of
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.paths import completed

T = TypeVar("T")
_CATCH_UP = 500  # milliseconds, at most, that a key waits for a widget to take the one before


class Dialog(ModalScreen[None]):
    """Escape, or a click outside the box, closes it."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close")]
    DEFAULT_CSS = """
    Dialog {
        align: center middle;
        background: $background 60%;
        & > Vertical {
            width: 68;
            max-width: 100%;
            height: auto;
            max-height: 100%;
            padding: 0 1;
            border: round $primary;
            background: $background;
        }
        .title { text-style: bold; color: $primary; }
        .hint { color: $secondary; }
        &.-failed .hint { color: $error; }
    }
    """

    async def catch_up(self) -> None:
        """Returns once earlier keys have had their effect, which may be to close the dialog."""
        await self._drain(self)  # which gives a new dialog its focus
        for node in self.focused.ancestors_with_self if self.focused else ():
            if isinstance(node, Widget):
                await self._drain(node)

    async def press(self, key: str) -> bool:
        """Runs a key's binding now: Textual would, only after any keys that are already waiting."""
        bound = self.active_bindings.get(key)
        return bool(bound and await self.app.run_action(bound.binding.action, bound.node))

    async def _drain(self, widget: Widget) -> None:
        reached = asyncio.Event()
        widget.call_later(reached.set)
        for _ in range(_CATCH_UP):
            if reached.is_set() or not self.is_active:
                return
            await asyncio.sleep(0.001)

    def action_close(self) -> None:
        if self.is_active:  # keys that were typed ahead can arrive after the closing one
            self.dismiss()

    def answer(self, then: Callable[[], object]) -> None:
        if self.is_active:
            self.dismiss()  # first, because `then` may ask the next question
            with shell_of(self).guard():
                then()

    def on_click(self, event: events.Click) -> None:
        if event.screen_offset not in self.query_one(Vertical).region:
            self.action_close()


class Prompt(Dialog):
    KEYS = "enter accepts · esc cancels"

    def __init__(
        self, title: str, then: Callable[[str], object], value: str = "", hint: str = ""
    ) -> None:
        super().__init__()
        self._question, self._then, self._value, self._hint = title, then, value, hint

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Static(Content(printable(self._question)), classes="title")
            yield Input(printable(self._value), compact=True)
            yield Static(Content(self._hint or self.KEYS), classes="hint")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.answer(lambda: self._try(event.value.strip()))

    def _try(self, text: str) -> None:
        try:
            self._then(text)
        except FAULTS as fault:
            again = type(self)(self._question, self._then, text, printable(explain(fault)))
            self.app.push_screen(again.add_class("-failed"))


class PathPrompt(Prompt):
    KEYS = f"tab completes · {Prompt.KEYS}"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete")]

    def action_complete(self) -> None:
        field = self.query_one(Input)
        field.value = completed(field.value)
        field.action_end()


class Confirmation(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("y,Y", "agree"), Binding("n,N,enter", "close")]

    def __init__(self, question: str, then: Callable[[], object]) -> None:
        super().__init__()
        self._question, self._then = question, then

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Static(Content(printable(self._question)), classes="title")
            yield Static("[@click=screen.agree]y yes[/] · [@click=screen.close]n no[/]")

    def action_agree(self) -> None:
        self.answer(self._then)


class Picker(Dialog, Generic[T]):
    """Typing narrows the choices. What follows a tab in a label stands at the right, quieter.

    `other` makes one more choice out of what was typed, unless that is a choice's whole name.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "move('cursor_up')"),
        Binding("down,tab", "move('cursor_down')"),
        Binding("pageup", "move('page_up')"),
        Binding("pagedown", "move('page_down')"),
    ]

    def __init__(
        self,
        title: str,
        choices: Sequence[tuple[str, T]],
        then: Callable[[T], Any],
        at: int = 0,
        other: Callable[[str], tuple[str, T]] | None = None,
    ) -> None:
        super().__init__()
        self._question, self._choices, self._then = title, choices, then
        self._matches = list(choices)
        self._list = LineList(self._draw, empty="Nothing matches")
        self._list.can_focus = False
        self._start, self._other = at, other

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Static(Content(printable(self._question)), classes="title")
            yield Input(
                placeholder="type to narrow" + ", or a new name" * bool(self._other), compact=True
            )
            yield self._list.add_class("-active")

    def on_mount(self) -> None:
        rows = len(self._choices) + bool(self._other)
        self._list.styles.height = max(1, min(rows, 14, self.app.size.height - 5))
        self._list.count = len(self._matches)
        self._list.cursor = self._start

    def action_move(self, action: str) -> None:
        getattr(self._list, f"action_{action}")()

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        typed = event.value.strip().casefold()
        self._matches = sorted(
            (c for c in self._choices if all(word in c[0].casefold() for word in typed.split())),
            key=lambda choice: (_name(choice) != typed, not _name(choice).startswith(typed)),
        )
        if self._other and typed and typed not in map(_name, self._matches):
            # First: "Run" must not land in "Running" because the names are alike.
            self._matches.insert(0, self._other(event.value.strip()))
        self._list.count = len(self._matches)
        self._list.cursor = 0 if typed else self._start

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self._accept()

    def on_click(self, event: events.Click) -> None:
        """As in any menu, one click is enough. The list has already moved its cursor."""
        rows = self._list.scrollable_content_region
        if event.screen_offset in rows and event.screen_y < rows.y + len(self._matches):
            self._accept()

    def _accept(self) -> None:
        if self._matches:
            self.answer(lambda: self._then(self._matches[self._list.cursor][1]))

    def _draw(self, index: int, width: int) -> Text:
        label, _, note = self._matches[index][0].partition("\t")
        right = Text(printable(note), "dim")
        return Text.assemble(fit(label, width - right.cell_len - 1), " ", right)


def _name(choice: tuple[str, object]) -> str:
    return choice[0].partition("\t")[0].casefold()
