"""The song on show, as a chord chart with diagrams beside it."""

from dataclasses import replace
from functools import partial

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static

from hookline.analysis import chord_names
from hookline.analysis.keys import Key
from hookline.analysis.labels import known_by_group
from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis, Span
from hookline.common.errors import UsageError
from hookline.common.text import counted, printable
from hookline.library.files.lyrics import find_lyrics
from hookline.library.store.track import Track
from hookline.player.drawing.clock import clock
from hookline.player.drawing.diagrams import LARGE, Instrument
from hookline.player.playback.state import State
from hookline.player.ui.panel.captions import bar_count
from hookline.player.ui.shell import FAULTS, Shell
from hookline.player.ui.song.chart_pane import ChartPane
from hookline.player.ui.song.diagram_pane import DiagramPane, now_and_next
from hookline.player.ui.song.words_pane import WordsPane
from hookline.player.ui.view import View
from hookline.player.ui.widgets.columns import spread
from hookline.player.ui.widgets.lines import Lines, ink

DIAGRAMS_FROM, LARGE_DIAGRAMS_FROM = 56, 120  # cells of width


class ShownSong(View):
    """This is the Song view less its actions for practice and corrections."""

    DEFAULT_CSS = """
    ShownSong {
        padding-left: 1;
        & > Static { height: 1fr; content-align: center middle; text-align: center; }
        & > Static { color: $secondary; }
        &.-tall > Lines { margin: 1 0; }
    }
    """

    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self.track: Track | None = None
        self.analysis: Analysis | None = None
        self.lyrics = Lyrics()
        self.instrument: Instrument | None = "guitar"
        self.wants_words = False  # in place of the chart, for the songs that have some
        self.pane = ChartPane()
        self._heading, self._diagrams = Lines(), DiagramPane()
        self._words = WordsPane()
        self._body = Horizontal(self.pane, self._words, self._diagrams)
        self._empty = Static()
        self._visiting = False  # a track that was opened from the library, and is not playing

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._body, self._empty)

    @property
    def notation(self) -> Notation:
        return self.hookline.notations.of(self.track)

    @property
    def shows_words(self) -> bool:
        return self.wants_words and bool(self.lyrics)

    @property
    def chosen(self) -> Span | None:
        """The bars that are selected."""
        bars = self.pane.selection
        return Span(bars[0].start, bars[-1].end) if bars else None

    def is_of(self, track: Track | None) -> bool:
        return bool(self.track and track and self.track.id == track.id)

    def needed_track(self) -> Track:
        if not self.track:
            raise UsageError("Nothing is playing")
        return self.track

    def analysed(self) -> tuple[Track, Analysis]:
        track = self.needed_track()
        if not self.analysis:
            raise UsageError(f"{track.title} has no analysis yet")
        return track, self.analysis

    def open_track(self, track: Track) -> None:
        """Show a track that need not be playing, until the cursor is sent back to the playhead."""
        self._visiting = True
        self._turn_to(track)
        if not self.analysis:
            self.analyser.put_first([track.id])

    def reload(self) -> None:
        track = self.track and self.library.tracks.get(self.track.id)
        if self.track:  # one that was forgotten may still be playing
            self.track = track or replace(self.track, status="missing")
        analysis = self.library.analyses.get(track.id) if track else None
        if analysis != self.analysis:
            self.analysis = analysis
        self._body.display = self._heading.display = analysis is not None
        self._empty.display = analysis is None
        if self.analysis:
            self.pane.show(self.analysis, self.notation)
            self._show_lyrics()
            self.shown()
        else:
            self._empty.update(Content(self._why_empty()))

    def shown(self) -> None:
        words = self.shows_words
        self._words.display, self.pane.display = words, not words
        if self.analysis:
            self.screen.set_focus(self._words if words else self.pane)

    def on_hide(self) -> None:
        self._visiting = False

    def tick(self) -> None:
        state = self.player.state
        here = self.is_of(state.track)
        self._visiting &= not here and self.track is not None
        if not here and not self._visiting and (state.track or self.track):
            self._turn_to(state.track)
            here = True
        if not self.analysis:
            return
        tall = self.size.height >= 2 * LARGE[1] + 6
        self.set_class(tall, "-tall")
        self.pane.show(self.analysis, self.notation)
        self.pane.held = self.is_covered
        self.pane.follow(state.position if here else None, state.loop if here else None)
        if self._words.display != self.shows_words:
            self.shown()
        if self._words.display:
            self._words.follow(state.position if here else None)
        self._draw_heading(state)
        self._draw_diagrams(large=tall and self.size.width >= LARGE_DIAGRAMS_FROM)

    def track_at_cursor(self) -> Track | None:
        return self.track

    def subject(self) -> str:
        if not self.analysis:
            return super().subject()
        if chosen := self.pane.selection:
            return counted(len(chosen), "bar")
        return " · ".join(_about_cursor(self.pane)[:3])

    def action_follow(self) -> None:
        self._visiting = False
        self.pane.resume_following()
        self._words.resume_following()

    def action_cancel(self) -> None:
        if self.chosen:
            self.pane.unselect()
        else:
            self.action_follow()

    def _turn_to(self, track: Track | None) -> None:
        self.track, self.analysis, self.lyrics = track, None, Lyrics()
        self.reload()
        self.pane.put_cursor(0)
        self.pane.resume_following()
        self.pane.set_lyrics(self.lyrics)
        self._words.scroll_home(animate=False)
        self._words.resume_following()
        if track and self.options.lyrics:
            self.in_background(partial(_usable_lyrics, track), partial(self._set_lyrics, track))

    def _set_lyrics(self, track: Track, lyrics: Lyrics) -> None:
        if self.is_of(track):
            self.lyrics = lyrics
            self._show_lyrics()

    def _show_lyrics(self) -> None:
        analysis = self.analysis
        lyrics = self.lyrics.shifted(analysis.lyrics_shift if analysis else 0.0)
        self._words.show(lyrics, analysis)
        self.pane.set_lyrics(lyrics)

    def _why_empty(self) -> str:
        if not self.track:
            library = self.way("show_library")
            return (
                f"Nothing is playing.\n{library} opens the Library: play a track to see its chords."
            )
        title = printable(self.track.title)
        if self.track.status == "failed":
            return f"{title} could not be analysed:\n{printable(self.track.error or '')}"
        if self.track.status == "missing":
            return f"{title} is missing, and has no analysis."
        if problem := self.analyser.progress.problem:
            return f"{title} is not analysed:\n{printable(problem)}"
        return f"Analysing {title}…\nIts chords will appear here."

    def _draw_heading(self, state: State) -> None:
        pane, notation, width = self.pane, self.notation, self.size.width - 1
        chosen, cursor = len(pane.highlights.chosen), pane.highlights.cursor
        seen = (pane.analysis, cursor, chosen, pane.following, bool(state.track))
        if not self._heading.changed(*seen, notation, width, self._visiting):
            return
        name, *facts = _about_cursor(pane)
        facts += ["corrected"] * bool(pane.analysis.corrected)
        if chosen:
            name = f"{counted(chosen, 'bar')} chosen"
            facts = [f"{self.way('loop')} loops", f"{self.way('cancel')} unselects"]
        elif self._visiting and self.track:
            name, facts = printable(self.track.title), ["not playing", name, *facts]
        practice = _about_notation(notation, pane.bar.key, state.options.transpose_sound)
        if not pane.following and not chosen and not practice and state.track:
            key = self.way
            practice = [
                f"{key('cursor_left')} {key('cursor_right')} move",
                f"{key('choose')} plays",
                f"{key('song.follow')} follows",
            ]
        right = Text(" · ".join(practice), ink(self, "accent"))
        while facts and len(" · ".join([name, *facts])) + right.cell_len + 3 > width:
            facts.pop()
        details = "".join(f" · {fact}" for fact in facts)
        left = Text.assemble(" ", (name, "bold"), (details, ink(self, "quiet")))
        self._heading.show(spread(left, right, width))

    def _draw_diagrams(self, large: bool) -> None:
        """Draw the playhead's chords, or while the cursor is elsewhere those of its bar."""
        shown = bool(self.instrument) and self.app.size.width > DIAGRAMS_FROM
        self._diagrams.display = shown
        if not self.instrument or not shown:
            return
        marks, notation = self.pane.highlights, self.notation
        playing = marks.playing if self.pane.following else None
        bar, beat = playing or (marks.cursor, 0)
        now, coming = now_and_next(self.pane.chart, bar, beat, marks.loop)
        written = notation.sounding if self.instrument == "piano" else notation.shape
        self._diagrams.show_chords(
            (written(*now), written(*coming)), self.instrument, large, bool(playing)
        )


