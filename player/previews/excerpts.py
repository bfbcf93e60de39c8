"""Which stretch of a track is its preview, how loud, and how it joins the one before."""

import math
from typing import NamedTuple

from hookline.analysis.bars import bar_length
from hookline.analysis.corrections.timeline import nearest
from hookline.analysis.entries import CLEAR, REACH, entry_before, exit_after
from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis, Passage, Section, Span
from hookline.analysis.thumbnails import LENGTH, SHORTEST
from hookline.library.store.track import Entry, Track
from hookline.player.navigation import passage_between, passage_heard, quiet_after, span_at
from hookline.player.playback.programme.cues import Cue, excerpt_cue
from hookline.player.playback.programme.loudness import even_gain, gain_for
from hookline.player.previews.choices import WHOLE_SECTION
from hookline.player.previews.parts import Spot, locate, thumbnail_chorus

ROUNDING = 0.05  # seconds by which a boundary may miss its bar line
_LONGEST_PASSAGE = 60.0  # seconds, in a track without a chorus: it may be one long section
_SHORTFALL = 0.8  # this share of a few seconds will do: the next bar line would double them
_ODD_BAR_COST = 0.6  # bars: a preview of an odd number of bars stops in mid-phrase
_CUT_LINE_COST = 3.0  # bars: stopping in the middle of a sung line is worse than all else
_SECTION_END_GAIN = 0.8  # bars: a length that runs on had better not stop just inside a section


class Pick(NamedTuple):
    """A pick is an Entry that names its track by id, so that a list of 100,000 is cheap.

    `start` picks a section in place of the thumbnail, and `length` overrides the setting. With an
    `end` and no length, as from a playlist file, that exact stretch plays. With both, `start` and
    `end` are bar lines, heard from entry to exit. A `part` is found once the track is analysed,
    and is stored as the place that it comes to.
    """

    track_id: int
    start: float | None = None
    end: float | None = None
    length: float | None = None
    part: str = ""

    @classmethod
    def of(cls, entry: Entry) -> "Pick":
        return cls(entry.track.id, entry.start, entry.end, entry.length)

    @classmethod
    def between(cls, track_id: int, start: float, end: float) -> "Pick":
        """Pick the stretch between two bar lines."""
        return cls(track_id, start, end, round(end - start, 3))

    @property
    def own_length(self) -> float | None:
        """Return the length that was chosen for it, which another section or part takes over."""
        return self.length if self.end is None else None


def preview_cue(pick: Pick, track: Track, analysis: Analysis, length: float | None) -> Cue | None:
    """`length` is the setting, in seconds; None is the whole chorus."""
    passage = excerpt(pick, analysis, length)
    if passage is None:
        return None
    heard = Span(passage.entry, passage.exit)
    return excerpt_cue(track, analysis, passage, _gain(track, analysis, heard))


def excerpt(pick: Pick, analysis: Analysis, length: float | None) -> Passage | None:
    """Cut the preview on bar lines. Gives None for a track that is silent, or lacks the part.

    A length that was asked for is met. The usual one, and the whole, keep to their section.
    """
    if pick.end is not None and (end := min(pick.end, analysis.duration)) > (pick.start or 0.0):
        cut = passage_heard if pick.length is None else heard_between
        return cut(analysis, pick.start or 0.0, end)
    spot = _chosen_spot(pick, analysis)
    thumbnail = None if spot or _names_a_part(pick, analysis) else analysis.thumbnail
    if not (spot := Spot(thumbnail.start) if thumbnail else spot):
        return None
    usual, length = pick.length is None and length == LENGTH, pick.length or length or WHOLE_SECTION
    asked = not usual and length < WHOLE_SECTION
    bar, music = bar_length(analysis), music_of(analysis)
    last = music.end if spot.time <= music.end - ROUNDING or spot.lead else analysis.duration
    shortest = SHORTEST if length >= SHORTEST else _SHORTFALL * length
    start = _start_for(analysis, spot, length if asked else LENGTH)
    wanted = length if asked else shortest
    if last - start < (needed := max(shortest, wanted - bar)) - ROUNDING:  # the song ends first
        start = min(start, _start_near(analysis, last - wanted, last - needed))
    runs_on = asked or (usual and spot.until is not None)  # a match or a turn is not a section
    limit = last if runs_on else _section_end(analysis, spot)
    if thumbnail and not asked:
        limit = limit if thumbnail_chorus(analysis) else min(limit, start + _LONGEST_PASSAGE)
        limit = max(limit, thumbnail.end)
        if usual:  # the thumbnail itself, which the user may have set
            length = thumbnail.end - start
    if spot.until is not None and (spot.lead or not asked):
        shortest = max(shortest, min(spot.until - start, _LONGEST_PASSAGE + spot.lead * length))
    aim = min(max(min(start + length, limit), start + shortest), last)
    ending = _Ending(aim, limit, last, shortest, not (usual and thumbnail), runs_on)
    cut = heard_between if ending.by_ear else passage_between
    return cut(analysis, start, _end_near(analysis, start, ending))


