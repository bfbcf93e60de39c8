"""The library by artist, album, genre, folder or playlist. Each entry opens as a query."""

import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from hookline.common.text import counted
from hookline.library.query.catalog import Catalog, Places, open_catalog
from hookline.library.query.errors import QueryError
from hookline.library.query.folding import fold, sortable
from hookline.library.query.groups import by_tag
from hookline.library.query.search import search
from hookline.library.query.texts import Texts
from hookline.library.query.tokens import quote
from hookline.library.store.tracks import AMONG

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


def _tagged(catalog: Catalog, places: Places, tag: str, other: str, unknown: str) -> list[Shelf]:
    groups = by_tag(catalog, places, tag)
    others = catalog.ranks(other)[groups.places]
    pairs = np.unique((groups.group.astype(np.int64) << 32 | others)[others >= 0])
    distinct = np.bincount(pairs >> 32, minlength=len(groups.names)).tolist()
    return [
        Shelf(name or unknown, counted(count, other) * (count > 0), size, f"{tag}:={quote(name)}")
        for name, count, size in zip(groups.names, distinct, groups.sizes().tolist(), strict=True)
    ]


def _albums(catalog: Catalog, places: Places) -> list[Shelf]:
    """Without an album artist the folder tells albums apart, which keeps compilations whole."""
    places = np.sort(places[catalog.ranks("album")[places] >= 0])
    albums, owners, artists = (
        catalog.ranks(n)[places] for n in ("album", "album_artist", "artist")
    )
    folders = _folders_of(catalog, places)
    # Neighbouring ids are nearly always one album: only the first of each run needs a look.
    fresh = np.ones(len(places), bool)
    fresh[1:] = np.any([c[1:] != c[:-1] for c in (albums, owners, artists, folders)], axis=0)
    starts = np.flatnonzero(fresh)
    sizes: Counter[tuple[int, int, str]] = Counter()
    firsts: dict[tuple[int, int, str], int] = {}
    credits = defaultdict(set)
    runs = (c[starts].tolist() for c in (catalog.ids[places], albums, owners, artists, folders))
    for size, track, album, owner, artist, folder in zip(
        np.diff(starts, append=len(places)).tolist(), *runs, strict=True
    ):
        key = album, owner, _DISC_FOLDER.sub("", folder) if owner < 0 else ""
        sizes[key] += size
        firsts.setdefault(key, track)
        credits[key].add(artist)
    sql = f"SELECT id, album, album_artist, artist, year FROM tracks WHERE id {AMONG}"
    tags = {row[0]: row[1:] for row in catalog.db.execute(sql, [json.dumps([*firsts.values()])])}
    shelves = []
    for key in sorted(sizes):
        album, owner, artist, year = tags[firsts[key]]
        credit = owner or (artist if len(credits[key]) == 1 else "Various artists")
        where = f" path:{quote(key[2])}" if key[2] else ""
        query = f"album:={quote(album)} albumartist:={quote(owner)}{where} disc+ track+ path+"
        detail = " · ".join(str(part) for part in (credit, year) if part)
        shelves.append(Shelf(album, detail, sizes[key], query))
    return shelves


def _folders(catalog: Catalog, places: Places) -> list[Shelf]:
    """Every folder from the one that holds them all downwards, counted with its subfolders."""
    counts: Counter[str] = Counter()
    for folder, count in Counter(_folders_of(catalog, places).tolist()).items():
        while folder:
            counts[folder] += count
            folder = folder.rpartition(os.sep)[0]
    top = max((folder for folder in counts if counts[folder] == len(places)), key=len, default="")
    above = top.rpartition(os.sep)[0] + os.sep if top else ""
    return [
        Shelf(folder.removeprefix(above), "", counts[folder], f"path:{quote(folder)} path+")
        for folder in sorted(
            counts, key=lambda folder: sortable(fold(folder)).replace(os.sep, "\0")
        )
        if len(folder) >= len(top)
    ]


def _folders_of(catalog: Catalog, places: Places) -> NDArray[np.object_]:
    def split(paths: Texts) -> list[str]:
        shared: dict[str, str] = {}
        folders = (path.rpartition(os.sep)[0] for path in paths.split())
        return [shared.setdefault(folder, folder) for folder in folders]

    return catalog.strings("location", split)[places]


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


_LISTS: dict[str, Callable[[Catalog, Places], list[Shelf]]] = {
    "artist": _artists,
    "album": _albums,
    "genre": _genres,
    "folder": _folders,
}
