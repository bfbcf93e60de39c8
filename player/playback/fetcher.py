"""Reads from the library what a command needs, on the thread that gives the command."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeVar

from hookline.analysis.result import Analysis
from hookline.library.store.albums import AlbumGain
from hookline.library.store.track import Track
from hookline.player.playback.programme.queue import Song, id_of

Answer = TypeVar("Answer")

_log = logging.getLogger(__name__)


class AlbumSource(Protocol):
    def gain(self, track: Track) -> AlbumGain | None: ...
    def grouped(self, track_ids: Sequence[int]) -> list[list[int]]: ...


@dataclass
class Fetcher:
    analysis_of: Callable[[Track], Analysis | None]
    track_of: Callable[[int], Track | None]
    albums: AlbumSource | None
    failures: dict[int, str | None] = field(default_factory=dict)  # of analysis, by track id

    def song(self, entry: Track | int, epoch: int) -> Song:
        track = _ask(self.track_of, id_of(entry)) or _unlisted(entry)
        gain = _ask(self.albums.gain, track) if self.albums and track.album_id else None
        failed = track.error or "analysis failed"
        failure = {"missing": "its file is missing", "failed": failed}.get(track.status)
        failure = self.failures.get(track.id) or failure
        return Song(track, _ask(self.analysis_of, track), gain, failure, epoch)

    def track(self, entry: Track | int) -> Track:
        """The queue's rows, for a screen."""
        listed = None if isinstance(entry, Track) else _ask(self.track_of, entry)
        return listed or _unlisted(entry)

    def albums_of(self, track_ids: Sequence[int]) -> list[list[int]]:
        """Those that are on an album, by album and in its order."""
        return (self.albums and _ask(self.albums.grouped, track_ids)) or []


def _unlisted(entry: Track | int) -> Track:
    if isinstance(entry, Track):
        return entry
    return Track(entry, Path(), "(forgotten track)", status="missing")


def _ask(look_up: Callable[..., Answer], argument: object) -> Answer | None:
    try:
        return look_up(argument)
    except Exception:  # trouble in the library is no reason to stop the music
        _log.exception("a look-up failed")
        return None
