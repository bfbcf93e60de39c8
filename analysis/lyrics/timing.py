"""Where each line of timed lyrics is sung in a recording, from its start to its end."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from hookline.analysis.lyrics.fit import find_fit
from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.analysis.result import Analysis, Span

QUICKEST = 0.2  # the share of its longest time that a line takes at least
NEXT_LINE = 0.5  # seconds; a voice that sets in this near the next stamp is the next line
REST = 2.0  # seconds of silence that no line has in it
HELD = 5.0  # seconds for which a last note may be held
GAP = 0.25  # seconds before its stamp at which a line may really begin
CLOSE = 0.5  # seconds; a line that seems to stop this near to the next may well run on into it


def fitted(lyrics: Lyrics, analysis: Analysis) -> list[Line]:
    """The lines that fit the recording, on its clock and with their ends."""
    if not (fit := find_fit(lyrics.sung(), analysis)):
        return []
    moved = [
        line._replace(start=round(line.start + fit.shift, 3), end=line.end and line.end + fit.shift)
        for line in lyrics.lines
    ]
    pairs = [pair for pair in pairwise([*moved, Line(analysis.duration, "")]) if pair[0].text]
    return [
        line._replace(
            end=round(min(_end(line, following, analysis.sung_lines), analysis.duration), 3)
        )
        for line, following in pairs[fit.lines.start : fit.lines.stop]
        if 0 <= line.start < analysis.duration
    ]


def _end(line: Line, following: Line, heard: Sequence[Span]) -> float:
    """By the last word's stamp, by a pause's, or else where the voice is heard to stop."""
    limit = max(following.start - GAP * bool(following.text), (line.start + following.start) / 2)
    if line.end:
        return min(line.end, following.start)
    end = min(line.start + line.longest, limit)
    earliest, stop = line.start + QUICKEST * line.longest, None
    for voice in heard[bisect_left(heard, earliest, key=lambda span: span.end) :]:
        if voice.start > end - NEXT_LINE or (stop and voice.start - stop > REST):
            break
        stop = min(voice.end, limit)
    end = stop if stop and stop < end + HELD else end
    return limit if limit - end < (CLOSE if following.text else HELD) else end
