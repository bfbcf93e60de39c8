"""The Player's view of the library: tracks and analyses, cached so that no lock waits for them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, Literal, NamedTuple, Protocol

from hookline.analysis.result import Analysis
from hookline.library.store.albums import AlbumGain
from hookline.library.store.track import Track
from hookline.player.playback.pulse import Onsets, Pulse, read_onsets
from hookline.player.playback.queue import id_of

_CACHED = 256  # rows. A transaction must need fewer; a list of previews needs up to 100.

_log = logging.getLogger(__name__)

Key = tuple[Literal["track", "analysis", "album gain"] | Pulse, int]


class AlbumSource(Protocol):
    def gain(self, track: Track) -> AlbumGain | None: ...
    def grouped(self, track_ids: Sequence[int]) -> list[list[int]]: ...


class CacheMissError(Exception):
    """Let go of the playback lock, call `Lookups.load` with this, and start again."""

    def __init__(self, key: Key, look_up: Callable[[], object]) -> None:
        self.key, self.look_up = key, look_up


class CachedRow(NamedTuple):
    key: Key
    time: int  # when it began, by `Lookups.now`
    value: Any


class Lookups:
    """Use `now`, `load`, `resolve` and `albums_of` without the playback lock, the rest with it."""

    def __init__(
        self,
        analysis_of: Callable[[Track], Analysis | None],
        track_of: Callable[[int], Track | None],
        albums: AlbumSource | None,
    ) -> None:
        self._analysis_of, self._track_of, self._albums = analysis_of, track_of, albums
        self.now = count(1).__next__
        self._cache: dict[Key, CachedRow] = {}  # the least recently used first
        self._expired = self._began = 0
        self._failures: dict[int, str] = {}

    def load(self, miss: CacheMissError) -> CachedRow:
        return CachedRow(miss.key, self.now(), _ask(miss.look_up))

    def resolve(self, entry: Track | int) -> Track:
        """Straight from the library."""
        if isinstance(entry, Track):
            return entry
        return _ask(lambda: self._track_of(entry)) or _forgotten(entry)

    def albums_of(self, track_ids: Sequence[int]) -> list[list[int]]:
        """Those that are on an album, by album and in its order. Straight from the library."""
        return _ask(lambda: self._albums and self._albums.grouped(track_ids)) or []

    def begin(self, began: int, loaded: CachedRow | None) -> None:
        """What was loaded since a transaction `began` serves it even if expired, so it ends."""
        self._began = began
        if loaded:
            old = self._cache.pop(loaded.key, loaded)
            if old.value == loaded.value:  # the same object, so that a screen has nothing to redraw
                loaded = loaded._replace(value=old.value)
            self._cache[loaded.key] = max(old, loaded, key=lambda row: row.time)
            if len(self._cache) > _CACHED:
                del self._cache[next(iter(self._cache))]

    def expire(self, track_id: int | None = None, error: str | None = None) -> None:
        """Expires every row, because copies of one recording share their analysis."""
        self._expired = self.now()
        if track_id is not None:
            self._failures.pop(track_id, None)
            if error:
                self._failures[track_id] = error

    def track(self, entry: Track | int) -> Track:
        """An id's track; or the given one, at the path that its file has now."""
        known = self._get(("track", id_of(entry)), lambda: self._track_of(id_of(entry)))
        return self.relocated(entry) if isinstance(entry, Track) else known or _forgotten(entry)

    def relocated(self, track: Track) -> Track:
        """The track at the path that its file was last known to have. Never a miss."""
        known = self._last(("track", track.id))
        return replace(track, path=known.path) if known and known.path != track.path else track

    def rating(self, track: Track) -> int | None:
        """As it last was. Never a miss."""
        return (self._last(("track", track.id)) or track).rating

    def album_gain(self, track: Track) -> AlbumGain | None:
        if not (albums := self._albums) or track.album_id is None:
            return None
        return self._get(("album gain", track.album_id), lambda: albums.gain(track))

    def analysis(self, track: Track, *, recheck: bool = False) -> Analysis | None:
        """`recheck` distrusts a cached None: another program may have analysed the track."""
        recheck = recheck and not self.cached(track)
        return self._get(("analysis", track.id), lambda: self._analysis_of(track), recheck)

    def onsets(self, track: Track, pulse: Pulse) -> Onsets | None:
        """This one reads the track's file."""
        return self._get((pulse, track.id), lambda: read_onsets(track, pulse))

    def cached(self, track: Track) -> Analysis | None:
        """The analysis as it last was. Never a miss."""
        return self._last(("analysis", track.id))

    def duration(self, track: Track) -> float:
        return (self.cached(track) or track).duration

    def failure(self, track: Track) -> str | None:
        """Why no analysis is coming, if none is."""
        if track.id in self._failures:
            return self._failures[track.id]
        if track.status == "missing":
            return "its file is missing"
        return (track.error or "analysis failed") if track.status == "failed" else None

    def _last(self, key: Key) -> Any:
        return self._cache[key].value if key in self._cache else None

    def _get(self, key: Key, look_up: Callable[[], object], anew: bool = False) -> Any:
        lookup = self._cache.get(key)
        if not lookup or (lookup.time < self._began and (anew or lookup.time < self._expired)):
            raise CacheMissError(key, look_up)
        self._cache[key] = self._cache.pop(key)
        return lookup.value


def _forgotten(track_id: int) -> Track:
    return Track(track_id, Path(), "(forgotten track)", status="missing")


def _ask(look_up: Callable[[], Any]) -> Any:
    try:
        return look_up()
    except Exception:  # trouble in the library is no reason to stop the music
        _log.exception("a look-up failed")
        return None
