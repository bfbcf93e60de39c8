"""The Library view, and what can be done with the tracks that it lists."""

import os
from collections.abc import Callable
from functools import partial

from textual import events

from hookline.common.errors import UsageError
from hookline.library.query.search import warm_up
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.lists import add_to_previews
from hookline.player.previews.reel import Reel
from hookline.player.previews.selection import Selection, at_part, songs_among
from hookline.player.ui.library.details import details_page
from hookline.player.ui.library.place import ALBUM_ORDERS, SAVED, TRACK_ORDERS, as_saved
from hookline.player.ui.library.playlists import PlaylistBrowser
from hookline.player.ui.rating import ask_rating
from hookline.player.ui.widgets.field import typed_path

# These columns sort with the best, the most or the latest first.
_FALLING = ("rating", "plays", "skips", "played", "previewed", "added")


class LibraryView(PlaylistBrowser):
    def on_mount(self) -> None:
        give_way = self.hookline.give_way
        self.call_after_refresh(self.in_background, lambda: warm_up(self.library, give_way))

    def on_unmount(self) -> None:
        self.hookline.remember(SAVED, as_saved(self.places))

    def subject(self) -> str:
        shelves = self.shelves
        if self.listing is shelves and shelves.count and not shelves.marked:
            return shelves.items[shelves.cursor].name
        return super().subject()

    def needless(self) -> list[str]:
        place, names = self.place, list[str]()
        if not place.playlist:
            names += ["move_up", "move_down", "undo"]
            names += ["remove", "rename_playlist"] * (place.pane != "playlist")
        if not self.track_at_cursor():
            names += ["preview", "chart", "album", "details", "save_query"]
        return [f"library.{name}" for name in names]

    def on_click(self, event: events.Click) -> None:
        if field := event.style.meta.get("sort"):
            self._sort_by(field)

    def action_choose(self) -> None:
        """Play the marked tracks, or else the whole list from the cursor, or its line, on."""
        if self.listing.marked:
            self.player.play(self.take_selection())
        elif self.listing is self.shelves and self.shelves.count:
            if not self.shelves.unfold():
                self.open_shelf(self.shelves.items[self.shelves.cursor])
        elif self.listing.count and self.lists_previews:
            self.action_play_previews()
        elif self.listing.count:
            results, row = self.results, self.table.cursor
            self.player.play(results.ids, row, start=results.start_of(results.ids[row]))

    def action_pause(self) -> bool:
        """With nothing to resume, the key starts the track under the cursor."""
        state = self.player.state
        idle = not state.track and not state.queue and state.status == "stopped"
        if idle and self.listing is self.table and self.table.count:
            self.action_choose()
            return True
        return False

    def action_next_chorus(self) -> bool:
        self.action_pause()
        return False

    def action_enqueue(self) -> None:
        ids = self.take_selection()
        self.player.enqueue(ids)
        self.tell(f"Added {self.named(ids)} to the queue")

    def action_play_next(self) -> None:
        ids = self.take_selection()
        self.player.play_next(ids)
        self.tell(f"Next: {self.named(ids)}")

    def action_preview(self) -> None:
        """A second press on the same track goes back at once."""
        state, track = self.player.state, self.track()
        if state.source == "audition" and state.track and state.track.id == track.id:
            self.player.end_previews()
        else:
            length = self.options.preview_length
            found = Selection([Pick(track.id)])
            self._at_part(found, lambda found: self.player.audition(Reel(found.picks, length)))

    def action_play_previews(self) -> None:
        """Preview the marked tracks, or else the whole list from the cursor on."""
        library = self.library
        title, length = self.place.name, self.options.preview_length
        ids, start = self.results.ids, self.table.cursor
        if self.listing is not self.table:
            ids, start, shelves = self.take_selection(), 0, self.shelves
            found = songs_among(library, shelves.items[shelves.cursor].query, ids)
        elif self.table.marked or not self.table.count:
            found, start = Selection([*map(Pick, self.take_selection())]), 0
        elif self.lists_previews:
            entries = library.playlists.rows(self.playlist().name)
            rows = self.results.rows_in([entry[0] for entry in entries], range(len(ids)))
            chosen = [Pick(ids[n]) if r is None else Pick(*entries[r]) for n, r in enumerate(rows)]
            self.player.play_previews(Reel(chosen, length, title), start)
            return
        else:
            found = songs_among(library, self.place.full_query, ids)

        def play(found: Selection) -> None:
            reel = Reel(found.picks, length, title, found.songs_only)
            kept = set(reel[:])
            index = sum(track in kept for track in ids[:start])
            self.player.play_previews(reel, index if index < len(reel) else 0)
            if found.note:
                self.tell(found.note)

        self._at_part(found, play)

    def action_add_to_previews(self) -> None:
        def add(found: Selection) -> None:
            work = partial(add_to_previews, self.library, found.picks, self.options.preview_length)
            note = f". {found.note}" if found.note else ""
            self.write("the previews", work, lambda added: self.tell(added + note))

        self._at_part(Selection([*map(Pick, self.take_selection())]), add)

    def _at_part(self, found: Selection, then: Callable[[Selection], object]) -> None:
        """Go on with what Statistics counted in these tracks, or what the search found in them."""
        part = self.place.part
        results = self.results if self.listing is self.table else None

        def find() -> Selection:
            if not (kept := at_part(self.library, found, part, results)).picks:
                raise UsageError(f"There is no song to preview. {kept.note}")
            return kept

        if results and results.phrases and len(found.picks) > 1:  # it reads each song's lyrics
            self.in_background(find, then)
        else:
            then(find())

    def _sort_by(self, field: str | None) -> None:
        """Asking for the same field again turns the order round."""
        self._orders()
        if field and field == (self.place.shown_order or "")[:-1]:
            self.action_reverse()
        else:
            self.reorder(field and field + ("-" if field in _FALLING else "+"))

    def action_sort(self) -> None:
        choices = [(title, name) for name, title in self._orders().items()]
        self.pick("Sort by", [*choices, ("The usual order", None)], self._sort_by)

    def action_reverse(self) -> None:
        self._orders()
        place = self.place
        order = place.shown_order or ("track+" if place.album_id else "artist+")
        self.reorder(order[:-1] + ("-" if order.endswith("+") else "+"))

    def _orders(self) -> dict[str, str]:
        if self.place.pane not in ("track", "album"):
            raise UsageError("Only tracks and albums can be sorted")
        return TRACK_ORDERS if self.place.pane == "track" else ALBUM_ORDERS

    def action_rate(self) -> None:
        ask_rating(self.hookline, self.take_selection())

    def action_album(self) -> None:
        self.open_album(self.track())

    def action_chart(self) -> None:
        track = self.track()
        self.hookline.open_view("song", lambda view: view.open_track(track))

    def action_details(self) -> None:
        self.app.push_screen(details_page(self, self.track()))

    def action_add_folder(self) -> None:
        def add(text: str) -> None:
            folder = typed_path(text)
            os.scandir(folder).close()  # a mistyped name keeps the prompt open
            self.options.add_folder(folder.resolve())
            self.list_tracks("")

        self.ask_path("Add a folder of music, such as ~/Music", add)
