"""Everything played is a list of cues: a whole track, a loop, a preview, a shortened song."""

from dataclasses import dataclass

from hookline.library.store.track import Track

JOIN = 0.005  # seconds of fade at a jump: too short to hear, long enough not to click
LONGEST_FADE = 12.0  # the mixer looks no further ahead than this for the next cue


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
