"""The bottom line: notices, or else the keys most worth knowing here."""

from rich.text import Text
from textual import events

from hookline.player.ui.keymap import view_of
from hookline.player.ui.notices import Notice
from hookline.player.ui.widgets.lines import LiveLines

Hint = list[tuple[Text, str]]  # its keys and its words, each with the action that a click runs
MOST_LINES = 3  # of one notice; all of it is in the list of notices
GAP = "  "
# The hints that go before a view's own, by view.
_FIRST = {
    "library": ("next_chorus", "previous_section", "pause", "search"),
    "song": ("next_chorus", "pause", "loop"),
    "": ("next_chorus", "pause"),
}
_LAST = ("help", "quit")
_PREVIEW_HINTS = {
    "stay": "whole song",
    "keep": "keep",
    "reject": "reject",
    "next_track": "skip",
    "end_previews": "end",
}


class Footer(LiveLines):
    DEFAULT_CSS = "Footer { dock: bottom; layer: notices; background: $surface; }"
    _targets: tuple[tuple[int, str], ...] = ()  # where each hint ends, and its action

    def tick(self) -> None:
        shell = self.hookline
        notices = shell.notices.showing()
        state = shell.player.state
        context = (shell.showing, state.source != "queue", state.status == "playing")
        if self.changed(notices, context):
            self._targets = ()
            lines = [line for notice in notices for line in self._wrapped(notice)]
            self.styles.height = len(lines) or 1
            self.show(*lines or [self._hints(*context)])

    def _wrapped(self, notice: Notice) -> list[Text]:
        style = self.ink("error", "bold") if notice.warning else self.ink("accent")
        lines = Text(notice.text).wrap(self.app.console, max(1, self.size.width - 2))
        return [Text(f" {line.plain}", style) for line in lines[:MOST_LINES]]

    def _hints(self, view: str, previewing: bool, playing: bool) -> Text:
        """As many as fit, the most useful first, and always the ways to the help and out."""
        actions = self.hookline.options.keymap.actions
        words = {name: action.hint for name, action in actions.items() if action.hint}
        words |= ({} if playing else {"pause": "play"}) | (_PREVIEW_HINTS if previewing else {})
        first = _PREVIEW_HINTS if previewing else _FIRST.get(view, _FIRST[""])
        rest = (name for scope in (view, "") for name in words if view_of(name) == scope)
        hints = {name: self._hint(name, words[name]) for name in (*first, *rest)}
        last = {name: hints.pop(name) for name in _LAST}
        room = self.size.width + 1 - sum(map(_cells, last.values()))
        line, targets = Text(" "), []
        for name, hint in (hints | last).items():
            if name in last or line.cell_len + _cells(hint) <= room:
                for text, action in hint:
                    line += text
                    targets.append((line.cell_len, action))
        self._targets = tuple(targets)
        return line

    def _hint(self, name: str, words: str) -> Hint:
        """Empty for an action that has no key."""
        keymap = self.hookline.options.keymap
        hint = [
            (Text.assemble((f"{keymap.label(action)} ", self.ink("accent"))), action)
            for action in keymap.with_opposite(name)
            if keymap.keys(action)
        ]
        return hint and [*hint, (Text.assemble((words + GAP, self.ink("quiet"))), hint[-1][1])]

    def on_click(self, event: events.Click) -> None:
        self.hookline.notices.dismiss(every=True)
        if name := next((name for end, name in self._targets if event.x < end), None):
            self.hookline.perform(name)


def _cells(hint: Hint) -> int:
    return sum(text.cell_len for text, _ in hint)
