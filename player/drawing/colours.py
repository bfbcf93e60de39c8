"""One colour for each label, in the terminal, in SVG and in HTML.

All are mid-tones: each has a contrast of at least 3 to white and to a dark screen, so that it
serves as text on either, and of at least 4.5 to INK, which is written on top of it.
"""

from hookline.analysis.labels import known_by_group
from hookline.analysis.result import Analysis, Label, Section

INK = "#101014"
COLOURS: dict[Label, str] = {
    "intro": "#2f9fa8",
    "verse": "#4f8fe6",
    "pre-chorus": "#bd8a14",
    "chorus": "#f4566a",
    "bridge": "#a877e6",
    "instrumental": "#45a35a",
    "outro": "#ad8468",
    "silence": "#85858c",
    "speech": "#7c88a8",
}
# No group takes the colour of a chorus, of silence or of speech.
_GROUP_COLOURS = [COLOURS[name] for name in COLOURS if name not in ("chorus", "silence", "speech")]


def section_colour(analysis: Analysis, section: Section) -> str:
    if known_by_group(analysis, section):
        return _GROUP_COLOURS[(sum(map(ord, section.group)) - ord("A")) % len(_GROUP_COLOURS)]
    return COLOURS[section.label]
