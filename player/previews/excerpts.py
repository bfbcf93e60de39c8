"""Which stretch of a track is its preview, how loud, and how it joins the one before."""

import math
from typing import NamedTuple

from hookline.analysis.entries import REACH
from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis, Passage, Section, Span
from hookline.analysis.thumbnails import LENGTH, SHORTEST
from hookline.library.store.track import Entry, Track
from hookline.player.navigation import (
    bar_length,
    passage_between,
    passage_heard,
    quiet_after,
    span_at,
)
from hookline.player.playback.programme.cues import Cue, excerpt_cue
from hookline.player.playback.programme.loudness import even_gain, gain_for
from hookline.player.previews.choices import WHOLE

_LONGEST_PASSAGE = 60.0  # seconds, in a track without a chorus: it may be one long section
_ROUNDING = 0.05  # seconds by which a boundary may miss its bar line
_SHORTFALL = 0.8  # of a few seconds that were asked for: the next bar line would double them
_ODD_BAR_COST = 0.6  # bars: a preview of an odd number of bars stops in mid-phrase
_CUT_LINE_COST = 3.0  # bars: stopping in the middle of a sung line is worse than all else


class Pick(NamedTuple):
    """An Entry that names its track by id, so that a list of 100,000 is cheap.

    `start` picks a section in place of the thumbnail. With `end` too, as from a playlist file,
    that exact stretch plays. A `length` overrides both `end` and the setting.
    """

    track_id: int
    start: float | None = None
    end: float | None = None
    length: float | None = None

    @classmethod
    def of(cls, entry: Entry) -> "Pick":
        return cls(entry.track.id, entry.start, entry.end, entry.length)

    def entry(self, track: Track) -> Entry:
        return Entry(track, self.start, self.end, self.length)


def preview_cue(pick: Pick, track: Track, analysis: Analysis, length: float | None) -> Cue | None:
    """`length` is the setting, in seconds; None is the whole chorus. None for a silent track."""
    passage = excerpt(pick, analysis, length)
    if passage is None:
        return None
    heard = Span(passage.entry, passage.exit)
    return excerpt_cue(track, analysis, passage, _gain(track, analysis, heard))


def excerpt(pick: Pick, analysis: Analysis, length: float | None) -> Passage | None:
    """On bar lines, and no further than the section goes, unless that is less than 10 s."""
    if pick.end is not None and pick.length is None:
        entry, leave = pick.start or 0.0, min(pick.end, analysis.duration)
        if leave > entry:
            return passage_heard(analysis, entry, leave)
    chosen = pick.start is not None and pick.start < analysis.duration
    usual = analysis.thumbnail.start if analysis.thumbnail else None
    wanted = _section_start(analysis, pick.start or 0.0) if chosen else usual
    if wanted is None:
        return None
    start = _nearest_bar_line(analysis, wanted)
    length = pick.length or length or WHOLE
    shortest = SHORTEST if length >= SHORTEST else _SHORTFALL * length
    section = section_of(analysis, wanted)
    limit = section.end if section else analysis.duration
    if section and section.label == "chorus":
        limit = (span_at(whole_choruses(analysis.sections), section.start) or section).end
    elif not chosen:
        limit = min(limit, start + _LONGEST_PASSAGE)
    thumbnail = None if chosen else analysis.thumbnail
    limit = max(limit, thumbnail.end) if thumbnail else limit
    by_ear = not (thumbnail and length == LENGTH)
    if thumbnail and not by_ear:  # the thumbnail itself, which the user may have set
        length = thumbnail.end - start
    aim = min(max(min(start + length, limit), start + shortest), analysis.duration)
    return passage_between(
        analysis, start, _end_near(analysis, start, aim, limit, shortest, by_ear)
    )


def section_of(analysis: Analysis, start: float) -> Section | None:
    """The section that a preview from `start` shows: a pickup belongs to what it leads into."""
    start = _section_start(analysis, start)
    inside = min(start + bar_length(analysis) / 2, analysis.duration - _ROUNDING)
    return next((s for s in analysis.sections if s.start <= inside < s.end), None)


def _section_start(analysis: Analysis, time: float) -> float:
    """A list that came from a playlist file names a section by its entry."""
    if any(section.start == time for section in analysis.sections):
        return time
    return passage_heard(analysis, time, analysis.duration).start


def _nearest_bar_line(analysis: Analysis, time: float) -> float:
    lines = (line for line in analysis.downbeats if line < analysis.duration - _ROUNDING)
    nearest = min(lines, key=lambda line: abs(line - time), default=time)
    return nearest if abs(nearest - time) <= bar_length(analysis) * 0.6 else time


def _end_near(
    analysis: Analysis, start: float, aim: float, limit: float, shortest: float, by_ear: bool
) -> float:
    """The bar line to end on. `by_ear`: the length counts from the entry to the exit."""
    bar, costs = bar_length(analysis), {}
    later = [line for line in analysis.downbeats if start + _ROUNDING < line <= analysis.duration]
    for bars, line in enumerate(later, 1):
        if abs(line - aim) > 1.5 * bar + 2 * REACH:
            continue
        passage = passage_between(analysis, start, line)
        end = start + passage.exit - passage.entry if by_ear and aim < limit else line
        if end - start >= shortest - _ROUNDING and abs(end - aim) <= 1.5 * bar:
            cuts = passage.exit == line and not quiet_after(analysis, line)
            flaws = _CUT_LINE_COST * cuts + _ODD_BAR_COST * (bars % 2) if aim < limit else 0
            costs[line] = abs(end - aim) / bar + flaws
    inside = [line for line in costs if line <= limit + bar / 2]
    if aim == analysis.duration and not any(abs(line - aim) < bar for line in inside):
        return aim
    return min(inside, key=costs.__getitem__) if inside else min(costs, default=aim)


def _gain(track: Track, analysis: Analysis, span: Span) -> float:
    """By the excerpt's own loudness: one track's chorus stands further above the rest of it."""
    measured = analysis.loudness
    seconds = measured.outline[round(span.start) : round(span.end)] if measured else ()
    if not (measured and seconds):
        return even_gain(track, analysis)
    power = sum(10 ** (lufs / 10) for lufs in seconds) / len(seconds)
    return gain_for(10 * math.log10(power), measured.peak)
