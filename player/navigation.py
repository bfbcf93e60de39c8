"""Where the listener is in a song, and where a jump or an excerpt lands. Times in, times out."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from hookline.analysis.bars import bar_length
from hookline.analysis.corrections.timeline import AnySpan, index_at
from hookline.analysis.entries import AnyPassage, entry_near, exit_near
from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis, Passage, Section

GRACE = 2.0  # this soon after a start, "previous" means the one before, not this one again
_SAME = 0.001  # times this close are one moment; a playlist file holds none finer
_BEATS_FOR_TEMPO = 8
_SAME_BAR_LINE = 0.6  # bars by which a section may miss the bar line that stands for it
_LEAST_KEPT = 0.7  # a line that ends before this share of a stretch is too early to leave after


def span_at(spans: Sequence[AnySpan], position: float) -> AnySpan | None:
    """A jump lands on the nearest sample, which may lie just before the boundary."""
    return spans[index_at(spans, position + _SAME)] if spans else None


def has_begun(passage: Passage, position: float) -> bool:
    """A passage begins with its pickup, or else with its bar line."""
    return min(passage.entry, passage.start) <= position + _SAME


def passage_at(passages: Sequence[AnyPassage], position: float) -> AnyPassage | None:
    """Return the passage that is being heard: a pickup belongs to what it leads into."""
    begun = (passage for passage in reversed(passages) if has_begun(passage, position))
    return next(begun, passages[0] if passages else None)


def next_passage(passages: Sequence[AnyPassage], position: float) -> AnyPassage | None:
    return next((passage for passage in passages if not has_begun(passage, position)), None)


def previous_passage(passages: Sequence[AnyPassage], position: float) -> AnyPassage | None:
    """Return the present one, or the one before if the present one has only just begun."""
    entered = [passage for passage in passages if passage.entry <= position + _SAME]
    if entered and position - entered[-1].entry < GRACE:
        entered = [passage for passage in entered if passage.entry < entered[-1].entry]
    return entered[-1] if entered else None


def next_chorus(sections: Sequence[Section], position: float) -> Section | None:
    """After the last chorus comes the first. The second part of a double one is passed over."""
    choruses = whole_choruses(sections)
    return next_passage(choruses, position) or next(iter(choruses), None)


def previous_chorus(sections: Sequence[Section], position: float) -> Section | None:
    """Before the first chorus comes the last."""
    choruses = whole_choruses(sections)
    return previous_passage(choruses, position) or next(reversed(choruses), None)


def pickup_before(analysis: Analysis | None, time: float) -> float:
    """Return the seconds by which the singer leads into a section that starts then."""
    section = span_at(analysis.sections, time) if analysis else None
    return max(0.0, time - section.entry) if section and abs(section.start - time) < _SAME else 0.0


def passage_between(analysis: Analysis, start: float, end: float) -> Passage:
    """Return the stretch between two bar lines. A section that begins or ends there has the say."""
    known, reach = _known_passages(analysis), _SAME_BAR_LINE * bar_length(analysis)
    opening = min(known, key=lambda passage: abs(passage.start - start), default=None)
    closing = min(known, key=lambda passage: abs(passage.end - end), default=None)
    if opening and abs(opening.start - start) <= reach:
        entry = start if opening.entry == opening.start else opening.entry
    else:
        entry = entry_near(analysis.sung_lines, start)
    soonest = entry + _LEAST_KEPT * (end - start)
    if closing and abs(closing.end - end) <= reach and closing.exit >= min(soonest, end):
        leave = end if closing.exit == closing.end else closing.exit
    else:
        lines = analysis.sung_lines
        leave = exit_near(lines[bisect_left(lines, soonest, key=lambda line: line.end) :], end)
    leave = min(leave, analysis.duration)
    return Passage(start, end, entry=entry, exit=leave) if leave > entry else Passage(start, end)


def passage_heard(analysis: Analysis, entry: float, leave: float) -> Passage:
    """Give times from a playlist file their bar lines back. This undoes `passage_between`."""
    known = _known_passages(analysis)
    start = next((p.start for p in known if abs(p.entry - entry) < _SAME), entry)
    end = next((p.end for p in known if abs(p.exit - leave) < _SAME), leave)
    if end <= start:
        return Passage(entry, leave)
    return Passage(start, end, entry=entry, exit=leave)


def quiet_before(analysis: Analysis, time: float) -> float:
    """Return the seconds since anyone sang."""
    begun = bisect_left(analysis.sung_lines, time - _SAME, key=lambda line: line.start)
    return max(0.0, time - analysis.sung_lines[begun - 1].end) if begun else math.inf


def quiet_after(analysis: Analysis, time: float) -> float:
    """Return the seconds until someone sings."""
    lines = analysis.sung_lines
    over = bisect_right(lines, time + _SAME, key=lambda line: line.end)
    return max(0.0, lines[over].start - time) if over < len(lines) else math.inf


def _known_passages(analysis: Analysis) -> list[Passage]:
    return [*analysis.sections, *filter(None, [analysis.thumbnail])]


def _next_downbeat(downbeats: Sequence[float], position: float) -> float | None:
    index = bisect_left(downbeats, position)
    return downbeats[index] if index < len(downbeats) else None


def next_in_time(analysis: Analysis, soonest: float, offset: float) -> float | None:
    """Return the next moment `offset` seconds after a downbeat, unless the beat has stopped."""
    line = _next_downbeat(analysis.downbeats, soonest - offset)
    if line is None or line + offset - soonest > _longest_bar(analysis, soonest):
        return None
    return line + offset


def bar_start(analysis: Analysis, position: float) -> float | None:
    """Return None where there are no bars, as in a long silence."""
    index = bisect_right(analysis.downbeats, position + _SAME)
    start = analysis.downbeats[index - 1] if index else None
    return (
        start if start is not None and position - start <= _longest_bar(analysis, start) else None
    )


def _longest_bar(analysis: Analysis, time: float) -> float:
    """Between bar lines that are more seconds apart than this, the beat has stopped."""
    return 2 * (analysis.metre or 4) * 60 / (analysis.tempo_at(time) or 60)


def beat_length(analysis: Analysis, position: float) -> float | None:
    """Return the seconds from beat to beat just after `position`, since tempo drifts."""
    first = bisect_left(analysis.beats, position - _SAME)
    beats = analysis.beats[first : first + _BEATS_FOR_TEMPO + 1]
    if len(beats) > 1:
        return median(later - earlier for earlier, later in pairwise(beats))
    return 60 / analysis.tempo if analysis.tempo else None


def on_bar_line(analysis: Analysis, time: float) -> float:
    """Return the nearest downbeat, if one lies within half a bar. The song's two ends stay."""
    beat = beat_length(analysis, time)
    if beat is None or not 0 < time < analysis.duration:
        return time
    lines = (bar_start(analysis, time), _next_downbeat(analysis.downbeats, time))
    near = [t for t in lines if t is not None and abs(t - time) <= beat * (analysis.metre or 4) / 2]
    return min(near, key=lambda line: abs(line - time), default=time)
