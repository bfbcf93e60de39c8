"""The library by artist, album, genre, folder or playlist. Each entry opens as a query."""

import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from hookline.library.query.catalog import Catalog, Places, open_catalog
from hookline.library.query.errors import QueryError
from hookline.library.query.folding import fold, sortable
from hookline.library.query.groups import by_tag
from hookline.library.query.search import search
from hookline.library.query.tokens import quote
from hookline.library.tracks import AMONG

if TYPE_CHECKING:
    from hookline.library.library import Library

Kind = Literal["artist", "album", "genre", "folder", "playlist"]
_DISC_FOLDER = re.compile(r"[/\\](cd|dis[ck])[ _-]*[0-9]+$", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Shelf:
    name: str
    detail: str  # such as an album's artist and year
    tracks: int
    query: str  # lists its tracks, in the order to play them


def browse(library: "Library", kind: Kind, query: str = "") -> list[Shelf]:
    """By name. With a query, perhaps half typed, only those with a track that matches it.

    Playlists are narrowed by their names instead.
    """
    if kind == "playlist":
        return _playlists(library, query)
    ids = search(library, query, partial=True).id_array
    with open_catalog(library.database) as catalog:
        return _LISTS[kind](catalog, catalog.places(ids))


def _artists(catalog: Catalog, places: Places) -> list[Shelf]:
    return _tagged(catalog, places, "artist", "album", "Unknown artist")


def _genres(catalog: Catalog, places: Places) -> list[Shelf]:
    return _tagged(catalog, places, "genre", "artist", "No genre")


def _tagged(catalog: Catalog, places: Places, tag: str, counted: str, unknown: str) -> list[Shelf]:
    others = catalog.column(counted)
    return [
        Shelf(
            group.name or unknown,
            _counted(len(set(others[group.places].tolist()) - {""}), counted),
            len(group.places),
            f"{tag}:={quote(group.name)}",
        )
        for group in by_tag(catalog, places, tag)
    ]


def _albums(catalog: Catalog, places: Places) -> list[Shelf]:
    """Without an album artist the folder tells albums apart, which keeps compilations whole."""
    places = places[catalog.column("album")[places] != ""]
    names = ("album", "album_artist", "location", "artist")
    members, artists = defaultdict(list), defaultdict(set)
    columns = (catalog.column(name)[places].tolist() for name in names)
    for track, album, owner, path, artist in zip(
        catalog.ids[places].tolist(), *columns, strict=True
    ):
        key = album, owner, "" if owner else _DISC_FOLDER.sub("", path.rpartition(os.sep)[0])
        members[key].append(track)
        artists[key].add(artist)
    sql = f"SELECT id, album, album_artist, artist, year FROM tracks WHERE id {AMONG}"
    firsts = json.dumps([tracks[0] for tracks in members.values()])
    tags = {row[0]: row[1:] for row in catalog.db.execute(sql, [firsts])}
    shelves = []
    for key in sorted(members, key=lambda key: (sortable(key[0]), key[1:])):
        album, owner, artist, year = tags[members[key][0]]
        credit = owner or (artist if len(artists[key]) == 1 else "Various artists")
        where = f" path:{quote(key[2])}" if key[2] else ""
        query = f"album:={quote(album)} albumartist:={quote(owner)}{where} disc+ track+ path+"
        detail = " · ".join(str(part) for part in (credit, year) if part)
        shelves.append(Shelf(album, detail, len(members[key]), query))
    return shelves


def _folders(catalog: Catalog, places: Places) -> list[Shelf]:
    """Every folder from the one that holds them all downwards, counted with its subfolders."""
    paths = catalog.column("location")[places].tolist()
    counts: Counter[str] = Counter()
    for folder, count in Counter(path.rpartition(os.sep)[0] for path in paths).items():
        while folder:
            counts[folder] += count
            folder = folder.rpartition(os.sep)[0]
    top = max((folder for folder in counts if counts[folder] == len(paths)), key=len, default="")
    above = top.rpartition(os.sep)[0] + os.sep if top else ""
    return [
        Shelf(folder.removeprefix(above), "", counts[folder], f"path:{quote(folder)} path+")
        for folder in sorted(
            counts, key=lambda folder: sortable(fold(folder)).replace(os.sep, "\0")
        )
        if len(folder) >= len(top)
    ]


def _playlists(library: "Library", words: str) -> list[Shelf]:
    shelves = []
    for playlist in library.playlists.all():
        if all(word in fold(playlist.name) for word in fold(words).split()):
            query = f"playlist:{quote(playlist.name)}"
            detail = playlist.query or ("previews" if playlist.kind == "previews" else "")
            try:
                shelves.append(Shelf(playlist.name, detail, len(search(library, query)), query))
            except QueryError as error:  # it names a playlist that has since been deleted
                shelves.append(Shelf(playlist.name, error.reason, 0, query))
    return shelves


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}" if count else ""


_LISTS: dict[str, Callable[[Catalog, Places], list[Shelf]]] = {
    "artist": _artists,
    "album": _albums,
    "genre": _genres,
    "folder": _folders,
}
