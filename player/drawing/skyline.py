"""The small song map in a row of a table. Filled cells would run together from row to row."""

from collections.abc import Sequence
from functools import cache

from rich.segment import Segment
from rich.style import Style

from hookline.analysis.labels import LETTERS
from hookline.analysis.result import DOUBTFUL, Analysis, Label, Section
from hookline.player.drawing.colours import COLOURS
from hookline.player.drawing.song_map import SongMap

# The chorus stands tallest, so that the form can be read without telling colours apart.
HEIGHTS: dict[Label, str] = {
    "intro": "▂",
    "verse": "▃",
    "pre-chorus": "▄",
    "chorus": "▆",
    "bridge": "▄",
    "instrumental": "▃",
    "outro": "▂",
    "silence": "▁",
    "speech": "▁",
}


def skyline(sections: Sequence[Section], width: int, *, letters: bool = False) -> list[Segment]:
    """Fill `width` cells. A doubtful section is dim, or with `letters` has a small one."""
    song, segments = Analysis(sections[-1].end, sections=(*sections,)), []
    for section, _, cells in SongMap(song, width).blocks:
        label, doubtful = section.label, section.confidence < DOUBTFUL
        if letters:
            letter = LETTERS[label].lower() if doubtful else LETTERS[label]
            text = letter.ljust(cells, "━" if label == "chorus" else "─")
        else:
            text = HEIGHTS[label] * cells
        segments.append(Segment(text, _style(label, doubtful)))
    return segments


@cache
def _style(label: Label, doubtful: bool) -> Style:
    return Style(color=COLOURS[label], dim=doubtful, bold=False)
