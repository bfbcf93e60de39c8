"""A list of previews that is being edited."""

from collections import deque
from collections.abc import Collection, Sequence

from hookline.library.library import Library
from hookline.player.playback.player import Player
from hookline.player.previews import lists
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.reel import Reel

_UNDO_STEPS = 50


class ListEditor:
    """Each edit reaches the library at once if the list is stored, and the Player if it plays."""

    def __init__(
        self, library: Library, player: Player, reel: Reel, *, stored: bool = False
    ) -> None:
        self._library, self._player = library, player
        self.reel, self.stored = reel, stored
        self._undo: deque[Sequence[Pick]] = deque(maxlen=_UNDO_STEPS)
        self._listed = reel.picks  # the order that the user made, which sorting leaves alone

    @classmethod
    def open(
        cls, library: Library, player: Player, name: str, length: float | None
    ) -> "ListEditor":
        """Edits to a plain playlist or a saved query stay in memory until saved under a name."""
        playlist = library.playlists.get(name)
        reel = Reel(lists.load(library, name), length, name)
        return cls(library, player, reel, stored=not playlist or playlist.kind == "previews")

    @property
    def picks(self) -> Sequence[Pick]:
        return self.reel.picks

    @property
    def title(self) -> str:
        return self.reel.title or "Previews"

    @property
    def playing(self) -> int | None:
        """The entry being heard, if this list is the one that plays."""
        state = self._player.state
        return state.preview_index if state.previews is self.reel else None

    def play(self, index: int) -> None:
        self._player.play_previews(self.reel, self.reel.cut, index)

    def add(self, picks: Sequence[Pick]) -> int:
        """Those that it lacks; returns how many."""
        new = lists.lacking(self.picks, picks)
        self.change([*self.picks, *new])
        return len(new)

    def remove(self, rows: Collection[int]) -> None:
        gone = set(rows)
        self.change([pick for row, pick in enumerate(self.picks) if row not in gone])

    def move(self, rows: Collection[int], step: int) -> bool:
        """One place up (-1) or down (1). False if they are at that end."""
        picks = list(self.picks)
        if not all(0 <= row + step < len(picks) for row in rows):
            return False
        for row in sorted(rows, reverse=step > 0):
            picks[row], picks[row + step] = picks[row + step], picks[row]
        self.change(picks)
        self._listed = picks
        return True

    def alter(self, rows: Collection[int], **fields: float | None) -> None:
        """Give these entries another `start` or `length`, in place of any exact stretch."""
        picks = list(self.picks)
        for row in rows:
            picks[row] = picks[row]._replace(end=None, **fields)  # type: ignore[arg-type]
        self.change(picks)

    def as_listed(self) -> list[Pick]:
        """The order before any sorting, with what was added since at the end."""
        places = {pick.track_id: place for place, pick in enumerate(self._listed)}
        return sorted(self.picks, key=lambda pick: places.get(pick.track_id, len(self._listed)))

    def change(self, picks: Sequence[Pick]) -> None:
        if picks != self.picks:
            before = self.picks
            self._store(picks)
            self._undo.append(before)

    def undo(self) -> bool:
        if not self._undo:
            return False
        self._store(self._undo[-1])
        self._undo.pop()
        return True

    def save_as(self, name: str) -> None:
        """Replaces any playlist of that name, and from now on edits go there."""
        lists.store(self._library, name, self.picks)
        playlist = self._library.playlists.get(name)
        name = playlist.name if playlist else name  # as the library tidied it
        if self.stored and self.title == lists.DRAFT != name:
            lists.store(self._library, lists.DRAFT, [])
        self.stored = True
        self._show(self.picks, name)

    def refresh(self) -> bool:
        """Take in what another view or program did to the stored list. Whether there was any."""
        picks = lists.load(self._library, self.title) if self.stored else self.picks
        if changed := picks != self.picks:
            self._undo.append(self.picks)
            self._show(picks, self.title)
        return changed

    def _store(self, picks: Sequence[Pick]) -> None:
        if self.stored:
            lists.store(self._library, self.title, picks)
        self._show(picks, self.title)

    def _show(self, picks: Sequence[Pick], title: str) -> None:
        before, playing = self.reel, self.playing
        self.reel = Reel(picks, before.length, title)
        if self._player.state.previews is before:
            index = None if playing is None else _follow(before.picks[playing], playing, picks)
            self._player.replace_previews(self.reel, self.reel.cut, index)


def _follow(pick: Pick, was_at: int, picks: Sequence[Pick]) -> int | None:
    """Where an entry went in an edit, which may have changed its section or length."""
    same_track = [row for row, other in enumerate(picks) if other.track_id == pick.track_id]
    return min(same_track, key=lambda row: (picks[row] != pick, abs(row - was_at)), default=None)
