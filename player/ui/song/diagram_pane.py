"""Diagrams of the present chord and the next."""

from dataclasses import replace

from rich.text import Text

from hookline.analysis import chord_names
from hookline.analysis.bars import Chart
from hookline.analysis.result import NO_CHORD, Span
from hookline.player.drawing.diagrams import LARGE, SMALL, Instrument, diagram
from hookline.player.ui.widgets.lines import Lines

BARS_AHEAD = 64  # searched for the next chord
InKey = tuple[str, str | None]  # a chord, and the key of its bar


class DiagramPane(Lines):
    DEFAULT_CSS = "DiagramPane { height: 1fr; width: 17; padding-left: 1; }"

    def show_chords(
        self, chords: tuple[str, str], instrument: Instrument, large: bool, sounding: bool
    ) -> None:
        """With `sounding` they are the playhead's chords, not the cursor's."""
        if not self.changed(chords, instrument, large, sounding):
            return
        width, height = LARGE if large else SMALL
        self.styles.width = width + 1
        lines: list[Text] = []
        for when, chord in zip(("now" if sounding else "here", "next"), chords, strict=True):
            name = chord_names.parse(chord)
            drawing = diagram(name, instrument, large) if name else []
            title = (chord_names.symbol(chord), "bold") if name else ("no chord", "dim")
            lines += [Text.assemble((f"{when:<5}", "dim"), title), *drawing]
            lines += [Text()] * (height + 1 - len(drawing))
        self.show(*lines)


def now_and_next(chart: Chart, bar: int, beat: int, loop: Span | None) -> tuple[InKey, InKey]:
    """The next is the next different chord that will be heard, so in a loop it wraps round."""
    here = chart.bars[bar]
    ahead = chart.bars[bar + 1 : bar + BARS_AHEAD]
    if loop and loop.start <= (here.start + here.end) / 2 < loop.end:
        again = chart.bars[chart.index_at(loop.start) : bar + 1]
        ahead = (*(b for b in ahead if (b.start + b.end) / 2 < loop.end), *again)
    now = here.chords[beat]
    ahead = (replace(here, chords=here.chords[beat:]), *ahead)
    coming = ((chord, b.key) for b in ahead for chord in b.chords if chord not in (now, NO_CHORD))
    return (now, here.key), next(coming, (NO_CHORD, None))