def settled(pick: Pick, analysis: Analysis, length: float | None) -> Pick | None:
    """Return the pick with its part as a place, which can be stored. None if the song lacks it."""
    if not _names_a_part(pick, analysis):
        return pick._replace(part="")
    spot, passage = locate(pick.part, analysis), excerpt(pick, analysis, length)
    if not (spot and passage):
        return None
    if spot.until is None:
        return Pick(pick.track_id, spot.time, length=pick.length)
    return Pick.between(pick.track_id, passage.start, passage.end)


def moved(pick: Pick, analysis: Analysis, length: float | None, steps: tuple[int, int]) -> Pick:
    """Move its start and its end by so many bars, unless that leaves no bar or leaves the song."""
    if not (passage := excerpt(pick, analysis, length)):
        return pick
    lines = bar_lines(analysis)
    first, last = (
        min(range(len(lines)), key=lambda n: abs(lines[n] - time)) + step
        for time, step in zip((passage.start, passage.end), steps, strict=True)
    )
    fits = 0 <= first < last < len(lines)
    return Pick.between(pick.track_id, lines[first], lines[last]) if fits else pick


def bar_lines(analysis: Analysis) -> list[float]:
    """Return the downbeats and the song's two ends. Music with no beat is cut by the clock."""
    bar, duration = bar_length(analysis), analysis.duration
    lines = analysis.downbeats or [n * bar for n in range(math.ceil(duration / bar))]
    lines = [line for line in lines if line < duration - ROUNDING]
    return [0.0] * (not lines or lines[0] > bar / 2) + lines + [duration]


def music_of(analysis: Analysis) -> Span:
    """Return the track without the silence at its two ends."""
    sounding = [section for section in analysis.sections if section.label != "silence"]
    return Span(sounding[0].start, sounding[-1].end) if sounding else Span(0, analysis.duration)


def heard_between(analysis: Analysis, start: float, end: float) -> Passage:
    """Return the stretch between two bar lines. A line across either is taken or left whole."""
    passage, lines = passage_between(analysis, start, end), analysis.sung_lines
    entry, leave = passage.entry, passage.exit
    for index, line in enumerate(lines):
        if entry == start and line.start < start < line.end:
            entry = _off_the_line(start, entry_before(lines, index), line.end)
        if leave == end and line.start < end < line.end:
            after = min(exit_after(lines, index), analysis.duration)
            leave = _off_the_line(end, after, line.start - CLEAR)
    return Passage(start, end, entry=entry, exit=leave) if leave > entry else passage


def cuts_line(analysis: Analysis, bar_line: float, heard: float) -> bool:
    """Tell whether the entry or exit `heard` had to stay on its bar line, while someone sings."""
    return heard == bar_line and not quiet_after(analysis, bar_line)


def section_of(analysis: Analysis, start: float) -> Section | None:
    """Return the section that a preview from `start` shows, counting a pickup as part of it."""
    start = _section_start(analysis, start)
    inside = min(start + bar_length(analysis) / 2, analysis.duration - ROUNDING)
    return next((s for s in analysis.sections if s.start <= inside < s.end), None)


def key_of(analysis: Analysis, span: Span) -> str | None:
    """Return the key in which a preview ends, which after a change is the new one."""
    return analysis.key_at(span.end - min(bar_length(analysis), span.length) / 2)


def _off_the_line(bar_line: float, *times: float) -> float:
    """A line that is far longer than a breath has to be cut after all."""
    breath = min(times, key=lambda time: abs(time - bar_line))
    return breath if abs(breath - bar_line) <= 1.5 * REACH else bar_line


def _names_a_part(pick: Pick, analysis: Analysis) -> bool:
    """The part "chorus" is the thumbnail, if that shows one."""
    return bool(pick.part) and not (pick.part == "chorus" and thumbnail_chorus(analysis))


