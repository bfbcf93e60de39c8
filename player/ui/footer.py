"""The bottom line: notices, or else the keys most worth knowing here."""

from rich.text import Text
from textual import events

from hookline.player.ui.actions import GLOBAL, view_actions
from hookline.player.ui.notices import Notice
from hookline.player.ui.widgets.part import Part

MOST_LINES = 3  # of one notice; all of it is in the list of notices
GAP = "  "
_FIRST = ("next_chorus", "next_section", "pause", "search")
_PREVIEW_HINTS = {"stay": "whole song", "keep": "keep", "next_track": "skip", "end_previews": "end"}


class Footer(Part):
    DEFAULT_CSS = "Footer { dock: bottom; layer: notices; background: $surface; }"
    _targets: tuple[tuple[int, str], ...] = ()  # where each hint ends, and its action

    def tick(self) -> None:
        app = self.hookline
        notices = app.notices.showing()
        previewing = app.player.state.source != "queue"
        if self.changed(notices, app.deck.showing, previewing):
            self._targets = ()
            lines = [line for notice in notices for line in self._wrapped(notice)]
            self.styles.height = len(lines) or 1
            self.show(*lines or [self._hints(app.deck.showing, previewing)])

    def _wrapped(self, notice: Notice) -> list[Text]:
        style = self.ink("error", "bold") if notice.warning else self.ink("accent")
        lines = Text(notice.text).wrap(self.app.console, max(1, self.size.width - 2))
        return [Text(f" {line.plain}", style) for line in lines[:MOST_LINES]]

    def _hints(self, view: str, previewing: bool) -> Text:
        """As many as fit, the most useful first, and always the way to the help."""
        everywhere = {action.name: action.hint for action in GLOBAL if action.hint}
        own = {f"{view}.{action.name}": action.hint for action in view_actions(view) if action.hint}
        last = {"help": everywhere.pop("help")}
        first = _PREVIEW_HINTS if previewing else {name: everywhere[name] for name in _FIRST}
        keymap, line, targets = self.hookline.options.keymap, Text(" "), []
        for name, hint in (first | own | everywhere | last).items():
            key = keymap.label(name)
            if name == "next_section":
                key = f"{keymap.label('previous_section')} {key}".strip()
            item = Text.assemble((key, self.ink("accent")), (f" {hint}{GAP}", self.ink("quiet")))
            room = self.size.width - line.cell_len - len(f"{keymap.label('help')} help ")
            if key and (name in last or item.cell_len <= room):
                line += item
                targets.append((line.cell_len, name))
        self._targets = tuple(targets)
        return line

    def on_click(self, event: events.Click) -> None:
        self.hookline.notices.dismiss()
        if name := next((name for end, name in self._targets if event.x < end), None):
            self.hookline.perform(name)
