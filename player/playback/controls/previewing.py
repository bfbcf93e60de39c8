"""Previews and auditions: detours that lead back to what was playing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track
from hookline.player.playback.controls.transport import Transport
from hookline.player.playback.cues import Cue
from hookline.player.playback.preview_list import Excerpter, PreviewList
from hookline.player.playback.programme import Item, excerpt_item, preview_item
from hookline.player.playback.session import Playing

_auditions = count()


@dataclass(frozen=True, slots=True)
class Bookmark:
    item: Item | None = None
    position: float = 0.0
    status: Playing = "stopped"
    ended: bool = False


class Previewing(Transport):
    _before_previews: Bookmark | None = None
    _before_audition: Bookmark | None = None

    def play_previews(self, tracks: Sequence[Track | int], cut: Excerpter, index: int = 0) -> None:
        """Play `cut(index, track, analysis)` of each. Those not yet analysed get a later turn."""
        if not 0 <= index < len(tracks):
            return
        with self._session.edit() as session:
            place = self._before_previews or self._before_audition or self._bookmark()
            self._forget_detours()
            self._before_previews = place
            session.programme.previews = PreviewList(tracks, cut, index, session.lookups)
            session.unload("playing")
            self._next_preview(None)

    def replace_previews(
        self, tracks: Sequence[Track | int], cut: Excerpter, index: int | None
    ) -> None:
        """Follow an edit of the list. The present preview plays on, as entry `index` of it.

        None says that it was removed: the entry now in its place takes over.
        """
        with self._session.edit() as session:
            programme, old = session.programme, session.programme.previews
            if not old:
                return
            item = self._before_audition.item if self._before_audition else session.item
            first = min(old.index if index is None else index, len(tracks))
            carried = item.name[1] if item and index is not None else None
            programme.previews = PreviewList(tracks, cut, first, session.lookups, carried)
            if carried is None and self._before_audition:
                self._before_audition = Bookmark(status=self._before_audition.status)
            elif carried is None:
                self._next_preview(None)

    def audition(self, track: Track, cut: Callable[[Track, Analysis], Cue | None]) -> None:
        """Play one excerpt, as soon as the track is analysed, then return to what was playing."""
        session = self._session

        def attempt() -> None:
            analysis = session.lookups.analysis(track)
            if analysis and (cue := cut(track, analysis)):
                self._before_audition = self._before_audition or self._bookmark()
                session.start(excerpt_item(("audition", next(_auditions)), cue))
            elif reason := "it has no excerpt" if analysis else session.lookups.failure(track):
                session.events.post("notice", f"{track.title} can't be previewed: {reason}")
            else:
                session.wishes["audition"] = (track, attempt)

        with session.edit():
            session.wishes.pop("audition", None)
            attempt()
            if "audition" in session.wishes:
                session.events.post("notice", f"Analysing {track.title}; its preview will follow.")
                session.events.post("wanted")

    def stay(self) -> None:
        """Let the preview or audition run on to the end of its song."""
        with self._session.edit() as session:
            if session.item and session.item.excerpt:
                session.programme.stayed.add(session.item.name)

    def end_previews(self) -> None:
        """Leave the audition, or else the previews, for what was on before."""
        with self._session.edit() as session:
            session.wishes.pop("audition", None)
            if place := self._before_audition:
                self._before_audition = None
                self._return_to(place)
                if not place.item and session.programme.previews:  # they were waiting
                    self._next_preview(None)
            elif place := self._before_previews:
                self._forget_detours()
                self._return_to(place)
                if session.status == "playing":  # it was left long ago: don't burst back in
                    session.hush("paused")

    def _next_preview(self, key: int | None) -> None:
        """Go on from that entry; wait if only unanalysed ones are left; end if none is."""
        session, previews = self._session, self._session.programme.previews
        assert previews
        if item := preview_item(previews.after(key)):
            session.skip_to(item)
        elif awaited := previews.wait_after(key):
            session.unload(session.status)
            session.awaited = awaited
            session.wishes["preview"] = (awaited[1], lambda: self._next_preview(key))
        else:
            self.end_previews()
            session.events.post("finished")

    def _ran_out(self, item: Item) -> None:
        """Nothing is ready to follow the item."""
        session = self._session
        if item.source == "audition":
            self.end_previews()
        elif item.source == "previews":
            self._next_preview(item.name[1])
        else:
            session.hush("stopped")
            session.ended = True
            session.events.post("finished")

    def _bookmark(self) -> Bookmark:
        session = self._session
        return Bookmark(session.item, session.position, session.status, session.ended)

    def _return_to(self, place: Bookmark) -> None:
        session, programme, item = self._session, self._session.programme, place.item
        position = place.position
        if item and item.source == "queue" and item.name[1] != programme.key:  # since removed
            item = None if programme.key is None else programme.queued(programme.key)
            position = programme.opening(item) if item else 0.0
        if item is None:
            session.unload(place.status if programme.previews else "stopped")
            return
        session.jump(item, position)
        session.ended = place.ended
        if place.status == "playing":
            session.status = "playing"
        else:
            session.hush(place.status)

    def _forget_detours(self) -> None:
        programme = self._session.programme
        self._before_previews = self._before_audition = None
        self._session.wishes.pop("audition", None)
        programme.previews = None
        programme.stayed.clear()
        programme.broken.clear()
