"""How long the list in the Previews view lasts."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from hookline.player.drawing.clock import clock
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.reel import Reel
from hookline.player.ui.view import View

if TYPE_CHECKING:
    from hookline.player.previews.plan import Plan

_MOST_CUT = 300  # previews; a longer list is judged by a sample of so many


class Total:
    """It is counted on another thread, since that reads each track's analysis."""

    def __init__(self, view: View) -> None:
        self._view, self._busy, self._text = view, False, ""
        self._counted: tuple[Reel, bool, int] | None = None  # the arguments of the last count
        self._revision = 0  # of the tracks, when they were cut
        self._cuts: dict[tuple[Pick, float | None, bool], Plan] = {}  # so an edit cuts only its own

    def text(self, reel: Reel) -> str:
        """Return the latest count, and start another if that one no longer holds."""
        wanted = reel, self._view.player.state.options.beatmatch, self._view.hookline.revision
        if not self._busy and wanted != self._counted:
            self._counted, self._busy = wanted, True
            self._view.in_background(partial(self._count, *wanted))
        return self._text if len(reel) else ""

    def _count(self, reel: Reel, beatmatch: bool, revision: int) -> None:
        from hookline.player.previews.plan import plan, playing_time

        try:
            library, whole = self._view.library, len(reel) <= _MOST_CUT
            changed = set(library.tracks.changed_since(self._revision) if self._cuts else ())
            known = {key: cut for key, cut in self._cuts.items() if key[0].track_id not in changed}
            picks = reel.picks if whole else sorted(reel.picks, key=_lot)[:_MOST_CUT]
            keys = [(pick, reel.length, reel.songs_only) for pick in picks]
            self._cuts = {
                key: known.get(key) or plan(library, replace(reel, picks=key[:1]), lambda _: None)
                for key in keys
            }
            self._revision = revision
            previews = [preview for key in keys for preview in self._cuts[key].previews]
            seconds = playing_time(previews, beatmatch and whole) * len(reel) / max(1, len(picks))
            about = "about " * (not whole or any(cut.problems for cut in self._cuts.values()))
            self._text = about + clock(seconds + 0.5) if seconds else ""
        finally:
            self._busy = False


def _lot(pick: Pick) -> float:
    """Scatter the tracks evenly, by the golden ratio, so that an edit leaves the sample alone."""
    return pick.track_id * 0.6180339887 % 1
