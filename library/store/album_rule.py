"""The one rule for what an album is, and for the order of its tracks.

Tracks with one album name, in one folder and its disc folders, are an album, whoever sings them.
Different album artists part them. Artists or years do so where track numbers come twice, or
don't run on from one to the next. Parts in several folders join if they have the same artist and
year, and no track number comes twice.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from hookline.library.store.folding import SEPARATOR, exact_path, fold, sortable
from hookline.library.store.track import Track

VARIOUS = "Various artists"
_NUMBER_WORDS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
# This matches the end of "Disc One - Dusk", "Night Set (CD2)" or "Night Set, disk 2 of 3".
_DISC = re.compile(
    r"(?:^|[\s,:(\[_-]+)(?:cd|dis[ck])"
    rf"(?:[ _.-]*([0-9]{{1,2}})|[ _.-]+(?a:({'|'.join(_NUMBER_WORDS)})))(?![^\W_]).*",
    re.I | re.S,
)
_SIDE_FOLDER = re.compile(r"side[ _-]([a-h1-8])\b", re.I | re.A)
_DISC_AND_TRACK = re.compile(r"([1-9])[-._]?([0-9]{2})[ _.-]+.+\.")  # "2-01 Title.mp3", "201-…"
_GUESTS = re.compile(rf"{SEPARATOR}| [(\[]?(?:feat\.?|ft\.?|featuring) ", re.IGNORECASE)
_PARTNERS = re.compile(r",| (?:&|and|with) ")
_TELLING_APART: tuple[Callable[[Track], Hashable], ...] = (
    lambda track: "" if track.compilation else fold(_lead(track.artist)),
    lambda track: track.year,
    lambda track: os.path.splitext(track.path)[1].lower(),  # noqa: PTH122 (see index._TrackRow)
)


class Heading(NamedTuple):
    """A heading is what the tracks of an album have in common."""

    id: int  # that of its oldest track
    name: str
    artist: str
    year: int | None
    added: int
    compilation: bool
    name_order: str
    artist_order: str


def album_name(track: Track) -> str:
    """Returns the name that an album's tracks must share: folded, and less any disc number."""
    return _folded_name(track.album)


def album_folder(track: Track) -> str:
    return _split_folder(str(track.path).rpartition(os.sep)[0])[0]


def disc_of(track: Track) -> int:
    """Takes the disc from the tag, or else from the name of the folder, the album or the file."""
    return _place(track)[0]


def playing_order(track: Track) -> str:
    """Returns the key that sorts the tracks of one album."""
    return f"{place_order(track)} {path_order(track)}"


def place_order(track: Track) -> str:
    return _sortable_place(*_place(track))


def path_order(track: Track) -> str:
    return sortable(f"{fold(str(track.path))} {int(track.start)}")


def albums_among(tracks: Iterable[Track]) -> list[list[Track]]:
    """Parts tracks that have one `album_name` into albums."""
    joinable: dict[Hashable, list[list[Track]]] = defaultdict(list)
    for in_folder in _grouped(sorted(tracks, key=lambda track: track.id), album_folder):
        for part in (part for owned in _by_owner(in_folder) for part in _untangled(owned)):
            albums = joinable[_owner(part)]
            if album := next((album for album in albums if _continues(album, part)), None):
                album += part
            else:
                albums.append(part)
    return [album for albums in joinable.values() for album in albums]


def heading_of(tracks: Sequence[Track]) -> Heading:
    artist = _credit(tracks)
    name = _commonest(_split_disc(track.album)[0] or track.album for track in tracks)
    name = tracks[0].album if len({track.album for track in tracks}) == 1 else name
    artist_sort = _commonest(track.album_artist_sort for track in tracks) or _commonest(
        track.artist_sort for track in tracks if track.artist == artist
    )
    various = fold(artist) in (fold(VARIOUS), "various", "va")
    return Heading(
        id=min(track.id for track in tracks),
        name=name,
        artist=artist,
        year=_year(tracks, latest=various),
        added=max(track.added for track in tracks),
        compilation=various or any(track.compilation for track in tracks),
        name_order=sortable(fold(_commonest(track.album_sort for track in tracks) or name)),
        artist_order=sortable(fold(artist_sort or artist)),
    )


def _by_owner(tracks: list[Track]) -> list[list[Track]]:
    """An album artist that only some of the tracks name parts nothing."""
    owners = {fold(name) for name in {t.album_artist for t in tracks if not t.compilation} if name}
    if len(owners) < 2:
        return [tracks]
    return _grouped(tracks, lambda track: "" if track.compilation else fold(track.album_artist))


def _untangled(tracks: list[Track]) -> list[list[Track]]:
    """Where track numbers come twice, the artist, the year or the format may tell albums apart."""
    repeats = max(Counter(_place(track) for track in tracks if track.number).values(), default=1)
    for key in _TELLING_APART if repeats > 1 else ():
        parts = _grouped(tracks, key)
        # Many more parts than that would be the singers or years of one compilation.
        if 1 < len(parts) <= repeats + len(tracks) // 10:
            return [album for part in parts for album in _untangled(part)]
    mixed = len({(track.artist, track.year) for track in tracks}) > 1
    return _excerpts(tracks) if mixed and repeats == 1 else [tracks]


