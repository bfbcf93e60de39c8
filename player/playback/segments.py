"""What the programme is made of: playings of tracks, and their unbroken stretches."""

from dataclasses import dataclass, field

from hookline.library.store.track import Track
from hookline.player.playback.cues import Cue
from hookline.player.playback.loudness import Level
from hookline.player.playback.state import Source

Name = tuple[Source, int]  # an entry of the queue or of the previews, by its key


@dataclass(frozen=True, slots=True)
class PlayItem:
    """One playing of a track. Its gain is fixed, so a late analysis causes no step."""

    name: Name
    track: Track
    level: Level
    excerpt: Cue | None = None

    @property
    def source(self) -> Source:
        return self.name[0]


@dataclass(frozen=True, slots=True)
class Segment:
    """An unbroken stretch of an item."""

    item: PlayItem
    cue: Cue
    serial: int  # counts jumps, to tell sound mixed before one from sound mixed after it
    semitones: int = 0
    began: float = field(default=0.0, compare=False)  # the cue may be only what is left of it


@dataclass(frozen=True, slots=True)
class PlayPoint:
    """A moment of the programme."""

    segment: Segment
    position: float
    speed: float = 1.0  # 0 during a count-in, while the position stands still

    def later(self, seconds: float) -> "PlayPoint":
        return PlayPoint(self.segment, self.position + seconds * self.speed, self.speed)


def excerpt_item(name: Name, cue: Cue) -> PlayItem:
    return PlayItem(name, cue.track, Level(cue.track, cue.gain), cue)
