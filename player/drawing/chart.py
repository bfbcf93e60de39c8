"""The chord chart: a song's bars in rows, under the names of their sections."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from rich.style import Style
from rich.text import Text

from hookline.analysis.bars import Bar, Chart
from hookline.analysis.labels import doubt_mark
from hookline.analysis.lead_sheet import (
    LeadSheet,
    WrittenBar,
    WrittenSection,
    bar_by_bar,
    lead_sheet,
)
from hookline.analysis.lyrics.stanzas import stanzas_of
from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.notation import Notation
from hookline.analysis.result import NO_CHORD, Analysis
from hookline.player.drawing.clock import clock
from hookline.player.drawing.colours import INK, section_colour
from hookline.player.drawing.lyric_rows import LyricSpan, arrange_lyrics

TITLE_WIDTH = 12
DETAILS_FROM = 76  # cells; a chart this wide has room for each section's time and group
# Bars in a row, and the fewest cells that each then needs. Phrases are mostly four bars long.
ROW_LENGTHS = ((16, 18), (8, 15), (4, 10), (2, 8), (1, 0))
WIDEST_BAR = 26
EARLY_WORDS = 0.5  # of a bar: words that start this soon before a row of bars belong to it
NEVER_LIT = -2  # in place of a line's number; -1 is lit before the first line
THUMBNAIL = "★"
CONTINUED = "  cont."  # in place of the title, beside the later parts of one verse or chorus
REPEAT_MARKS = 5  # cells that ‖: and :‖×12 take beyond plain bar lines
BEAT, BEAT_NOW = "·", "●"
_QUIET = Style(dim=True)


@dataclass(frozen=True, slots=True)
class BarStyle:
    """How one bar stands out."""

    pointer: Text | None = None  # one cell, before the bar's first chord
    style: Style | None = None
    beat: int | None = None  # the one that is sounding
    bar: Bar | None = None  # the play to show, in place of the typical one


@dataclass(frozen=True, slots=True)
class ChartRow:
    """Bars, words, the sign of a new key, or none of them: an empty line."""

    written: WrittenSection | None = None
    bars: tuple[WrittenBar, ...] = ()
    opens: bool = False  # a repeat starts with it
    times: int = 1  # of the repeat that ends with it
    words: tuple[LyricSpan, ...] = ()  # lyrics; on a lead sheet, the order of play
    sign: str = ""


class ChartLayout:
    """A chart on `width` cells: bar by bar with its lyrics, or `folded` into a lead sheet."""

    def __init__(
        self,
        analysis: Analysis,
        chart: Chart,
        width: int,
        notation: Notation,
        height: int = 0,
        lyrics: Lyrics | None = None,
        folded: bool = False,
    ) -> None:
        """Sections are parted by an empty line as far as the song then fits in `height` lines."""
        self.analysis, self.chart, self.notation = analysis, chart, notation
        self._width = width
        self.sheet = lead_sheet(analysis, chart) if folded else bar_by_bar(chart)
        self.folded = bool(self.sheet.order)
        self._time_width = len(clock(analysis.duration)) if width >= DETAILS_FROM else 0
        self.margin = TITLE_WIDTH + (self._time_width + 4 if self._time_width else 0)
        self._room = room = max(0, width - self.margin - 1 - REPEAT_MARKS * self.folded)
        self._across = across = next(n for n, needed in ROW_LENGTHS if room // n >= needed)
        self.bar_width = max(4, min(WIDEST_BAR, room // across))  # with its line and its pointer
        blocks = [_rows(written, across) for written in self.sheet.sections]
        if self.folded:
            titles = [_short(playthrough.title) for playthrough in self.sheet.order]
            order = [LyricSpan(n, 0, t + "," * (n + 1 < len(titles))) for n, t in enumerate(titles)]
            blocks.insert(0, [ChartRow(words=tuple(w)) for w in arrange_lyrics(order, width - 1)])
            if 0 < height < sum(map(len, blocks)):
                blocks[1:] = map(self._packed, blocks[1:])
        elif lyrics:
            setting = self._set_words if lyrics.timed else self._set_stanzas
            sung = setting([row for block in blocks for row in block], lyrics)
            blocks = [[r for row in block for r in (row, *sung(row))] for block in blocks]
        if analysis.key_changes:
            turns = new_keys(self.sheet)
            blocks = [[r for row in b for r in (*self._key_signs(row, turns), row)] for b in blocks]
        self.rows = _spaced(blocks, height)
        self._row_of = {i: n for n, r in enumerate(self.rows) for bar in r.bars for i in bar.plays}
        self._shown = sorted(self._row_of)

    def shown_bar(self, bar: int, step: int = 1) -> int:
        """Return this bar, or the next towards `step` if it is left out, as silence is."""
        place = bisect_left(self._shown, bar) if step > 0 else bisect_right(self._shown, bar) - 1
        return self._shown[max(0, min(place, len(self._shown) - 1))]

    def row_of(self, bar: int) -> int:
        return self._row_of[self.shown_bar(bar)]

    def bar_at(self, cell: int, row: int) -> WrittenBar | None:
        """Return the bar under a cell. The margin counts as the row's first bar."""
        bars = self.rows[row].bars if 0 <= row < len(self.rows) else ()
        edges = list(accumulate(self._widths([written.bar for written in bars])))
        column = bisect_right(edges, cell - self.margin - self.folded)
        return bars[column] if column < len(bars) else None

    def line(
        self, number: int, look: Callable[[WrittenBar], BarStyle] = lambda _: BarStyle()
    ) -> Text:
        row = self.rows[number]
        if not (row.written and row.bars):
            return Text(row.sign, "bold")
        colour = section_colour(self.analysis, row.written.section)
        edge, plain, repeat = "│" if self.chart.metred else "┊", colour, f"bold {colour}"
        heads = row.bars[0] is row.written.phrases[0].bars[0]
        line = self._margin(row.written, colour) if heads else Text(" " * self.margin)
        line.append(*(("‖:", repeat) if row.opens else (" " * self.folded + edge, plain)))
        looks = [look(written) for written in row.bars]
        bars = [style.bar or written.bar for style, written in zip(looks, row.bars, strict=True)]
        sizes = zip(bars, self._widths(bars), looks, strict=True)
        inside = (self._bar(bar, width - 2, style) for bar, width, style in sizes)
        line.append_text(Text().append(edge, plain).join(inside))
        return line.append(*((f":‖×{row.times}", repeat) if row.times > 1 else (edge, plain)))

    def words_line(self, number: int, lit: int | None, loud: Style) -> Text:
        """Draw a row in which one line of lyrics, or entry of the order of play, stands out."""
        line = Text()
        indent, quiet = (1, Style()) if self.folded else (self.margin + 2, _QUIET)
        for words in self.rows[number].words:
            line.append(" " * (indent + words.cell - line.cell_len))
            line.append(words.text, Style(italic=True) + (loud if words.line == lit else quiet))
        return line

    def _set_words(
        self, rows: list[ChartRow], lyrics: Lyrics
    ) -> Callable[[ChartRow], list[ChartRow]]:
        """Give each row of bars its rows of lyrics, each line under the moment it begins."""
        chart, wanted = self.chart, defaultdict(list)
        firsts = [row.bars[0].plays[0] for row in rows]
        for number, line in enumerate(lyrics.lines):
            if line.text and line.start < self.analysis.duration:
                bar = chart.bars[index := chart.index_at(line.start)]
                at = index + (line.start - bar.start) / (bar.length or 1.0)
                first = firsts[max(0, bisect_right(firsts, at + EARLY_WORDS) - 1)]
                cell = round(max(0.0, at - first) * self.bar_width)
                wanted[first].append(LyricSpan(number, cell, line.text))
        return lambda row: [
            ChartRow(words=tuple(words))
            for words in arrange_lyrics(wanted[row.bars[0].plays[0]], self._room - 1)
        ]

    def _set_stanzas(
        self, rows: list[ChartRow], lyrics: Lyrics
    ) -> Callable[[ChartRow], list[ChartRow]]:
        """Untimed words stand in a block, below the last bar of the sections they belong to."""
        blocks: dict[int, list[ChartRow]] = defaultdict(list)
        starts = [row.bars[0].bar.start for row in rows]
        for stanza in stanzas_of(lyrics, self.analysis):
            if not stanza.span:
                break
            last = rows[bisect_left(starts, stanza.span.end) - 1]
            for text in stanza.texts:
                wrapped = arrange_lyrics([LyricSpan(NEVER_LIT, 0, text)], self._room - 1)
                blocks[last.bars[0].plays[0]] += (ChartRow(words=tuple(w)) for w in wrapped)
        return lambda row: blocks[row.bars[0].plays[0]]

    def _packed(self, rows: list[ChartRow]) -> list[ChartRow]:
        """Put two rows on one line wherever they fit and no repeat mark stands between them."""
        packed = rows[:1]
        for row in rows[1:]:
            last = packed[-1]
            bars = last.bars + row.bars
            unbroken = len(last.bars) == self._across and last.times == 1 and not row.opens
            if unbroken and sum(self._packed_width(written.bar) for written in bars) <= self._room:
                packed[-1] = replace(last, bars=bars, times=row.times)
            else:
                packed.append(row)
        return packed

    def _packed_width(self, bar: Bar) -> int:
        """A bar of one chord needs no dots, unless it is an odd bar."""
        names = self.notation.changes(bar)
        plain = len(names) == 1 and len(bar.beats) == (self.analysis.metre or 4)
        words = [names.get(beat, BEAT) for beat in range(1 if plain else len(bar.beats))]
        return len(" ".join(words)) + 3

    def _widths(self, bars: Sequence[Bar]) -> list[int]:
        """Bars are equally wide, but a crowded one takes what the rest of its row can spare."""
        needs = [len(" ".join(self.notation.changes(bar).values())) + 2 for bar in bars]
        widths = [self.bar_width] * len(bars)
        if len(bars) > self._across:
            needs = [self._packed_width(bar) for bar in bars]
            widths = [min(self.bar_width, self._room // len(bars))] * len(bars)
        unused = self._room - sum(widths)
        while widths:
            spare = [width - need for width, need in zip(widths, needs, strict=True)]
            if min(spare) >= 0 or (unused <= 0 and max(spare) <= 0):
                break
            widths[spare.index(min(spare))] += 1
            if (unused := unused - 1) < 0:
                widths[spare.index(max(spare))] -= 1
        return widths

    def _key_signs(self, row: ChartRow, turns: set[WrittenBar]) -> Iterator[ChartRow]:
        """Yield a row for each new key, which stands over the bar that it begins with."""
        widths = self._widths([written.bar for written in row.bars])
        for written, cell in zip(row.bars, accumulate([0, *widths]), strict=False):
            if written in turns:
                sign = self.notation.key_sign(written.bar.key)
                indent = min(self.margin + self.folded + cell, self._width - len(sign))
                yield ChartRow(row.written, sign=(" " * indent + sign)[: self._width])

    def _margin(self, written: WrittenSection, colour: str) -> Text:
        section, thumbnail = written.section, self.analysis.thumbnail
        title = (_short(written.title) or CONTINUED) + doubt_mark(self.analysis, section)
        if thumbnail and section.start <= thumbnail.start < section.end and not self.folded:
            title += f" {THUMBNAIL}"
        margin = Text()
        if self._time_width:
            start = self.chart.bars[written.phrases[0].bars[0].plays[0]].start
            details = f"{clock(start):>{self._time_width}} {section.group:<2} "
            margin.append(details[: self._time_width + 4], _QUIET)
        chip = Style(color=INK, bgcolor=colour, bold=section.label == "chorus")
        return margin.append(f" {title:<{TITLE_WIDTH}}"[:TITLE_WIDTH], chip)

    def _bar(self, bar: Bar, width: int, look: BarStyle) -> Text:
        sounding = max((b for b in self.notation.changes(bar) if b <= (look.beat or 0)), default=0)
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
        """Return beat, first cell and word. Each stands as near its beat as the others allow."""
        beats = self.notation.changes(bar)
        names = _fitted(list(beats.values()), width)
        words = dict(zip(beats, names, strict=False))
        # Dots for the other beats take what room is left, the last beats first.
        room = (width - len(" ".join(names))) // 2
        spare = [beat for beat in reversed(range(len(bar.beats))) if beat not in beats]
        if len(beats) == 1 and 2 * room < len(spare):  # a lone dot would read as a short bar
            room = 0
        words = dict(sorted((words | dict.fromkeys(spare[:room], BEAT)).items()))
        slots = max(len(bar.beats), self.analysis.metre or 4, 2)
        step = min((width - 1) // (slots - 1), (width + 2) // slots)
        placed, free, rest = [], 0, len(" ".join(words.values()))
        for beat, word in words.items():
            cell = max(free, min(beat * step, width - rest))
            placed.append((beat, cell, word))
            free, rest = cell + len(word) + 1, rest - len(word) - 1
        return placed


def written_bars(sheet: LeadSheet) -> list[WrittenBar]:
    return [bar for section in sheet.sections for phrase in section.phrases for bar in phrase.bars]


def new_keys(sheet: LeadSheet) -> set[WrittenBar]:
    """Return the bars that are written in another key than the bar before them."""
    return {new for old, new in pairwise(written_bars(sheet)) if new.bar.key != old.bar.key}


def _rows(written: WrittenSection, across: int) -> list[ChartRow]:
    return [
        ChartRow(
            written,
            phrase.bars[first : first + across],
            opens=phrase.times > 1 and not first,
            times=phrase.times if first + across >= len(phrase.bars) else 1,
        )
        for phrase in written.phrases
        for first in range(0, len(phrase.bars), across)
    ]


def _short(title: str) -> str:
    return title.replace("Instrumental", "Instr.").replace("Pre-chorus ", "Pre-ch. ")


def _spaced(blocks: Sequence[list[ChartRow]], height: int) -> list[ChartRow]:
    """Put an empty line above every section, above those with a new label, or above none."""
    labels = [block[0].written and block[0].written.section.label for block in blocks]
    new = [n for n, (a, b) in enumerate(pairwise(labels), 1) if a != b]
    spare = height - sum(map(len, blocks))
    gaps = next((set(g) for g in (range(1, len(blocks)), new) if len(g) <= spare), set())
    return [row for n, block in enumerate(blocks) for row in [ChartRow()] * (n in gaps) + block]


def _fitted(names: list[str], width: int) -> list[str]:
    """A crowded bar loses bass notes first, and then its last chords to an ellipsis."""
    if len(" ".join(names)) > width:
        names = [name.partition("/")[0] for name in names]
    for kept in range(len(names), 0, -1):
        shown = names[:kept] + ["…"] * (kept < len(names))
        if len(" ".join(shown)) <= width:
            return shown
    return [names[0][: width - 1] + "…"]
