"""What a Player shows of itself: its options, a snapshot of its state, and its events."""

from bisect import bisect_right
from collections.abc import Sequence, Sized
from dataclasses import dataclass, field
from typing import Literal, get_args

from hookline.analysis.result import Analysis, Span
from hookline.common.errors import UsageError
from hookline.library.store.track import Track

# A player waits for a preview's analysis, or for a suspended sound device.
PlayerStatus = Literal["stopped", "playing", "paused", "waiting"]
Source = Literal["queue", "previews", "audition"]
RepeatMode = Literal["off", "all", "one"]
Mode = Literal["whole", "no-intros", "choruses", "short"]
GainMode = Literal["auto", "album", "track"]
GAIN_MODES: tuple[GainMode, ...] = get_args(GainMode)
REPEATS: tuple[RepeatMode, ...] = get_args(RepeatMode)
MODES: tuple[Mode, ...] = get_args(Mode)
SLOWEST, FASTEST = 0.5, 1.5
LONGEST_FADE = 12.0  # seconds; the mixer looks no further ahead than this for the next cue

EventKind = Literal[
    "track",  # another track, or none, is being heard
    "status",  # playing, paused, stopped or waiting; or the output failed or came back
    "seeked",  # the position jumped
    "queue",  # the queue or the list of previews changed
    "options",  # the options or the loop changed
    "analysis",  # the playing track's analysis arrived or was corrected
    "wanted",  # `Player.upcoming()` changed: analyse those tracks first
    "finished",  # the queue or the previews played to their end
    "previews done",  # likewise, but only for the previews
    "previewed",  # the previews went on past `track_id`, or its audition began
    "played",  # enough of `track_id` has been heard to count as a play
    "skipped",  # the user went on from it before that
    "place",  # `Player.places` changed by enough to be worth storing
    "rating",  # the playing track's rating changed
    "notice",  # `text` is one line for the user
    "error",  # likewise, about a file that was skipped or an output that failed
]


@dataclass(frozen=True, slots=True)
class Event:
    kind: EventKind
    text: str = ""  # may hold titles and file names: show it as text, never as markup
    track_id: int | None = None


@dataclass(frozen=True, slots=True)
class Options:
    """Numbers out of range are brought to the nearest end of it."""

    volume: int = 100  # 0 to 100; 100 leaves the samples alone
    speed: float = 1.0  # SLOWEST to FASTEST, at the same pitch
    repeat: RepeatMode = "off"
    shuffle: bool = False
    album_shuffle: bool = False  # the shuffle keeps albums whole; set by `Player.shuffle_albums`
    mode: Mode = "whole"
    crossfade: float = 0.0  # seconds between tracks; 0 is gapless
    even_loudness: bool = True
    gain: GainMode = "auto"  # what gets one gain; auto: an album while it plays in order
    jump_on_bar: bool = False  # section and chorus jumps wait for the next downbeat
    beatmatch: bool = False  # previews overlap at one tempo, where their beats allow
    count_in: bool = False  # a bar of clicks before a new loop, `play_from` and `resume`
    transpose_sound: bool = False  # a track's transposition shifts its pitch
    stop_after: bool = False  # stop when the present track ends; it then turns itself off

    def __post_init__(self) -> None:
        for name, allowed in (("repeat", REPEATS), ("mode", MODES), ("gain", GAIN_MODES)):
            if (value := getattr(self, name)) not in allowed:
                raise UsageError(f"{name} cannot be {value!r}; choose {', '.join(allowed)}")
        object.__setattr__(self, "volume", round(max(0, min(100, self.volume))))
        object.__setattr__(self, "speed", round(max(SLOWEST, min(FASTEST, self.speed)), 2))
        object.__setattr__(self, "crossfade", max(0.0, min(LONGEST_FADE, self.crossfade)))

    @property
    def amplitude(self) -> float:
        """Return the volume as a factor. Squaring makes its steps sound about even."""
        return (self.volume / 100) ** 2


@dataclass(frozen=True, slots=True)
class State:
    """A state is one moment of a Player. It is cheap, so a screen may take one for every frame."""

    status: PlayerStatus = "stopped"
    track: Track | None = None
    analysis: Analysis | None = None
    position: float = 0.0  # seconds into the track, of the sound that is being heard
    duration: float = 0.0
    options: Options = field(default_factory=Options)
    source: Source = "queue"
    queue: Sequence[int] = ()  # track ids in playing order; the same object until it changes
    index: int | None = None  # the queue's present entry, also while previews play
    previews: Sized | None = None  # the very object given to the Player
    preview_index: int | None = None  # None unless a list of previews is on
    excerpt: Span | None = None  # what a preview or audition plays; None after `stay`
    loop: Span | None = None
    skipped: tuple[Span, ...] = ()  # what the listening mode leaves out of this track
    jump_to: float | None = None  # where a jump that waits for the bar line will land
    counting_in: bool = False
    semitones: int = 0  # how far the sound is transposed
    output: str = ""  # the name of the output in use
    output_error: str | None = None  # why nothing can be heard; `resume` tries again
    rating: int | None = None  # up to date, whereas `track` is as it was when it began

    @property
    def until_next_beat(self) -> float | None:
        """Return the seconds of listening until the next beat, if the music is moving to one."""
        beats = self.analysis.beats if self.analysis and self.status == "playing" else ()
        index = bisect_right(beats, self.position)
        return (beats[index] - self.position) / self.options.speed if index < len(beats) else None


def events_between(old: State, new: State, other_entry: bool) -> list[Event]:
    """`other_entry` tells two entries of one track apart."""
    new_track = other_entry or new.track != old.track
    new_queue = new.queue is not old.queue or new.previews is not old.previews
    changes: dict[EventKind, bool] = {
        "track": new_track,
        "status": (new.status, new.output_error) != (old.status, old.output_error),
        "queue": new_queue,
        "options": (new.options, new.loop) != (old.options, old.loop),
        "analysis": not new_track and new.analysis != old.analysis,
        "rating": not new_track and new.rating != old.rating,
        "wanted": new_track or new_queue,
    }
    return [Event(kind) for kind, happened in changes.items() if happened]
