"""The song map as an SVG picture: loudness, sections, chords, changes of key and a time axis."""

from collections.abc import Iterator
from html import escape

from hookline.analysis import chord_names
from hookline.analysis.formats.song import AnalysedSong, facts
from hookline.analysis.keys import Key
from hookline.analysis.labels import (
    LETTERS,
    doubt_mark,
    known_by_group,
    section_name,
    section_titles,
)
from hookline.analysis.result import Analysis, Span
from hookline.common.text import printable
from hookline.player.drawing.colours import INK, section_colour

MARK = "<!-- Song map by Hookline -->"
WIDTH, HEIGHT, MARGIN = 1400, 250, 24
OUTLINE_TOP, SECTIONS_TOP, CHORDS_TOP, AXIS_TOP = 66, 128, 170, 200
LOUDNESS_RANGE = 24  # LU from the top of the outline to its foot
LETTER_WIDTH = 0.62  # of the font's size: enough for common sans-serif faces
LONGEST_HEADING = 100  # characters
QUIET = "#5c5c66"


def svg_map(song: AnalysedSong) -> str:
    analysis = song.analysis
    heading = printable(song.heading)
    shown = heading if len(heading) <= LONGEST_HEADING else heading[:LONGEST_HEADING] + "…"
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}"'
        f' viewBox="0 0 {WIDTH} {HEIGHT}" font-family="Helvetica, Arial, sans-serif" role="img">',
        MARK,
        f"<title>{escape(heading)}</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
        _text(MARGIN, 34, shown, 20, extra='font-weight="bold"'),
        _text(MARGIN, 55, " · ".join(facts(analysis)), 13, QUIET),
    ]
    if analysis.duration > 0:
        lines += [*_sections(analysis), *_chords(analysis), *_keys(analysis), *_axis(analysis)]
    return "\n".join([*lines, "</svg>"]) + "\n"


def _sections(analysis: Analysis) -> Iterator[str]:
    for section, title in zip(analysis.sections, section_titles(analysis), strict=True):
        colour = section_colour(analysis, section)
        by_group = known_by_group(analysis, section)
        doubt = doubt_mark(analysis, section)
        letter = section.group if by_group else LETTERS[section.label]
        names = [name + doubt for name in (title, section_name(analysis, section), letter)]
        yield from _outline(analysis, section, colour)
        yield from _block(analysis, section, SECTIONS_TOP, 38, colour, names, 13)


def _outline(analysis: Analysis, span: Span, colour: str) -> Iterator[str]:
    if not analysis.loudness or not (levels := analysis.loudness.outline):
        return
    foot, loudest = SECTIONS_TOP - 3, max(*levels, -40)
    points = [(span.start, 0.0)]
    for time in (span.start, *range(int(span.start) + 1, int(span.end) + 1), span.end):
        level = levels[min(int(time), len(levels) - 1)]
        points.append((time, max(0.0, 1 - (loudest - level) / LOUDNESS_RANGE)))
    path = " ".join(
        f"{_x(analysis, time):.1f},{foot - (foot - OUTLINE_TOP) * height:.1f}"
        for time, height in [*points, (span.end, 0.0)]
    )
    yield f'<polygon points="{path}" fill="{colour}" opacity="0.45"/>'


def _chords(analysis: Analysis) -> Iterator[str]:
    for chord in analysis.chords:
        if name := chord_names.parse(chord.chord):
            # Hues follow the circle of fifths, so that a progression shows as a pattern.
            colour = f"hsl({name.root_pitch * 7 % 12 * 30},55%,{78 if name.minor else 87}%)"
            names = [chord_names.symbol(chord.chord)]
            yield from _block(analysis, chord, CHORDS_TOP, 22, colour, names, 9)


def _keys(analysis: Analysis) -> Iterator[str]:
    """A line at each change, with the new key where there is room for it."""
    for span in analysis.keys[1:]:
        left, right = _x(analysis, span.start), _x(analysis, span.end)
        yield (
            f'<path d="M{left:.1f} {OUTLINE_TOP - 4}V{AXIS_TOP - 6}" stroke="{INK}"'
            f' stroke-width="1.5" stroke-dasharray="4 3"><title>{span.key}</title></path>'
        )
        names = (span.key, chord_names.key_symbol(Key.parse(span.key)))
        if name := next((n for n in names if len(n) * 12 * LETTER_WIDTH + 6 < right - left), None):
            yield _text(left + 4, OUTLINE_TOP + 6, name, 12, extra='font-weight="bold"')


def _axis(analysis: Analysis) -> Iterator[str]:
    steps = (1, 5, 15, 30, 60, 300, 900, 1800)
    step = next((step for step in steps if analysis.duration / step <= 16), 3600)
    for time in range(0, int(analysis.duration) + 1, step):
        x = _x(analysis, time)
        yield f'<path d="M{x:.1f} {AXIS_TOP - 4}v5" stroke="{QUIET}"/>'
        yield _text(
            x, AXIS_TOP + 14, f"{time // 60}:{time % 60:02}", 11, QUIET, 'text-anchor="middle"'
        )
    if thumbnail := analysis.thumbnail:
        left, right = _x(analysis, thumbnail.start), _x(analysis, thumbnail.end)
        yield f'<path d="M{left:.1f} {AXIS_TOP + 20}v5H{right:.1f}v-5" fill="none" stroke="{INK}"/>'
        yield _text((left + right) / 2, AXIS_TOP + 39, "thumbnail", 11, INK, 'text-anchor="middle"')


def _block(
    analysis: Analysis, span: Span, top: int, height: int, colour: str, names: list[str], size: int
) -> Iterator[str]:
    """With the first of its names that fits."""
    left = _x(analysis, span.start)
    width = _x(analysis, span.end) - left
    yield (
        f'<rect x="{left:.1f}" y="{top}" width="{max(width - 1, width / 2):.1f}" height="{height}"'
        f' rx="2" fill="{colour}"><title>{escape(names[0])}</title></rect>'
    )
    if name := next((n for n in names if len(n) * size * LETTER_WIDTH + 2 < width), None):
        y = top + height / 2 + size * 0.35
        yield _text(
            left + width / 2, y, name, size, INK, 'text-anchor="middle" pointer-events="none"'
        )


def _x(analysis: Analysis, time: float) -> float:
    return MARGIN + (WIDTH - 2 * MARGIN) * time / analysis.duration


def _text(x: float, y: float, text: str, size: int, colour: str = INK, extra: str = "") -> str:
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size}" fill="{colour}" {extra}>'
        f"{escape(text)}</text>"
    )
