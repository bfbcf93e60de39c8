"""The Library view, and what can be done with the tracks that it lists."""

import os
from functools import partial

from textual.app import ComposeResult

from hookline.library.query.search import warm_up
from hookline.player.drawing.covers import load_cover
from hookline.player.previews.lists import add_to_previews, songs_among
from hookline.player.previews.reel import Reel, play_previews, preview_track
from hookline.player.ui.library.browser import Browser
from hookline.player.ui.library.details import details_page
from hookline.player.ui.library.place import SAVED, as_saved
from hookline.player.ui.library.playlists import PlaylistActions
from hookline.player.ui.library.sort_actions import SortActions
from hookline.player.ui.panel.cover import can_show_pictures
from hookline.player.ui.rating import ask_rating
from hookline.player.ui.shell import Shell
from hookline.player.ui.view import View
from hookline.player.ui.widgets.line_list import LineList
from hookline.player.ui.widgets.paths import typed_path


class LibraryView(View):
    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self.browser = Browser(self)
        self._playlists = PlaylistActions(self, self.browser)
        self._sort_actions = SortActions(self, self.browser)
        self.parts = (self.browser, self._playlists, self._sort_actions)

    def compose(self) -> ComposeResult:
        return self.browser.compose()

    def on_mount(self) -> None:
        give_way = self.hookline.give_way
        self.call_after_refresh(self.in_background, lambda: warm_up(self.library, give_way))

    def on_unmount(self) -> None:
        self.hookline.remember(SAVED, as_saved(self.browser.places))

    def shown(self) -> None:
        self.browser.shown()

    def reload(self) -> None:
        self.browser.reload()

    def tick(self) -> None:
        self.browser.tick()

    def on_input_changed(self) -> None:
        self.browser.edited()

    def on_line_list_heading_clicked(self, event: LineList.HeadingClicked) -> None:
        browser = self.browser
        listing = browser.table if event.list is browser.table else browser.shelves
        if field := listing.field_at(event.index):
            self._sort_actions.sort_by(field)

    def on_line_list_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        """Plays the marked tracks, or else the whole list from the cursor, or its line, on."""
        if self.browser.listing.marked:
            self.player.play(self.browser.take_selection())
        elif self.browser.listing is self.browser.shelves and self.browser.shelves.count:
            if not self.browser.shelves.unfold():
                self.browser.open_shelf(self.browser.shelves.items[self.browser.shelves.cursor])
        elif self.browser.listing.count and self._playlists.of_previews:
            self.action_play_previews()
        elif self.browser.listing.count:
            results, row = self.browser.results, self.browser.table.cursor
            self.player.play(results.ids, row, start=results.start_of(results.ids[row]))

    def action_pause(self) -> bool:
        """With nothing to resume, the key starts the track under the cursor."""
        state = self.player.state
        idle = not state.track and not state.queue and state.status == "stopped"
        if idle and self.browser.listing is self.browser.table and self.browser.table.count:
            self.action_choose()
            return True
        return False

    def action_next_chorus(self) -> bool:
        self.action_pause()
        return False

    def action_enqueue(self) -> None:
        ids = self.browser.take_selection()
        self.player.enqueue(ids)
        self.tell(f"Added {self.browser.named(ids)} to the queue")

    def action_play_next(self) -> None:
        ids = self.browser.take_selection()
        self.player.play_next(ids)
        self.tell(f"Next: {self.browser.named(ids)}")

    def action_preview(self) -> None:
        """A second press on the same track goes back at once."""
        state, track = self.player.state, self.browser.track()
        if state.source == "audition" and state.track and state.track.id == track.id:
            self.player.end_previews()
        else:
            preview_track(self.player, track, self.options.preview_length)

    def action_play_previews(self) -> None:
        """The marked tracks, or else the whole list from the cursor on."""
        title, length = self.browser.place.name, self.options.preview_length
        if self.browser.listing is not self.browser.table:
            ids, shelves = self.browser.take_selection(), self.browser.shelves
            self._preview_songs(ids, 0, shelves.items[shelves.cursor].query)
            return
        if self.browser.table.marked or not self.browser.table.count:
            play_previews(self.player, self.browser.take_selection(), length, title=title)
            return
        ids, start = self.browser.results.ids, self.browser.table.cursor
        if self._playlists.of_previews:
            entries = self.library.playlists.entries(self._playlists.present().name)
            rows = self.browser.results.rows_in([e.track.id for e in entries], range(len(ids)))
            chosen = [ids[n] if row is None else entries[row] for n, row in enumerate(rows)]
            play_previews(self.player, chosen, length, index=start, title=title)
        else:
            self._preview_songs(ids, start, self.browser.place.full_query)

    def _preview_songs(self, ids: list[int], start: int, query: str) -> None:
        found = songs_among(self.library, query, ids)
        kept = {pick.track_id for pick in found.picks}
        index = sum(track in kept for track in ids[:start])
        title, length = self.browser.place.name, self.options.preview_length
        reel = Reel(found.picks, length, title, found.songs_only)
        self.player.play_previews(reel, reel.cut, index if index < len(reel) else 0)
        if found.note:
            self.tell(found.note)

    def action_add_to_previews(self) -> None:
        add = partial(add_to_previews, self.library, self.browser.take_selection())
        self.write("the previews", add, self.tell)

    def action_rate(self) -> None:
        ask_rating(self.app, self.browser.take_selection())

    def action_album(self) -> None:
        self.browser.open_album(self.browser.track())

    def action_chart(self) -> None:
        track = self.browser.track()
        self.hookline.open_view("song", lambda view: view.open_track(track))

    def action_details(self) -> None:
        track = self.browser.track()
        pictured = self.options.cover_art and can_show_pictures(self.app)
        self.app.push_screen(
            details_page(self, track, load_cover(track.path) if pictured else None)
        )

    def action_add_folder(self) -> None:
        def add(text: str) -> None:
            folder = typed_path(text)
            os.scandir(folder).close()  # a mistyped name keeps the prompt open
            self.options.add_folder(folder.resolve())
            self.browser.list_tracks("")

        self.ask_path("Add a folder of music, such as ~/Music", add)
