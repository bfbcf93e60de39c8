"""What opens in front of a view: a page to read, a line to type, yes or no, or a choice."""

import re
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.suggester import Suggester
from textual.widget import Widget
from textual.widgets import Static

from hookline.common.errors import explain
from hookline.common.text import printable
from hookline.player.ui.keymap import LATIN
from hookline.player.ui.shell import FAULTS, shell_of
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.field import TextField
from hookline.player.ui.widgets.line_list import LineList

T = TypeVar("T")
MOST_ROWS = 14  # of choices in sight at once


def in_turn(actions: dict[str, str]) -> list[BindingType]:
    """Bind keys with priority, so that each has had its effect before the next is looked at."""
    return [Binding(keys, action, priority=True) for keys, action in actions.items()]


class Dialog(ModalScreen[None]):
    """Escape, or a click outside the box, closes it."""

    BINDINGS: ClassVar = in_turn({"escape": "close"})
    DEFAULT_CSS = """
    Dialog {
        align: center middle;
        background: $background 60%;
        & > .box {
            width: 68;
            max-width: 100%;
            height: auto;
            max-height: 100%;
            padding: 0 1;
            border: round $primary;
            border-title-style: bold;
            border-subtitle-color: $secondary;
            background: $background;
        }
        .title { text-style: bold; color: $primary; }
        .hint { color: $secondary; }
        &.-failed .hint { color: $error; }
    }
    """

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question = Content(printable(question))

    def box(self, *widgets: Widget) -> Widget:
        return Vertical(Static(self._question, classes="title"), *widgets, classes="box")

    def action_close(self) -> None:
        if self.is_active:  # a second click can arrive after the closing one
            self.dismiss()

    def answer(self, then: Callable[[], object]) -> None:
        if self.is_active:
            self.dismiss()  # first, because `then` may ask the next question
            with shell_of(self).guard():
                then()

    def on_click(self, event: events.Click) -> None:
        if event.screen_offset not in self.query_one(".box").region:
            self.action_close()


class Page(Dialog):
    """It is only read: the help, a track's details, the earlier notices."""

    BINDINGS: ClassVar = in_turn(
        {
            "enter,q,question_mark": "close",
            "j": "focused.scroll_down",
            "k": "focused.scroll_up",
            "space": "focused.page_down",
        }
    )
    DEFAULT_CSS = "Page > VerticalScroll.box { width: 130; scrollbar-size-vertical: 1; }"

    def __init__(self, title: str, *content: Widget) -> None:
        super().__init__(title)
        self._box = VerticalScroll(*content, classes="box")
        self._box.border_title = self._question
        self._box.border_subtitle = "↑ ↓ scroll · esc closes"

    def compose(self) -> ComposeResult:
        yield self._box

    def on_mount(self) -> None:
        self.set_focus(self._box)


class Prompt(Dialog):
    """If `then` raises one of the FAULTS, the question is asked again with that as its hint."""

    BINDINGS: ClassVar = in_turn({"enter": "accept", "tab": "complete"})

    def __init__(
        self,
        question: str,
        then: Callable[[str], object],
        value: str = "",
        hint: str = "",
        suggester: Suggester | None = None,
    ) -> None:
        super().__init__(question)
        self._then, self._value, self._field = then, value, TextField()
        self._hint = hint or "tab completes · " * bool(suggester) + "enter accepts · esc cancels"
        self._field.suggester = suggester

    def compose(self) -> ComposeResult:
        yield self.box(self._field, Static(Content(printable(self._hint)), classes="hint"))

    def on_mount(self) -> None:
        self._field.value = printable(self._value)
        self._field.select_all()
        self.set_focus(self._field)

    async def action_complete(self) -> None:
        """The suggestion on show may be a key behind, so it is asked for again."""
        if suggester := self._field.suggester:
            self._field.value = (
                await suggester.get_suggestion(self._field.value) or self._field.value
            )
            self._field.action_end()

    def action_accept(self) -> None:
        self.answer(lambda: self._try(self._field.value.strip()))

    def _try(self, text: str) -> None:
        try:
            self._then(text)
        except FAULTS as fault:
            question, suggester = self._question.plain, self._field.suggester
            again = Prompt(question, self._then, text, explain(fault), suggester)
            self.app.push_screen(again.add_class("-failed"))


