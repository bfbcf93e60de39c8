"""The table of previews, each with the map of its song and the excerpt lit in it."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from rich.style import Style
from rich.text import Text
from textual.strip import Strip

from hookline.analysis.bars import bar_length
from hookline.analysis.chord_names import key_symbol
from hookline.analysis.keys import Key
from hookline.analysis.labels import section_titles
from hookline.analysis.result import Analysis, Passage, Span
from hookline.library.library import Library
from hookline.library.store.track import Track
from hookline.player.drawing.clock import clock
from hookline.player.drawing.colours import section_colour
from hookline.player.drawing.song_map import SongMap
from hookline.player.previews.excerpts import Pick, excerpt, key_of, section_of
from hookline.player.previews.parts import part_name
from hookline.player.previews.reel import Reel
from hookline.player.ui.shell import FAULTS
from hookline.player.ui.widgets import columns
from hookline.player.ui.widgets.columns import Column
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.lines import ink, to_strip
from hookline.player.ui.widgets.track_columns import marks

_PREVIEW_COLUMNS = (
    Column("Title", 10, share=5),
    Column("", 1),
    Column("Artist", 8, share=3, needs=56),
    Column("Section", 9, share=1),
    Column("From", 5, right=True, needs=90),
    Column("Length", 6, right=True),
    Column("Key", 3, needs=70),
    Column("BPM", 3, right=True, needs=70),
    Column("In the song", 11, share=4, needs=64),
)
_MOST_CACHED = 200  # rows
_NO_PREVIEW = {"pending": "analysing", "failed": "failed", "missing": "missing"}


class Preview(NamedTuple):
    track: Track
    analysis: Analysis | None
    span: Passage | None


class PreviewTable(LineList):
    def __init__(self, library: Library, camelot: bool) -> None:
        super().__init__(heading=partial(columns.heading, _PREVIEW_COLUMNS))
        self._library, self._reel = library, Reel((), None)
        self._camelot, self._revision = camelot, -1
        # Rows are kept by what they show, not by their place, so moving one draws no other anew.
        self._drawn_row = lru_cache(_MOST_CACHED)(self._draw_row)
        self.playing: int | None = None

    def show(self, reel: Reel) -> None:
        """Only the rows that differ are painted: to paint all would be half of a move's time."""
        before, self._reel, top = self._reel, reel, self.scroll_offset.y
        if self.marked or (len(before), before.length) != (len(reel), reel.length):
            self.count = len(reel)
            return
        for row in range(top, min(top + self.page, len(reel))):
            if before.picks[row] != reel.picks[row]:
                self.refresh_row(row)

    def catch_up(self, revision: int) -> None:
        """Read the songs anew if any track has changed. An edit of the list changes none."""
        if revision != self._revision:
            self._revision = revision
            self._drawn_row.cache_clear()
            self.refresh()

    def preview(self, index: int) -> Preview | None:
        """Return None for a track that the library has forgotten."""
        return self._read(self._reel.picks[index], self._reel.length)

    def row_segments(self, index: int, width: int, style: Style) -> Strip:
        pick, playing = self._reel.picks[index], index == self.playing
        try:
            return self._drawn_row(pick, self._reel.length, playing, width, style)
        except FAULTS as fault:
            return to_strip(self, columns.fit(str(fault), width), width, style)

    def _read(self, pick: Pick, length: float | None) -> Preview | None:
        track = self._library.tracks.get(pick.track_id)
        analysis = self._library.analyses.get(pick.track_id)
        span = excerpt(pick, analysis, length) if analysis else None
        return Preview(track, analysis, span) if track else None

    def _draw_row(
        self, pick: Pick, length: float | None, playing: bool, width: int, style: Style
    ) -> Strip:
        line = self._line(self._read(pick, length), pick.part, playing, width)
        return to_strip(self, line, width, style)

    def _line(self, preview: Preview | None, part: str, playing: bool, width: int) -> Text:
        quiet = ink(self, "quiet")
        if preview is None:
            return Text("no longer in the library", quiet)
        track, analysis, span = preview
        title_width, *_, map_width = columns.widths(_PREVIEW_COLUMNS, width)
        title = columns.fit(track.title, title_width)
        if playing:
            title = Text.assemble("▶ ", title, style=ink(self, "accent", "bold"))
            title.rstrip()
        details: Sequence[str | Text]
        if analysis and span and track.status != "missing":
            key = Key.parse(name) if (name := key_of(analysis, span)) else None
            details = [
                _section_name(analysis, span),
                Text(clock(span.start), quiet),
                f"{span.exit - span.entry:.0f} s",
                Text((key.camelot if self._camelot else key_symbol(key)) if key else "", quiet),
                Text(f"{analysis.tempo:.0f}" if analysis.tempo else "", quiet),
                _place_in_song(analysis, span, map_width),
            ]
        else:
            why = _NO_PREVIEW.get(track.status, f"no {part_name(part)}" if part else "silent")
            details = [Text(why, quiet), *[""] * 5]
        verdict = marks(track, with_rating=False)
        return columns.row(_PREVIEW_COLUMNS, [title, verdict, track.artist, *details], width)


def _section_name(analysis: Analysis, span: Span) -> str:
    """A plus says that the preview goes on into another section."""
    titles = section_titles(analysis)
    first, last = (
        titles[analysis.sections.index(section)] if (section := section_of(analysis, time)) else ""
        for time in (span.start, max(span.start, span.end - bar_length(analysis)))
    )
    return first + "+" * (last != first)


def _place_in_song(analysis: Analysis, span: Span, width: int) -> Text:
    """Draw a line in the sections' colours, thick where the excerpt is and thin elsewhere."""
    line, layout = Text(), SongMap(analysis, width)
    lit = range(layout.cell_at(span.start + 0.1), layout.cell_at(span.end - 0.1) + 1)
    for section, first, cells in layout.blocks:
        drawn = "".join("█" if cell in lit else "─" for cell in range(first, first + cells))
        line.append(drawn, section_colour(analysis, section))
    return line
