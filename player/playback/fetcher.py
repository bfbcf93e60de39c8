"""Reads from the library what a command needs, on the thread that gives the command."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from hookline.analysis.result import Analysis
from hookline.library.store.albums import Albums
from hookline.library.store.track import Track
from hookline.player.playback.programme.queue import Song
from hookline.player.playback.programme.value import Programme

Answer = TypeVar("Answer")

_log = logging.getLogger(__name__)


@dataclass
class Fetcher:
    analysis_of: Callable[[Track], Analysis | None]
    track_of: Callable[[int], Track | None]
    albums: Albums | None
    failures: dict[int, str | None] = field(default_factory=dict)  # why analyses failed, by id

    def song(self, track_id: int, now: Programme) -> Song:
        """A track that the library forgets while it plays goes on as it was last known."""
        known = now.songs.get(track_id)
        track = _ask(self.track_of, track_id) or (known.track if known else forgotten(track_id))
        gain = _ask(self.albums.gain, track) if self.albums and track.album_id else None
        failed = track.error or "analysis failed"
        failure = {"missing": "its file is missing", "failed": failed}.get(track.status)
        failure = self.failures.get(track.id) or failure
        return Song(track, _ask(self.analysis_of, track), gain, failure, now.epoch)

    def albums_of(self, track_ids: Sequence[int]) -> list[list[int]]:
        """Return the tracks that are on an album, by album and in its order."""
        return (self.albums and _ask(self.albums.grouped, track_ids)) or []


def forgotten(track_id: int) -> Track:
    """Return what stands in the queue for a track that the library no longer has."""
    return Track(track_id, Path(), "(forgotten track)", status="missing")


def _ask(look_up: Callable[..., Answer], argument: object) -> Answer | None:
    try:
        return look_up(argument)
    except Exception:  # trouble in the library is no reason to stop the music
        _log.exception("a look-up failed")
        return None
