"""The programme: all that the player knows, and the values that it is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from hookline.analysis.result import Analysis, Span
from hookline.library.store.track import Track
from hookline.player.playback.programme.cues import JOIN, CountIn, Cue
from hookline.player.playback.programme.loudness import Level
from hookline.player.playback.programme.preview_list import Excerpts, PreviewList
from hookline.player.playback.programme.queue import Queue, Song
from hookline.player.playback.state import Event, EventKind, Options, Source

Slot = tuple[Source, int]  # an entry of the queue or of the previews, by its key
Motion = Literal["stopped", "playing", "paused", "ended"]  # ended: stopped after the last track
Goal = Literal["next chorus", "previous chorus", "next section", "previous section", "loop"]


class NotFetchedError(Exception):
    """The programme lacks the song of the track whose id is the argument, or has an old one."""


@dataclass(frozen=True, slots=True)
class Item:
    """An item is one playing of a track. Its gain is fixed, so a late analysis causes no step."""

    name: Slot
    track: Track
    level: Level
    song: Song = field(compare=False)  # as it was when the item was planned
    excerpt: Cue | None = None

    @property
    def source(self) -> Source:
        return self.name[0]


@dataclass(frozen=True, slots=True)
class Segment:
    """A segment is an unbroken stretch of an item."""

    item: Item
    cue: Cue
    serial: int  # counts jumps, to tell sound mixed before one from sound mixed after it
    semitones: int = 0
    began: float = field(default=0.0, compare=False)  # the cue may be only what is left of it
    count_in: CountIn | None = None


class PlayPoint(NamedTuple):
    """A point is a moment of the programme."""

    segment: Segment
    position: float
    speed: float = 1.0  # 0 during a count-in, while the position stands still

    def later(self, seconds: float) -> "PlayPoint":
        return PlayPoint(self.segment, self.position + seconds * self.speed, self.speed)


class AwaitedPreview(NamedTuple):
    """This entry's analysis holds up the list. `after` is the key of the one heard before."""

    key: int
    track: Track
    after: int | None


class BarJump(NamedTuple):
    """This jump waits for the moment `at`. What follows it is mixed under `serial`."""

    at: float
    to: float
    serial: int


class AwaitedAudition(NamedTuple):
    track: Track
    one: Excerpts


class Bookmark(NamedTuple):
    """A bookmark is where previews or an audition lead back to."""

    item: Item | None = None
    position: float = 0.0
    motion: Motion = "stopped"


class QueuePlace(NamedTuple):
    """It holds a queue that is not loaded, and where to take it up."""

    queue: Queue
    key: int | None
    position: float | None = None  # None is wherever the entry opens
    heard: float = 0.0  # seconds that count towards a play


class Tally(NamedTuple):
    name: Slot
    seconds: float = 0.0  # how much of the track was heard: what a jump passes over doesn't count
    counted: bool = False  # it has been counted as a play


