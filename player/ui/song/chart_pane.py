"""The chord chart, with a cursor that follows the playhead until it is moved."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import ClassVar

from rich.style import Style
from rich.text import Text
from textual import events
from textual.geometry import Region, Size
from textual.strip import Strip

from hookline.analysis.bars import Bar, Chart, chart
from hookline.analysis.lead_sheet import WrittenBar
from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis, Span
from hookline.player.drawing.chart import BarStyle, ChartLayout
from hookline.player.ui.shell import shell_of
from hookline.player.ui.widgets.lines import ScrollingLines, ink, to_strip

_CURSOR_SIGN, _CHOSEN_SIGN = "▸", "•"
TRUE_BARS = 4  # from the cursor on, a lead sheet shows the chords of this very repeat
ROWS_AHEAD = 3  # kept in sight below the playhead, for someone who is reading along


@dataclass(frozen=True, slots=True)
class Highlights:
    cursor: int = 0
    anchor: int | None = None  # the other end of the chosen bars
    playing: tuple[int, int] | None = None  # bar and beat
    loop: Span | None = None
    lit: int | None = None  # the line of the lyrics, or the entry in the order of play

    @property
    def chosen(self) -> range:
        if self.anchor is None:
            return range(0)
        return range(min(self.anchor, self.cursor), max(self.anchor, self.cursor) + 1)


class ChartPane(ScrollingLines):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"chart--cursor"}
    DEFAULT_CSS = """
    ChartPane { width: 1fr; }
    ChartPane > .chart--cursor { background: $panel; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.analysis = Analysis(0.0)
        self.chart: Chart = chart(self.analysis)
        self.held = False  # by a menu, whose choice is about the bar that it was opened on
        self.folded = False  # into a lead sheet
        self.highlights = Highlights()
        self._notation = Notation()
        self._lyrics = Lyrics()
        self._sheet = ChartLayout(self.analysis, self.chart, 0, self._notation)
        self._pressed: int | None = None  # the bar on which the mouse button went down

    @property
    def bar(self) -> Bar:
        """The bar under the cursor."""
        return self.chart.bars[self.highlights.cursor]

    @property
    def selection(self) -> list[Bar]:
        """The chosen bars; empty if there are none."""
        return [self.chart.bars[index] for index in self.highlights.chosen]

    def show(self, analysis: Analysis, notation: Notation) -> None:
        """The cursor keeps its time, whatever a correction has done to the bars."""
        if analysis is not self.analysis:
            time = self.bar.start
            self.analysis, self.chart = analysis, chart(analysis)
            self.highlights = Highlights(self.chart.index_at(time))
        elif notation == self._notation:
            return
        self._notation = notation
        self.lay_out()

    def set_lyrics(self, lyrics: Lyrics) -> None:
        if lyrics != self._lyrics:
            self._lyrics = lyrics
            self.lay_out()

    def follow(self, position: float | None, loop: Span | None) -> None:
        """Mark the playhead, which is None if another track is playing, and the loop."""
        old, playing = self.highlights, None
        if position is not None:
            index = self.chart.index_at(position)
            playing = (index, self.chart.bars[index].beat_at(position))
        jumped = playing and old.playing and playing[0] - old.playing[0] not in (0, 1)
        if jumped and not loop and old.anchor is None:
            self.following = True
        follows = self.following and not self.held
        cursor = self._sheet.shown_bar(playing[0] if playing and follows else old.cursor)
        if order := self._sheet.sheet.order:
            lit: int | None = bisect_right(order, cursor, key=lambda entry: entry.bars.start) - 1
        else:
            lit = None if position is None else self._lyrics.index_at(position)
        self._highlight(Highlights(cursor, old.anchor, playing, loop, lit))

    def fold(self, folded: bool) -> None:
        self.folded = folded
        self.lay_out()

    def put_cursor(self, bar: int, anchor: int | None = None) -> None:
        self.following = False
        cursor = self._sheet.shown_bar(bar, -1 if bar < self.highlights.cursor else 1)
        self._highlight(replace(self.highlights, cursor=cursor, anchor=anchor))

    def unselect(self) -> None:
        self._highlight(replace(self.highlights, anchor=None))

    def resume_following(self) -> None:
        self.unselect()
        self.following = True
        self._reveal()

    def lay_out(self) -> None:
        width, height = self.size.width - 1, self.size.height  # less the scroll bar
        self._sheet = ChartLayout(
            self.analysis, self.chart, width, self._notation, height, self._lyrics, self.folded
        )
        self.virtual_size = Size(0, len(self._sheet.rows))
        self.refresh()
        self._reveal()

    def render_line(self, y: int) -> Strip:
        row, width = self.scroll_offset.y + y, self.scrollable_content_region.width
        if row >= len(self._sheet.rows):
            line = Text()
        elif self._sheet.rows[row].words:
            line = self._sheet.words_line(row, self.highlights.lit, ink(self, "accent", "bold"))
        else:
            line = self._sheet.line(row, self._look)
        return to_strip(self, line, width)

    def step(self, down: int, right: int = 0) -> None:
        bar = (self._rows_away(down) if down else self.highlights.cursor) + right
        self.put_cursor(max(0, min(bar, len(self.chart.bars))), self.highlights.anchor)
        self._reveal()

    def action_mark(self) -> None:
        """Start choosing bars here, or stop."""
        cursor = self.highlights.cursor
        self.put_cursor(cursor, cursor if self.highlights.anchor is None else None)

    def action_mark_up(self) -> None:
        self._extend(self._rows_away(-1))

    def action_mark_down(self) -> None:
        self._extend(self._rows_away(1))

    def action_mark_all(self) -> None:
        """Choose the bars of the cursor's section."""
        bars = self.chart.parts[self.bar.part].bars
        self.put_cursor(bars[-1], bars[0])

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._pressed = bar = self._bar_under(event)
        if bar is not None:
            (self._extend if event.shift else self.put_cursor)(bar)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if not event.button:
            self._pressed = None
        elif self._pressed is not None and (bar := self._bar_under(event)) is not None:
            self.put_cursor(bar, self._pressed if bar != self._pressed else None)

    def on_click(self, event: events.Click) -> None:
        if event.chain == 2 and self._bar_under(event) is not None:
            shell_of(self).perform("choose")

    def on_resize(self) -> None:
        self.lay_out()

    def _bar_under(self, event: events.MouseEvent) -> int | None:
        offset = event.get_content_offset(self)
        if offset is None:
            return None
        written = self._sheet.bar_at(offset.x, offset.y + self.scroll_offset.y)
        return self._nearest_play(written) if written else None

    def _nearest_play(self, written: WrittenBar) -> int:
        return min(written.plays, key=lambda play: abs(play - self.highlights.cursor))

    def _extend(self, bar: int) -> None:
        anchor = self.highlights.anchor
        self.put_cursor(bar, self.highlights.cursor if anchor is None else anchor)

    def _rows_away(self, rows: int) -> int:
        """Return the bar in the cursor's column, that many rows of bars away."""
        cursor = self._sheet.shown_bar(self.highlights.cursor)
        filled = [row.bars for row in self._sheet.rows if row.bars]
        here, column = next(
            (number, column)
            for number, bars in enumerate(filled)
            for column, written in enumerate(bars)
            if cursor in written.plays
        )
        there = filled[max(0, min(here + rows, len(filled) - 1))]
        return self._nearest_play(there[min(column, len(there) - 1)])

    def _highlight(self, new: Highlights) -> None:
        """Repaint only the rows that differ: on most beats, one."""
        old, self.highlights = self.highlights, new
        if new == old:
            return
        moved = self.folded and new.cursor != old.cursor  # which changes the bars ahead too
        if moved or (new.chosen, new.loop, new.lit) != (old.chosen, old.loop, old.lit):
            self.refresh()
        bars = [playing[0] for playing in (old.playing, new.playing) if playing]
        bars += [old.cursor, new.cursor] if new.cursor != old.cursor else []
        for row in set(map(self._sheet.row_of, bars)):
            self.refresh(Region(0, row - self.scroll_offset.y, self.size.width, 1))
        if new.cursor != old.cursor:
            self._reveal()

    def _reveal(self) -> None:
        row, height = self._sheet.row_of(self.highlights.cursor), self.size.height
        ahead = min(ROWS_AHEAD, height // 2) if self.following else 0
        top = self.scroll_offset.y
        if height and not top <= row < top + height - ahead:
            # Turning a whole page at once is easier to read along with than creeping.
            top = row - height // 4 if self.following else min(row, max(top, row - height + 1))
            self.scroll_to(y=max(0, top), animate=False, force=True)

    def _look(self, written: WrittenBar) -> BarStyle:
        """A bar that repeats is drawn as the repeat at the cursor, or else the nearest one."""
        marks, cursor = self.highlights, self.highlights.cursor
        wanted = (cursor, *marks.chosen, *range(cursor + 1, cursor + TRUE_BARS))
        true = next((play for play in wanted if play in written.plays), None)
        index = self._nearest_play(written) if true is None else true
        bar = self.chart.bars[index]
        accent = ink(self, "accent")
        style, pointer = Style(), None
        if index == marks.cursor or index in marks.chosen:
            style = Style(bgcolor=self.get_component_rich_style("chart--cursor").bgcolor)
            style += accent if index in marks.chosen else None
            pointer = Text(_CURSOR_SIGN if index == marks.cursor else _CHOSEN_SIGN, accent)
        if marks.loop and marks.loop.start <= (bar.start + bar.end) / 2 < marks.loop.end:
            style += Style(underline=True)
        sounding = marks.playing[1] if marks.playing and marks.playing[0] in written.plays else None
        return BarStyle(pointer, style, sounding, None if true is None else bar)
