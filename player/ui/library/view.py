"""What can be done with the tracks and playlists that the Library view lists."""

import os
from collections.abc import Sequence
from functools import partial

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.query.search import search
from hookline.library.query.tokens import quote
from hookline.library.store.playlists import Playlist
from hookline.library.store.track import Entry, Track
from hookline.player.drawing.covers import load_cover
from hookline.player.previews.lists import add_to_previews
from hookline.player.previews.reel import play_previews, preview_track
from hookline.player.ui import playlist_dialogs
from hookline.player.ui.library.browser import Browser
from hookline.player.ui.library.details import details_page
from hookline.player.ui.library.place import Place
from hookline.player.ui.panel.cover import can_show_pictures
from hookline.player.ui.widgets.paths import typed_path


class LibraryView(Browser):
    def on_line_list_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        """Plays the marked tracks, or else the whole list from the cursor on."""
        if self.listing.marked:
            self.player.play(self._take_selection())
        elif self.listing is self.shelves and self.shelves.count:
            self.open_shelf(self.shelves.items[self.shelves.cursor])
        elif self.listing.count and self.place.playlist and self._playlist().kind == "previews":
            self.action_play_previews()
        elif self.listing.count:
            self.player.play(self.results.ids, self.table.cursor)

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
        ids = self._take_selection()
        self.player.enqueue(ids)
        self.tell(f"Added {self._named(ids)} to the queue")

    def action_play_next(self) -> None:
        ids = self._take_selection()
        self.player.play_next(ids)
        self.tell(f"Next: {self._named(ids)}")

    def action_preview(self) -> None:
        """A second press on the same track goes back at once."""
        state, track = self.player.state, self._track()
        if state.source == "audition" and state.track and state.track.id == track.id:
            self.player.end_previews()
        else:
            preview_track(self.player, track, self.options.preview_length)

    def action_play_previews(self) -> None:
        """The marked tracks, or else the whole list from the cursor on."""
        title, length = self.place.title or self.place.typed, self.options.preview_length
        if self.listing is not self.table or self.table.marked or not self.table.count:
            play_previews(self.player, self._take_selection(), length, title=title)
            return
        ids, start = self.results.ids, self.table.cursor
        if self.place.playlist and self._playlist().kind == "previews":
            entries = {e.track.id: e for e in self.library.playlists.entries(self.place.playlist)}
            chosen = [entries.get(track_id, track_id) for track_id in ids]
            play_previews(self.player, chosen, length, index=start, title=title)
        else:
            play_previews(self.player, ids, length, index=start, title=title)

    def action_add_to_previews(self) -> None:
        self.tell(add_to_previews(self.library, self._take_selection()))
        self.announce_change()

    def action_chart(self) -> None:
        track = self._track()
        self.hookline.deck.open("song", lambda view: view.open_track(track))

    def action_details(self) -> None:
        track = self._track()
        pictured = self.options.cover_art and can_show_pictures(self.hookline)
        self.app.push_screen(
            details_page(self, track, load_cover(track.path) if pictured else None)
        )

    def action_add_to_playlist(self) -> None:
        playlist_dialogs.add_to_playlist(self, self._take_selection())

    def action_new_playlist(self) -> None:
        playlist_dialogs.new_playlist(self, self._take_selection() if self.listing.marked else [])

    def action_save_query(self) -> None:
        place = self.place
        if place.pane != "track" or place.within is not None or not place.full_query.strip():
            raise UsageError(f"Search the tracks first, with {self.key_label('search')}")
        query = f"{place.order or ''} {place.full_query}".strip()
        if len(search(self.library, query)) != len(self.results):
            raise UsageError("To save a search with OR in it, type it over all the tracks")
        playlist_dialogs.save_query(self, query)

    def action_add_folder(self) -> None:
        def add(text: str) -> None:
            folder = typed_path(text)
            os.scandir(folder).close()  # a mistyped name keeps the prompt open
            self.options.add_folder(folder.resolve())
            self.list_tracks("")

        self.ask_path("Add a folder of music, such as ~/Music", add)

    def action_import_playlist(self) -> None:
        playlist_dialogs.ask_to_import(self, self._open_playlist)

    def action_export_playlist(self) -> None:
        name = self.place.title or "hookline"
        if self.listing.marked:
            entries = partial(playlist_dialogs.entries_of, self, self._take_selection())
        elif self.place.pane == "playlist" or (self.place.playlist and self._as_stored()):
            name = self._playlist().name
            entries = partial(self.library.playlists.entries, name)
        else:
            ids = self.results.ids if self.listing is self.table else self._take_selection()
            entries = partial(playlist_dialogs.entries_of, self, ids)
        playlist_dialogs.export_playlist(self, name, entries)

    def action_rename_playlist(self) -> None:
        old = self._playlist().name

        def rename(name: str) -> None:
            self.library.playlists.rename(old, name)
            if self.place.playlist and (renamed := self.library.playlists.get(name)):
                self._open_playlist(renamed.name)
            self.announce_change()

        self.ask("New name of the playlist", rename, old)

    def action_remove(self) -> None:
        """Inside a playlist its tracks; in the list of playlists, a whole one."""
        name = self._playlist().name
        if self.place.pane == "playlist":
            self.confirm(f"Delete the playlist {name}?", partial(self._delete, name))
        else:
            ids = self._take_selection()
            self.library.playlists.remove(name, ids)
            self.announce_change()
            self.tell(f"Removed {self._named(ids)} from {name}")

    def action_move_up(self) -> None:
        self._move(-1)

    def action_move_down(self) -> None:
        self._move(1)

    def _move(self, step: int) -> None:
        playlist = self._playlist()
        if not self.place.playlist or playlist.kind == "query" or not self._as_stored():
            raise UsageError("Tracks move only in an open playlist, neither searched nor sorted")
        ids = list(self.results.ids)
        for row in self.table.rows_to_move(step):
            ids[row], ids[row + step] = ids[row + step], ids[row]
        rank = {track_id: row for row, track_id in enumerate(ids)}
        entries: list[Entry] = self.library.playlists.entries(playlist.name)
        entries.sort(key=lambda entry: rank.get(entry.track.id, len(rank)))
        self.library.playlists.save(playlist.name, entries, playlist.kind, replace=True)
        self.announce_change()

    def _as_stored(self) -> bool:
        return not self.place.typed and not self.place.order

    def _delete(self, name: str) -> None:
        self.library.playlists.delete(name)
        self.announce_change()
        self.tell(f"Deleted the playlist {name}; its tracks stay in the library")

    def _open_playlist(self, name: str) -> None:
        self.go_to("playlist")
        self.open(Place(title=name, query=f"playlist:{quote(name)}", playlist=name))

    def _playlist(self) -> Playlist:
        """The open one, or the one under the cursor."""
        name = self.place.playlist
        if self.place.pane == "playlist" and self.shelves.count:
            name = self.shelves.items[self.shelves.cursor].name
        if not name or not (playlist := self.library.playlists.get(name)):
            key = self.key_label("library.browse")
            raise UsageError(f"This works on a playlist; {key} leads to them")
        return playlist

    def _track(self) -> Track:
        listed = self.listing is self.table and self.table.count
        if not listed or not (row := self.table.row(self.table.cursor)):
            raise UsageError("No track is under the cursor")
        return row.track

    def _take_selection(self) -> list[int]:
        """The ids of the selected tracks, or of all on the selected shelves. Clears the marks."""
        rows = self.listing.selection
        if self.listing is self.table:
            ids = [self.results.ids[row] for row in rows]
        else:
            queries = (self.shelves.items[row].query for row in rows)
            ids = [track for query in queries for track in search(self.library, query).ids]
        if not ids:
            raise UsageError("No track is selected")
        self.listing.unmark()
        return ids

    def _named(self, ids: Sequence[int]) -> str:
        track = self.library.tracks.get(ids[0]) if len(ids) == 1 else None
        return track.title if track else counted(len(ids), "track")
