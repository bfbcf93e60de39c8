"""The Song view's actions for correcting an analysis. Each is one step of undo."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from hookline.analysis import chord_names
from hookline.analysis.bars import ChartSection
from hookline.analysis.corrections import edits as corrections
from hookline.analysis.corrections.beat_grid import MOST_OCTAVES
from hookline.analysis.corrections.edits import BEATS_A_BAR, HIGHEST_BPM, LOWEST_BPM
from hookline.analysis.corrections.timeline import index_at, nearest
from hookline.analysis.result import ALL_LABELS, Analysis, Label, Span
from hookline.analysis.thumbnails import SHORTEST, thumbnail_from
from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.common.text_files import parse_number
from hookline.library.store.track import Track
from hookline.player.drawing.clock import clock
from hookline.player.ui.actions import ACTIONS
from hookline.player.ui.menu import Menu
from hookline.player.ui.song import typed_chords
from hookline.player.ui.song.shown_song import ShownSong

_FREE_MOVE = 0.5  # seconds that a boundary moves where there is no beat
_LONGEST_MOVE = 2.0  # seconds; a beat further off than this belongs to another passage
TAP_LAG = 0.08  # seconds by which a key that is tapped in time comes after the sound

Correction = tuple[Sequence[corrections.Edit], str]  # with the words that confirm it


class CorrectableSong(ShownSong):
    """A question may outlast its song, so each answer goes to the track that it was asked about."""

    def action_correct(self) -> None:
        self.analysed()
        names = [
            name for name, action in ACTIONS.items() if action.description.startswith("Correct")
        ]
        self.app.push_screen(Menu(self, [*names, "song.undo", "song.reset"]))

    def action_relabel(self) -> None:
        track, _, part = self._here()
        span = self.chosen or Span(part.section.start, part.section.end)
        name = f"{clock(span.start)}–{clock(span.end)}" if self.chosen else part.title
        self._ask_label(track, name, (span,), part.section.label, exact=bool(self.chosen))

    def action_relabel_group(self) -> None:
        track, analysis, part = self._here()
        group = part.section.group
        spans = tuple(Span(s.start, s.end) for s in analysis.sections if s.group == group)
        name = f"Group {group} ({counted(len(spans), 'section')})"
        self._ask_label(track, name, spans, part.section.label)

    def action_start_earlier(self) -> None:
        self._move_start(-1)

    def action_start_later(self) -> None:
        self._move_start(1)

    def action_split(self) -> None:
        track, _, part = self._here()
        at, section = self.pane.bar.start, part.section
        if at == section.start:
            raise UsageError(f"{part.title} starts here already; move to the bar to split at")
        edit = corrections.Split(section.start, at, section.end)
        self._store(track, [edit], f"Split {part.title} at {clock(at)}")

    def action_merge(self) -> None:
        track, _, part = self._here()
        parts, bars = self.pane.chart.parts, self.pane.selection or [self.pane.bar]
        first = bars[0].part
        last = max(bars[-1].part, first + 1)
        if last == len(parts):
            raise UsageError(f"{part.title} is the last section; merge the one before it")
        head, tail = parts[first], parts[last]
        edit = corrections.Merge(head.section.start, tail.section.end, head.section.label)
        self._store(
            track,
            [edit],
            f"Merged {head.title} {'with' if last == first + 1 else 'to'} {tail.title}",
        )

    def action_thumbnail(self) -> None:
        track, analysis, part = self._here()
        start = self.pane.bar.start
        limit = min(analysis.duration, max(part.section.end, start + SHORTEST))
        span = self.chosen or thumbnail_from(analysis, start, limit)
        edit = corrections.SetThumbnail(span.start, span.end)
        self._store(track, [edit], f"The thumbnail is {clock(span.start)}–{clock(span.end)}")

    def action_chord(self) -> None:
        track, analysis, _ = self._here()
        bars, chart = self.pane.selection or [self.pane.bar], self.pane.chart
        notation = replace(self.notation, triads=False)
        done = f"Changed the chords at {clock(bars[0].start)}"

        def change(text: str) -> None:
            edits = typed_chords.as_edits(text, bars, notation)
            reaches = typed_chords.reaches(analysis, chart, edits)

            def store(repeats: Sequence[Sequence[corrections.Edit]]) -> None:
                also = f" and in {counted(len(repeats), 'repeat')}" if repeats else ""
                self._store(track, list(chain(edits, *repeats)), done + also)

            if reaches:
                self.pick("Change them…", [("Only here", []), *reaches], store)
            else:
                store([])

        self.ask(
            f"Chords at {clock(bars[0].start)}",
            change,
            typed_chords.as_text(bars, notation),
            "such as F#m7, or C G, or C . . G/B; N for none; | between bars",
        )

    def action_key(self) -> None:
        """The new key is for the chosen bars, or else for as long as the cursor's key lasts."""
        track, analysis, _ = self._here()
        bar, span = self.pane.bar, self.chosen
        if not span and analysis.key_changes:
            span = analysis.keys[index_at(analysis.keys, bar.start + bar.length / 2)]
        where = f"from {clock(span.start)} to {clock(span.end)}" if span else "of the recording"

        def change(text: str) -> None:
            try:
                key = None if text.lower() == "none" else str(chord_names.read_key(text))
            except ValueError as error:
                raise UsageError(str(error)) from None
            if span and key:
                edit = corrections.SetPassageKey(span.start, span.end, key)
                self._store(track, [edit], f"The key is {key} {where}")
            else:
                self._store(track, [corrections.SetKey(key)], f"The key is {key or 'none'}")

        hint = "such as Eb or F#m; none for a whole recording without a key"
        self.ask(f"Key {where}", change, bar.key or "", hint)

    def action_halve_tempo(self) -> None:
        self._scale_tempo(0.5)

    def action_double_tempo(self) -> None:
        self._scale_tempo(2.0)

    def action_tempo(self) -> None:
        track, analysis = self.analysed()

        def change(text: str) -> None:
            try:
                tempo = parse_number(text.lower().removesuffix("bpm").strip())
            except ValueError:
                tempo = 0.0
            if not LOWEST_BPM <= tempo <= HIGHEST_BPM:
                raise UsageError(f"A tempo is a number from {LOWEST_BPM} to {HIGHEST_BPM}")
            self._store(track, [corrections.SetExactTempo(tempo)], f"The tempo is {tempo:g} BPM")

        present = f"{analysis.tempo:g}" if analysis.tempo else ""
        self.ask("Tempo of the recording", change, present, "beats a minute, such as 127.5")

    def action_metre(self) -> None:
        track, analysis = self._with_beats()

        def change(metre: int) -> None:
            self._store(track, [corrections.SetMetre(metre)], f"A bar has {metre} beats")

        choices = [(f"{metre} beats", metre) for metre in BEATS_A_BAR]
        at = BEATS_A_BAR.index(min(max(analysis.metre or 4, BEATS_A_BAR[0]), BEATS_A_BAR[-1]))
        self.pick("A bar has…", choices, change, at)

    def action_beat_one(self) -> None:
        """A key that is tapped in time marks the beat. The menu asks, about the cursor's bar."""
        track, analysis = self._with_beats()
        state, bar = self.player.state, self.pane.bar

        def change(time: float) -> None:
            self._store(track, [corrections.SetDownbeat(time)], f"A bar starts at {_tenths(time)}")

        follows = self.pane.following and not self.pane.held
        tapped = follows and self.options.keymap.keys("song.beat_one")
        if self.is_of(state.track) and state.status == "playing" and tapped:
            heard = state.position - TAP_LAG * state.options.speed
            if (beat := nearest(analysis.beats, heard, _LONGEST_MOVE)) is None:
                raise UsageError("There is no beat here")
            change(beat)
        else:
            choices = [(f"beat {n}\t{_tenths(time)}", time) for n, time in enumerate(bar.beats, 1)]
            self.pick("Beat one is this bar's…", choices, change)

    def action_undo(self) -> None:
        track, _ = self.analysed()

        def undo() -> None:
            if not self.library.corrections.undo(track.id):
                raise UsageError(f"{track.title} has no correction to undo")

        self.write("the undo", undo, "Undid the last correction")

    def action_reset(self) -> None:
        track, _ = self.analysed()
        if not self.library.corrections.edits(track.id):
            raise UsageError(f"{track.title} has no corrections")
        reset = partial(self.library.corrections.reset, track.id)
        self.confirm(
            f"Take back all corrections to {track.title}?",
            lambda: self.write("the undo", reset, f"{track.title} is as analysed"),
        )

    def _with_beats(self) -> tuple[Track, Analysis]:
        track, analysis = self.analysed()
        if not (analysis.tempo and analysis.beats):
            key = self.way("song.tempo")
            raise UsageError(f"{track.title} has no beat; {key} gives it a tempo")
        return track, analysis

    def _here(self) -> tuple[Track, Analysis, ChartSection]:
        """The cursor stops following, so that a run of corrections stays on one section."""
        track, analysis = self.analysed()
        self.pane.following = False
        return track, analysis, self.pane.chart.parts[self.pane.bar.part]

    def _ask_label(
        self, track: Track, name: str, spans: tuple[Span, ...], old: Label, exact: bool = False
    ) -> None:
        """`exact` is for chosen bars: they are cut out first, lest they snap to a near boundary."""
        parts = [part.section for part in self.pane.chart.parts]
        cuts = [
            corrections.Split(section.start, at, section.end)
            for at in ((spans[0].start, spans[0].end) if exact else ())
            for section in parts
            if section.start < at < section.end
        ]
        if len(cuts) == 2 and cuts[0].start == cuts[1].start:
            cuts[1] = corrections.Split(cuts[0].at, cuts[1].at, cuts[1].end)

        def change(label: Label) -> None:
            self._store(track, [*cuts, corrections.Relabel(spans, label)], f"{name} is now {label}")

        choices = [(label, label) for label in ALL_LABELS]
        self.pick(f"{name} is…", choices, change, ALL_LABELS.index(old))

    def _move_start(self, direction: int) -> None:
        track, _, part = self._here()
        number, merge = self.pane.bar.part, self.way("song.merge")
        if number == 0:
            raise UsageError(f"{part.title} starts with the track; move the start of the next")

        def move(analysis: Analysis) -> Correction:
            sections = analysis.sections
            section = sections[min(number, len(sections) - 1)]
            target = _beat_beside(analysis.beats, section.start, direction)
            if number >= len(sections) or not sections[number - 1].start < target < section.end:
                raise UsageError(f"That would leave nothing of a section; {merge} merges two")
            edit = corrections.MoveBoundary(section.start, target, section.label)
            return [edit], f"{part.title} starts at {_tenths(target)}"

        def follow() -> None:
            if self.is_of(track) and number < len(parts := self.pane.chart.parts):
                self.pane.put_cursor(parts[number].bars[0])

        self._build_on(track, move, follow)

    def _scale_tempo(self, factor: float) -> None:
        track, _ = self._with_beats()

        def scale(analysis: Analysis) -> Correction:
            tempo = (analysis.tempo or 0.0) * factor
            edits = self.library.corrections.edits(track.id)
            typed = [e.tempo for e in edits if isinstance(e, corrections.SetExactTempo)]
            found = (self.library.analyses.get(track.id, corrected=False) or analysis).tempo
            base = typed[-1] if typed else found or tempo
            if (
                not LOWEST_BPM <= tempo <= HIGHEST_BPM
                or max(tempo / base, base / tempo) > 2**MOST_OCTAVES
            ):
                raise UsageError(f"{tempo:.0f} BPM is too {'slow' if factor < 1 else 'fast'}")
            return [corrections.SetTempo(tempo)], f"The tempo is {tempo:.0f} BPM"

        self._build_on(track, scale)

    def _store(self, track: Track, edits: Sequence[corrections.Edit], done: str) -> None:
        self._build_on(track, lambda _: (edits, done))

    def _build_on(
        self,
        track: Track,
        correct: Callable[[Analysis], Correction],
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """`correct` sees every earlier correction, also that of a key pressed just now."""
        undo = self.way("song.undo")

        def store() -> str:
            if not (analysis := self.library.analyses.get(track.id)):
                raise UsageError(f"{track.title} has no analysis")
            edits, done = correct(analysis)
            self.library.corrections.add(track.id, *edits)
            return done

        def confirm(done: str) -> None:
            self.tell(f"{done} · {undo} undoes it")
            then()

        self.pane.unselect()
        self.write("the correction", store, confirm)


def _tenths(time: float) -> str:
    return f"{clock(time)}.{int(time % 1 * 10)}"


def _beat_beside(beats: Sequence[float], time: float, direction: int) -> float:
    margin = 0.05  # a boundary this near a beat is on it
    index = (
        bisect_right(beats, time + margin)
        if direction > 0
        else bisect_left(beats, time - margin) - 1
    )
    if 0 <= index < len(beats) and abs(beats[index] - time) <= _LONGEST_MOVE:
        return beats[index]
    return round(time + direction * _FREE_MOVE, 3)
