"""Where the listener is in the programme. Others read its attributes; only it sets them."""

from dataclasses import dataclass
from itertools import count
from typing import Literal

from hookline.library.store.track import Track
from hookline.player.playback.count_in import CountIn
from hookline.player.playback.cues import JOIN
from hookline.player.playback.device import Device
from hookline.player.playback.lookups import Lookups
from hookline.player.playback.pending import BarJump
from hookline.player.playback.play_counter import PlayCounter
from hookline.player.playback.programme import Programme
from hookline.player.playback.segments import PlayItem, PlayPoint
from hookline.player.playback.state import Event, EventKind, Options, State

Motion = Literal["stopped", "playing", "paused", "ended"]  # ended: stopped after the last track


@dataclass(frozen=True, slots=True)
class Jump:
    serial: int
    count_in: CountIn | None = None


@dataclass(frozen=True, slots=True)
class AwaitedPreview:
    """The entry whose analysis holds up the list, and the key of the one heard before."""

    key: int
    track: Track
    after: int | None


class Playhead:
    def __init__(self, device: Device[PlayPoint], lookups: Lookups, options: Options) -> None:
        self.device, self.lookups = device, lookups
        self.programme = Programme(lookups, options)
        self.counter = PlayCounter(self._post)
        self.motion: Motion = "stopped"
        # What is being heard, or will be once a jump or an analysis gets through.
        self.place: PlayPoint | AwaitedPreview | None = None
        self._serials = count(1)  # tell sound mixed before a jump from sound mixed after it
        self.last_jump = Jump(0)
        self.revision = 0  # counts the changes that may outdate what is in the buffer
        self.output_error: str | None = None
        self._posted: tuple[Event, ...] = ()

    @property
    def point(self) -> PlayPoint | None:
        return self.place if isinstance(self.place, PlayPoint) else None

    @property
    def awaited(self) -> AwaitedPreview | None:
        return self.place if isinstance(self.place, AwaitedPreview) else None

    @property
    def item(self) -> PlayItem | None:
        return self.point.segment.item if self.point else None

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

    def catch_up(self) -> None:
        """Move to the sound that is being heard. Needs nothing from the library."""
        heard, point = self.device.heard(), self.point
        if not (heard and point and heard.segment.serial >= point.segment.serial):
            return
        if heard.segment.serial > point.segment.serial and self.programme.bar_jump:
            self.programme.set_pending(None)
        moved_on = heard.segment is not point.segment and self._is_on(heard.segment.item)
        if moved_on and abs(heard.position - point.position) > 1:
            self.post("seeked")
        self._count(point, heard)
        self._arrive(heard)

    def apply(self) -> None:
        """Volume and silence take effect at once, however busy the player's thread is."""
        self.device.set_volume(self.programme.options.amplitude)
        if not self.sounding:
            self.device.pause()

    def revise(self) -> None:
        self.revision += 1

    def post(self, kind: EventKind, text: str = "", track_id: int | None = None) -> None:
        self._post(Event(kind, text, track_id))

    def pass_preview(self) -> None:
        """A preview counts only as the run leaves it, so one that is broken off is heard again."""
        if self.item and self.item.source == "previews":
            self.post("previewed", track_id=self.item.track.id)

    def take_posted(self) -> tuple[Event, ...]:
        posted, self._posted = self._posted, ()
        return posted

    def set_motion(self, motion: Motion) -> None:
        self.motion = motion

    def jump(self, item: PlayItem, position: float, count_in: CountIn | None = None) -> None:
        """Move at once, without starting or stopping."""
        if self._is_on(item):
            self.post("seeked")
        if self.motion == "ended":
            self.motion = "stopped"
        self.programme.call_off_jump()
        self.programme.retry(item)
        self._cue_up(item, position, count_in)

    def jump_on_bar(self, at: float, to: float) -> None:
        self.programme.set_pending(BarJump(at, to, next(self._serials)))

    def start(self, item: PlayItem) -> None:
        """Play an item from its beginning."""
        self.skip_to(item)
        self.motion = "playing"

    def skip_to(self, item: PlayItem) -> None:
        """Go to the beginning of an item. A paused player stays paused."""
        self.counter.begin(item)
        self.jump(item, self.programme.restart(item))
        if self.stopped:
            self.motion = "playing"

    def unload(self, motion: Motion = "stopped", awaited: AwaitedPreview | None = None) -> None:
        self.motion, self.place = motion, awaited
        self.programme.call_off_jump()

    def output_works(self) -> None:
        self.output_error = None

    def output_failed(self, reason: str) -> None:
        """Pause where the sound stopped, and say why."""
        self.output_error = reason
        if self.motion == "playing":
            self.post("error", reason)
            self.motion = "paused"
        if self.item:
            self.programme.call_off_jump()
            self._cue_up(self.item, self.position)

    def snapshot(self) -> State:
        """Needs nothing from the library."""
        programme, item, awaited = self.programme, self.item, self.awaited
        track = item.track if item else awaited.track if awaited else None
        duration = self.lookups.duration(track) if track else 0.0
        excerpt, previews = item and programme.excerpt_of(item), programme.previews
        motion = "stopped" if self.motion == "ended" else self.motion
        return State(
            status="waiting"
            if (awaited or self.device.suspended) and motion == "playing"
            else motion,
            track=track,
            rating=self.lookups.rating(track) if track else None,
            analysis=self.lookups.cached(track) if track else None,
            position=self.position,
            duration=max(duration, self.position),
            options=programme.options,
            source=item.source if item else "previews" if awaited else "queue",
            queue=programme.queue,
            index=programme.queue.index_of(programme.key),
            previews=previews.tracks if previews else None,
            preview_index=previews.index if previews else None,
            preview_count=len(previews.tracks) if previews else 0,
            excerpt=excerpt.bars if excerpt else None,
            loop=programme.loop_of(item) if item else None,
            skipped=programme.skipped(item) if item else (),
            jump_to=programme.bar_jump.to if programme.bar_jump else None,
            counting_in=bool(self.point and self.point.speed == 0),
            semitones=programme.semitones(item) if item else 0,
            output=self.device.name,
            output_error=self.output_error,
            dropouts=self.device.dropouts,
        )

    def _post(self, event: Event) -> None:
        self._posted += (event,)

    def _count(self, last: PlayPoint, heard: PlayPoint) -> None:
        """A preview counts only from where the listener stayed for the song."""
        segment, item = heard.segment, heard.segment.item
        if item is not last.segment.item:  # a repeat is a new item too
            self.counter.begin(item)
        since = last.position if segment is last.segment else segment.cue.start
        if heard.position > since and not self.programme.excerpt_of(item):
            self.counter.hear(item, heard.position - since, self.lookups.duration(item.track))

    def _is_on(self, item: PlayItem) -> bool:
        return self.item is not None and self.item.name == item.name

    def _cue_up(self, item: PlayItem, position: float, count_in: CountIn | None = None) -> None:
        self.last_jump = Jump(next(self._serials), count_in)
        segment = self.programme.segment(item, position, self.last_jump.serial)
        self._arrive(PlayPoint(segment, position, 0.0 if count_in else 1.0))

    def _arrive(self, point: PlayPoint) -> None:
        if not self._is_on(point.segment.item):
            if point.segment.item.source == "previews":
                self.pass_preview()
            self.programme.enter(point.segment.item)
            self.revise()
        self.place = point
