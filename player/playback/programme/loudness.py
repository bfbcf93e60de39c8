"""Even loudness: one plain gain for a whole album, track or excerpt, never enough to clip."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from hookline.analysis.result import Analysis
from hookline.library.store.album_rule import playing_order
from hookline.library.store.track import Track
from hookline.player.playback.programme.queue import Song

TARGET = -18.0  # LUFS: the level that ReplayGain tags aim at
_MOST_BOOST, _MOST_CUT = 12.0, 40.0  # dB: more would only bring up hiss, or obey a broken tag
_PAUSE = 20.0  # LU under a track's loudness, where its first or last second counts as silence


@dataclass(frozen=True, slots=True)
class Level:
    """A level is the gain of one playing of a track, with what it was taken from."""

    track: Track
    gain: float
    basis: Literal["album", "track", "guess"] = "track"

    def alone(self) -> "Level":
        """Its album's next playing gets the gain that is known by then."""
        return replace(self, basis="track")


def of_track(song: Song, last: Level | None) -> Level:
    """`last` is the level that was heard last."""
    if song.track.replay_gain is None and not (song.analysis and song.analysis.loudness):
        return _guess(song.track, last)
    return Level(song.track, even_gain(song.track, song.analysis))


def in_order(
    song: Song, before: Level | None, last: Level | None, song_for: Callable[[int], Song]
) -> Level:
    """An album keeps the gain that it began with, so a late analysis causes no step in it.

    `before` is the level of the track that runs into this one, if one does.
    """
    track = song.track
    if track.album_id is None:
        if before and before.basis == "guess" and _segues(song_for(before.track.id), song):
            return replace(before, track=track)
        return of_track(song, last)
    if (held := before or last) and held.track.album_id == track.album_id:
        # A track that began alone sets the gain too, if its album was queued behind it.
        began_alone = before and follows_on_album(before.track, track)
        if held.basis == "album" or began_alone:
            return Level(track, min(held.gain, _headroom(song)), "album")
    if not (album := song.album_gain):
        return replace(_guess(track, last), basis="album")
    gain = gain_for(TARGET - album.gain, album.peak)
    # The tracks that are still to be measured may be the loud ones.
    return Level(track, gain if album.settled else min(1.0, gain), "album")


def _guess(track: Track, last: Level | None) -> Level:
    """A guess is cut like the last track, or it would blare out between levelled ones."""
    return Level(track, min(1.0, last.gain) if last else 1.0, "guess")


def _headroom(song: Song) -> float:
    """Return the most boost that doesn't clip, to cap a gain that is carried over."""
    measured = song.analysis and song.analysis.loudness
    peak = measured.peak if measured else song.track.replay_peak
    return max(1.0, 1 / peak) if peak else math.inf


def _segues(before: Song, song: Song) -> bool:
    """Tell whether files with no album tag may be one performance, with no pause between."""
    first, second = before.track, song.track
    if first.id == second.id or first.album_id or first.path.parent != second.path.parent:
        return False
    for side, edge in ((before, -1), (song, 0)):
        measured = side.analysis and side.analysis.loudness
        if measured and measured.outline and measured.outline[edge] < measured.integrated - _PAUSE:
            return False
    return True


def follows_on_album(before: Track, track: Track) -> bool:
    return before.album_id == track.album_id and playing_order(before) < playing_order(track)


def gain_for(lufs: float, peak: float | None) -> float:
    """Return the factor that brings this loudness to TARGET. With no peak, it never boosts."""
    decibels = TARGET - lufs
    if not math.isfinite(decibels):
        return 1.0
    ceiling = 1 / peak if peak and 0 < peak < math.inf else 1.0
    return min(10 ** (max(-_MOST_CUT, min(_MOST_BOOST, decibels)) / 20), ceiling)


def even_gain(track: Track, analysis: Analysis | None) -> float:
    """Take the gain from the ReplayGain tags, or else from our own measurement."""
    measured = analysis.loudness if analysis else None
    if track.replay_gain is not None:
        peak = measured.peak if measured else track.replay_peak
        return gain_for(TARGET - track.replay_gain, peak)
    return gain_for(measured.integrated, measured.peak) if measured else 1.0
