"""A track as the rest of the program sees it, and the one declaration of each of its fields.

From a field's `TrackField` follow its column in the database, its term and sort order in queries,
its column in lists, and its place in JSON and CSV. A scan fills it from the tag of the same name.
"""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

Status = Literal["pending", "analysed", "failed", "missing"]
Verdict = Literal["", "keep", "reject"]
FieldKind = Literal["text", "choice", "flag", "whole", "decimal", "stars", "year", "time", "date"]
MAX_RATING = 5


@dataclass(frozen=True, slots=True)
class TrackField:
    kind: FieldKind
    example: str = ""  # a term of a query, which also gives the field its name there
    meaning: str = ""
    heading: str = ""  # of its column in lists
    width: int = 0  # cells that the column needs
    since: int = 1  # the format version whose migration adds it
    exported: bool = True  # in JSON and CSV
    name: str = ""  # these two are taken from Track
    choices: tuple[str, ...] = ()

    @property
    def query(self) -> str:
        """Returns its name in queries and sort orders, or "" if it has none."""
        return self.example.replace("<", ":").replace(">", ":").partition(":")[0]

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "choice")

    def show(self, track: "Track") -> str:
        """Returns the value as a cell of a list, not yet made safe to print."""
        value: Any = track.position if self.name == "number" else getattr(track, self.name)
        if self.kind == "stars" and value is not None:
            return "★" * value + "·" * (MAX_RATING - value)
        if self.kind == "date" and value:
            return time.strftime("%Y-%m-%d", time.localtime(value))
        return str(value or "")


_F = TrackField
_SORT_TAG = _F("text", since=2, exported=False)


# fmt: off
@dataclass(frozen=True, slots=True)
class Track:
    id: int
    path: Path
    title: Annotated[str, _F("text", 'title:"code monkey"', "the title", "Title", 12)]
    artist: Annotated[str, _F("text", "artist:coulton", "the artist", "Artist", 10)] = ""
    album: Annotated[str, _F("text", "album:=Help", "the album", "Album", 10)] = ""
    album_artist: Annotated[
        str, _F("text", "albumartist:various", "the album's artist", "Album artist", 12)] = ""
    genre: Annotated[str, _F("text", "genre:rock|pop", "the genre", "Genre", 8)] = ""
    year: Annotated[
        int | None, _F("year", "year:2005..2010", "the year or decade", "Year", 4)] = None
    disc: Annotated[int | None, _F("whole", "disc:2", "the disc number", "Disc", 4)] = None
    number: Annotated[int | None, _F("whole", "track:1", "the track number", "#", 3)] = None
    duration: Annotated[float, _F("time", "time<3:30", "the length")] = 0.0
    # Where a cue sheet places the track in its file. Its analysis counts from `start`.
    start: Annotated[float, _F("time")] = 0.0
    end: Annotated[float | None, _F("time")] = None
    replay_gain: Annotated[float | None, _F("decimal", exported=False)] = None  # dB, from the tags
    replay_peak: Annotated[float | None, _F("decimal", exported=False)] = None
    status: Annotated[
        Status, _F("choice", "status:failed", "pending, analysed, failed or missing")] = "pending"
    error: Annotated[str | None, _F("text")] = None  # why analysis failed
    added: Annotated[  # dates are seconds since 1970
        int, _F("date", "added:-2w..", "when it joined the library", "Added", 10)] = 0

    composer: Annotated[
        str, _F("text", "composer:bach", "the composer", "Composer", 10, since=2)] = ""
    comment: Annotated[str, _F("text", "comment:demo", "the comment", "Comment", 10, since=2)] = ""
    side: Annotated[str, _F("text", since=2)] = ""  # of a record: the A of A1
    compilation: Annotated[bool, _F("flag", since=2)] = False
    title_sort: Annotated[str, _SORT_TAG] = ""
    artist_sort: Annotated[str, _SORT_TAG] = ""
    album_sort: Annotated[str, _SORT_TAG] = ""
    album_artist_sort: Annotated[str, _SORT_TAG] = ""
    album_gain: Annotated[float | None, _F("decimal", since=2, exported=False)] = None
    album_peak: Annotated[float | None, _F("decimal", since=2, exported=False)] = None
    album_id: Annotated[  # shared by the tracks of one album: see album_rule.py
        int | None, _F("whole", "albumid:12", "one album", since=2, exported=False)] = None

    # These belong to the audio: listening.py keeps them, and copies them here.
    rating: Annotated[
        int | None, _F("stars", "rating>=4", "your rating, 0 to 5", "Rating", 6, since=2)] = None
    plays: Annotated[int, _F("whole", "plays>10", "times played", "Plays", 5, since=2)] = 0
    skips: Annotated[int, _F("whole", "skips>2", "times skipped", "Skips", 5, since=2)] = 0
    last_played: Annotated[
        int | None, _F("date", "played:-1m..", "when last played", "Played", 10, since=2)] = None
    previewed: Annotated[
        int | None, _F("date", "previewed:no", "when previewed", "Previewed", 10, since=2)] = None
    mark: Annotated[Verdict, _F("choice", "mark:keep", "keep or reject", "Mark", 6, since=2)] = ""
    capo: Annotated[int, _F("whole", since=2, exported=False)] = 0
    transposition: Annotated[int, _F("whole", since=2, exported=False)] = 0  # semitones
    left_at: Annotated[  # the second from which talk or a mix goes on
        float, _F("time", since=3, exported=False)] = 0.0

    @property
    def position(self) -> str:
        """Returns its place on its disc, as the sleeve has it: "3" or "A1"."""
        return f"{self.side}{self.number or ''}"

    @property
    def is_part(self) -> bool:
        """Tells whether it is one of several in its file, as a cue sheet makes them."""
        return self.start > 0 or self.end is not None
# fmt: on


def _declared(name: str, hint: Any) -> TrackField:
    values, field = get_args(hint)
    return replace(field, name=name, choices=get_args(values) if field.kind == "choice" else ())


TRACK_FIELDS = {
    n: _declared(n, hint) for n, hint in Track.__annotations__.items() if get_args(hint)
}
# The columns are named with their table, so that they can be selected from a join.
TRACK_COLUMNS = ", ".join(f"tracks.[{name}]" for name in Track.__annotations__)


def track_from_row(row: Sequence[Any]) -> Track:
    """Makes a track from a row of TRACK_COLUMNS."""
    return Track(row[0], Path(os.fsdecode(row[1])), *row[2:])


@dataclass(frozen=True, slots=True)
class Entry:
    """An entry is a place in a playlist. Its times count from the start of the track.

    Without times it is the whole track, or in a playlist of previews the track's thumbnail.
    """

    track: Track
    start: float | None = None
    end: float | None = None
    length: float | None = None  # of a preview, where it differs from the setting
