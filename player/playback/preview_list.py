"""Whose turn it is in a list of previews, some of which may not be analysed yet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track
from hookline.player.playback.cues import Cue
from hookline.player.playback.lookups import Lookups

Excerpter = Callable[[int, Track, Analysis], Cue | None]

_LOOK_AHEAD = 50  # entries that aren't ready; past so many, wait rather than search on


@dataclass(frozen=True, eq=False)
class PreviewList:
    """An entry that isn't ready is passed over, and has its turn after the last.

    Entries go by keys that no other list uses, since sound mixed from the list before may still
    be playing.
    """

    tracks: Sequence[Track | int]
    index: int  # of the present entry
    _cut: Excerpter
    _first: int
    _lookups: Lookups
    _carried: int | None  # the key by which the first entry was known in the list before
    _first_key: int = field(default_factory=count(0, 2**32).__next__)
    _heard: tuple[int, ...] = ()
    _done: frozenset[int] = frozenset()  # heard, or dropped
    _unplayable: set[int] = field(default_factory=set)  # a memo, which spares look-ups

    @staticmethod
    def of(
        tracks: Sequence[Track | int],
        cut: Excerpter,
        first: int,
        lookups: Lookups,
        carried: int | None = None,
    ) -> "PreviewList":
        previews = PreviewList(tracks, first, cut, first, lookups, carried)
        return previews if carried is None else previews.entered(carried)

    def at(self, key: int) -> "PreviewList":
        return replace(self, index=self._index_of(key))

    def entered(self, key: int) -> "PreviewList":
        index, heard = self._index_of(key), self._heard
        if index not in self._done:
            heard = (index, *heard) if index < self._first else (*heard, index)
        return replace(self, index=index, _heard=heard, _done=self._done | {index})

    def without(self, key: int) -> "PreviewList":
        index = self._index_of(key)
        heard = tuple(other for other in self._heard if other != index)
        return replace(self, _heard=heard, _done=self._done | {index})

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

    def awaited_after(self, key: int | None) -> tuple[int, Track] | None:
        """The key and track of the next entry that is still to have its turn."""
        index = next(self._to_come(None if key is None else self._index_of(key)), None)
        if index is None:
            return None
        return self._first_key + index, self._lookups.track(self.tracks[index])

    def upcoming(self) -> Iterator[Track | int]:
        return (self.tracks[i] for i in self._to_come(self.index))

    def _index_of(self, key: int) -> int:
        if key == self._carried:
            return self._first
        return key - self._first_key if key >= self._first_key else self.index

    def _to_come(self, index: int | None) -> Iterator[int]:
        at = self._first - 1 if index is None else index
        turns = chain(range(at + 1, len(self.tracks)), range(self._first, at))
        return (i for i in turns if i not in self._done and i not in self._unplayable)

    def _first_ready(self, indexes: Iterable[int]) -> tuple[int, Cue] | None:
        for index in islice((i for i in indexes if i not in self._unplayable), _LOOK_AHEAD):
            track = self._lookups.track(self.tracks[index])
            analysis = self._lookups.analysis(track)
            if analysis and (cue := self._cut(index, track, analysis)):
                return self._first_key + index, cue
            if analysis or self._lookups.failure(track):
                self._unplayable.add(index)
        return None
