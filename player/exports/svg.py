"""The song map as an SVG picture: loudness, sections, chords, changes of key and a time axis."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hookline.analysis import chord_names
from hookline.analysis.formats.song import AnalysedSong, facts
from hookline.analysis.keys import Key
from hookline.analysis.labels import doubt_mark, section_name, section_runs, whole_sections
from hookline.analysis.result import Analysis, Span
from hookline.player.drawing.clock import clock, tick_times
from hookline.player.drawing.colours import INK, section_colour
from hookline.player.drawing.song_map import section_letter
from hookline.player.drawing.templates import render

LEFT, RIGHT = 24, 1376  # where the song starts and ends in assets/templates/song_map.svg
FONT_SIZES = {"section": 13, "chord": 9, "key": 12}
LETTER_WIDTH = 0.62  # of the font's size: enough for common sans-serif faces
MOST_TICKS = 16
LOUDNESS_RANGE = 24  # LU from the top of the outline to its foot


class PlacedSpan(NamedTuple):
    left: float
    middle: float
    width: float  # less a gap to the next
    title: str
    name: str  # the longest that fits, if any does
    colour: str


Outline = list[tuple[float, float]]  # each point's x, and its height from 0 to 1


def svg_map(song: AnalysedSong) -> str:
    analysis, thumbnail = song.analysis, song.analysis.thumbnail
    ticks = tick_times(analysis.duration, MOST_TICKS)
    return render(
        "song_map.svg",
        heading=song.heading,
        facts=facts(analysis),
        sections=_sections(analysis),
        chords=_chords(analysis),
        key_changes=_key_changes(analysis),
        ticks=[(_x(analysis, time), clock(time)) for time in ticks],
        thumbnail=thumbnail and _placed(analysis, thumbnail, ["thumbnail"], "section"),
        sizes=FONT_SIZES,
        ink=INK,
    )


def _sections(analysis: Analysis) -> Iterator[tuple[PlacedSpan, Outline]]:
    for section, run in zip(whole_sections(analysis), section_runs(analysis), strict=True):
        names = (run.title, section_name(analysis, section), section_letter(analysis, section))
        doubted = [name + doubt_mark(analysis, section) for name in names]
        colour = section_colour(analysis, section)
        yield _placed(analysis, section, doubted, "section", colour), _outline(analysis, section)


def _outline(analysis: Analysis, span: Span) -> Outline:
    if not analysis.loudness or not (levels := analysis.loudness.outline):
        return []
    loudest, points = max(*levels, -40), [(span.start, 0.0)]
    for time in (span.start, *range(int(span.start) + 1, int(span.end) + 1), span.end):
        level = levels[min(int(time), len(levels) - 1)]
        points.append((time, max(0.0, 1 - (loudest - level) / LOUDNESS_RANGE)))
    return [(_x(analysis, time), round(height, 3)) for time, height in [*points, (span.end, 0.0)]]


def _chords(analysis: Analysis) -> Iterator[PlacedSpan]:
    for chord in analysis.chords:
        if name := chord_names.parse(chord.chord):
            # Hues follow the circle of fifths, so that a progression shows as a pattern.
            colour = f"hsl({name.root_pitch * 7 % 12 * 30},55%,{78 if name.minor else 87}%)"
            yield _placed(analysis, chord, [chord_names.symbol(chord.chord)], "chord", colour)


def _key_changes(analysis: Analysis) -> Iterator[PlacedSpan]:
    for span in analysis.keys[1:]:
        names = (span.key, chord_names.key_symbol(Key.parse(span.key)))
        yield _placed(analysis, span, names, "key")


def _placed(
    analysis: Analysis, span: Span, names: Sequence[str], font: str, colour: str = INK
) -> PlacedSpan:
    """Place a span on the axis, under the first of its names that fits."""
    left, right = _x(analysis, span.start), _x(analysis, span.end)
    width, letter = right - left, FONT_SIZES[font] * LETTER_WIDTH
    name = next((name for name in names if len(name) * letter + 2 < width), "")
    drawn = round(max(width - 1, width / 2), 1)
    return PlacedSpan(left, round(left + width / 2, 1), drawn, names[0], name, colour)


def _x(analysis: Analysis, time: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * time / (analysis.duration or 1), 1)
