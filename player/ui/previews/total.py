"""How long the list in the Previews view lasts."""

import math
import time
from functools import partial

from hookline.library.library import Library
from hookline.player.drawing.clock import clock
from hookline.player.previews.reel import Reel
from hookline.player.ui.view import View

_MOST_CUT = 300  # previews; a longer list is judged by a sample of so many
_REST = 5.0  # seconds between two counts of the same list, while the library keeps changing


class Total:
    """It is counted on another thread, since that reads each track's analysis."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._counted: tuple[Reel, bool] | None = None  # and whether it was beat-matched
        self._due, self._busy = math.inf, False
        self._last: tuple[object, float] = None, 0.0  # the cuts, and their seconds
        self._text = ""

    def outdate(self) -> None:
        """The library has changed, and with it perhaps an analysis."""
        self._due = min(self._due, time.monotonic() + _REST)

    def text(self, reel: Reel) -> str:
        """Return the latest count, and start another if that one no longer holds."""
        wanted = reel, self._view.player.state.options.beatmatch
        if not self._busy and (wanted != self._counted or time.monotonic() > self._due):
            self._counted, self._due, self._busy = wanted, math.inf, True
            self._view.in_background(partial(self._count, self._view.library, *wanted))
        return self._text if len(reel) else ""

    def _count(self, library: Library, reel: Reel, beatmatch: bool) -> None:
        from hookline.player.previews.plan import plan, playing_time

        try:
            picks = reel.picks[:: math.ceil(len(reel) / _MOST_CUT) or 1]
            made = plan(library, Reel(picks, reel.length, "", reel.songs_only), lambda _: None)
            whole = len(picks) == len(reel)
            cuts = beatmatch and whole, [(c.track.id, c.start, c.end) for _, c, _ in made.previews]
            if cuts != self._last[0]:  # matching beats reads the music
                self._last = cuts, playing_time(made.previews, cuts[0])
            seconds = self._last[1] * len(reel) / max(1, len(picks))
            about = "about " * (not whole or bool(made.problems))
            self._text = about + clock(seconds + 0.5) if seconds else ""
        finally:
            self._busy = False
