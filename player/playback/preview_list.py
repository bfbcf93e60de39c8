"""Whose turn it is in a list of previews, some of which may not be analysed yet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count, islice

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track
from hookline.player.playback.cues import Cue
from hookline.player.playback.lookups import Lookups

Excerpter = Callable[[int, Track, Analysis], Cue | None]

_LOOK_AHEAD = 50  # entries that await analysis; past so many, wait rather than search on
_first_keys = count(0, 2**32)


class PreviewList:
    """An entry that isn't ready is passed over, and has its turn after the last.

    Entries go by keys that no other list uses, since sound mixed from the list before may still
    be playing. `carried` is the key by which entry `first` was known there.
    """

    def __init__(
        self,
        tracks: Sequence[Track | int],
        cut: Excerpter,
        first: int,
        lookups: Lookups,
        carried: int | None = None,
    ) -> None:
        self.tracks, self._cut, self._first, self._lookups = tracks, cut, first, lookups
        self.index = first  # of the present entry
        self._first_key, self._carried = next(_first_keys), carried
        self._heard: list[int] = []
        self._done: set[int] = set()  # heard, or never to be
        if carried is not None:
            self.enter(carried)

    def enter(self, key: int) -> None:
        self.index = index = self._index_of(key)
        if index not in self._done:
            self._heard.insert(0 if index < self._first else len(self._heard), index)
            self._done.add(index)

    def drop(self, key: int) -> None:
        index = self._index_of(key)
        self._done.add(index)
        if index in self._heard:
            self._heard.remove(index)

    def before(self, key: int) -> tuple[int, Cue] | None:
        index = self._index_of(key)
        turn = self._heard.index(index) if index in self._heard else len(self._heard)
        above = (i for i in range(self._first - 1, -1, -1) if i not in self._done)
        return self._first_ready(chain(reversed(self._heard[:turn]), above))

    def after(self, key: int | None) -> tuple[int, Cue] | None:
        """The key and excerpt of the next entry that can be played now."""
        index = None if key is None else self._index_of(key)
        turn = self._heard.index(index) + 1 if index in self._heard else len(self._heard)
        return self._first_ready(chain(self._heard[turn:], self._to_come(index)))

    def wait_after(self, key: int | None) -> tuple[int, Track] | None:
        """Make the next entry that is still to have its turn the present one, and return it."""
        index = next(self._to_come(None if key is None else self._index_of(key)), None)
        if index is None:
            return None
        self.index = index
        return self._first_key + index, self._lookups.track(self.tracks[index])

    def upcoming(self) -> Iterator[Track]:
        return (self._lookups.track(self.tracks[i]) for i in self._to_come(self.index))

    def _index_of(self, key: int) -> int:
        if key == self._carried:
            return self._first
        return key - self._first_key if key >= self._first_key else self.index

    def _to_come(self, index: int | None) -> Iterator[int]:
        at = self._first - 1 if index is None else index
        turns = chain(range(at + 1, len(self.tracks)), range(self._first, at))
        return (i for i in turns if i not in self._done)

    def _first_ready(self, indexes: Iterable[int]) -> tuple[int, Cue] | None:
        examined = (self._examine(index) for index in indexes)
        hopeful = islice(filter(None, examined), _LOOK_AHEAD)
        return next(((self._first_key + index, cue) for index, cue in hopeful if cue), None)

    def _examine(self, index: int) -> tuple[int, Cue | None] | None:
        """None for an entry that will never play; no cue for one that awaits analysis."""
        track = self._lookups.track(self.tracks[index])
        analysis = self._lookups.analysis(track)
        cue = self._cut(index, track, analysis) if analysis else None
        if cue or not (analysis or self._lookups.failure(track)):
            return index, cue
        self._done.add(index)
        return None
