"""The library by artist, album, genre, folder or playlist. Each entry opens as a query."""

import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hookline.common.text import counted
from hookline.library.query.catalog import Catalog, Places, Texts, open_catalog
from hookline.library.query.conditions import SEPARATOR
from hookline.library.query.search import Searchable, search
from hookline.library.query.tokens import QueryError, quote
from hookline.library.store.folding import fold, sortable
from hookline.library.store.tracks import AMONG

Kind = Literal["artist", "album", "genre", "folder", "playlist"]
_DISC_FOLDER = re.compile(r"[/\\](cd|dis[ck])[ _-]*[0-9]+$", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Shelf:
    name: str
    detail: str  # such as an album's artist and year
    tracks: int
    query: str  # lists its tracks, in the order to play them


class Groups(NamedTuple):
    """A track with two artists is in two groups, so it stands twice in `places`."""

    names: list[str]  # as one of the tracks spells it; empty for those without the tag
    places: Places
    group: Places  # for each of `places`, its group's position in `names`

    def sizes(self) -> Places:
        return np.bincount(self.group, minlength=len(self.names))


def by_tag(catalog: Catalog, places: Places, tag: str) -> Groups:
    """In the order of their names, whatever their case and accents."""
    values = catalog.ranks(tag)[places] + 1
    samples = np.zeros(values.max(initial=0) + 1, np.int64)  # a track for each value of the tag
    samples[values[::-1]] = catalog.ids[places[::-1]]
    sql = f"SELECT json_group_array(id), json_group_array({tag}) FROM tracks WHERE id {AMONG}"
    found = catalog.db.execute(sql, [json.dumps(samples.tolist())]).fetchone()
    spellings = dict(zip(*map(json.loads, found), strict=True))
    names: dict[str, str] = {}
    parts: list[list[str]] = []  # for each value, the folded names in it
    for track in samples.tolist():
        spelt = {fold(part): part for part in spellings.get(track, "").split(SEPARATOR)}
        parts.append(([name for name in spelt if name] or [""]) if track else [])
        for name in parts[-1]:
            names.setdefault(name, spelt[name].strip() if name else "")
    order = sorted(names, key=lambda name: (not name, sortable(name)))
    numbers = {name: number for number, name in enumerate(order)}
    flat = np.array([numbers[name] for part in parts for name in part], np.intp)
    counts = np.array(list(map(len, parts)))
    # Each track is repeated once for each name of its value, and steps through them in `flat`.
    repeats = counts[values]
    steps = np.repeat(np.cumsum(counts)[values] - np.cumsum(repeats), repeats)
    group = flat[steps + np.arange(len(steps))]
    return Groups([names[name] for name in order], np.repeat(places, repeats), group)


def browse(library: Searchable, kind: Kind, query: str = "") -> list[Shelf]:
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


def _playlists(library: Searchable, words: str) -> list[Shelf]:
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
