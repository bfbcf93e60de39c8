"""All the words of a song, stanza by stanza. They follow the playhead until they are scrolled."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.text import Text
from textual.geometry import Size
from textual.strip import Strip

from hookline.analysis.lyrics.stanzas import Stanza, stanza_at, stanzas_of
from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.analysis.result import Analysis
from hookline.player.ui.widgets.lines import ScrollingLines, ink, to_strip

ROWS_AHEAD = 3  # kept in sight below what is being sung


class _WordsRow(NamedTuple):
    text: str = ""
    stanza: Stanza | None = None
    line: Line | None = None  # None for the stanza's title


class WordsPane(ScrollingLines):
    """It lights the line being sung. With untimed words it lights only the stanza's title."""

    DEFAULT_CSS = "WordsPane { width: 1fr; }"

    def __init__(self) -> None:
        super().__init__()
        self._lyrics, self._stanzas = Lyrics(), list[Stanza]()
        self._rows: Sequence[_WordsRow] = ()
        self._sung: float | Stanza | None = None  # a timed line's start, or an untimed stanza
        self._lit: list[int] = []

    def show(self, lyrics: Lyrics, analysis: Analysis | None) -> None:
        self._lyrics, self._stanzas = lyrics, stanzas_of(lyrics, analysis)
        self._lay_out()

    def follow(self, position: float | None) -> None:
        """The position is None if another track is playing."""
        sung: float | Stanza | None = None
        if position is not None and not self._lyrics.timed:
            sung = stanza_at(self._stanzas, position)
        elif position is not None and (index := self._lyrics.index_at(position)) >= 0:
            sung = self._lyrics.lines[index].start
        if sung != self._sung:
            self._sung = sung
            self._light()

    def resume_following(self) -> None:
        self.following = True
        self._light()

    def render_line(self, y: int) -> Strip:
        y += self.scroll_offset.y
        row = self._rows[y] if y < len(self._rows) else _WordsRow()
        line = Text(("   " if row.line else " ") + row.text)
        if y in self._lit or not row.line:
            line.style = ink(self, "accent" if y in self._lit else "quiet", "bold")
        return to_strip(self, line, self.size.width)

    def step(self, down: int, right: int = 0) -> None:
        if down:
            self.following = False
            self.scroll_relative(y=down, animate=False)

    def on_resize(self) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        rows: list[_WordsRow] = []
        for stanza in self._stanzas if self.size.width else ():
            rows += [_WordsRow()] * bool(rows)
            rows += [_WordsRow(stanza.title, stanza)] * bool(stanza.title)
            for line in stanza.lines:
                pieces = Text(line.text).wrap(self.app.console, max(2, self.size.width - 4))
                rows += (_WordsRow(piece.plain, stanza, line) for piece in pieces)
        self._rows, self.virtual_size = rows, Size(0, len(rows))
        self._light()

    def _light(self) -> None:
        sung = [
            y
            for y, row in enumerate(self._rows)
            if row.stanza and self._sung in (row.stanza, row.line and row.line.start)
        ] * (self._sung is not None)
        self._lit = [y for y in sung if self._lyrics.timed or not self._rows[y].line]
        top, height = self.scroll_offset.y, self.size.height
        if self.following and sung and not top <= sung[0] <= sung[-1] < top + height - ROWS_AHEAD:
            self.scroll_to(y=max(0, sung[0] - height // 6), animate=False, force=True)
        self.refresh()
