"""Even loudness: one plain gain for a whole album, track or excerpt, never enough to clip."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from hookline.analysis.result import Analysis
from hookline.library.store.album_rule import playing_order
from hookline.library.store.track import Track
from hookline.player.playback.lookups import Lookups

TARGET = -18.0  # LUFS: the level that ReplayGain tags aim at
_MOST_BOOST, _MOST_CUT = 12.0, 40.0  # dB: more would only bring up hiss, or obey a broken tag
_PAUSE = 20.0  # LU under a track's loudness, where its first or last second counts as silence


@dataclass(frozen=True, slots=True)
class Level:
    """The gain of one playing of a track, and what it was taken from."""

    track: Track
    gain: float
    basis: Literal["album", "track", "guess"] = "track"


class Leveller:
    """An album keeps the gain that it began with, so a late analysis causes no step in it."""

    def __init__(self, lookups: Lookups) -> None:
        self._lookups = lookups
        self._last: Level | None = None

    def remember(self, heard: Level | None) -> None:
        self._last = heard

    def leave_album(self) -> None:
        """Its next playing gets the gain that is known by then."""
        self._last = self._last and replace(self._last, basis="track")

    def of_track(self, track: Track) -> Level:
        analysis = self._lookups.analysis(track)
        if track.replay_gain is None and not (analysis and analysis.loudness):
            return self._guess(track)
        return Level(track, even_gain(track, analysis))

    def in_order(self, track: Track, before: Level | None) -> Level:
        """As part of its album. `before` is of the track that runs into it, if one does."""
        if track.album_id is None:
            if before and before.basis == "guess" and self._segues(before.track, track):
                return replace(before, track=track)
            return self.of_track(track)
        if (held := before or self._last) and held.track.album_id == track.album_id:
            # A track that began alone sets the gain too, if its album was queued behind it.
            began_alone = before and follows_on_album(before.track, track)
            if held.basis == "album" or began_alone:
                return Level(track, min(held.gain, self._headroom(track)), "album")
        if not (album := self._lookups.album_gain(track)):
            return replace(self._guess(track), basis="album")
        gain = gain_for(TARGET - album.gain, album.peak)
        # The tracks that are still to be measured may be the loud ones.
        return Level(track, gain if album.settled else min(1.0, gain), "album")

    def _guess(self, track: Track) -> Level:
        """Cut like the last, or it would blare out between levelled tracks."""
        return Level(track, min(1.0, self._last.gain) if self._last else 1.0, "guess")

    def _headroom(self, track: Track) -> float:
        """For a gain that is carried over: the most boost that doesn't clip."""
        measured = (analysis := self._lookups.analysis(track)) and analysis.loudness
        peak = measured.peak if measured else track.replay_peak
        return max(1.0, 1 / peak) if peak else math.inf

    def _segues(self, before: Track, track: Track) -> bool:
        """Whether files with no album tag may be one performance: no pause is known between."""
        if before.id == track.id or before.album_id or before.path.parent != track.path.parent:
            return False
        for side, second in ((before, -1), (track, 0)):
            measured = (analysis := self._lookups.analysis(side)) and analysis.loudness
            edge = measured.outline[second] if measured and measured.outline else math.inf
            if measured and edge < measured.integrated - _PAUSE:
                return False
        return True


def follows_on_album(before: Track, track: Track) -> bool:
    return before.album_id == track.album_id and playing_order(before) < playing_order(track)


def gain_for(lufs: float, peak: float | None) -> float:
    """The factor that brings this loudness to TARGET. With no peak known it never boosts."""
    decibels = TARGET - lufs
    if not math.isfinite(decibels):
        return 1.0
    ceiling = 1 / peak if peak and 0 < peak < math.inf else 1.0
    return min(10 ** (max(-_MOST_CUT, min(_MOST_BOOST, decibels)) / 20), ceiling)


def even_gain(track: Track, analysis: Analysis | None) -> float:
    """From the ReplayGain tags, else from our own measurement."""
    measured = analysis.loudness if analysis else None
    if track.replay_gain is not None:
        return gain_for(
            TARGET - track.replay_gain, measured.peak if measured else track.replay_peak
        )
    return gain_for(measured.integrated, measured.peak) if measured else 1.0
