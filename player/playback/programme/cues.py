"""Everything played is a list of cues: a whole track, a loop, a preview, a shortened song."""

from dataclasses import dataclass, replace

import numpy as np

from hookline.analysis.bars import bar_length
from hookline.analysis.entries import RING
from hookline.analysis.result import Analysis, Passage
from hookline.library.store.track import Track
from hookline.player.navigation import quiet_after, quiet_before

JOIN = 0.005  # seconds of fade at a jump: too short to hear, long enough not to click
# Two beats are over before two tempos clash.
_FADE_BEATS, _SHORTEST_FADE, _LONGEST_FADE = 2, 0.6, 1.5
_TIGHT_FADE = 0.1  # seconds, where one line follows another with hardly a breath


@dataclass(frozen=True, slots=True)
class TimeMap:
    """It tells when each of a run of beats is played. The two clocks agree at the last beat.

    Outside the run, the track has its own tempo.
    """

    source: tuple[float, ...]
    played: tuple[float, ...]

    def played_at(self, source: float) -> float:
        return source + float(np.interp(source, self.source, np.subtract(self.played, self.source)))

    def source_at(self, played: float) -> float:
        return played + float(np.interp(played, self.played, np.subtract(self.source, self.played)))


@dataclass(frozen=True, slots=True)
class Cue:
    """A cue is a stretch of a track. Times count from the track's start, as its analysis does.

    In a list, each cue's `start` falls on the very sample after the `end` of the one before, so
    cues cut on bar lines keep the beat. The crossfade leads up to that moment: for `fade`
    seconds the cue before dies away while the music just before `start` comes in.
    """

    track: Track
    start: float = 0.0
    end: float | None = None  # None plays to the end of the track
    fade: float = 0.0  # 0 joins without a gap or a fade
    gain: float = 1.0
    fade_out: float = 0.0  # seconds before `end`; the next cue's fade counts if that is longer
    warp: TimeMap | None = None  # puts its beats on those of the cue before, all through the fade
    # Where someone sings, no fade touches what lies between these two.
    entry: float | None = None
    exit: float | None = None
    passage: Passage | None = None  # what an excerpt was cut from, with its bar lines

    @property
    def bars(self) -> Passage:
        return self.passage or Passage(self.start, self.end or self.track.duration)

    def played_at(self, position: float) -> float:
        return self.warp.played_at(position) if self.warp else position


@dataclass(frozen=True, slots=True)
class CountIn:
    """A count-in is the clicks before a practice passage."""

    beats: int
    beat: float  # seconds, at normal speed
    pickup: float = 0.0  # seconds by which the music comes in before its downbeat


def excerpt_cue(track: Track, analysis: Analysis, passage: Passage, gain: float) -> Cue:
    """It fades in before the entry, but not so long that the line before is heard."""
    fade, entry = _usual_fade(analysis, passage), passage.entry
    sung = entry != passage.start or quiet_after(analysis, entry) < 2 * bar_length(analysis)
    fade = min(fade, max(quiet_before(analysis, entry), _TIGHT_FADE))
    cue = Cue(track, entry, None, fade, gain, entry=entry if sung else None)
    return ending_with(cue, analysis, passage)


def ending_with(cue: Cue, analysis: Analysis, passage: Passage) -> Cue:
    """A last word rings out, and the fade follows it. Other music fades up to the bar line."""
    fade, leave = _usual_fade(analysis, passage), passage.exit
    rung_out = leave - quiet_before(analysis, leave) + RING
    if leave == passage.end and rung_out <= leave - fade:
        sung_to = rung_out if rung_out > cue.start else None
        return replace(cue, end=leave, fade_out=fade, exit=sung_to, passage=passage)
    end = min(leave + min(fade, max(quiet_after(analysis, leave), _TIGHT_FADE)), analysis.duration)
    return replace(cue, end=end, fade_out=end - leave, exit=leave, passage=passage)


def _usual_fade(analysis: Analysis, passage: Passage) -> float:
    beat = 60 / analysis.tempo if analysis.tempo else _LONGEST_FADE
    length = passage.exit - passage.entry
    return min(max(_FADE_BEATS * beat, _SHORTEST_FADE), _LONGEST_FADE, length / 4)
