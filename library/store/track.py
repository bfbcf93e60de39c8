"""A track as the rest of the program sees it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

Status = Literal["pending", "analysed", "failed", "missing"]


@dataclass(frozen=True, slots=True)
class Track:
    id: int
    path: Path
    title: str
    artist: str = ""
    album: str = ""
    album_artist: str = ""
    genre: str = ""
    year: int | None = None
    disc: int | None = None
    number: int | None = None
    duration: float = 0.0
    # Where a cue sheet places the track in its file. Its analysis counts from `start`.
    start: float = 0.0
    end: float | None = None
    replay_gain: float | None = None  # dB, from the tags
    replay_peak: float | None = None
    status: Status = "pending"
    error: str | None = None  # why analysis failed


@dataclass(frozen=True, slots=True)
class Entry:
    """A place in a playlist. Times count from the start of the track, as its analysis does.

    Without times it is the whole track, or in a playlist of previews the track's thumbnail.
    """

    track: Track
    start: float | None = None
    end: float | None = None
    length: float | None = None  # of a preview, where it differs from the setting
