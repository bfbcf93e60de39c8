"""The play queue, as an immutable value, and what the library knows of an entry."""

import random
from bisect import insort
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeVar

from hookline.analysis.result import Analysis
from hookline.library.store.albums import AlbumGain
from hookline.library.store.track import Track

Listed = TypeVar("Listed")
Keys = tuple[int, ...]


class Song(NamedTuple):
    track: Track
    analysis: Analysis | None
    album_gain: AlbumGain | None
    failure: str | None  # why no analysis is coming, if none is
    epoch: int  # the programme's, when this was read

    @property
    def duration(self) -> float:
        return (self.analysis or self.track).duration

    @property
    def settled(self) -> bool:
        return bool(self.analysis or self.failure)


@dataclass(frozen=True, eq=False, repr=False)
class Queue:
    """It holds tracks in playing order. Each entry keeps its key through every edit."""

    entries: tuple[int, ...] = ()  # track ids, by key
    order: Keys = ()
    unshuffled: Keys | None = None  # the order to go back to, while shuffled
    removals: tuple[dict[int, int], ...] = ()  # those that can be undone, as keys by index

    def __len__(self) -> int:
        return len(self.order)

    @cached_property
    def ids(self) -> tuple[int, ...]:
        return tuple(self.entries[key] for key in self.order)

    @cached_property
    def _indexes(self) -> dict[int | None, int]:
        return dict(zip(self.order, range(len(self)), strict=True))

    def key_at(self, index: int) -> int | None:
        return self.order[index] if 0 <= index < len(self) else None

    def index_of(self, key: int | None) -> int | None:
        return self._indexes.get(key)

    def around(self, key: int | None) -> Sequence[int]:
        """Return that entry and its neighbours, which tell whether it plays as part of an album."""
        index = self.index_of(key)
        return () if index is None else self.ids[max(0, index - 1) : index + 2]

    def added(self, tracks: Iterable[int]) -> "Queue":
        """Put the tracks at the end."""
        return self._inserted(tracks, len)

    def added_after(self, key: int | None, tracks: Iterable[int]) -> "Queue":
        """Put the tracks just after the entry of that key, or else at the top."""
        return self._inserted(tracks, lambda order: order.index(key) + 1 if key in order else 0)

    def without(self, keys: Collection[int]) -> "Queue":
        return self._with_orders(lambda order: tuple(key for key in order if key not in keys))

    def with_removal_undone(self) -> "Queue":
        order, unshuffled = list(self.order), list(self.unshuffled or ())
        for index, key in sorted(self.removals[-1].items()):
            order.insert(index, key)
            insort(unshuffled, key)  # keys count up as tracks are added
        plain = None if self.unshuffled is None else tuple(unshuffled)
        return Queue(self.entries, tuple(order), plain, self.removals[:-1])

    def shuffled(self, first: int | None) -> "Queue":
        """Put the entries in random order, but led by the one of that key."""
        rest = [key for key in self.order if key != first]
        random.shuffle(rest)
        lead = (first,) if first is not None and len(rest) < len(self.order) else ()
        return replace(self, order=(*lead, *rest), unshuffled=self.unshuffled or self.order)

    def shuffled_by_album(self, first: int | None, albums: Sequence[Sequence[int]]) -> "Queue":
        """Put the albums, given as track ids, in random order but led by the one with that key."""
        keys: dict[int, list[int]] = {}
        for key in self.order:
            keys.setdefault(self.entries[key], []).append(key)
        groups = [[key for track in album for key in keys.pop(track, ())] for album in albums]
        groups += ([key] for loose in keys.values() for key in loose)
        random.shuffle(groups)
        groups.sort(key=lambda group: first not in group)
        order = tuple(chain.from_iterable(groups))
        return replace(self, order=order, unshuffled=self.unshuffled or self.order)

    def in_order(self) -> "Queue":
        return replace(self, order=self.unshuffled or self.order, unshuffled=None)

    def _inserted(self, tracks: Iterable[int], place: Callable[[Keys], int]) -> "Queue":
        entries = (*self.entries, *tracks)
        keys = tuple(range(len(self.entries), len(entries)))

        def insert(order: Keys) -> Keys:
            at = place(order)
            return order[:at] + keys + order[at:]

        return replace(self._with_orders(insert), entries=entries)

    def _with_orders(self, change: Callable[[Keys], Keys]) -> "Queue":
        unshuffled = None if self.unshuffled is None else change(self.unshuffled)
        return replace(self, order=change(self.order), unshuffled=unshuffled)


def with_rows_moved(
    items: Sequence[Listed], rows: Collection[int], step: int
) -> list[Listed] | None:
    """Move these rows one place up (-1) or down (1). Return None if one is at that end."""
    if not all(0 <= row < len(items) and 0 <= row + step < len(items) for row in rows):
        return None
    moved = list(items)
    for row in sorted(rows, reverse=step > 0):
        moved[row], moved[row + step] = moved[row + step], moved[row]
    return moved
