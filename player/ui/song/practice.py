"""The Song view's actions for playing along."""

from dataclasses import replace
from functools import partial

from hookline.analysis.notation import HIGHEST_CAPO
from hookline.analysis.result import Span
from hookline.common.errors import UsageError
from hookline.player.drawing.diagrams import INSTRUMENTS
from hookline.player.ui.song.shown_song import ShownSong
from hookline.player.ui.view import View

SPEED_STEP = 0.05
_SAVED_CHOICES = "song"  # the library keeps the instrument and the kind of chart under this name


class Practice:
    def __init__(self, view: View, song: ShownSong) -> None:
        self._view, self._song, self._pane = view, song, song.pane
        self._player, self._notations = view.player, view.hookline.notations

    def recall(self) -> None:
        saved = self._view.library.state.get(_SAVED_CHOICES, {})
        instrument = saved.get("instrument", self._song.instrument)
        self._song.instrument = instrument if instrument in INSTRUMENTS else None
        self._pane.folded = bool(saved.get("lead_sheet"))
        self._song.wants_words = bool(saved.get("words"))

    def action_choose(self) -> None:
        if not self._song.analysis or self._song.shows_words:
            return
        start = (self._song.chosen or self._pane.bar).start
        self._bring_to_player()
        self._player.play_from(start)
        self._pane.resume_following()

    def action_loop(self) -> bool:
        """With no bars chosen, False leaves the key to loop the playing section."""
        span = self._song.chosen
        if not span and self._song.analysis and not self._song.is_of(self._player.state.track):
            section = self._pane.chart.parts[self._pane.bar.part].section
            span = Span(section.start, section.end)
        if span:
            self._bring_to_player()
            self._player.set_loop(span)
            self._pane.resume_following()
        return span is not None

    def action_slower(self) -> None:
        self._player.set_options(speed=self._player.state.options.speed - SPEED_STEP)

    def action_faster(self) -> None:
        self._player.set_options(speed=self._player.state.options.speed + SPEED_STEP)

    def action_count_in(self) -> None:
        counts = not self._player.state.options.count_in
        self._player.set_options(count_in=counts)
        self._view.tell("A bar of clicks counts you in" if counts else "No count-in")

    def action_transpose_up(self) -> None:
        self._move(semitones=1)

    def action_transpose_down(self) -> None:
        self._move(semitones=-1)

    def action_capo_up(self) -> None:
        self._move(frets=1)

    def action_capo_down(self) -> None:
        self._move(frets=-1)

    def action_as_recorded(self) -> None:
        self._player.set_options(speed=1.0)
        notation = self._notations.of(self._song.track)
        if notation.transpose or notation.capo:
            self._move(-notation.transpose, -notation.capo)

    def action_numerals(self) -> None:
        shared, analysis = self._notations.shared, self._song.analysis
        if not shared.numerals and analysis and not analysis.key:
            raise UsageError(f"Numerals need a key; {self._view.way('song.key')} sets one")
        self._notations.shared = replace(shared, numerals=not shared.numerals)

    def action_triads(self) -> None:
        shared = self._notations.shared
        self._notations.shared = replace(shared, triads=not shared.triads)

    def action_lead_sheet(self) -> None:
        """Go from the chart to the lead sheet, to the words if there are any, and back."""
        song, was_folded = self._song, self._pane.folded
        self._pane.fold(not (was_folded or song.shows_words))
        song.wants_words = was_folded and bool(song.lyrics)
        self._remember()

    def action_instrument(self) -> None:
        choices = (*INSTRUMENTS, None)
        instrument = choices[(choices.index(self._song.instrument) + 1) % len(choices)]
        self._song.instrument = instrument
        self._view.tell(f"Diagrams for {instrument}" if instrument else "No diagrams")
        self._remember()

    def _remember(self) -> None:
        choices = {"instrument": self._song.instrument, "lead_sheet": self._pane.folded}
        self._view.hookline.remember(_SAVED_CHOICES, choices | {"words": self._song.wants_words})

    def _move(self, semitones: int = 0, frets: int = 0) -> None:
        track = self._song.needed_track()
        notation = self._notations.of(track)
        transpose = notation.transpose + semitones
        transpose *= abs(transpose) < 12
        capo = max(0, min(HIGHEST_CAPO, notation.capo + frets))
        self._notations.set(track, transpose, capo)
        self._player.transpose(track.id, transpose)
        store = partial(self._view.library.listening.set_chart, track.id, capo, transpose)
        self._view.write("", store)

    def _bring_to_player(self) -> None:
        """A song that was only being looked at plays now, and the queue then goes on."""
        track, _ = self._song.analysed()
        state = self._player.state
        if not self._song.is_of(state.track):
            self._player.play_next([track.id])
            self._player.play_index(0 if state.index is None else state.index + 1)