def _excerpts(tracks: list[Track]) -> list[list[Track]]:
    """Part a few tracks each from several albums, whose numbers happen not to clash."""
    one_disc = len({_place(track)[:3] for track in tracks}) == 1
    if not one_disc or any(t.compilation or t.is_part or not t.number for t in tracks):
        return [tracks]
    credited = any(track.album_artist for track in tracks)

    def origin(track: Track) -> tuple[str, int | None]:
        return "" if credited else _PARTNERS.split(fold(_lead(track.artist)))[0], track.year

    parts = _grouped(tracks, origin)
    numbered = {track.number or 0: origin(track) for track in tracks}
    run_on = any(numbered.get(number + 1, source) != source for number, source in numbered.items())
    artists, years = (set(filter(None, values)) for values in zip(*numbered.values(), strict=True))
    unrelated = len(artists) == len(years) == len(parts) and min(map(len, parts)) > 1
    # Many parts of one track each are the singers or years of one compilation.
    few = len(parts) <= len(tracks) // 2 or len(parts) == len(artists) == 2
    return parts if unrelated or (few and not run_on) else [tracks]


def _owner(tracks: list[Track]) -> str:
    """Returns who owns a folder's part of an album. On a compilation, one may sing it all."""
    flagged = any(track.compilation for track in tracks)
    return fold(VARIOUS if flagged and not tracks[0].album_artist else _credit(tracks))


def _continues(album: list[Track], part: list[Track]) -> bool:
    declared = part[0].album_artist or part[0].compilation
    if not declared and not all(track.number for track in (*album, *part)):
        return False
    if {_place(t) for t in album if t.number} & {_place(t) for t in part if t.number}:
        return False
    years = {_year(album), _year(part)} - {None}
    return len(years) < 2 or part[0].compilation or _owner(part) == fold(VARIOUS)


def _credit(tracks: Sequence[Track]) -> str:
    """Returns the album artist, or else whoever leads on most tracks (on a compilation, on all)."""
    if named := _commonest(track.album_artist for track in tracks):
        return named
    artists = [track.artist for track in tracks if track.artist]
    if len(set(artists)) < 2:
        return artists[0] if artists else ""
    leads = Counter(map(_lead, artists))
    lead = min(leads, key=lambda name: (-leads[name], len(name)))
    starts = re.compile(re.escape(fold(lead)) + r"(?!\w)")
    share = sum(bool(starts.match(fold(artist))) for artist in artists) / len(artists)
    flagged = any(track.compilation for track in tracks)
    return lead if share == 1 or (share > 0.5 and not flagged) else VARIOUS


def _lead(artist: str) -> str:
    return _GUESTS.split(artist, maxsplit=1)[0]


def _year(tracks: Sequence[Track], *, latest: bool = False) -> int | None:
    """Returns the commonest year; but a compilation is no older than its newest track."""
    years = Counter(track.year for track in tracks if track.year)
    return max(years, key=lambda year: year if latest else (years[year], -year), default=None)


def _place(track: Track) -> tuple[int, int, str, int]:
    """Returns the disc, the folder's own disc number, the side and the track number.

    The folder's number counts too, as rippers often tag every disc as the first.
    """
    folder, _, name = str(track.path).rpartition(os.sep)
    _, folder_disc, side = _split_folder(folder)
    disc = track.disc or folder_disc or _split_disc(track.album)[1]
    if not disc and (found := _DISC_AND_TRACK.match(name)) and not track.is_part:
        disc = int(found[1]) if int(found[2]) == track.number else 1
    return disc or 1, folder_disc, track.side or side, track.number or 0


@lru_cache(maxsize=1024)
def _sortable_place(disc: int, folder_disc: int, side: str, number: int) -> str:
    return sortable(f"{disc} {folder_disc} {side.lower()}\t{number}")


@lru_cache(maxsize=1024)
def _folded_name(album: str) -> str:
    return fold(_split_disc(album)[0] or album)


@lru_cache(maxsize=1024)
def _split_folder(folder: str) -> tuple[str, int, str]:
    """Returns the album's own folder, and the disc and the side that this one names."""
    above, name = os.path.split(folder)
    if side := _SIDE_FOLDER.match(name):
        return *_split_folder(above)[:2], side[1].upper()
    rest, disc = _split_disc(name)
    return exact_path(f"{above}{os.sep}{rest}" if rest else above), disc, ""


@lru_cache(maxsize=1024)
def _split_disc(name: str) -> tuple[str, int]:
    """Returns the name less its disc, and the disc's number or 0."""
    if not (found := _DISC.search(name)):
        return name, 0
    return name[: found.start()], int(found[1] or _NUMBER_WORDS.index(found[2].lower()) + 1)


def _commonest(values: Iterable[str]) -> str:
    counts = Counter(filter(None, values))
    return max(counts, key=counts.__getitem__, default="")


def _grouped(tracks: Iterable[Track], key: Callable[[Track], Hashable]) -> list[list[Track]]:
    groups = defaultdict(list)
    for track in tracks:
        groups[key(track)].append(track)
    return list(groups.values())