@dataclass(frozen=True, slots=True, eq=False)
class Programme:
    options: Options
    queue: Queue
    key: int | None = None  # it names the queue's present entry
    last_queue: QueuePlace | None = None  # the one that was replaced or cleared
    previews: PreviewList | None = None
    before_previews: Bookmark | None = None
    before_audition: Bookmark | None = None

    # What is being heard, or will be once a jump or an analysis gets through.
    place: PlayPoint | AwaitedPreview | None = None
    motion: Motion = "stopped"
    # The one request that waits: for its bar, or for an analysis. A newer takes its place.
    pending: BarJump | Goal | AwaitedAudition | None = None
    loop: tuple[Slot, Span] | None = None
    # Previews that were moved to another passage, or (None) run on to their songs' ends.
    recut: Mapping[Slot, Cue | None] = field(default_factory=dict)
    broken: frozenset[Slot] = frozenset()  # their files can't be played
    transposed: Mapping[int, int] = field(default_factory=dict)  # semitones, by track id
    left_at: Mapping[int, float] = field(default_factory=dict)  # places in talk and mixes, by id
    level: Level | None = None  # the queue's entry that was heard last had this
    tallies: Mapping[Source, Tally] = field(default_factory=dict)

    songs: Mapping[int, Song] = field(default_factory=dict)  # by track id
    epoch: int = 0  # counts the library's changes
    asked_at: int = 0  # the epoch in which this command was given; older songs may be out of date
    serial: int = 0  # counts jumps
    last_cut: int = 0  # the serial of the last jump that was made at once
    revision: int = 0  # counts the changes that may outdate sound that has been mixed
    events: tuple[Event, ...] = ()  # not yet announced

    @property
    def point(self) -> PlayPoint | None:
        return self.place if isinstance(self.place, PlayPoint) else None

    @property
    def awaited(self) -> AwaitedPreview | None:
        return self.place if isinstance(self.place, AwaitedPreview) else None

    @property
    def bar_jump(self) -> BarJump | None:
        return self.pending if isinstance(self.pending, BarJump) else None

    @property
    def awaited_audition(self) -> AwaitedAudition | None:
        return self.pending if isinstance(self.pending, AwaitedAudition) else None

    @property
    def item(self) -> Item | None:
        return self.point.segment.item if self.point else None

    @property
    def analysis(self) -> Analysis | None:
        return self.song_of(self.item).analysis if self.item else None

    @property
    def position(self) -> float:
        if not (point := self.point):
            return 0.0
        start = point.segment.cue.start
        # The few milliseconds that fade into a chorus don't count as the verse before it.
        return start if abs(start - point.position) < 2 * JOIN else max(0, point.position)

    @property
    def sounding(self) -> bool:
        return self.motion == "playing" and self.point is not None

    @property
    def stopped(self) -> bool:
        return self.motion in ("stopped", "ended")

    @property
    def before_detours(self) -> Bookmark:
        here = Bookmark(self.item, self.position, self.motion)
        return self.before_previews or self.before_audition or here

    def is_on(self, item: Item) -> bool:
        return self.item is not None and self.item.name == item.name

    def song(self, track_id: int) -> Song:
        """Return the song as the library now has it. Raises NotFetchedError until it is here."""
        if not (song := self.songs.get(track_id)) or song.epoch < self.asked_at:
            raise NotFetchedError(track_id)
        return song

    def song_of(self, item: Item) -> Song:
        """Return the song as it was last known, so that a pause or a seek waits for no look-up."""
        return self.songs.get(item.track.id, item.song)

    def loop_of(self, item: Item | None) -> Span | None:
        return self.loop[1] if self.loop and item and self.loop[0] == item.name else None

    def excerpt_of(self, item: Item | None) -> Cue | None:
        return self.recut.get(item.name, item.excerpt) if item else None

    def tally_of(self, item: Item) -> Tally:
        """A track's tally outlasts a detour to previews."""
        tally = self.tallies.get(item.source)
        return tally if tally and tally.name == item.name else Tally(item.name)

    def telling(self, kind: EventKind, text: str = "", track_id: int | None = None) -> "Programme":
        return replace(self, events=(*self.events, Event(kind, text, track_id)))

    def knowing(self, fetched: Mapping[int, Song], asked_at: int) -> "Programme":
        """Take in these songs, except where the programme has newer ones."""
        songs = dict(self.songs)
        for track_id, song in fetched.items():
            old = songs.get(track_id, song)
            if old.analysis == song.analysis:  # the same object, so a screen has nothing to redraw
                song = song._replace(analysis=old.analysis)
            songs[track_id] = song if song.epoch >= old.epoch else old
        return replace(self, songs=songs, asked_at=asked_at)

    def expired(self) -> "Programme":
        """Only the playing song stays, to serve until it has been fetched again."""
        songs = {self.item.track.id: self.song_of(self.item)} if self.item else {}
        return replace(self, songs=songs, epoch=self.epoch + 1)
