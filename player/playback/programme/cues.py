"""Everything played is a list of cues: a whole track, a loop, a preview, a shortened song."""

from bisect import bisect_right
from dataclasses import dataclass

from hookline.analysis.result import Passage
from hookline.library.store.track import Track

JOIN = 0.005  # seconds of fade at a jump: too short to hear, long enough not to click


@dataclass(frozen=True, slots=True)
class TimeMap:
    """When each of a run of beats is played, in seconds. The two clocks agree at the last beat.

    Outside the run, the track has its own tempo.
    """

    source: tuple[float, ...]
    played: tuple[float, ...]

    def played_at(self, source: float) -> float:
        return _interpolate(source, self.source, self.played)

    def source_at(self, played: float) -> float:
        return _interpolate(played, self.played, self.source)


@dataclass(frozen=True, slots=True)
class Cue:
    """A stretch of a track. Times count from the track's start, as its analysis does.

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
    """Clicks before a practice passage."""

    beats: int
    beat: float  # seconds, at normal speed
    pickup: float = 0.0  # seconds by which the music comes in before its downbeat


def _interpolate(time: float, known: tuple[float, ...], wanted: tuple[float, ...]) -> float:
    after = bisect_right(known, time)
    before = max(0, after - 1)
    slope = 1.0
    if 0 < after < len(known):
        slope = (wanted[after] - wanted[before]) / (known[after] - known[before])
    return float(wanted[before] + (time - known[before]) * slope)
