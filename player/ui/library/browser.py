"""Finding one's way in the library: panes, shelves and the search."""

from collections.abc import Sequence

import numpy as np
from textual.app import ComposeResult

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.query.browse import Shelf, browse
from hookline.library.query.catalog import total_seconds
from hookline.library.query.results import Results, Row
from hookline.library.query.search import reshuffle, search
from hookline.library.query.tokens import QueryError
from hookline.library.store.track import Track
from hookline.player.drawing.clock import rough_length
from hookline.player.previews.progress import stopped_at
from hookline.player.ui.library import listings
from hookline.player.ui.library.album_heading import AlbumHeading
from hookline.player.ui.library.bars import PlaceBar, SearchBar
from hookline.player.ui.library.place import PANES, Pane, Place, pane_title, recall
from hookline.player.ui.library.shelves import ShelfList
from hookline.player.ui.shell import Shell
from hookline.player.ui.view import View
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.track_table import TrackTable, rows_of


class Browser(View):
    """This is the Library view less its actions on tracks and playlists."""

    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self.places = [Place()]  # the pane, then what was opened from it
        self.results = Results(self.library.database, [])
        self.table = TrackTable(self.options, self._rows, self._is_playing)
        self.shelves = ShelfList(self.way)
        self._heading = AlbumHeading()
        self._bar = PlaceBar(self.go_to)
        self._search = SearchBar(self._edited, self._leave_search)
        self._playing: int | None = None
        self._seconds = 0.0  # the length of all the listed tracks
        self._fresh = True
        self._left: dict[Pane, Place] = {}

    def compose(self) -> ComposeResult:
        self.shelves.display = False
        yield from (self._bar, self._heading, self._search, self.table, self.shelves)

    @property
    def place(self) -> Place:
        return self.places[-1]

    @property
    def listing(self) -> LineList:
        return self.table if self.place.has_tracks else self.shelves

    def shown(self) -> None:
        self.screen.set_focus(self.listing)
        if self._fresh:
            self._fresh = False
            self._resume()

    def reload(self) -> None:
        """The cursor and the marks stay on their tracks, wherever those now stand."""
        before = self.results
        if self.place.playlist and not self.library.playlists.get(self.place.playlist):
            self.back()
        elif self.place.pane == "history":
            self._read()
            if self._differs(before):  # the latest join at the top
                self.table.unmark()
                if self.table.cursor:
                    self.table.cursor += max(0, len(self.results) - len(before))
        elif self.place.pane == "track":
            rows = (self.table.cursor, *self.table.marked) if len(before) else ()
            self._read()
            if rows and self._differs(before):
                cursor, *marked = before.rows_in(self.results.id_array, rows)
                self.table.cursor = self.table.cursor if cursor is None else cursor
                self.table.marked = {row for row in marked if row is not None}
        else:
            self._read()

    def tick(self) -> None:
        state = self.player.state
        if (state.track and state.track.id) != self._playing:
            self._playing = state.track.id if state.track else None
            self.table.refresh()
            free = not self.table.marked and not self.is_covered
            if state.track and state.source == "previews" and free:
                self._follow(state.track.id)
        listing = self.listing
        noun = "listen" if self.place.pane == "history" else self.place.pane
        count = counted(listing.count if listing is self.table else self.shelves.total, noun)
        selected = f"{len(listing.marked):,} selected of " if listing.marked else ""
        timed = self.place.pane == "track" and listing.count and not selected
        self._bar.draw(self.places, selected + count, rough_length(self._seconds) if timed else "")
        self._heading.tick()
        self._search.display = bool(self.place.typed) or self.screen.focused is self._search.field

    def go_to(self, pane: Pane) -> None:
        """Each pane is found as it was left, but with any opened shelf closed."""
        self.place.cursor = self.listing.cursor
        if pane == (present := self.places[0].pane):
            self.places = self.places[:1]
        else:
            self._left[present] = self.places[0]
            self.places = [self._left.get(pane) or Place(pane)]
        self._enter()

    def open(self, place: Place) -> None:
        self.place.cursor = self.listing.cursor
        self.places.append(place)
        self._enter()

    def open_shelf(self, shelf: Shelf) -> None:
        """An artist opens on albums, if they have any; an album on the song that was sought."""
        above = self.place
        place = Place(title=shelf.name, query=shelf.query)
        if above.pane == "playlist":
            place.playlist = shelf.name
            reshuffle(self.library)
        elif above.pane == "artist" and any(
            album.album_id for album in browse(self.library, "album", within=shelf.query)
        ):
            place.pane = "album"
        self.open(place)
        if shelf.album_id and above.typed:
            found = search(self.library, above.typed, partial=True, within=self.results.id_array)
            self.table.cursor = min((self.results.position(n) or 0 for n in found.ids), default=0)

    def open_album(self, track: Track) -> None:
        """Going back leads to where the user was."""
        stored = self.library.tracks.get(track.id)
        if not stored or not (album := self.library.albums.get(stored.album_id)):
            raise UsageError(f"{track.title} is on no album")
        if self.place.album_id and len(self.places) > 1:
            self.back()
        self.open(Place(title=album.name, query=f"albumid:{album.id}"))
        self.table.cursor = self.results.position(track.id) or 0

    def back(self) -> None:
        self.places.pop()
        self._enter()

    def list_tracks(self, tracks: str | Sequence[int], title: str = "", part: str = "") -> None:
        """List the tracks of a query, or these ids, whose previews then play `part`."""
        if isinstance(tracks, str):
            self.places = (
                [Place(), Place(title=title, query=tracks)] if title else [Place(typed=tracks)]
            )
        else:
            self.places = [Place(), Place(title=title or "Chosen", within=tracks, part=part)]
        self._enter()

    def start_search(self) -> None:
        reshuffle(self.library)
        self._search.display = True
        self._search.field.select_all()
        self.screen.set_focus(self._search.field)

    def reorder(self, order: str | None) -> None:
        self.place.order = order
        self._read_from_the_top()

    def action_next_pane(self) -> None:
        self.go_to(PANES[(PANES.index(self.places[0].pane) + 1) % len(PANES)])

    def action_previous_pane(self) -> None:
        self.go_to(PANES[PANES.index(self.places[0].pane) - 1])

    def action_browse(self) -> None:
        choices = [(pane_title(pane), pane) for pane in PANES]
        self.pick("Browse", choices, self.go_to, PANES.index(self.places[0].pane))

    def action_cancel(self) -> None:
        if self.place.typed:
            self.place.typed = self._search.field.value = ""
            self.reload()
        elif len(self.places) > 1:
            self.back()
        else:
            self.go_to("track")

    def action_find_playing(self) -> None:
        track = self.player.state.track
        if not track:
            raise UsageError("Nothing is playing")
        if self.place.pane != "track" or self.results.position(track.id) is None:
            self.list_tracks("")
        self.table.cursor = self.results.position(track.id) or 0

    def track(self) -> Track:
        listed = self.listing is self.table and self.table.count
        if not listed or not (row := self.table.row(self.table.cursor)):
            raise UsageError("No track is under the cursor")
        return row.track

    def take_selection(self) -> list[int]:
        """Clear the marks, and return the ids of the selected tracks or shelves' tracks."""
        rows = self.listing.selection
        if self.listing is self.table:
            ids = [self.results.ids[row] for row in rows]
        else:
            ids, earlier = [], set[int]()  # a folder may be selected with one inside it
            for row in rows:
                found = search(self.library, self.shelves.items[row].query).ids
                ids += [track for track in found if track not in earlier]
                earlier.update(found)
        if not ids:
            raise UsageError("No track is selected")
        self.listing.unmark()
        return ids

    def named(self, ids: Sequence[int]) -> str:
        track = self.library.tracks.get(ids[0]) if len(ids) == 1 else None
        return track.title if track else counted(len(ids), "track")

    def _resume(self) -> None:
        """Go to where the user left off, unless they have just named what to play."""
        places = [] if self.options.view else recall(self.library)
        if places and places != self.places:
            self.places = places
            try:
                self._enter()
            except QueryError:  # such as a playlist that has since been deleted
                self.list_tracks("")
        track = self.player.state.track
        if self.place.pane == "track":
            playing = track and self.results.position(track.id)
            self.table.cursor = self._unfinished_previews() or playing or 0

    def _unfinished_previews(self) -> int:
        """Return the row at which previews of this list stopped, or 0."""
        listed = self.results.id_array if self.place.pane == "track" else ()
        return stopped_at(self.library, self.place.name, listed)

    def _enter(self) -> None:
        self._search.field.value = self.place.typed
        self.table.display = self.place.has_tracks
        self.shelves.display = not self.place.has_tracks
        self.screen.set_focus(self.listing)
        self.results = Results(self.library.database, [])
        self._heading.load(None)
        self.table.load(0)
        self._read_from_the_top()
        self.listing.cursor = self.place.cursor or self._unfinished_previews()
        self.call_after_refresh(self.listing.reveal_cursor)  # it may not have its size yet

    def _read_from_the_top(self) -> None:
        self._read()
        self.listing.unmark()
        self.listing.cursor = 0

    def _read(self) -> None:
        """After a fault in the query the last good list stays."""
        place, hint = self.place, ""
        try:
            if place.has_tracks:
                self._read_tracks(place)
                hint = self.results.hint
            else:
                shelves = listings.shelves_of(self.library, place)
                self.shelves.order = place.shown_order
                self.shelves.load(place.pane, shelves, searched=bool(place.typed))
        except QueryError as fault:
            if fault.query != place.typed:
                raise
            self._search.remark(fault=fault)
            return
        self._search.remark(hint)
        self.listing.empty = self._why_empty()

    def _read_tracks(self, place: Place) -> None:
        library, typing = self.library, self.screen.focused is self._search.field
        self.results = place.tracks(library, partial=typing)
        if place.pane == "history":
            self.results = listings.list_history(library, self.table, self.results)
            return
        album = library.albums.tracks(place.album_id) if place.album_id else []
        self._heading.load(library.albums.get(place.album_id) if album else None, album)
        listings.list_tracks(self.table, place, self.results, album)
        self._seconds = total_seconds(library.database, self.results.id_array)
        self.hookline.library_query = place.full_query

    def _why_empty(self) -> str:
        key = self.way
        if self.place.typed:
            return f"Nothing matches. {key('cancel')} clears the search."
        if self.place.pane == "history":
            return "Nothing has been played yet."
        if self.place.playlist:
            return f"This playlist is empty. {key('library.add_to_playlist')} on a track adds it."
        if self.place.pane == "playlist":
            return (
                f"No playlists yet.\n\n{key('library.add_to_playlist')} on a track makes one, "
                f"and {key('library.import_playlist')} imports one."
            )
        if self.place.pane == "track" and len(self.places) == 1:
            return f"No tracks yet.\n\n{key('library.add_folder')} adds a folder of music."
        return "Nothing here."

    def _edited(self) -> None:
        if self._search.field.value != self.place.typed:
            self.place.typed = self._search.field.value
            self._read_from_the_top()

    def _leave_search(self, clear: bool) -> None:
        self.screen.set_focus(self.listing)
        if clear:
            self.place.typed = self._search.field.value = ""
        self.reload()

    def _differs(self, before: Results) -> bool:
        return not np.array_equal(before.id_array, self.results.id_array)

    def _follow(self, track_id: int) -> None:
        """Put the cursor on the track: if it is listed twice, on its next row from here on."""
        rows = np.flatnonzero(self.results.id_array == track_id).tolist()
        if rows:
            self.table.cursor = next((row for row in rows if row >= self.table.cursor), rows[0])

    def _rows(self, start: int, stop: int) -> list[Row | None]:
        return rows_of(
            self.library, self.results.id_array[start:stop].tolist(), self.results.phrases
        )

    def _is_playing(self, _: int, row: Row) -> bool:
        return row.track.id == self._playing
