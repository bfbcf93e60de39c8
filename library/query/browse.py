"""The library by artist, album, genre, folder or playlist. Each entry opens as a query."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hookline.common.text import counted
from hookline.library.query.catalog import Catalog, Places, open_catalog
from hookline.library.query.results import Ids
from hookline.library.query.search import Searchable, search
from hookline.library.query.tokens import QueryError, quote
from hookline.library.store.database import AMONG
from hookline.library.store.folding import SEPARATOR, fold, sortable

ShelfKind = Literal["artist", "album", "genre", "folder", "playlist"]
AlbumOrder = Literal["name", "artist", "year", "added"]
_ALBUM_ORDERS: dict[AlbumOrder, str] = {
    "name": "name_order {0}, artist_order, year",
    "artist": "nullif(artist_order, '') {0} NULLS LAST, year NULLS LAST, name_order",
    "year": "year {0} NULLS LAST, artist_order, name_order",
    "added": "added {0}, id {0}",
}


@dataclass(frozen=True, slots=True)
class Shelf:
    name: str
    detail: str  # such as an album's artist and year
    tracks: int
    query: str  # lists its tracks, in the order to play them
    album_id: int | None = None  # these three are an album's
    artist: str = ""
    year: int | None = None


class Groups(NamedTuple):
    """A track with two artists is in two groups, so it stands twice in `places`."""

    names: list[str]  # as one of the tracks spells it; empty for those without the tag
    places: Places
    group: Places  # for each of `places`, its group's position in `names`

    def sizes(self) -> Places:
        return np.bincount(self.group, minlength=len(self.names))


def by_tag(catalog: Catalog, places: Places, tag: str) -> Groups:
    """Groups the tracks in the order of the tag's names, whatever their case and accents."""
    values, rows = _sampled(catalog, places, catalog.ranks(tag)[places], tag, "tracks")
    return _grouped(places, values, [text for (text,) in rows], {})


def by_album(catalog: Catalog, places: Places) -> Groups:
    """Groups the tracks by album, named "Name · Artist · Year". Those on no album come last."""
    ids = _album_ids(catalog)[places]
    rows = _album_rows(catalog, ids, "name")
    numbers = np.full(ids.max(initial=0) + 1, len(rows))
    numbers[[row[0] for row in rows]] = np.arange(len(rows))
    return Groups([_dotted(*row[1:]) for row in rows] + [""] * (0 in ids), places, numbers[ids])


def browse(
    library: Searchable,
    kind: ShelfKind,
    query: str = "",
    within: str = "",
    order: AlbumOrder = "name",
    descending: bool = False,
) -> list[Shelf]:
    """Lists the shelves that have a track which matches the query, perhaps half typed.

    Playlists are narrowed by their names instead. `within` is the query of a shelf that was
    opened, such as an artist's. Only albums have an `order`; all else goes by name.
    """
    if kind == "playlist":
        return _playlists(library, query)
    among = search(library, within).id_array if within else None
    ids = search(library, query, partial=True, within=among).distinct().id_array
    with open_catalog(library.database) as catalog:
        places = catalog.places(ids)
        if kind == "album":
            albums = _albums(catalog, places, order, descending)
            return albums if among is None else albums + _loose(catalog, places, among, within)
        if kind == "artist":
            return _artists(catalog, places, guests=bool(query.strip()))
        return _genres(catalog, places) if kind == "genre" else _folders(catalog, places)


def _artists(catalog: Catalog, places: Places, *, guests: bool) -> list[Shelf]:
    """Lists the artists with an album, or a track on none. Only a search finds the guests."""
    albums = _album_ids(catalog)
    credits, artists = (catalog.ranks(name)[places] + 1 for name in ("credits", "artist"))
    values, rows = _sampled(
        catalog,
        places,
        credits.astype(np.int64) << 32 | artists << 1 | (albums[places] > 0),
        "tracks.artist, artist_sort, albums.artist, artist_order",
        "tracks LEFT JOIN albums ON albums.id = album_id",
    )
    folded = cache(fold)
    orders = {folded(artist): sortable(fold(tag)) for artist, tag, _, _ in rows if tag}
    for owner, order in {(owner, order) for _, _, owner, order in rows if owner}:
        if (name := folded(owner)) not in orders or order != sortable(name):  # a sort tag wins
            orders[name] = order
    texts = [f"{owner or ''}{SEPARATOR}{artist}" for artist, _, owner, _ in rows]
    hosts = {owner or artist for artist, _, owner, _ in rows}
    listed = None if guests else {folded(n) for text in hosts for n in text.split(SEPARATOR)}
    groups = _grouped(places, values, texts, orders, listed, folded)
    return [
        Shelf(name or "Unknown artist", detail, size, f"credit:={quote(name)} albumyear+")
        for name, detail, size in _described(groups, albums - 1, "album")
    ]


def _genres(catalog: Catalog, places: Places) -> list[Shelf]:
    groups = by_tag(catalog, places, "genre")
    return [
        Shelf(name or "No genre", detail, size, f"genre:={quote(name)}")
        for name, detail, size in _described(groups, catalog.ranks("artist"), "artist")
    ]


