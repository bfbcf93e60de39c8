"""An overview and plots of the library or of a query. Enter lists the tracks behind a value."""

from collections.abc import Sequence
from functools import partial
from time import monotonic
from typing import NamedTuple

from rich.text import Text
from textual.app import ComposeResult

from hookline.common.errors import HooklineError, UsageError
from hookline.common.safe_write import write_file
from hookline.common.text import printable
from hookline.library.query.search import search
from hookline.library.statistics.comparison import GROUPINGS, Grouping
from hookline.library.statistics.figure import Figure, Statistics
from hookline.library.statistics.report import statistics
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.export import WRITERS, format_of
from hookline.player.ui.shell import Shell
from hookline.player.ui.statistics.board import Board
from hookline.player.ui.view import View
from hookline.player.ui.widgets.columns import spread
from hookline.player.ui.widgets.field import typed_path
from hookline.player.ui.widgets.lines import Lines

REST = 30  # times as long as counting took, before it is done again while analyses stream in
MANY_TRACKS = 10_000  # from here on the comparisons, which double the wait, come after the rest


class Question(NamedTuple):
    query: str = ""
    versus: str | None = None  # "" for all the other tracks


class StatisticsView(View):
    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self.board = Board(self._list_tracks, self.way)
        self.report: Statistics | None = None
        self._heading = Lines()
        self._asked = Question()
        self._to_differences = False  # once they are counted
        self._orders: dict[str, int] = {}  # the column that a comparison is sorted by
        self._stale = self._counting = False
        self._due = 0.0

    def compose(self) -> ComposeResult:
        yield from (self._heading, self.board)

    def shown(self) -> None:
        self._due = 0.0

    def reload(self) -> None:
        self._stale = True

    def tick(self) -> None:
        self.board.tick()
        if self._heading.changed():
            self._draw_heading()
        if self._counting and self.report is None:
            self.hookline.claim_way()
        if self._stale and not self._counting and monotonic() >= self._due:
            self._stale, self._counting = False, True
            asked, started = self._asked, monotonic()
            first = self.report is None and asked.versus is None
            by = () if first and self.library.tracks.count() >= MANY_TRACKS else GROUPINGS
            self._draw()
            self.in_background(
                lambda: self._count(asked, by),
                lambda outcome: self._counted(asked, outcome, started),
            )

    def subject(self) -> str:
        return self.board.figure.title if self.board.figures else super().subject()

    def needless(self) -> list[str]:
        return ["mark", "mark_all", "mark_up", "mark_down"]

    def action_next_chart(self) -> None:
        self.board.turn_to(self.board.chosen + 1)

    def action_previous_chart(self) -> None:
        self.board.turn_to(self.board.chosen - 1)

    action_next_pane, action_previous_pane = action_next_chart, action_previous_chart

    def action_compare(self) -> None:
        """Turn to the plot's next tab, or from a plot without tabs to the comparison."""
        tables = [n for n, figure in enumerate(self.board.figures) if figure.is_comparison]
        if self.board.figures and self.board.figure.tab:
            self.board.turn_tab()
        elif tables:
            self.board.turn_to(tables[0])

    def action_order(self) -> None:
        if not self.board.figures or self.board.figure.kind != "table":
            self.tell("Only the tables of Compare sort.")
            return
        name, column = self.board.figure.name, self.board.cursor[1]
        if self._orders.pop(name, None) != column:
            self._orders[name] = column
        self._draw()
        self.board.move_to(0, column)

    def action_query(self) -> None:
        hint = "Such as genre:rock year:1990s. Empty for the whole library."
        self.ask("Statistics of", self._select, self._asked.query, hint)

    def action_versus(self) -> None:
        def ask_other(query: str) -> None:
            if not query.strip():
                raise UsageError("type a query, such as rating:5")
            search(self.library, query)
            title, hint = f"Set {query} against", "A query, or empty for all the others."
            then = partial(self._select, query)
            self.ask(title, then, self._asked.versus or "", hint)

        if self._asked.query:
            ask_other(self._asked.query)
        else:
            self.ask("What sets apart the tracks of", ask_other, hint="A query, such as rating:5.")

    def action_searched(self) -> None:
        self._select(self.hookline.library_query)

    def action_cancel(self) -> None:
        if self._asked != Question():
            self._select("" if self._asked.versus is None else self._asked.query)

    def action_export(self) -> None:
        self.ask_path("Export as .html, .csv or .json to", self._export, "~/statistics.html")

    def _select(self, query: str, versus: str | None = None) -> None:
        for text in {query, versus or query}:
            search(self.library, text)  # a mistake is shown in the prompt, where it can be mended
        self._asked = Question(query.strip(), versus)
        self._to_differences = versus is not None
        self._stale, self._due, self.report = True, 0.0, None
        self.tick()

    def _count(self, asked: Question, by: Sequence[Grouping]) -> Statistics | HooklineError:
        try:
            return statistics(self.library, asked.query, by, asked.versus)
        except HooklineError as fault:  # such as a playlist that has since been deleted
            return fault

    def _counted(
        self, asked: Question, outcome: Statistics | HooklineError, started: float
    ) -> None:
        self._counting = False
        if asked != self._asked:
            return
        self._due = monotonic() + min(REST * (monotonic() - started), 30)
        self.report = outcome if isinstance(outcome, Statistics) else None
        if self.report and not self.report.figures[-1].is_comparison:
            self._stale, self._due = True, 0.0
        self._draw(fault="" if self.report else printable(outcome))
        if self._to_differences:
            self._to_differences = False
            self.board.turn_to(-1)

    def _draw(self, fault: str = "") -> None:
        report = self.report
        figures = report.worth_drawing if report else []
        self.board.empty = fault or self._why_empty()
        self.board.set_figures(
            [f.ordered_by(self._orders[f.name]) if f.name in self._orders else f for f in figures]
        )
        self._draw_heading()

    def _draw_heading(self) -> None:
        if not (report := self.report):
            self._heading.show()
            return
        facts = f"  {wording.coverage(report)} "
        name = Text(f"  {wording.selection(report)}", "bold")
        self._heading.show(spread(name, Text(facts, self._heading.ink("quiet")), self.size.width))

    def _why_empty(self) -> str:
        if self.report is None:
            return "Counting…"
        if self.report.missing == self.report.tracks > 0:
            return "The files of these tracks are missing.\nIs the drive mounted?"
        if self.report.tracks:
            return "None of these tracks is analysed yet.\nThe plots appear as soon as one is."
        if self._asked.query:
            return f"No tracks match.\n{self.way('cancel')} returns to the whole library."
        return "The library has no tracks yet."

    def _list_tracks(self, figure: Figure, row: int, column: int) -> None:
        ids, subject = figure.behind(row, column), wording.subject(figure, row, column)
        if len(ids):
            title = subject if figure.sentences else f"{figure.title}: {subject}"
            self.show_tracks(ids.tolist(), title, figure.part(row, column))
        else:
            self.tell(f"No tracks: {subject}.")

    def _export(self, name: str) -> None:
        path, (query, versus) = typed_path(name), self._asked
        writer = WRITERS[format_of(path)]

        def write(overwrite: bool) -> str:
            report = statistics(self.library, query, GROUPINGS, versus)
            write_file(path, writer(report), overwrite=overwrite)
            return f"Saved {path.absolute()}"

        self.save(path, write)
