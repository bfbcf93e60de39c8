"""Names the playing track in the terminal's tab or title bar."""

import os
from collections.abc import Callable

from hookline.common.text import printable
from hookline.library.store.track import Track

_LONGEST_TITLE = 120  # characters
_SAVE, _RESTORE = "\x1b[22;2t", "\x1b[23;2t"


class WindowTitle:
    def __init__(self, write: Callable[[str], object]) -> None:
        self._write = write
        self._shown: str | None = None
        self._possible = os.environ.get("TERM") not in ("linux", "dumb")

    def show(self, track: Track | None) -> None:
        names = filter(None, (track.title, track.artist)) if track else ()
        title = " · ".join(names) or "Hookline"
        if self._possible and title != self._shown:
            self._write(_SAVE * (self._shown is None) + _set(printable(title)[:_LONGEST_TITLE]))
            self._shown = title

    def restore(self) -> None:
        """The title is emptied first, for a terminal that can't give the old one back."""
        if self._shown is not None:
            self._write(_set("") + _RESTORE)
        self._shown = None


def _set(title: str) -> str:
    return f"\x1b]2;{title}\x07"