def _described(groups: Groups, column: NDArray[Any], noun: str) -> Iterator[tuple[str, str, int]]:
    """Yields each group's name, its count of the column's values (-1 is none), and its size."""
    values = column[groups.places]
    pairs = np.unique((groups.group.astype(np.int64) << 32 | values)[values >= 0])
    distinct = np.bincount(pairs >> 32, minlength=len(groups.names)).tolist()
    details = (counted(count, noun) * (count > 0) for count in distinct)
    return zip(groups.names, details, groups.sizes().tolist(), strict=True)


def _sampled(
    catalog: Catalog, places: Places, values: NDArray[Any], columns: str, source: str
) -> tuple[Places, list[list[Any]]]:
    """Renumbers the values from 0, and reads for each the columns of a track that has it."""
    _, firsts, numbered = np.unique(values, return_index=True, return_inverse=True)
    samples = catalog.ids[places[firsts]].tolist()
    rows = _rows(catalog, f"tracks.id, {columns}", f"{source} WHERE tracks.id {AMONG}", samples)
    found = {row[0]: row[1:] for row in rows}
    return numbered, [found[track] for track in samples]


def _rows(catalog: Catalog, columns: str, source: str, ids: list[int]) -> list[list[Any]]:
    """Fetches rows as one text: row by row, each would wait its turn among Python's threads."""
    sql = f"SELECT json_group_array(json_array({columns})) FROM {source}"
    rows: list[list[Any]] = json.loads(catalog.db.execute(sql, [json.dumps(ids)]).fetchone()[0])
    return rows


def _grouped(
    places: Places,
    values: Places,
    texts: Sequence[str],
    orders: dict[str, str],
    only: set[str] | None = None,
    folded: Callable[[str], str] = fold,
) -> Groups:
    """A value's text may hold several names. `orders` (sort tags) and `only` go by folded name."""
    names: dict[str, str] = {}
    parts: list[list[str]] = []  # for each value, the folded names in it
    for text in texts:
        spelt = {folded(part): part for part in dict.fromkeys(text.split(SEPARATOR)) if part}
        found = [name for name in spelt if name] or [""]
        parts.append(found if only is None else [name for name in found if name in only])
        for name in parts[-1]:
            if name not in names:
                names[name] = spelt[name].strip() if name else ""
    order = sorted(names, key=lambda name: (not name, orders.get(name) or sortable(name)))
    numbers = {name: number for number, name in enumerate(order)}
    flat = np.array([numbers[name] for part in parts for name in part], np.intp)
    counts = np.array(list(map(len, parts)), np.intp)
    # Each track is repeated once for each name of its value, and steps through them in `flat`.
    repeats = counts[values]
    steps = np.repeat(np.cumsum(counts)[values] - np.cumsum(repeats), repeats)
    group = flat[steps + np.arange(len(steps))]
    return Groups([names[name] for name in order], np.repeat(places, repeats), group)


def _albums(catalog: Catalog, places: Places, order: AlbumOrder, descending: bool) -> list[Shelf]:
    """Lists each album whole, even if only one of its tracks is among `places`."""
    ids = _album_ids(catalog)
    sizes = np.bincount(ids).tolist()
    return [
        Shelf(name, _dotted(artist, year), sizes[album], f"albumid:{album}", album, artist, year)
        for album, name, artist, year in _album_rows(catalog, ids[places], order, descending)
    ]


def _loose(catalog: Catalog, matching: Places, ids: Ids, query: str) -> list[Shelf]:
    """Returns a shelf for the query's tracks that are on no album, if one of them matches."""
    loose = _album_ids(catalog) == 0
    size = int(loose[catalog.places(ids)].sum())
    return [Shelf("Other tracks", "", size, f'{query} album:""')] if loose[matching].any() else []


def _album_ids(catalog: Catalog) -> Ids:
    """Returns each track's album id, or 0 if it is on no album."""
    return np.nan_to_num(catalog.numbers("album_id")).astype(np.int64)


def _album_rows(
    catalog: Catalog, ids: Ids, order: AlbumOrder, descending: bool = False
) -> list[list[Any]]:
    terms = _ALBUM_ORDERS[order].format("DESC" if descending else "ASC")
    source = f"(SELECT * FROM albums WHERE id {AMONG} ORDER BY {terms}, id)"
    return _rows(catalog, "id, name, artist, year", source, np.unique(ids).tolist())


def _dotted(*parts: object) -> str:
    return " · ".join(map(str, filter(None, parts)))


def _folders(catalog: Catalog, places: Places) -> list[Shelf]:
    """Lists a tree, from the folder that holds them all. Each counts its subfolders too."""
    counts: Counter[str] = Counter()
    for folder, count in _files_by_folder(catalog, places).items():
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


def _files_by_folder(catalog: Catalog, places: Places) -> Counter[str]:
    listed, counts = np.bincount(places, minlength=len(catalog)) > 0, Counter[str]()
    for span, rows, paths in catalog.column("location", listed):
        chosen = compress(paths.split(), listed[span][rows].tolist())
        counts.update(path.rpartition(os.sep)[0] for path in chosen)
    return counts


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
