"""The panel's lines about an analysed song. Each is made anew only when it would look different."""

from rich.style import Style
from rich.text import Text

from hookline.analysis.bars import chart
from hookline.analysis.lyrics.stanzas import stanza_at, stanzas_of
from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis, Section, Span
from hookline.player.drawing.colours import section_colour
from hookline.player.drawing.outline import loudness_outline
from hookline.player.drawing.song_map import SongMap
from hookline.player.navigation import passage_at
from hookline.player.playback.state import State
from hookline.player.ui.panel import captions
from hookline.player.ui.panel.lane import Lane, coming_bars
from hookline.player.ui.panel.memo import Memo
from hookline.player.ui.panel.track_lines import sung_words
from hookline.player.ui.widgets.columns import fit, spread

SECTION_ROOM = 31  # cells for "Pre-chorus 2 of 4 · bar 2 of 8", so that the lyrics stay in place


class SongLines:
    """One of these serves one analysis, width and theme."""

    def __init__(self, analysis: Analysis, width: int, quiet: Style, accent: Style) -> None:
        self.analysis, self.width = analysis, width
        self.layout = SongMap(analysis, width)
        self.lane: Lane | None = None
        self._quiet, self._accent = quiet, accent
        self._chart = chart(analysis)
        self._names = captions.section_names(analysis)
        self._keep = Memo()

    def outline(self, state: State, rows: int) -> list[Text]:
        def draw() -> list[Text]:
            outline = loudness_outline(self.layout, state.position, rows)
            lines = list(outline.split("\n", allow_blank=True))
            looped = self.layout.cells_of(state.loop)
            for line in lines if looped else ():
                line.stylize(self._accent, looped.start, looped.stop)
            return lines

        return self._keep("outline", (self.layout.cell_at(state.position), rows, state.loop), draw)

    def map(self, state: State, *, arrow: bool) -> Text:
        skipped = state.skipped
        if state.excerpt:
            end = self.analysis.duration
            skipped = (Span(0.0, state.excerpt.start), Span(state.excerpt.end, end))
        return self._keep(
            "map",
            (self.layout.cell_at(state.position), skipped, state.loop),
            lambda: self.layout.text(state.position, skipped, state.loop, arrow=arrow),
        )

    def chords(self, state: State, notation: Notation) -> Text:
        index = self._chart.index_at(state.position)
        section = self._chart.parts[self._chart.bars[index].part].section
        if not self.analysis.chords or section.label == "speech":
            self.lane = None
            return Text()
        inputs = (index, notation, state.loop, state.skipped, state.jump_to)
        lane = self.lane = self._keep("lane", inputs, lambda: self._lane(index, state, notation))
        beat = self._chart.bars[index].beat_at(state.position)
        lit = self._accent + Style(bold=True, reverse=True, dim=False)
        return self._keep("chords", (inputs, beat), lambda: lane.text(beat, lit))

    def place(self, state: State, written: Lyrics) -> Text:
        """Name the section and the bar, then the words being sung or the time to the chorus."""
        lyrics = self._keep("lyrics", written, lambda: written.shifted(self.analysis.lyrics_shift))
        index = self._chart.index_at(state.position)
        section = passage_at(self.analysis.sections, state.position)
        sung, stanza = lyrics.index_at(state.position), None
        if section and not lyrics.timed:
            stanzas = self._keep("stanzas", lyrics, lambda: stanzas_of(lyrics, self.analysis))
            stanza = stanza_at(stanzas, section.start)
        coming = captions.coming(self.analysis, state.position)

        def draw() -> Text:
            line = self._section(section, index) if section else Text()
            if not (lyrics.timed or stanza):
                return spread(line, Text(coming, self._quiet), self.width, keep="left")
            line = fit(line, max(SECTION_ROOM, line.cell_len + 1))
            room = self.width - line.cell_len
            if stanza:  # no line of it stands out, since nothing says which is being sung
                return line + fit(f"¶ {' · '.join(stanza.texts)}", room, style=self._quiet)
            return line + sung_words(lyrics, sung, room, self._quiet)

        return self._keep("place", (index, section, lyrics, sung, coming), draw)

    def _section(self, section: Section, index: int) -> Text:
        part = self.analysis.sections.index(section)
        colour = section_colour(self.analysis, section)
        early = index < self._chart.parts[part].run.start
        bar = "pickup" if early else captions.bar_count(self._chart, index)
        return Text.assemble(
            (self._names[part], Style(color=colour, bold=True)),
            (f" · {bar}" if bar else "", self._quiet),
        )

    def _lane(self, index: int, state: State, notation: Notation) -> Lane:
        return Lane(
            self.analysis,
            self._chart,
            coming_bars(self._chart, index, state),
            notation.changes,
            self.width,
            self._quiet,
        )
