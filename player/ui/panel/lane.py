"""The chord lane: the present bar, beat by beat, and as many of the coming bars as fit."""

from collections.abc import Callable, Iterator

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from hookline.analysis.bars import Bar, Chart
from hookline.analysis.result import NO_CHORD, Analysis
from hookline.player.drawing.colours import section_colour
from hookline.player.playback.state import State

ROOMY = 120  # cells from which each beat gets more room


def coming_bars(chart: Chart, index: int, state: State) -> Iterator[int]:
    """Yield the bars from this one on as they will be heard: round a loop, over a skip."""
    yield index
    if state.jump_to is not None:
        index = chart.index_at(state.jump_to + 0.05) - 1
    while True:
        middle = _middle(chart, index)
        in_loop = state.loop and state.loop.start <= middle < state.loop.end
        index += 1
        if state.loop and in_loop:
            if index == len(chart.bars) or _middle(chart, index) > state.loop.end:
                index = chart.index_at(state.loop.start + 0.05)
        elif index == len(chart.bars):
            return
        elif any(span.start <= _middle(chart, index) < span.end for span in state.skipped):
            continue
        yield index


class Lane:
    """The bars from one on, laid out once. Only the lit beat changes until the next bar."""

    def __init__(
        self,
        analysis: Analysis,
        chart: Chart,
        bars: Iterator[int],
        names: Callable[[Bar], dict[int, str]],
        width: int,
        quiet: Style,
    ) -> None:
        self._line = Text()
        self._beats: list[tuple[int, int]] = []  # the cells of each beat of the first bar
        self.starts: list[tuple[int, float]] = []  # each bar's first cell, and its time
        room = 3 if width < ROOMY else 4
        for index in bars:
            if self._line.cell_len >= width:
                break
            bar = chart.bars[index]
            part, first = chart.parts[bar.part], not self.starts
            self.starts.append((self._line.cell_len, bar.start))
            colour = Style(color=section_colour(analysis, part.section))
            self._line.append("┃" if index == part.bars.start else "│", colour)
            changes = names(bar)
            for beat in range(len(bar.beats)):
                chord = bar.chords[beat] if beat in changes else None
                label = "·" if chord is None else "–" if chord == NO_CHORD else changes[beat]
                at = len(self._line)
                style = quiet if chord in (None, NO_CHORD) else Style(bold=first)
                self._line.append(f" {label}".ljust(max(room, cell_len(label) + 2)), style)
                if first:
                    self._beats.append((at, at + len(label) + 2))
        if self._line.cell_len > width:
            self._line.truncate(width, overflow="ellipsis")
            self._line.stylize(quiet, len(self._line) - 1)

    def text(self, beat: int, lit: Style) -> Text:
        line = self._line.copy()
        if beat < len(self._beats):
            line.stylize(lit, *self._beats[beat])
        return line

    def time_at(self, cell: int) -> float | None:
        """Return the start of the bar under a cell."""
        return next((time for first, time in reversed(self.starts) if first <= cell), None)


def _middle(chart: Chart, index: int) -> float:
    return (chart.bars[index].start + chart.bars[index].end) / 2
