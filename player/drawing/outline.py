"""The loudness outline, cell for cell above the song map."""

from rich.style import Style
from rich.text import Text

from hookline.player.drawing.colours import section_colour
from hookline.player.drawing.song_map import PLAYHEAD, SongMap

_BLOCKS = " ▁▂▃▄▅▆▇█"
# The outline spans the song's own range, so that a verse and a chorus differ in a loud master.
LEAST_DEPTH, MOST_DEPTH = 9.0, 24.0  # LU
SILENT_LEVEL = -69  # LUFS


def loudness_outline(layout: SongMap, position: float | None = None, rows: int = 1) -> Text:
    """Draw `rows` lines in the sections' colours. What comes after the playhead is dim."""
    heights = _heights(layout, 8 * rows)
    played = layout.width if position is None else layout.cell_at(position) + 1
    lines = []
    for row in reversed(range(rows)):
        line = Text("".join(_BLOCKS[max(0, min(8, height - 8 * row))] for height in heights))
        for section, first, cells in layout.blocks:
            line.stylize(
                Style(color=section_colour(layout.analysis, section)), first, first + cells
            )
        line.stylize("dim", played)
        if position is not None and layout.width:
            needle = Text("│" if row else PLAYHEAD)
            line = Text.assemble(line[: played - 1], needle, line[played:])
        lines.append(line)
    return Text("\n", no_wrap=True, end="").join(lines)


def _heights(layout: SongMap, steps: int) -> list[int]:
    loudness = layout.analysis.loudness
    if not loudness or not loudness.outline or not layout.width:
        return [0] * layout.width
    seconds, half = loudness.outline, layout.analysis.duration / layout.width / 2
    levels = []
    for cell in range(layout.width):
        middle = layout.time_at(cell)
        first = min(len(seconds) - 1, max(0, int(middle - half)))
        heard = seconds[first : max(first + 1, round(middle + half))]
        levels.append(sum(heard) / len(heard))
    top, quiet = max(levels), sorted(levels)[len(levels) // 10]
    depth = min(MOST_DEPTH, max(LEAST_DEPTH, 1.3 * (top - quiet)))
    return [
        max(1, round(steps * (1 - (top - level) / depth))) if level > SILENT_LEVEL else 0
        for level in levels
    ]
