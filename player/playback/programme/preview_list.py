"""Whose turn it is in a list of previews, some of which may not be analysed yet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple, Protocol

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track
from hookline.player.playback.programme.cues import Cue
from hookline.player.playback.programme.queue import Song

_LOOK_AHEAD = 50  # entries that aren't ready; past so many, wait rather than search on


class Excerpts(Protocol):
    """It is a sequence of track ids, and cuts each entry's excerpt once its track is analysed."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> int: ...
    def cut(self, index: int, track: Track, analysis: Analysis) -> Cue | None: ...


class Search(NamedTuple):
    """It holds the entries that were looked at in turn, and the last one's excerpt, if ready."""

    keys: list[int]
    songs: list[Song]
    cue: Cue | None

    @property
    def broke_off(self) -> bool:
        return len(self.keys) == _LOOK_AHEAD


@dataclass(frozen=True, eq=False)
class PreviewList:
    """An entry that isn't ready is passed over, and has its turn after the last.

    Entries go by keys that no other list uses, since sound mixed from the list before may still
    be playing.
    """

    tracks: Excerpts
    index: int  # the present entry's row
    carried: int | None  # the key by which the first entry was known in the list before
    _first: int
    _first_key: int
    _heard: tuple[int, ...] = ()
    _done: frozenset[int] = frozenset()  # heard, or dropped

    @staticmethod
    def of(tracks: Excerpts, first: int, number: int, carried: int | None = None) -> "PreviewList":
        """`number` must be higher than that of any list before."""
        previews = PreviewList(tracks, first, carried, first, number << 32)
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

    def search(self, song_for: Callable[[int], Song], key: int | None, step: int = 1) -> Search:
        """Look on from that entry (1) or back (-1), until one is ready."""
        found = Search([], [], None)
        for index in islice(self._turns(key, step), _LOOK_AHEAD):
            found.keys.append(self._first_key + index)
            found.songs.append(song := song_for(self.tracks[index]))
            if song.analysis and (cue := self.tracks.cut(index, song.track, song.analysis)):
                return found._replace(cue=cue)
        return found

    def upcoming(self) -> Iterator[int]:
        return (self.tracks[i] for i in self._to_come(self.index))

    def _index_of(self, key: int) -> int:
        if key == self.carried:
            return self._first
        return key - self._first_key if key >= self._first_key else self.index

    def _turns(self, key: int | None, step: int) -> Iterator[int]:
        index = None if key is None else self._index_of(key)
        turn = self._heard.index(index) if index in self._heard else len(self._heard)
        if step > 0:
            return chain(self._heard[turn + 1 :], self._to_come(index))
        above = (i for i in range(self._first - 1, -1, -1) if i not in self._done)
        return chain(reversed(self._heard[:turn]), above)

    def _to_come(self, index: int | None) -> Iterator[int]:
        at = self._first - 1 if index is None else index
        turns = chain(range(at + 1, len(self.tracks)), range(self._first, at))
        return (i for i in turns if i not in self._done)
