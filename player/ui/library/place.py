"""Where in the library the view is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hookline.library.library import Library
from hookline.library.query.browse import ShelfKind
from hookline.library.query.results import Results
from hookline.library.query.search import search
from hookline.player.previews.choices import ALL_TRACKS
from hookline.player.ui.widgets.track_columns import TRACK_COLUMNS

Pane = Literal["track", "history"] | ShelfKind
PANES: tuple[Pane, ...] = ("track", "artist", "album", "genre", "folder", "history", "playlist")
TRACK_ORDERS = {name: column.title for name, column in TRACK_COLUMNS.items()} | {
    "track": "Track number",
    "added": "Date added",
    "played": "Last played",
    "chorus": "Time to the first chorus",
    "choruses": "Number of choruses",
    "path": "Path",
}
ALBUM_ORDERS = {"name": "Name", "artist": "Artist", "year": "Year", "added": "Date added"}
SAVED = "library"
_KEPT = ("pane", "title", "query", "playlist", "typed", "order")


@dataclass
class Place:
    """A list of tracks, or of the shelves of one kind, and how the user left it."""

    pane: Pane = "track"
    title: str = ""  # it names an opened shelf, or tracks that another view handed over
    query: str = ""  # what that shelf holds
    within: Sequence[int] | None = None
    playlist: str | None = None
    typed: str = ""
    order: str | None = None  # such as "bpm-"
    cursor: int = 0
    part: str = ""  # where tracks that were handed over are previewed, such as "bridge"

    @property
    def has_tracks(self) -> bool:
        return self.pane in ("track", "history")

    @property
    def album_id(self) -> int | None:
        """The id of the open album, if one is open."""
        found = re.fullmatch(r"albumid:([0-9]{1,18})", self.query)
        return int(found[1]) if found else None

    @property
    def shown_order(self) -> str | None:
        """Albums have an order even if none was chosen: an artist's go by year."""
        usual = "year+" if self.query else "name+"
        return self.order or (usual if self.pane == "album" else None)

    @property
    def name(self) -> str:
        """The place's name is also that of a run of previews over its tracks."""
        return " ".join(filter(None, [self.title, self.typed])) or ALL_TRACKS

    @property
    def full_query(self) -> str:
        """What was typed comes last, where a half-typed term is forgiven."""
        return f"{self.query} {self.typed}" if self.query else self.typed

    def tracks(self, library: Library, *, partial: bool = False) -> Results:
        """A QueryError about the typed text counts its columns in that text alone."""
        within = self.within
        if self.query and self.typed:
            search(library, self.typed, partial=partial, within=[])
            within = search(library, self.query).ids  # or an OR would reach beyond the shelf
        return search(library, self.full_query, sort=self.order, partial=partial, within=within)


def pane_title(pane: Pane) -> str:
    return "History" if pane == "history" else f"{pane.title()}s"


def as_saved(places: Sequence[Place]) -> list[dict[str, str]]:
    """Tracks that another view handed over are not kept."""
    kept = (place for place in places if place.within is None)
    return [{name: getattr(p, name) or "" for name in _KEPT} for p in kept]


def recall(library: Library) -> list[Place]:
    """Return the places that were stored `as_saved`; none if that makes no sense."""
    places, saved = [], library.state.get(SAVED)
    for fields in saved if isinstance(saved, list) else ():
        if not isinstance(fields, dict) or not all(isinstance(fields.get(n), str) for n in _KEPT):
            return []
        pane, title, query, playlist, typed, order = (fields[name] for name in _KEPT)
        orders = {"track": TRACK_ORDERS, "album": ALBUM_ORDERS}.get(pane, {})
        if pane not in PANES or order not in ("", *(name + way for name in orders for way in "+-")):
            return []
        places.append(Place(pane, title, query, None, playlist or None, typed, order or None))
    return places
