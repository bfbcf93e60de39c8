"""Sections, choruses and loops."""

from collections.abc import Callable

from hookline.analysis.result import Analysis, Span
from hookline.player.playback import navigation
from hookline.player.playback.controls.transport import Transport

_SHORTEST_LOOP = 0.1  # seconds


class Jumps(Transport):
    def next_chorus(self) -> None:
        """Wraps after the last. A song without one has its thumbnail instead."""
        self._when_analysed("the chorus", lambda analysis: self._to_chorus(analysis, True))

    def previous_chorus(self) -> None:
        self._when_analysed("the chorus", lambda analysis: self._to_chorus(analysis, False))

    def next_section(self) -> None:
        self._when_analysed("the next section", self._to_next_section)

    def previous_section(self) -> None:
        """The start of this section, or of the one before if this one has only just begun."""
        self._when_analysed("the previous section", self._to_previous_section)

    def toggle_loop(self) -> None:
        """Loop the present section, or end the loop."""
        with self._session.edit() as session:
            if session.item and session.programme.loop_of(session.item):
                self.set_loop(None)
            else:
                self._when_analysed("the loop", self._loop_section)

    def set_loop(self, span: Span | None) -> None:
        """Goes to the loop's start only from outside it, or to count in."""
        with self._session.edit() as session:
            programme, item = session.programme, session.item
            programme.loop = None
            if not (item and span):
                return
            span = Span(max(0.0, span.start), min(span.end, session.lookups.duration(item.track)))
            if not span.length >= _SHORTEST_LOOP:
                session.events.post("notice", "That is too short to loop.")
                return
            programme.loop, programme.bar_jump = (item.name, span), None
            if item.excerpt:
                programme.stayed.add(item.name)
            count_in = self._count_in(span.start)
            if count_in or not span.start <= session.position < span.end:
                self._go_to(span.start, count_in)

    def _when_analysed(self, goal: str, act: Callable[[Analysis], None]) -> None:
        with self._session.edit() as session:
            if not session.item:
                session.events.post("notice", "Nothing is playing.")
                return
            track = session.item.track

            def attempt() -> None:
                if analysis := session.lookups.analysis(track):
                    act(analysis)
                elif reason := session.lookups.failure(track):
                    session.events.post("notice", f"{track.title} has no analysis: {reason}")
                else:
                    session.wishes["jump"] = (track, attempt)

            if session.lookups.known_to_lack(track):  # another program may have analysed it
                session.lookups.forget(None, None)
            session.wishes.pop("jump", None)
            attempt()
            if "jump" in session.wishes:
                text = f"Not analysed yet: going to {goal} as soon as it is ready."
                session.events.post("notice", text)
                session.events.post("wanted")

    @property
    def _heading_for(self) -> float:
        """A second key press goes on from where the first, still waiting for its bar, leads."""
        jump = self._session.programme.bar_jump
        return jump.to if jump else self._session.position

    def _jump_to(self, position: float) -> None:
        self._go_to(position, on_bar=self._session.programme.options.jump_on_bar)

    def _to_chorus(self, analysis: Analysis, forwards: bool) -> None:
        find = navigation.next_chorus if forwards else navigation.previous_chorus
        if chorus := find(analysis.sections, self._heading_for):
            self._jump_to(chorus.start)
        elif analysis.thumbnail:
            self._session.events.post(
                "notice", "No chorus found: this is the most typical passage."
            )
            self._jump_to(analysis.thumbnail.start)
        else:
            self._session.events.post("notice", "No chorus found.")

    def _to_next_section(self, analysis: Analysis) -> None:
        if section := navigation.next_span(analysis.sections, self._heading_for):
            self._jump_to(section.start)
        else:
            self._session.events.post("notice", "This is the last section.")

    def _to_previous_section(self, analysis: Analysis) -> None:
        section = navigation.previous_span(analysis.sections, self._heading_for)
        self._jump_to(section.start if section else 0.0)

    def _loop_section(self, analysis: Analysis) -> None:
        self.set_loop(navigation.span_at(analysis.sections, self._heading_for))
