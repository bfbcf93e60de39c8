"""Where each line of timed lyrics is sung in a recording, from its start to its end."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from hookline.analysis.entries import BREATH
from hookline.analysis.lyrics.fit import Fit
from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.analysis.result import Analysis, Span

QUICKEST, USUAL = 0.2, 0.5  # the share of its longest time that a line takes at least, and usually
NEXT_LINE = 0.5  # seconds; a voice that sets in this near the next stamp is the next line
PAUSE_IN_LINE = 2.0  # seconds of silence that no line has in it
HELD = 5.0  # seconds for which a last note may be held
LAG = 0.25  # seconds before its stamp at which a line may really begin
CLOSE = 0.5  # seconds; a line that seems to stop this near to the next may well run on into it


def fitted(lyrics: Lyrics, fit: Fit, analysis: Analysis) -> list[Line]:
    """Return the lines that fit the recording, on its clock and with their ends."""
    moved = [*lyrics.shifted(fit.shift).lines, Line(analysis.duration, "")]
    pairs = [pair for pair in pairwise(moved) if pair[0].text]
    # A section in which the doubted lines begin or end is left to the sound, as a whole.
    entries = [max(0.0, section.entry - BREATH) for section in analysis.sections]
    first, stop = 0.0, analysis.duration
    if fit.lines.start:
        doubted = pairs[fit.lines.start - 1][0].start
        first = min((entry for entry in entries if entry > doubted), default=stop)
    if fit.lines.stop < len(pairs):
        trusted = pairs[fit.lines.stop - 1][0].start
        stop = max((entry for entry in entries if entry < trusted), default=first)
    heard = analysis.sung_lines
    return [
        line._replace(end=round(min(_end(line, following, heard), analysis.duration), 3))
        for line, following in pairs
        if first <= line.start < stop
    ]


def _end(line: Line, following: Line, heard: Sequence[Span]) -> float:
    """A line ends by its last word's stamp, by a pause's, or else where the voice stops."""
    limit = max(following.start - LAG * bool(following.text), (line.start + following.start) / 2)
    if line.end:
        return min(line.end, following.start)
    end = min(line.start + line.longest, limit)
    stops: list[float] = []
    earliest = line.start + QUICKEST * line.longest
    for voice in heard[bisect_left(heard, earliest, key=lambda span: span.end) :]:
        rest = voice.start - stops[-1] if stops else 0.0
        if voice.start > end - NEXT_LINE or rest > PAUSE_IN_LINE:
            if stops and rest < LAG and voice.start < limit - NEXT_LINE:
                # The voice goes on with words that the lyrics lack, so only the pace can tell.
                stops = [min(stops, key=lambda stop: abs(stop - line.start - USUAL * line.longest))]
            break
        stops.append(min(voice.end, limit))
    end = stops[-1] if stops and stops[-1] < end + HELD else end
    return limit if limit - end < (CLOSE if following.text else HELD) else end