def _chosen_spot(pick: Pick, analysis: Analysis) -> Spot | None:
    if _names_a_part(pick, analysis):
        return locate(pick.part, analysis)
    if pick.start is not None and pick.start < analysis.duration:
        return Spot(_section_start(analysis, pick.start))
    return None


def _section_start(analysis: Analysis, time: float) -> float:
    """A list that came from a playlist file names a section by its entry."""
    if any(section.start == time for section in analysis.sections):
        return time
    return passage_heard(analysis, time, analysis.duration).start


def _section_end(analysis: Analysis, spot: Spot) -> float:
    """A double chorus, or a verse in two halves, is one section."""
    inside = spot.until - ROUNDING if spot.until else spot.time + bar_length(analysis) / 2
    run = span_at(section_runs(analysis), inside)
    return run.end if run else analysis.duration


def _start_for(analysis: Analysis, spot: Spot, length: float) -> float:
    bar = bar_length(analysis)
    if spot.lead:
        return _start_near(analysis, spot.time - spot.lead * length, spot.time - bar / 2, spot.time)
    if spot.until is not None:
        return _start_near(analysis, spot.time, spot.time)
    lines = [line for line in analysis.downbeats if line < analysis.duration - ROUNDING]
    return spot.time if (line := nearest(lines, spot.time, bar * 0.6)) is None else line


def _start_near(analysis: Analysis, aim: float, latest: float, turn: float | None = None) -> float:
    """Choose the bar line to start on, entered by `latest`. Pairs of bars before a `turn` win."""
    bar, costs, first = bar_length(analysis), {}, music_of(analysis).start
    aim = max(min(aim, latest), first)
    for line in analysis.downbeats:
        if abs(line - aim) > 3 * bar + REACH or line < first - bar / 2:
            continue
        entry = heard_between(analysis, line, analysis.duration).entry
        if entry <= latest + ROUNDING and (turn is None or line < turn - bar / 2):
            odd = turn is not None and round((turn - line) / bar) % 2
            flaws = _CUT_LINE_COST * cuts_line(analysis, line, entry) + _ODD_BAR_COST * odd
            costs[line] = abs(entry - aim) / bar + flaws
    return min(costs, key=costs.__getitem__, default=aim)


class _Ending(NamedTuple):
    """It tells where a preview should end."""

    aim: float
    limit: float  # it goes past this only to last `shortest` seconds
    last: float  # the end of the music
    shortest: float
    by_ear: bool  # its length counts from the entry to the exit
    runs_on: bool  # past the end of its section


def _end_near(analysis: Analysis, start: float, ending: _Ending) -> float:
    aim, limit, last, shortest, by_ear, runs_on = ending
    bar, costs = bar_length(analysis), {}
    later = [line for line in bar_lines(analysis) if analysis.downbeats and line > start + ROUNDING]
    for bars, line in enumerate(later, 1):
        if abs(line - aim) > 1.5 * bar + 2 * REACH:
            continue
        passage = (heard_between if by_ear else passage_between)(analysis, start, line)
        end = start + passage.exit - passage.entry if by_ear and aim < limit else line
        if end - start >= shortest - ROUNDING and abs(end - aim) <= 1.5 * bar:
            closes = runs_on and any(abs(s.end - line) < bar / 2 for s in analysis.sections)
            flaws = -_SECTION_END_GAIN if closes else _ODD_BAR_COST * (bars % 2)
            flaws += _CUT_LINE_COST * cuts_line(analysis, line, passage.exit)
            costs[line] = abs(end - aim) / bar + flaws * (aim < limit)
    inside = [line for line in costs if line <= limit + bar / 2]
    if aim == last and not any(abs(line - aim) < bar for line in inside):
        return aim
    return min(inside, key=costs.__getitem__) if inside else min(costs, default=aim)


def _gain(track: Track, analysis: Analysis, span: Span) -> float:
    """The excerpt's own loudness counts: one track's chorus stands further above the rest of it."""
    measured = analysis.loudness
    seconds = measured.outline[round(span.start) : round(span.end)] if measured else ()
    if not (measured and seconds):
        return even_gain(track, analysis)
    power = sum(10 ** (lufs / 10) for lufs in seconds) / len(seconds)
    return gain_for(10 * math.log10(power), measured.peak)
