"""The top line: the five views, and how the background work is going."""

from rich.cells import cell_len
from rich.text import Text
from textual import events

from hookline.common.text import printable
from hookline.library.background.tasks import Progress
from hookline.player.ui.actions import VIEWS
from hookline.player.ui.shell import shell_of
from hookline.player.ui.widgets.columns import spread
from hookline.player.ui.widgets.lines import Lines


def analysis_status(progress: Progress) -> str:
    """Put the progress in words, such as "analysing 212/1,480 · 9 min left"."""
    if progress.problem:
        return "analysis stopped"
    if not progress.busy:
        return ""
    counted = f"analysing {progress.done:,}/{progress.total:,}"
    if progress.seconds_left is None:
        return counted
    seconds = max(1, round(progress.seconds_left))
    if seconds < 60:
        return f"{counted} · {seconds} s left"
    minutes = round(seconds / 60)
    return f"{counted} · {f'{minutes} min' if minutes < 100 else f'{minutes / 60:.0f} h'} left"


class Header(Lines):
    DEFAULT_CSS = "Header { background: $surface; }"
    _problem: str | None = None

    def tick(self) -> None:
        shell = shell_of(self)
        progress = shell.analyser.progress
        if progress.problem and progress.problem != self._problem:
            shell.warn(progress.problem)
        self._problem = progress.problem
        waiting = "waiting for the library" if shell.writes.waiting else ""
        status = waiting or printable(shell.progress) or analysis_status(progress)
        if self.changed(shell.showing, status):
            tabs = self._tabs(roomy=True)
            if sum(tab.cell_len for tab in tabs) + cell_len(status) + 2 > self.size.width:
                tabs = self._tabs(roomy=False)
            right = Text(f" {status} ", self.ink("quiet"))
            self.show(spread(Text().join(tabs), right, self.size.width, keep="left"))

    def _tabs(self, *, roomy: bool) -> list[Text]:
        shell, tabs = shell_of(self), []
        for view in VIEWS:
            key = shell.options.keymap.label(f"show_{view}", shell.showing)
            name = view.title() if roomy or view != "statistics" else "Stats"
            if view == shell.showing:
                tab = Text.assemble((f" {key} {name} ", self.ink("accent", "bold reverse")))
            else:
                tab = Text.assemble((f" {key} ", self.ink("quiet")), name, " " * roomy)
            tab.apply_meta({"view": view})
            tabs.append(tab)
        return tabs

    def on_click(self, event: events.Click) -> None:
        if view := event.style.meta.get("view"):
            shell_of(self).open_view(view)