class Confirmation(Dialog):
    BINDINGS: ClassVar = in_turn({"y,Y": "agree", "n,N,enter": "close"})

    def __init__(self, question: str, then: Callable[[], object]) -> None:
        super().__init__(question)
        self._then = then

    def compose(self) -> ComposeResult:
        yield self.box(Static("[@click=screen.agree]y yes[/] · [@click=screen.close]n no[/]"))

    def action_agree(self) -> None:
        self.answer(self._then)


class Picker(Dialog, Generic[T]):
    """Typing narrows the choices. What follows a tab in a label stands at the right, quieter.

    `other` makes one more choice out of what was typed, unless that is a choice's whole name.
    """

    BINDINGS: ClassVar = in_turn(
        {
            "up,shift+tab": "move(-1)",
            "down,tab": "move(1)",
            "pageup": f"move({-MOST_ROWS})",
            "pagedown": f"move({MOST_ROWS})",
            "enter": "accept",
        }
    )

    def __init__(
        self,
        question: str,
        choices: Sequence[tuple[str, T]],
        then: Callable[[T], Any],
        at: int = 0,
        other: Callable[[str], tuple[str, T]] | None = None,
    ) -> None:
        super().__init__(question)
        self._choices, self._then, self._start, self._other = choices, then, at, other
        self._matches = list(choices)
        self._field = TextField("type to narrow" + ", or a new name" * bool(other), self._narrow)
        self._list = LineList(self._draw, empty="Nothing matches").add_class("-active")
        self._list.can_focus = False

    def compose(self) -> ComposeResult:
        yield self.box(self._field, self._list)

    def on_mount(self) -> None:
        rows = len(self._choices) + bool(self._other)
        self._list.styles.height = max(1, min(rows, MOST_ROWS, self.app.size.height - 5))
        self._narrow()
        self.set_focus(next(iter(self.query(TextField)), None))

    def action_move(self, rows: int) -> None:
        self._list.step(rows)

    def action_accept(self) -> None:
        if self._matches:
            self.answer(lambda: self._then(self._matches[self._list.cursor][1]))

    def on_click(self, event: events.Click) -> None:
        """As in any menu, one click is enough. The list has already moved its cursor."""
        rows = self._list.scrollable_content_region
        if event.screen_offset in rows and event.screen_y < rows.y + len(self._matches):
            self.action_accept()

    def _narrow(self) -> None:
        text = self._field.value.strip()
        typed = text.casefold()
        self._matches = self.matching(typed) or self.matching(text.lower().translate(LATIN))
        if self._other and typed and typed not in map(_name, self._matches):
            # It comes first: "Run" must not land in "Running" because the names are alike.
            self._matches.insert(0, self._other(text))
        self._list.count = len(self._matches)
        self._list.cursor = 0 if typed else self._start

    def matching(self, typed: str) -> list[tuple[str, T]]:
        """A whole name comes first, and then those in which the typed text begins a word."""
        word_start = re.compile(rf"(?<!\w){re.escape(typed)}")
        return sorted(
            (c for c in self._choices if all(word in c[0].casefold() for word in typed.split())),
            key=lambda choice: (_name(choice) != typed, not word_start.search(_name(choice))),
        )

    def _draw(self, index: int, width: int) -> Text:
        label, _, note = self._matches[index][0].partition("\t")
        right = Text(f"{printable(note)} ", "dim")
        return Text.assemble(fit(label, width - right.cell_len - 1), " ", right)


class Steps(Picker[T]):
    """A few choices that stay in a corner, with the view in sight, to be taken again and again.

    The app closes it at any key that it has no use for, and that key then acts as usual.
    """

    DEFAULT_CSS = """
    Steps { align: right bottom; background: transparent; }
    Steps > Vertical.box { width: 46; padding: 0; margin-bottom: 1; }
    """

    def compose(self) -> ComposeResult:
        box = Vertical(self._list, classes="box")
        box.border_title, box.border_subtitle = self._question, "enter again · esc closes"
        yield box

    def answer(self, then: Callable[[], object]) -> None:
        with shell_of(self).guard():
            then()


def _name(choice: tuple[str, object]) -> str:
    return choice[0].partition("\t")[0].casefold()
