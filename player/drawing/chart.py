"""The chord chart: a song's bars in rows, under the names of their sections."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

from rich.style import Style
from rich.text import Text

from hookline.analysis.bars import Bar, Chart, Part
from hookline.analysis.formats.colours import INK, section_colour
from hookline.analysis.labels import known_by_group
from hookline.analysis.result import DOUBTFUL, NO_CHORD, Analysis
from hookline.player.drawing.clock import clock
from hookline.player.drawing.notation import Notation

TITLE_WIDTH = 13
DETAILS_FROM = 76  # cells; a chart this wide has room for each section's time and group
# Bars in a row, and the fewest cells that each then needs. Phrases are mostly four bars long.
ROW_LENGTHS = ((16, 18), (8, 15), (4, 10), (2, 8), (1, 0))
WIDEST_BAR = 26
THUMBNAIL = "★"
_QUIET = Style(dim=True)


@dataclass(frozen=True, slots=True)
class Look:
    """How one bar stands out."""

    pointer: Text | None = None  # one cell, before the bar's first chord
    style: Style | None = None
    beat: int | None = None  # the one that is sounding


class ChartLayout:
    """A chart on `width` cells. `rows` holds each line's bars; a spacing line has none."""

    def __init__(
        self, analysis: Analysis, chart: Chart, width: int, notation: Notation, height: int = 0
    ) -> None:
        """Sections are parted by an empty line if the whole song then fits in `height` lines."""
        self.analysis, self.chart, self.notation = analysis, chart, notation
        self._time_width = len(clock(analysis.duration)) if width >= DETAILS_FROM else 0
        self.margin = TITLE_WIDTH + (self._time_width + 4 if self._time_width else 0)
        room = max(0, width - self.margin - 1)
        across = next(count for count, needed in ROW_LENGTHS if room // count >= needed)
        self.bar_width = max(4, min(WIDEST_BAR, room // across))
        lines = [
            [part.bars[first : first + across] for first in range(0, len(part.bars), across)]
            for part in chart.parts
        ]
        spaced = sum(map(len, lines)) + len(lines) <= height + 1
        self.rows: list[range] = []
        for part, rows in zip(chart.parts, lines, strict=True):
            spacing = [range(part.bars.start, part.bars.start)] if spaced and self.rows else []
            self.rows += spacing + rows

    def row_of(self, bar: int) -> int:
        return bisect_right(self.rows, bar, key=lambda row: row.start) - 1

    def bar_at(self, cell: int, row: int) -> int | None:
        """In the margin, the row's first bar."""
        bars = self.rows[row] if 0 <= row < len(self.rows) else range(0)
        column = max(0, cell - self.margin) // self.bar_width
        return bars[column] if column < len(bars) else None

    def line(self, row: int, look: Callable[[int], Look] = lambda _: Look()) -> Text:
        bars = self.rows[row]
        if not bars:
            return Text()
        part = self.chart.parts[self.chart.bars[bars[0]].part]
        colour = section_colour(self.analysis, part.section)
        edge = Text("│" if self.chart.metred else "┊", Style(color=colour))
        line = self._margin(part, colour) if bars[0] == part.bars[0] else Text(" " * self.margin)
        for index in bars:
            line.append_text(edge).append_text(self._bar(self.chart.bars[index], look(index)))
        return line.append_text(edge)

    def _margin(self, part: Part, colour: str) -> Text:
        section, thumbnail = part.section, self.analysis.thumbnail
        doubtful = section.confidence < DOUBTFUL and not known_by_group(self.analysis, section)
        title = part.title.replace("Instrumental", "Instr.").replace("Pre-chorus ", "Pre-ch. ")
        title += "?" if doubtful else ""
        if thumbnail and section.start <= thumbnail.start < section.end:
            title += f" {THUMBNAIL}"
        margin = Text()
        if self._time_width:
            margin.append(
                f"{clock(section.start):>{self._time_width}} {section.group:<2} "[
                    : self._time_width + 4
                ],
                _QUIET,
            )
        chip = Style(color=INK, bgcolor=colour, bold=section.label == "chorus")
        return margin.append(f" {title:<{TITLE_WIDTH}}"[: TITLE_WIDTH - 1], chip).append(" ")

    def _bar(self, bar: Bar, look: Look) -> Text:
        width = self.bar_width - 2
        slots = max(len(bar.beats), self.analysis.metre or 4)
        places = [beat * width // slots for beat in range(len(bar.beats))]
        cells = ["·" if cell in places else " " for cell in range(width)]
        names = self._placed(bar, places, width)
        for _, cell, name in names:
            cells[max(0, cell - 1) : cell] = " " * bool(cell)
            cells[cell : cell + len(name) + 1] = name + " "
        text = Text("".join(cells[:width]))
        text.highlight_regex("·", _QUIET)
        for index, (beat, cell, name) in enumerate(names):
            until = names[index + 1][0] if index + 1 < len(names) else len(bar.beats)
            if look.beat is not None and beat <= look.beat < until:
                text.stylize("bold reverse", cell, cell + len(name))
            elif bar.chords[beat] == NO_CHORD:
                text.stylize(_QUIET, cell, cell + len(name))
        if look.beat is not None and cells[place := places[look.beat]] == "·":
            text = Text.assemble(text[:place], ("●", "bold"), text[place + 1 :])
        return Text.assemble(look.pointer or " ", text, style=look.style or "")

    def _placed(self, bar: Bar, places: list[int], width: int) -> list[tuple[int, int, str]]:
        """Each change's beat, first cell and name: on its beat, or as near as the others allow."""
        beats, chords = zip(*bar.changes(), strict=True)
        names = _fitted([self.notation.show(chord, self.analysis.key) for chord in chords], width)
        placed, free = [], 0
        for index, name in enumerate(names):
            latest = width - len(" ".join(names[index:]))
            cell = max(free, min(places[beats[index]], latest))
            placed.append((beats[index], cell, name))
            free = cell + len(name) + 1
        return placed


def _fitted(names: list[str], width: int) -> list[str]:
    """A crowded bar loses bass notes first, and then its last chords to an ellipsis."""
    if len(" ".join(names)) > width:
        names = [name.partition("/")[0] for name in names]
    for kept in range(len(names), 0, -1):
        shown = names[:kept] + ["…"] * (kept < len(names))
        if len(" ".join(shown)) <= width:
            return shown
    return [names[0][: width - 1] + "…"]
