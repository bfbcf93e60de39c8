"""A list of previews that is being edited."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, Protocol

from hookline.analysis.result import Analysis
from hookline.common.text import counted
from hookline.library.library import Library
from hookline.library.store.playlists import valid_name
from hookline.player.drawing.clock import clock
from hookline.player.playback.player import Player
from hookline.player.playback.programme.queue import with_rows_moved
from hookline.player.previews import lists
from hookline.player.previews.excerpts import Pick, excerpt, moved
from hookline.player.previews.reel import Reel

_UNDO_STEPS = 50


class EditorHost(Protocol):
    """An editor needs this much of the screen's Shell."""

    library: Library
    player: Player

    def tell(self, message: str) -> None: ...
    def write(
        self, what: str, work: Callable[[], Any], then: Callable[[Any], object] | str = ""
    ) -> None: ...


class ListEditor:
    """Each edit shows at once, and reaches the Player if the list plays. Storing it may wait."""

    def __init__(self, host: EditorHost, reel: Reel, *, stored: bool = False) -> None:
        self._host, self._library, self._player = host, host.library, host.player
        self._asked = self._written = 0  # edits that were sent to the library, and have reached it
        self._read_at: tuple[int, int] | None = None  # the library's revisions when it had our list
        self.reel, self.stored = reel, stored
        self._undo: deque[Sequence[Pick]] = deque(maxlen=_UNDO_STEPS)
        self._listed = reel.picks  # the order that the user made, which sorting leaves alone

    @classmethod
    def open(cls, host: EditorHost, name: str, length: float | None) -> "ListEditor":
        """Edits to a plain playlist or a saved query stay in memory until saved under a name."""
        playlist = host.library.playlists.get(name)
        reel = Reel(lists.load(host.library, name), length, name)
        return cls(host, reel, stored=not playlist or playlist.kind == "previews")

    @property
    def picks(self) -> Sequence[Pick]:
        return self.reel.picks

    @property
    def title(self) -> str:
        return self.reel.title or "Previews"

    @property
    def playing(self) -> int | None:
        """Return the entry being heard, if this list is the one that plays."""
        state = self._player.state
        return state.preview_index if state.previews is self.reel else None

    @property
    def in_step(self) -> bool:
        """Tell whether the library has the list as it was last edited here."""
        return self.stored and self._written == self._asked

    def play(self, index: int) -> None:
        self._player.play_previews(self.reel, index)

    def add(self, picks: Sequence[Pick], note: str = "") -> None:
        """Add the picks that the list lacks."""
        new = lists.lacking(self.picks, picks)
        added = lists.added_message(len(new), self.title)
        self.change([*self.picks, *new], f"{added}. {note}" if note else added)

    def remove(self, rows: Collection[int]) -> None:
        gone = set(rows)
        self.change([pick for row, pick in enumerate(self.picks) if row not in gone])

    def move(self, rows: Collection[int], step: int) -> bool:
        """Move the rows one place up (-1) or down (1). Return False if they are at that end."""
        if not (picks := with_rows_moved(self.picks, rows, step)):
            return False
        self.change(picks)
        self._listed = picks
        return True

    def alter(self, rows: Collection[int], **fields: Any) -> None:
        """Give these entries another `start` or `length`, in place of any stretch."""
        picks = list(self.picks)
        for row in rows:
            plain = picks[row]._replace(end=None, length=picks[row].own_length)
            picks[row] = plain._replace(**fields)
        self.change(picks)

    def move_bars(self, row: int, analysis: Analysis, steps: tuple[int, int]) -> None:
        """Move the entry's start and its end by so many bars."""
        picks = list(self.picks)
        picks[row] = moved(picks[row], analysis, self.reel.length, steps)
        span = picks != self.picks and excerpt(picks[row], analysis, self.reel.length)
        now = span and f"The preview is {clock(span.start)} to {clock(span.end)}"
        self.change(picks, now or "It can't be moved further")

    def as_listed(self) -> list[Pick]:
        """Return the order before any sorting, with what was added since at the end."""
        places = {pick.track_id: place for place, pick in enumerate(self._listed)}
        return sorted(self.picks, key=lambda pick: places.get(pick.track_id, len(self._listed)))

    def change(self, picks: Sequence[Pick], message: str = "") -> None:
        if picks != self.picks:
            before = self.picks
            self._store(picks, message)
            self._undo.append(before)
        elif message:
            self._host.tell(message)

    def undo(self) -> bool:
        if not self._undo:
            return False
        self._store(self._undo[-1], f"Undid {_change(self._undo[-1], self.picks)}")
        self._undo.pop()
        return True

    def save_as(self, name: str) -> None:
        """Replaces any playlist of that name, and from now on edits go there."""
        self._read_at = None
        name, picks, library = valid_name(name), self.picks, self._library
        was_draft = self.stored and self.title == lists.DRAFT != name
        length = self.reel.length
        lists.check_size(picks)

        def save() -> None:
            lists.store(library, name, list(filter(None, lists.as_places(library, picks, length))))
            if was_draft:
                lists.store(library, lists.DRAFT, [])

        self.stored = True
        self._write(save, f"Saved {counted(len(picks), 'preview')} as {name}")
        self._show(picks, name)

    def refresh(self) -> bool:
        """Take in what another view or program did to the stored list, and tell if it did any."""
        if not self.in_step or (revisions := self._revisions()) == self._read_at:
            return False
        self._read_at, picks = revisions, lists.load(self._library, self.title)
        if changed := picks != self.picks:
            self._undo.append(self.picks)
            self._show(picks, self.title)
        return changed

    def _store(self, picks: Sequence[Pick], message: str = "") -> None:
        if self.stored:
            lists.check_size(picks)
            self._write(partial(self._save_edit, self.title, picks), message)
        elif message:
            self._host.tell(message)
        self._show(picks, self.title)

    def _save_edit(self, name: str, picks: Sequence[Pick]) -> None:
        """Our own edit is no reason to read the list again, unless it fails to be stored."""
        read_at, self._read_at = self._read_at, None
        with self._library.database.write(durable=True):
            before = self._revisions()
            lists.store(self._library, name, picks)
            after = self._revisions()
        self._read_at = after if before == read_at else None

    def _revisions(self) -> tuple[int, int]:
        return self._library.tracks.revision(), self._library.playlists.revision()

    def _write(self, work: Callable[[], None], message: str) -> None:
        def store() -> None:
            try:
                work()
            finally:
                self._written += 1

        self._asked += 1
        self._host.write("the previews", store, message)

    def _show(self, picks: Sequence[Pick], title: str) -> None:
        before, playing = self.reel, self.playing
        self.reel = Reel(picks, before.length, title)
        if self._player.state.previews is before:
            index = None if playing is None else _follow(before.picks[playing], playing, picks)
            self._player.replace_previews(self.reel, index)


def _change(before: Sequence[Pick], after: Sequence[Pick]) -> str:
    """Name an edit, such as "the removal of 2 previews"."""
    if more := len(after) - len(before):
        return f"the {'adding' if more > 0 else 'removal'} of {counted(abs(more), 'preview')}"
    altered = len(set(after) - set(before))
    return f"the change to {counted(altered, 'preview')}" if altered else "the change of order"


def _follow(pick: Pick, was_at: int, picks: Sequence[Pick]) -> int | None:
    """Return where an entry went in an edit, which may have changed its section or length."""
    same_track = [row for row, other in enumerate(picks) if other.track_id == pick.track_id]
    return min(same_track, key=lambda row: (picks[row] != pick, abs(row - was_at)), default=None)
