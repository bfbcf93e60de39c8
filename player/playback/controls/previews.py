"""Previews and auditions: detours that lead back to what was playing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from hookline.library.store.track import Track
from hookline.player.playback.pending import AuditionCutter, AwaitedAudition
from hookline.player.playback.playhead import AwaitedPreview, Motion, Playhead
from hookline.player.playback.preview_list import Excerpter, PreviewList
from hookline.player.playback.segments import PlayItem, excerpt_item

_auditions = count()


@dataclass(frozen=True, slots=True)
class Bookmark:
    item: PlayItem | None = None
    position: float = 0.0
    motion: Motion = "stopped"


class PreviewControls:
    def __init__(self, playhead: Playhead) -> None:
        self._playhead, self._programme = playhead, playhead.programme
        self._lookups = playhead.lookups
        self._before_previews: Bookmark | None = None
        self._before_audition: Bookmark | None = None

    @property
    def before_detours(self) -> Bookmark:
        return self._before_previews or self._before_audition or self._bookmark()

    def play_previews(self, tracks: Sequence[Track | int], cut: Excerpter, index: int = 0) -> None:
        """Play `cut(index, track, analysis)` of each. Those not yet analysed get a later turn."""
        if not 0 <= index < len(tracks):
            return
        place = self.before_detours
        self.forget_detours()
        self._before_previews = place
        self._programme.set_previews(PreviewList.of(tracks, cut, index, self._lookups))
        self._playhead.unload("playing")
        self._next_preview(None)

    def replace_previews(
        self, tracks: Sequence[Track | int], cut: Excerpter, index: int | None
    ) -> None:
        """Follow an edit of the list. The present preview plays on, as entry `index` of it.

        None says that it was removed: the entry now in its place takes over.
        """
        if not (old := self._programme.previews):
            return
        item = self._before_audition.item if self._before_audition else self._playhead.item
        first = min(old.index if index is None else index, len(tracks))
        carried = item.name[1] if item and index is not None else None
        self._programme.set_previews(PreviewList.of(tracks, cut, first, self._lookups, carried))
        if carried is None and self._before_audition:
            self._before_audition = Bookmark(motion=self._before_audition.motion)
        elif carried is None:
            self._next_preview(None)

    def audition(self, track: Track, cut: AuditionCutter) -> None:
        """Play one excerpt, as soon as the track is analysed, then return to what was playing."""
        self._programme.call_off_audition()
        analysis = self._lookups.analysis(track)
        if analysis and (cue := cut(track, analysis)):
            self._before_audition = self._before_audition or self._bookmark()
            self._playhead.start(excerpt_item(("audition", next(_auditions)), cue))
            self._playhead.post("previewed", track_id=track.id)
        elif reason := "it has no excerpt" if analysis else self._lookups.failure(track):
            self._playhead.post("notice", f"{track.title} can't be previewed: {reason}")
        else:
            self._programme.set_pending(AwaitedAudition(track, cut))
            self._playhead.post("notice", f"Analysing {track.title}; its preview will follow.")
            self._playhead.post("wanted")

    def stay(self) -> None:
        """Let the preview or audition run on to the end of its song."""
        if item := self._playhead.item:
            self._programme.stay(item)

    def play_whole(self) -> None:
        """Play the present song from its top. Any previews go on after it."""
        if item := self._playhead.item:
            self._programme.stay(item)
            self._programme.end_loop()
            self._playhead.jump(item, 0.0)
            self._playhead.set_motion("playing")

    def end_previews(self) -> None:
        """Leave the audition, or else the previews, for what was on before."""
        self._programme.call_off_audition()
        if place := self._before_audition:
            self._before_audition = None
            self._return_to(place)
            if not place.item and self._programme.previews:  # they were waiting
                self._next_preview(None)
        elif place := self._before_previews:
            self.forget_detours()
            self._return_to(place)

    def meet_pending(self) -> None:
        """Go on with what waited for an analysis, if that has come or failed."""
        if awaited := self._playhead.awaited:
            self._next_preview(awaited.after)
        if isinstance(pending := self._programme.pending, AwaitedAudition) and (
            self._lookups.analysis(pending.track) or self._lookups.failure(pending.track)
        ):
            self.audition(pending.track, pending.cut)

    def skip_awaited(self, awaited: AwaitedPreview) -> None:
        self._programme.drop_preview(awaited.key)
        self._next_preview(awaited.key)

    def ran_out(self, item: PlayItem) -> None:
        """Nothing is ready to follow the item."""
        if item.source == "audition":
            self.end_previews()
        elif item.source == "previews":
            self._next_preview(item.name[1])
        else:
            self._playhead.set_motion("ended")
            self._playhead.post("finished")

    def forget_detours(self) -> None:
        self._before_previews = self._before_audition = None
        self._programme.forget_detours()

    def _next_preview(self, key: int | None) -> None:
        """Go on from that entry; wait if only unanalysed ones are left; end if none is."""
        playhead, previews = self._playhead, self._programme.previews
        assert previews
        if item := self._programme.preview_item(previews.after(key)):
            playhead.skip_to(item)
            return
        playhead.pass_preview()
        if awaited := previews.awaited_after(key):
            self._programme.set_previews(previews.at(awaited[0]))
            playhead.unload(playhead.motion, AwaitedPreview(*awaited, after=key))
        else:
            self.end_previews()
            playhead.post("previews done")
            playhead.post("finished")

    def _bookmark(self) -> Bookmark:
        return Bookmark(self._playhead.item, self._playhead.position, self._playhead.motion)

    def _return_to(self, place: Bookmark) -> None:
        programme, item, position = self._programme, place.item, place.position
        if item and item.source == "queue" and item.name[1] != programme.key:  # since removed
            item = None if programme.key is None else programme.queued(programme.key)
            position = programme.opening(item) if item else 0.0
        if item is None:
            self._playhead.unload(place.motion if programme.previews else "stopped")
        else:
            self._playhead.jump(item, position)
            self._playhead.set_motion(place.motion)
