"""The Song view, and its actions for playing along and for printing."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from hookline.analysis.formats.chordpro import chordpro
from hookline.analysis.notation import HIGHEST_CAPO
from hookline.analysis.result import Span
from hookline.common.errors import UsageError
from hookline.common.safe_write import write_file
from hookline.player.drawing.diagrams import INSTRUMENTS
from hookline.player.exports.formats import track_song, with_found_lyrics
from hookline.player.exports.sheet_page import sheet_page
from hookline.player.previews.export import file_name
from hookline.player.ui.song.correction_actions import CorrectableSong
from hookline.player.ui.widgets.field import typed_path

SPEED_STEP = 0.05
_SAVED_CHOICES = "song"  # the library keeps the instrument and the kind of chart under this name
_PAGES, _CHORDPRO = (".html", ".htm"), (".cho", ".chordpro", ".chopro", ".crd", ".pro")


class SongView(CorrectableSong):
    def on_mount(self) -> None:
        saved = self.library.state.get(_SAVED_CHOICES, {})
        instrument = saved.get("instrument", self.instrument)
        self.instrument = instrument if instrument in INSTRUMENTS else None
        self.pane.folded = bool(saved.get("lead_sheet"))
        self.wants_words = bool(saved.get("words"))

    def action_choose(self) -> None:
        if not self.analysis or self.shows_words:
            return
        start = (self.chosen or self.pane.bar).start
        self._bring_to_player()
        self.player.play_from(start)
        self.pane.resume_following()

    def action_loop(self) -> bool:
        """With no bars chosen, False leaves the key to loop the playing section."""
        span = self.chosen
        if not span and self.analysis and not self.is_of(self.player.state.track):
            section = self.pane.chart.parts[self.pane.bar.part].section
            span = Span(section.start, section.end)
        if span:
            self._bring_to_player()
            self.player.set_loop(span)
            self.pane.resume_following()
        return span is not None

    def action_slower(self) -> None:
        self.player.set_options(speed=self.player.state.options.speed - SPEED_STEP)

    def action_faster(self) -> None:
        self.player.set_options(speed=self.player.state.options.speed + SPEED_STEP)

    def action_count_in(self) -> None:
        counts = not self.player.state.options.count_in
        self.player.set_options(count_in=counts)
        self.tell("A bar of clicks counts you in" if counts else "No count-in")

    def action_transpose_up(self) -> None:
        self._shift(semitones=1)

    def action_transpose_down(self) -> None:
        self._shift(semitones=-1)

    def action_capo_up(self) -> None:
        self._shift(frets=1)

    def action_capo_down(self) -> None:
        self._shift(frets=-1)

    def action_as_recorded(self) -> None:
        self.player.set_options(speed=1.0)
        notation = self.notation
        if notation.transpose or notation.capo:
            self._shift(-notation.transpose, -notation.capo)

    def action_numerals(self) -> None:
        shared, analysis = self.hookline.notations.shared, self.analysis
        if not shared.numerals and analysis and not analysis.key:
            raise UsageError(f"Numerals need a key; {self.way('song.key')} sets one")
        self.hookline.notations.shared = replace(shared, numerals=not shared.numerals)

    def action_triads(self) -> None:
        shared = self.hookline.notations.shared
        self.hookline.notations.shared = replace(shared, triads=not shared.triads)

    def action_lead_sheet(self) -> None:
        """Go from the chart to the lead sheet, to the words if there are any, and back."""
        was_folded = self.pane.folded
        self.pane.fold(not (was_folded or self.shows_words))
        self.wants_words = was_folded and bool(self.lyrics)
        self._remember()

    def action_instrument(self) -> None:
        choices = (*INSTRUMENTS, None)
        instrument = choices[(choices.index(self.instrument) + 1) % len(choices)]
        self.instrument = instrument
        self.tell(f"Diagrams for {instrument}" if instrument else "No diagrams")
        self._remember()

    def action_export(self) -> None:
        """Save the song as it is written here, as a page to print or as ChordPro."""
        track, analysis = self.analysed()
        song = track_song(track, analysis, self.notation)
        instrument = self.instrument

        def save(path: Path, overwrite: bool) -> str:
            whole = with_found_lyrics(song) if self.options.lyrics else song
            is_page = path.suffix.lower() in _PAGES
            content = sheet_page(whole, instrument) if is_page else chordpro(whole)
            write_file(path, content, overwrite=overwrite)
            return f"Saved {path}" + "; open it in a browser to print it" * is_page

        def check(text: str) -> None:
            path = typed_path(text)
            if path.suffix.lower() not in (*_PAGES, *_CHORDPRO):
                raise UsageError("End the name with .html for a lead sheet, or .cho for ChordPro")
            self.save(path, partial(save, path))

        name = file_name(track.title) or "song"
        choices = [
            ("Lead sheet\ta page to print", _PAGES[0]),
            ("ChordPro\tfor songbooks", _CHORDPRO[0]),
        ]
        self.pick("Save as", choices, lambda end: self.ask_path("Save to", check, f"~/{name}{end}"))

    def _remember(self) -> None:
        choices = {"instrument": self.instrument, "lead_sheet": self.pane.folded}
        self.hookline.remember(_SAVED_CHOICES, choices | {"words": self.wants_words})

    def _shift(self, semitones: int = 0, frets: int = 0) -> None:
        track, notation = self.needed_track(), self.notation
        transpose = notation.transpose + semitones
        transpose *= abs(transpose) < 12
        capo = max(0, min(HIGHEST_CAPO, notation.capo + frets))
        self.hookline.notations.set(track, transpose, capo)
        self.player.transpose(track.id, transpose)
        store = partial(self.library.listening.set_chart, track.id, capo, transpose)
        self.write("", store)

    def _bring_to_player(self) -> None:
        """A song that was only being looked at plays now, and the queue then goes on."""
        track, _ = self.analysed()
        state = self.player.state
        if not self.is_of(state.track):
            self.player.play_next([track.id])
            self.player.play_index(0 if state.index is None else state.index + 1)
