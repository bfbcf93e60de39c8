"""The line above the chart: where the cursor is, and how the chords are written."""

from hookline.analysis import chord_names
from hookline.analysis.bars import Chart
from hookline.analysis.keys import Key
from hookline.analysis.labels import known_by_group
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis
from hookline.player.drawing.clock import clock
from hookline.player.ui.panel.captions import bar_count


def about_cursor(analysis: Analysis, chart: Chart, cursor: int) -> list[str]:
    """The most useful first, for a narrow line loses the last."""
    bar = chart.bars[cursor]
    part = chart.parts[bar.part]
    section = part.section
    facts = [part.title, bar_count(chart, cursor) or "no beat", clock(bar.start)]
    if not known_by_group(analysis, section):
        facts += [f"group {section.group}", f"{section.confidence:.0%} sure"]
    return facts


def about_notation(notation: Notation, key: str | None, heard: bool) -> list[str]:
    """Only what differs from the recording, with the key that it leads to."""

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
