"""What the Library view lists in each kind of place: shelves, tracks, an album or the history."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import cast

import numpy as np

from hookline.library.library import Library
from hookline.library.query.browse import AlbumOrder, Shelf, ShelfKind, browse
from hookline.library.query.results import Results
from hookline.library.query.search import search
from hookline.library.store.album_rule import disc_of
from hookline.library.store.listening import Listen
from hookline.library.store.track import Track
from hookline.player.ui.library.place import Place
from hookline.player.ui.widgets.track_table import TrackTable

HISTORY_LENGTH = 1000
_OF_THE_ALBUM = ("album", "albumartist", "year", "genre")  # its heading has these


def shelves_of(library: Library, place: Place) -> list[Shelf]:
    order = place.shown_order or "name+"
    field, kind = cast(AlbumOrder, order[:-1]), cast(ShelfKind, place.pane)
    shelves = browse(library, kind, place.typed, place.query, field, order.endswith("-"))
    if place.query and len(shelves) > 1 and not place.typed:
        shelves.append(Shelf("All tracks", "", len(search(library, place.query)), place.query))
    return shelves


def list_tracks(table: TrackTable, place: Place, results: Results, album: Sequence[Track]) -> None:
    """`album` has all the tracks of the open album, if one is open."""
    sung = bool(results.phrases)
    if not album:
        table.choose_columns(place.order, sung=sung)
        table.load(len(results))
        return
    one_artist = len({track.artist for track in album}) == 1
    needless = [*_OF_THE_ALBUM, *["artist"] * one_artist]
    table.choose_columns(place.order, ["track"], needless, sung=sung)
    discs = {track.id: f"Disc {disc_of(track)}" for track in album}
    divided = len(set(discs.values())) > 1 and not place.order
    table.load(len(results), _changes(discs.get(n, "") for n in results.ids) if divided else {})


def list_history(library: Library, table: TrackTable, matching: Results) -> Results:
    """List the plays and skips of those tracks, the latest first, under their days."""
    listens = library.listening.history(HISTORY_LENGTH)
    wanted = np.isin([listen.track.id for listen in listens], matching.id_array)
    listens = [listen for listen, keep in zip(listens, wanted, strict=True) if keep]
    table.choose_columns(
        None, times=[_time(listen) for listen in listens], sung=bool(matching.phrases)
    )
    table.load(len(listens), _changes(_day(listen) for listen in listens))
    return matching.with_ids([listen.track.id for listen in listens])


def _changes(titles: Iterable[str]) -> dict[int, str]:
    """Return each title by the row at which it begins."""
    rows = ["", *titles]
    return {row: title for row, title in enumerate(rows[1:]) if title != rows[row]}


def _time(listen: Listen) -> str:
    return f"{datetime.fromtimestamp(listen.time):%H:%M}" + " skip" * listen.skipped


def _day(listen: Listen) -> str:
    day = date.fromtimestamp(listen.time)
    recent = {0: "Today", 1: "Yesterday"}.get((date.today() - day).days)
    return recent or f"{day:%A} {day.day} {day:%B %Y}"
