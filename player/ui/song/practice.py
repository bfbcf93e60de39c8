"""The Song view's actions for playing along."""

from dataclasses import replace

from hookline.analysis.result import Span
from hookline.common.errors import UsageError
from hookline.player.drawing.diagrams import INSTRUMENTS
from hookline.player.drawing.notation import HIGHEST_CAPO, Notation
from hookline.player.ui.song.page import SongPage

SPEED_STEP = 0.05
SAVED = "song"  # the name under which the library keeps the choice of instrument


class Practice(SongPage):
    def on_mount(self) -> None:
        with self.hookline.guard():
            saved = self.library.state.get(SAVED, {}).get("instrument", self.instrument)
            self.instrument = saved if saved in INSTRUMENTS else None

    def on_chart_pane_chosen(self) -> None:
        with self.hookline.guard():
            start = self.chosen.start if self.chosen else self.pane.bar.start
            self._bring_to_player()
            self.player.play_from(start)
            self.pane.resume_following()

    def action_loop(self) -> bool:
        """With no bars chosen, False leaves the key to loop the playing section."""
        span = self.chosen
        if not span and self.analysis and not self.is_playing:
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
        self._transpose(1)

    def action_transpose_down(self) -> None:
        self._transpose(-1)

    def action_capo_up(self) -> None:
        self._move_capo(1)

    def action_capo_down(self) -> None:
        self._move_capo(-1)

    def action_numerals(self) -> None:
        notation = self.hookline.notation
        if not notation.numerals and self.analysis and not self.analysis.key:
            raise UsageError(f"Numerals need a key; {self.key_label('song.key')} sets one")
        self.hookline.notation = replace(notation, numerals=not notation.numerals)

    def action_instrument(self) -> None:
        choices = (*INSTRUMENTS, None)
        self.instrument = choices[(choices.index(self.instrument) + 1) % len(choices)]
        self.tell(f"Diagrams for {self.instrument}" if self.instrument else "No diagrams")
        self.hookline.remember(SAVED, {"instrument": self.instrument})

    def action_as_recorded(self) -> None:
        self.hookline.notation = Notation(numerals=self.hookline.notation.numerals)
        self.player.set_options(speed=1.0)

    def _transpose(self, steps: int) -> None:
        total = self.hookline.notation.transpose + steps
        self.hookline.notation = replace(
            self.hookline.notation, transpose=total * (abs(total) < 12)
        )

    def _move_capo(self, frets: int) -> None:
        capo = max(0, min(HIGHEST_CAPO, self.hookline.notation.capo + frets))
        self.hookline.notation = replace(self.hookline.notation, capo=capo)

    def _bring_to_player(self) -> None:
        """A song that was only being looked at plays now, and the queue then goes on."""
        track, _ = self.song()
        if not self.is_playing:
            index = self.player.state.index
            self.player.play_next([track])
            self.player.play_index(0 if index is None else index + 1)
