"""A whole song on a page, as `hookline inspect` prints it."""

from rich.text import Text

from hookline.analysis.bars import chart
from hookline.analysis.formats.song import AnalysedSong, facts
from hookline.analysis.labels import whole_choruses
from hookline.analysis.notation import Notation
from hookline.analysis.result import NO_CHORD, Analysis
from hookline.common.text import printable
from hookline.player.drawing.chart import THUMBNAIL, ChartLayout
from hookline.player.drawing.clock import clock, tick_times
from hookline.player.drawing.outline import loudness_outline
from hookline.player.drawing.song_map import SongMap

TICK_SPACING = 9  # the fewest cells from one time on the ruler to the next
MOST_CHORUS_TIMES = 8


def report(song: AnalysedSong, width: int) -> list[Text]:
    analysis = song.analysis
    layout = SongMap(analysis, width)
    lines = [
        Text(printable(song.heading), "bold"),
        Text(" · ".join([clock(analysis.duration), *facts(analysis)])),
        Text(_choruses(analysis)),
        Text(),
    ]
    if analysis.loudness:
        lines += loudness_outline(layout, rows=2).split()
    lines += [layout.text(), _ruler(layout), Text()]
    sheet = ChartLayout(analysis, chart(analysis), width, Notation())
    # With no chord to show, one row of each section is enough to list it.
    chordless = all(chord.chord == NO_CHORD for chord in analysis.chords)
    for number, row in enumerate(sheet.rows):
        line = sheet.line(number)
        if not chordless:
            lines.append(line)
        elif row.bars and line.plain[: sheet.margin].strip():
            lines.append(line[: sheet.margin].append("no chords", "dim"))
    for line in lines:
        line.truncate(width, overflow="ellipsis")
    return lines


def _choruses(analysis: Analysis) -> str:
    times = [clock(chorus.start) for chorus in whole_choruses(analysis.sections)]
    if len(times) > MOST_CHORUS_TIMES:
        times[MOST_CHORUS_TIMES:] = [f"and {len(times) - MOST_CHORUS_TIMES} more"]
    line = f"Chorus at {', '.join(times)}" if times else "No chorus"
    if thumbnail := analysis.thumbnail:
        line += f" · {THUMBNAIL} thumbnail {clock(thumbnail.start)}–{clock(thumbnail.end)}"
    return line


def _ruler(layout: SongMap) -> Text:
    line = ""
    for time in tick_times(layout.analysis.duration, layout.width / TICK_SPACING):
        cell, tick = layout.cell_at(time), f"╵{clock(time)}"
        if len(line) <= cell <= layout.width - len(tick):
            line = line.ljust(cell) + tick
    return Text(line, "dim")
