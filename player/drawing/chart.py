"""The chord chart: a song's bars in rows, under the names of their sections."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from rich.cells import cell_len
from rich.console import Console
from rich.style import Style
from rich.text import Text

from hookline.analysis.bars import Bar, Chart, ChartSection
from hookline.analysis.labels import doubt_mark
from hookline.analysis.result import NO_CHORD, Analysis
from hookline.library.files.lyrics import Lyrics
from hookline.player.drawing.clock import clock
from hookline.player.drawing.colours import INK, section_colour
from hookline.player.drawing.notation import Notation

TITLE_WIDTH = 12
DETAILS_FROM = 76  # cells; a chart this wide has room for each section's time and group
# Bars in a row, and the fewest cells that each then needs. Phrases are mostly four bars long.
ROW_LENGTHS = ((16, 18), (8, 15), (4, 10), (2, 8), (1, 0))
WIDEST_BAR = 26
PICKUP = 0.5  # of a bar: words that start this soon before a row of bars belong to it
THUMBNAIL = "★"
CONTINUED = "  cont."  # in place of the title, beside the later parts of one verse or chorus
BEAT, BEAT_NOW = "·", "●"
_QUIET = Style(dim=True)
LYRIC_GAP = 2  # cells between two lines of lyrics that share a row
_CONSOLE = Console()  # wrapping asks for one, and prints nothing


@dataclass(frozen=True, slots=True)
class LyricSpan:
    line: int  # which line of the lyrics they belong to
    cell: int
    text: str


@dataclass(frozen=True, slots=True)
class BarStyle:
    """How one bar stands out."""

    pointer: Text | None = None  # one cell, before the bar's first chord
    style: Style | None = None
    beat: int | None = None  # the one that is sounding


class ChartLayout:
    """A chart on `width` cells. `rows` holds each line's bars; spacing and lyrics have none."""

    def __init__(
        self,
        analysis: Analysis,
        chart: Chart,
        width: int,
        notation: Notation,
        height: int = 0,
        lyrics: Lyrics | None = None,
    ) -> None:
        """Sections are parted by an empty line as far as the song then fits in `height` lines."""
        self.analysis, self.chart, self.notation = analysis, chart, notation
        self._time_width = len(clock(analysis.duration)) if width >= DETAILS_FROM else 0
        self.margin = TITLE_WIDTH + (self._time_width + 4 if self._time_width else 0)
        self._room = room = max(0, width - self.margin - 1)
        across = next(count for count, needed in ROW_LENGTHS if room // count >= needed)
        self.bar_width = max(4, min(WIDEST_BAR, room // across))  # with its line and its pointer
        lines = [
            [part.bars[first : first + across] for first in range(0, len(part.bars), across)]
            for part in chart.parts
        ]
        sung = self._set_words([row for rows in lines for row in rows], lyrics) if lyrics else {}
        spaced = _spaced(chart, height - sum(map(len, lines)) - sum(map(len, sung.values())))
        self.rows: list[range] = []
        self.words: dict[int, list[LyricSpan]] = {}  # by row
        for part, rows in zip(chart.parts, lines, strict=True):
            self.rows += [range(part.bars.start, part.bars.start)] if part in spaced else []
            for row in rows:
                self.rows.append(row)
                for words in sung.get(row, ()):
                    self.words[len(self.rows)] = words
                    self.rows.append(range(row.stop, row.stop))

    def row_of(self, bar: int) -> int:
        return bisect_right(self.rows, bar, key=lambda row: row.start) - 1

    def bar_at(self, cell: int, row: int) -> int | None:
        """In the margin, the row's first bar."""
        bars = self.rows[row] if 0 <= row < len(self.rows) else range(0)
        column = bisect_right(list(accumulate(self._widths(bars))), cell - self.margin)
        return bars[column] if column < len(bars) else None

    def line(self, row: int, look: Callable[[int], BarStyle] = lambda _: BarStyle()) -> Text:
        bars = self.rows[row]
        if not bars:
            return Text()
        part = self.chart.parts[self.chart.bars[bars[0]].part]
        colour = section_colour(self.analysis, part.section)
        edge = Text("│" if self.chart.metred else "┊", Style(color=colour))
        line = self._margin(part, colour) if bars[0] == part.bars[0] else Text(" " * self.margin)
        for index, width in zip(bars, self._widths(bars), strict=True):
            inside = self._bar(self.chart.bars[index], width - 2, look(index))
            line.append_text(edge).append_text(inside)
        return line.append_text(edge)

    def words_line(self, row: int, sung: int | None, loud: Style) -> Text:
        """A row of lyrics, in which line `sung` of them stands out."""
        line = Text()
        for words in self.words[row]:
            line.append(" " * (self.margin + 2 + words.cell - line.cell_len))
            line.append(words.text, Style(italic=True) + (loud if words.line == sung else _QUIET))
        return line

    def _set_words(self, rows: list[range], lyrics: Lyrics) -> dict[range, list[list[LyricSpan]]]:
        """For each row of bars its rows of lyrics, each line under the moment it begins."""
        chart, wanted = self.chart, defaultdict(list)
        for number, line in enumerate(lyrics.lines):
            if line.text and line.start < self.analysis.duration:
                bar = chart.bars[index := chart.index_at(line.start)]
                at = index + (line.start - bar.start) / (bar.length or 1.0)
                row = rows[bisect_right(rows, at + PICKUP, key=lambda row: row.start) - 1]
                cell = round(max(0.0, at - row.start) * self.bar_width)
                wanted[row].append(LyricSpan(number, cell, line.text))
        return {row: arrange_lyrics(words, self._room - 1) for row, words in wanted.items()}

    def _widths(self, bars: range) -> list[int]:
        """Even, except that a crowded bar takes the room that the rest of its row can spare."""
        needs = [len(" ".join(self._names(self.chart.bars[index]))) + 2 for index in bars]
        widths = [self.bar_width] * len(bars)
        unused = self._room - sum(widths)
        while widths:
            spare = [width - need for width, need in zip(widths, needs, strict=True)]
            if min(spare) >= 0 or (unused <= 0 and max(spare) <= 0):
                break
            widths[spare.index(min(spare))] += 1
            if (unused := unused - 1) < 0:
                widths[spare.index(max(spare))] -= 1
        return widths

    def _names(self, bar: Bar) -> list[str]:
        return [self.notation.show(chord, self.analysis.key) for _, chord in bar.changes()]

    def _margin(self, part: ChartSection, colour: str) -> Text:
        section, thumbnail = part.section, self.analysis.thumbnail
        title = part.title.replace("Instrumental", "Instr.").replace("Pre-chorus ", "Pre-ch. ")
        title = title if part.bars.start == part.run.start else CONTINUED
        title += doubt_mark(self.analysis, section)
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
        return margin.append(f" {title:<{TITLE_WIDTH}}"[:TITLE_WIDTH], chip)

    def _bar(self, bar: Bar, width: int, look: BarStyle) -> Text:
        sounding = max((b for b, _ in bar.changes() if b <= (look.beat or 0)), default=0)
        text = Text("", look.style or "").append_text(look.pointer or Text(" "))
        for beat, cell, word in self._placed(bar, width):
            text.append(" " * (cell + 1 - len(text)))
            if word == BEAT:
                text.append(*((BEAT_NOW, "bold") if beat == look.beat else (BEAT, _QUIET)))
            elif look.beat is not None and beat == sounding:
                text.append(word, "bold reverse")
            else:
                text.append(word, _QUIET if bar.chords[beat] == NO_CHORD else None)
        return text.append(" " * (width + 1 - len(text)))

    def _placed(self, bar: Bar, width: int) -> list[tuple[int, int, str]]:
        """Beat, first cell and word: each on its beat, or as near as the others allow."""
        beats = [beat for beat, _ in bar.changes()]
        names = _fitted(self._names(bar), width)
        words = dict(zip(beats, names, strict=False))
        # Dots for the other beats take what room is left, the last beats first.
        room = (width - len(" ".join(names))) // 2
        spare = [beat for beat in reversed(range(len(bar.beats))) if beat not in beats]
        words = dict(sorted((words | dict.fromkeys(spare[:room], BEAT)).items()))
        slots = max(len(bar.beats), self.analysis.metre or 4, 2)
        step = min((width - 1) // (slots - 1), (width + 2) // slots)
        placed, free, rest = [], 0, len(" ".join(words.values()))
        for beat, word in words.items():
            cell = max(free, min(beat * step, width - rest))
            placed.append((beat, cell, word))
            free, rest = cell + len(word) + 1, rest - len(word) - 1
        return placed


def _spaced(chart: Chart, spare: int) -> list[ChartSection]:
    """The sections to get an empty line above them: all, those with a new label, or none."""
    new = [b for a, b in pairwise(chart.parts) if a.section.label != b.section.label]
    return next((parts for parts in (list(chart.parts[1:]), new) if len(parts) <= spare), [])


def _fitted(names: list[str], width: int) -> list[str]:
    """A crowded bar loses bass notes first, and then its last chords to an ellipsis."""
    if len(" ".join(names)) > width:
        names = [name.partition("/")[0] for name in names]
    for kept in range(len(names), 0, -1):
        shown = names[:kept] + ["…"] * (kept < len(names))
        if len(" ".join(shown)) <= width:
            return shown
    return [names[0][: width - 1] + "…"]


def arrange_lyrics(wanted: Sequence[LyricSpan], width: int) -> list[list[LyricSpan]]:
    """Rows of `width` cells that hold all the words, each as near its cell as the others allow."""
    pieces = [
        LyricSpan(words.line, 0 if number else words.cell, piece.plain.rstrip())
        for words in wanted
        for number, piece in enumerate(Text(words.text).wrap(_CONSOLE, max(2, width)))
    ]
    rows: list[list[LyricSpan]] = []
    for piece in pieces:
        if not rows or _cells([*rows[-1], piece]) > width:
            rows.append([])
        rows[-1].append(piece)
    return [_spread(row, width) for row in rows]


def _spread(row: Sequence[LyricSpan], width: int) -> list[LyricSpan]:
    placed, free = [], 0
    for index, words in enumerate(row):
        cell = max(free, min(words.cell, width - _cells(row[index:])))
        placed.append(LyricSpan(words.line, cell, words.text))
        free = cell + cell_len(words.text) + LYRIC_GAP
    return placed


def _cells(row: Sequence[LyricSpan]) -> int:
    return sum(cell_len(words.text) + LYRIC_GAP for words in row) - LYRIC_GAP