def _about_cursor(pane: ChartPane) -> list[str]:
    """Say where the cursor is. The most useful comes first, for a narrow line loses the last."""
    bar, part = pane.bar, pane.chart.parts[pane.bar.part]
    section = part.section
    facts = [
        part.title,
        bar_count(pane.chart, pane.highlights.cursor) or "no beat",
        clock(bar.start),
    ]
    if not known_by_group(pane.analysis, section):
        facts += [f"group {section.group}", f"{section.confidence:.0%} sure"]
    return facts


def _about_notation(notation: Notation, key: str | None, heard: bool) -> list[str]:
    """Say how the written chords differ from the recording, and the key that this leads to."""

    def in_key(moved: Key | None, form: str) -> str:
        return form.format(chord_names.key_symbol(moved)) if moved else ""

    facts, sounding = [], in_key(notation.sounding_key(key), " in {}")
    if notation.transpose:
        facts.append(f"{'sound and ' * heard}chords {notation.transpose:+}{sounding}")
    if notation.capo:
        facts.append(f"capo {notation.capo}" + in_key(notation.shape_key(key), ", {} shapes"))
    if notation.numerals and key:
        facts.append("numerals" if notation.transpose else f"numerals{sounding}")
    return facts + ["triads"] * notation.triads


def _usable_lyrics(track: Track) -> Lyrics:
    try:
        return find_lyrics(track.path, track.start, track.end)
    except FAULTS:  # the now-playing panel tells of it
        return Lyrics()
