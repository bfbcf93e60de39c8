"""Sections, choruses and loops."""

from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis, Passage, Span
from hookline.player.playback import navigation
from hookline.player.playback.controls.transport import Transport
from hookline.player.playback.cues import JOIN
from hookline.player.playback.pending import AwaitedJump, Goal
from hookline.player.playback.phrasing import excerpt_cue, passage_between
from hookline.player.playback.playhead import Playhead

_SHORTEST_LOOP = 0.1  # seconds


class JumpControls:
    def __init__(self, playhead: Playhead, transport: Transport) -> None:
        self._playhead, self._programme = playhead, playhead.programme
        self._lookups, self._transport = playhead.lookups, transport

    def go_to(self, goal: Goal) -> None:
        """Now, or as soon as the track is analysed."""
        if not (item := self._playhead.item):
            self._playhead.post("notice", "Nothing is playing.")
        elif analysis := self._lookups.analysis(item.track, recheck=True):
            self._reach(goal, analysis)
        elif reason := self._lookups.failure(item.track):
            self._playhead.post("notice", f"{item.track.title} has no analysis: {reason}")
        else:
            self._programme.set_pending(AwaitedJump(goal))
            name = "chorus" if goal.endswith("chorus") else goal
            text = f"Not analysed yet: going to the {name} as soon as it is ready."
            self._playhead.post("notice", text)
            self._playhead.post("wanted")

    def meet_pending(self) -> None:
        item, pending = self._playhead.item, self._programme.pending
        if not (item and isinstance(pending, AwaitedJump)):
            return
        if self._lookups.analysis(item.track) or self._lookups.failure(item.track):
            self._programme.set_pending(None)
            self._playhead.revise()
            self.go_to(pending.goal)

    def toggle_loop(self) -> None:
        """Loop the present section, or end the loop."""
        if (item := self._playhead.item) and self._programme.loop_of(item):
            self.set_loop(None)
        else:
            self.go_to("loop")

    def set_loop(self, span: Span | None) -> None:
        """Goes to the loop's start only from outside it, or to count in."""
        self._programme.end_loop()
        if not (span and (item := self._playhead.item)):
            return
        span = Span(max(0.0, span.start), min(span.end, self._lookups.duration(item.track)))
        if not span.length >= _SHORTEST_LOOP:
            self._playhead.post("notice", "That is too short to loop.")
            return
        self._programme.set_loop(item, span)
        count_in = self._transport.count_in(span.start)
        analysis = self._lookups.cached(item.track)
        entry = span.start - (navigation.pickup_before(analysis, span.start) if analysis else 0.0)
        if count_in or not entry - JOIN <= self._playhead.position < span.end:
            self._transport.go_to(span.start, count_in)

    def _move_preview(self, start: float, analysis: Analysis) -> None:
        """It plays as long from there, so the run goes on."""
        item = self._playhead.item
        if item and (cue := item.excerpt):
            end = min(navigation.on_bar_line(analysis, start + cue.bars.length), analysis.duration)
            passage = passage_between(analysis, start, end)
            self._programme.move_excerpt(item, excerpt_cue(cue.track, analysis, passage, cue.gain))

    def _reach(self, goal: Goal, analysis: Analysis) -> None:
        # A second key press goes on from where the first, still waiting for its bar, leads.
        jump, sections = self._programme.bar_jump, analysis.sections
        origin = jump.to if jump else self._playhead.position
        target: Passage | None = None
        if goal == "loop":
            self.set_loop(navigation.passage_at(sections, origin))
        elif goal == "previous section":
            target = navigation.previous_passage(section_runs(analysis), origin) or Passage(0, 0)
        elif goal == "next section":
            if not (target := navigation.next_passage(section_runs(analysis), origin)):
                self._playhead.post("notice", "This is the last section.")
        else:
            find = navigation.next_chorus if goal == "next chorus" else navigation.previous_chorus
            if not (target := find(sections, origin)):
                target = analysis.thumbnail
                instead = ": this is the most typical passage" if target else ""
                self._playhead.post("notice", f"No chorus found{instead}.")
        if target:
            self._move_preview(target.start, analysis)
            self._transport.enter(target, self._programme.options.jump_on_bar)
