"""Where a stretch of a song is entered and left, and how it fades, so that no word is cut."""

import math
from dataclasses import replace

from hookline.analysis.entries import entry_near, exit_near
from hookline.analysis.result import Analysis, Passage
from hookline.library.store.track import Track
from hookline.player.playback.programme.cues import Cue
from hookline.player.playback.programme.navigation import bar_length

# Two beats are over before two tempos clash.
_FADE_BEATS, _SHORTEST_FADE, _LONGEST_FADE = 2, 0.6, 1.5
_TIGHT_FADE = 0.12  # seconds, where one line follows another with hardly a breath
_SAME_BAR_LINE = 0.6  # bars by which a section may miss the bar line that stands for it
_LEAST_KEPT = 0.7  # of a stretch: a line that ends sooner than that is too early to leave after
_ROUNDING = 0.002  # seconds: a playlist file holds milliseconds


def passage_between(analysis: Analysis, start: float, end: float) -> Passage:
    """The stretch between two bar lines. Where a section begins or ends there, it has the say."""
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
        leave = exit_near([line for line in analysis.sung_lines if line.end >= soonest], end)
    leave = min(leave, analysis.duration)
    return Passage(start, end, entry=entry, exit=leave) if leave > entry else Passage(start, end)


def passage_heard(analysis: Analysis, entry: float, leave: float) -> Passage:
    """The reverse of `passage_between`: times from a playlist file get their bar lines back."""
    known = _known_passages(analysis)
    start = next((p.start for p in known if abs(p.entry - entry) < _ROUNDING), entry)
    end = next((p.end for p in known if abs(p.exit - leave) < _ROUNDING), leave)
    if end <= start:
        return Passage(entry, leave)
    return Passage(start, end, entry=entry, exit=leave)


def excerpt_cue(track: Track, analysis: Analysis, passage: Passage, gain: float) -> Cue:
    """It fades in before the entry, but not so long that the line before is heard."""
    fade, entry = _usual_fade(analysis, passage), passage.entry
    sung = entry != passage.start or _is_sung(analysis, entry, entry + fade)
    fade = min(fade, max(quiet_before(analysis, entry), _TIGHT_FADE))
    cue = Cue(track, entry, None, fade, gain, entry=entry if sung else None)
    return ending_with(cue, analysis, passage)


def ending_with(cue: Cue, analysis: Analysis, passage: Passage) -> Cue:
    """A last word rings out, and the fade follows it. Other music fades up to the bar line."""
    fade, leave = _usual_fade(analysis, passage), passage.exit
    if leave == passage.end and not _is_sung(analysis, leave - fade, leave):
        return replace(cue, end=leave, fade_out=fade, exit=None, passage=passage)
    end = min(leave + min(fade, max(quiet_after(analysis, leave), _TIGHT_FADE)), analysis.duration)
    return replace(cue, end=end, fade_out=end - leave, exit=leave, passage=passage)


def quiet_before(analysis: Analysis, time: float) -> float:
    """Seconds since anyone sang."""
    ends = (line.end for line in analysis.sung_lines if line.start < time - _ROUNDING)
    return max(0.0, time - max(ends, default=-math.inf))


def quiet_after(analysis: Analysis, time: float) -> float:
    """Seconds until someone sings."""
    starts = (line.start for line in analysis.sung_lines if line.end > time + _ROUNDING)
    return max(0.0, min(starts, default=math.inf) - time)


def _is_sung(analysis: Analysis, start: float, end: float) -> bool:
    return quiet_after(analysis, start) < end - start


def _usual_fade(analysis: Analysis, passage: Passage) -> float:
    beat = 60 / analysis.tempo if analysis.tempo else _LONGEST_FADE
    length = passage.exit - passage.entry
    return min(max(_FADE_BEATS * beat, _SHORTEST_FADE), _LONGEST_FADE, length / 4)


def _known_passages(analysis: Analysis) -> list[Passage]:
    return [*analysis.sections, *filter(None, [analysis.thumbnail])]
