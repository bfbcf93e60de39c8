"""The Song view's actions for mending an analysis. Each is stored at once, as one step of undo."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from hookline.analysis import chord_names, corrections
from hookline.analysis.bars import ChartSection
from hookline.analysis.corrections.beat_grid import MOST_OCTAVES
from hookline.analysis.result import LABELS, Analysis, Label, Span
from hookline.analysis.thumbnails import SHORTEST, thumbnail_from
from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.store.track import Track
from hookline.player.drawing.clock import clock
from hookline.player.ui.song import typed_chords
from hookline.player.ui.song.actions import CORRECTIONS
from hookline.player.ui.song.page import SongPage

FREE_STEP = 0.5  # seconds that a boundary moves where there is no beat
LONGEST_STEP = 2.0  # seconds; a beat further off than this belongs to another passage
SLOWEST, FASTEST = 20, 400  # BPM


class Correcting(SongPage):
    """A question may outlast its song, so each answer goes to the track that it was asked about."""

    def action_correct(self) -> None:
        track, _, part = self._here()

        def perform(name: str) -> None:
            if not self.track or self.track.id != track.id:
                raise UsageError(f"{track.title} has ended; nothing was changed")
            self.hookline.perform(name)

        names = {a.description: f"song.{a.name}" for a in CORRECTIONS}
        choices = [(f"{text}\t{self.key_label(name)}", name) for text, name in names.items()]
        self.pick(f"Correct {part.title}", choices, perform)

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
        bars, notation = self.pane.selection or [self.pane.bar], self.hookline.notation

        def change(text: str) -> None:
            edits = typed_chords.as_edits(text, bars, notation, analysis.key)
            self._store(track, edits, f"Changed the chords at {clock(bars[0].start)}")

        self.ask(
            f"Chords at {clock(bars[0].start)}",
            change,
            typed_chords.as_text(bars, notation, analysis.key),
            "such as F#m7, or C G, or C . . G/B; N for none; | between bars",
        )

    def action_key(self) -> None:
        track, analysis = self.song()

        def change(text: str) -> None:
            try:
                key = None if text.lower() == "none" else str(chord_names.read_key(text))
            except ValueError as error:
                raise UsageError(str(error)) from None
            self._store(track, [corrections.SetKey(key)], f"The key is {key or 'none'}")

        self.ask("Key of the recording", change, analysis.key or "", "such as Eb, F#m or none")

    def action_halve_tempo(self) -> None:
        self._scale_tempo(0.5)

    def action_double_tempo(self) -> None:
        self._scale_tempo(2.0)

    def action_undo(self) -> None:
        track, _ = self.song()
        if not self.library.corrections.undo(track.id):
            raise UsageError(f"{track.title} has no correction to undo")
        self.announce_change()
        self.tell("Undid the last correction")

    def action_reset(self) -> None:
        track, _ = self.song()
        if not self.library.corrections.edits(track.id):
            raise UsageError(f"{track.title} has no corrections")

        def reset() -> None:
            self.library.corrections.reset(track.id)
            self.announce_change()
            self.tell(f"{track.title} is as analysed")

        self.confirm(f"Take back all corrections to {track.title}?", reset)

    def _here(self) -> tuple[Track, Analysis, ChartSection]:
        """The cursor stops following, so that a run of corrections stays on one section."""
        track, analysis = self.song()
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

        self.pick(f"{name} is…", [(label, label) for label in LABELS], change, LABELS.index(old))

    def _move_start(self, direction: int) -> None:
        track, analysis, part = self._here()
        section, number = part.section, self.pane.bar.part
        if number == 0:
            raise UsageError(f"{part.title} starts with the track; move the start of the next")
        target = _beat_beside(analysis.beats, section.start, direction)
        if not analysis.sections[number - 1].start < target < section.end:
            merge = self.key_label("song.merge")
            raise UsageError(f"That would leave nothing of a section; {merge} merges two")
        edit = corrections.MoveBoundary(section.start, target, section.label)
        tenth = int(target % 1 * 10)
        self._store(track, [edit], f"{part.title} starts at {clock(target)}.{tenth}")
        self.pane.put_cursor(self.pane.chart.index_at(target))

    def _scale_tempo(self, factor: float) -> None:
        track, analysis = self.song()
        if not analysis.tempo:
            raise UsageError(f"{track.title} has no beat")
        tempo = analysis.tempo * factor
        found = (self.library.analyses.get(track.id, corrected=False) or analysis).tempo or tempo
        if not SLOWEST <= tempo <= FASTEST or max(tempo / found, found / tempo) > 2**MOST_OCTAVES:
            raise UsageError(f"{tempo:.0f} BPM is too {'slow' if factor < 1 else 'fast'}")
        self._store(track, [corrections.SetTempo(tempo)], f"The tempo is {tempo:.0f} BPM")

    def _store(self, track: Track, edits: Sequence[corrections.Edit], done: str) -> None:
        self.library.corrections.add(track.id, *edits)
        self.pane.unselect()
        self.announce_change()
        undo = self.key_label("song.undo")
        self.tell(done + (f" · {undo} undoes it" if undo else ""))


def _beat_beside(beats: Sequence[float], time: float, direction: int) -> float:
    margin = 0.05  # a boundary this near a beat is on it
    index = (
        bisect_right(beats, time + margin)
        if direction > 0
        else bisect_left(beats, time - margin) - 1
    )
    if 0 <= index < len(beats) and abs(beats[index] - time) <= LONGEST_STEP:
        return beats[index]
    return round(time + direction * FREE_STEP, 3)
