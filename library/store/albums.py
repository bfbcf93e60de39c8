"""Albums as they are shown and played. album_rule.py says what one is."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hookline.library.store.album_rule import disc_of, playing_order
from hookline.library.store.database import AMONG, Database
from hookline.library.store.track import TRACK_COLUMNS, Track, track_from_row

REFERENCE = -18.0  # LUFS, to which ReplayGain 2 levels
RELATIVE_GATE = 10.0  # LU below the mean; what is quieter doesn't count, as in ITU-R BS.1770


@dataclass(frozen=True, slots=True)
class Album:
    id: int
    name: str
    artist: str
    year: int | None
    compilation: bool
    size: int  # tracks
    duration: float
    discs: int


class AlbumGain(NamedTuple):
    gain: float  # dB, as in a ReplayGain tag
    peak: float | None
    settled: bool  # False while tracks that are still to be analysed may change it


class Albums:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, album_id: int | None) -> Album | None:
        with self._database.read() as db:
            sql = "SELECT id, name, artist, year, compilation FROM albums WHERE id = ?"
            row, tracks = db.execute(sql, [album_id]).fetchone(), self.tracks(album_id)
        if row is None:
            return None
        number, name, artist, year, compilation = row
        duration, discs = sum(track.duration for track in tracks), len(set(map(disc_of, tracks)))
        return Album(number, name, artist, year, bool(compilation), len(tracks), duration, discs)

    def tracks(self, album_id: int | None) -> list[Track]:
        """Returns the album's tracks in playing order, missing ones included."""
        rows = self._database.rows(
            f"SELECT {TRACK_COLUMNS} FROM tracks WHERE album_id = ?", album_id
        )
        return sorted(map(track_from_row, rows), key=playing_order)

    def grouped(self, track_ids: Sequence[int]) -> list[list[int]]:
        """Returns those of the tracks that are on an album, by album and in playing order."""
        sql = (
            "SELECT album_id, id FROM tracks JOIN track_text USING (id)"
            f" WHERE id {AMONG} AND album_id IS NOT NULL ORDER BY shelf"
        )
        albums: dict[int, list[int]] = {}
        for album_id, track_id in self._database.rows(sql, json.dumps(track_ids)):
            albums.setdefault(album_id, []).append(track_id)
        return list(albums.values())

    def gain(self, track: Track) -> AlbumGain | None:
        """Returns the whole album's gain: its tag, or else our measurement, or else None."""
        rows = self._database.rows(
            "SELECT album_gain, coalesce(peak, album_peak, replay_peak), duration,"
            f" coalesce(loudness, {REFERENCE} - replay_gain),"
            " status = 'pending' AND replay_gain IS NULL"
            " FROM tracks LEFT JOIN track_structure USING (id)"
            " WHERE album_id = (SELECT album_id FROM tracks WHERE id = ?) ORDER BY id",
            track.id,
        )
        if not rows:
            return None
        tags, peaks, durations, levels, awaited = zip(*rows, strict=True)
        peak = max(filter(None, peaks), default=None)
        if (tag := next((tag for tag in tags if tag is not None), None)) is not None:
            return AlbumGain(tag, peak, settled=True)
        known = [(lufs, s) for lufs, s in zip(levels, durations, strict=True) if lufs is not None]
        if not known:
            return None
        gate = _mean_loudness(known) - RELATIVE_GATE
        loudness = _mean_loudness([(lufs, seconds) for lufs, seconds in known if lufs >= gate])
        return AlbumGain(REFERENCE - loudness, peak, settled=not any(awaited))


def in_album_order(tracks: Sequence[Track]) -> list[Track]:
    """Puts each album whole and in playing order, where its first track stood."""
    groups: dict[int, list[Track]] = {}
    for track in tracks:
        groups.setdefault(track.album_id or -track.id, []).append(track)
    return [track for group in groups.values() for track in sorted(group, key=playing_order)]


def _mean_loudness(tracks: Sequence[tuple[float, float]]) -> float:
    """Returns the mean power, in LUFS, of tracks given as LUFS and seconds."""
    weights = [max(seconds, 0.1) for _, seconds in tracks]
    power = sum(10 ** (lufs / 10) * w for (lufs, _), w in zip(tracks, weights, strict=True))
    return 10 * math.log10(power / sum(weights))
