"""The Library view's actions on playlists."""

from functools import partial

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.query.search import search
from hookline.library.query.tokens import quote
from hookline.library.store.playlists import EntryRow, Playlist
from hookline.player.ui import playlist_dialogs
from hookline.player.ui.library.browser import Browser
from hookline.player.ui.library.place import Place
from hookline.player.ui.shell import Shell


class PlaylistBrowser(Browser):
    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self._stored = self.library.playlists
        self._removed: list[tuple[str, list[tuple[int, EntryRow]]]] = []  # with the rows they had

    @property
    def lists_previews(self) -> bool:
        """Tell whether a list of previews is open."""
        return bool(self.place.playlist) and self.playlist().kind == "previews"

    def playlist(self) -> Playlist:
        """Return the open playlist, or the one under the cursor."""
        place, shelves = self.place, self.shelves
        name = place.playlist
        if place.pane == "playlist" and shelves.count:
            name = shelves.items[shelves.cursor].name
        if not name or not (playlist := self._stored.get(name)):
            key = self.way("next_pane")
            raise UsageError(f"This works on a playlist; {key} leads to them")
        return playlist

    def action_add_to_playlist(self) -> None:
        playlist_dialogs.add_to_playlist(self, self.take_selection())

    def action_new_playlist(self) -> None:
        ids = self.take_selection() if self.listing.marked else []
        playlist_dialogs.new_playlist(self, ids)

    def action_save_query(self) -> None:
        place = self.place
        if place.pane != "track" or place.within is not None or not place.full_query.strip():
            raise UsageError(f"Search the tracks first, with {self.way('search')}")
        query = f"{place.order or ''} {self.results.query}".strip()
        if len(search(self.library, query)) != len(self.results):
            raise UsageError("To save a search with OR in it, type it over all the tracks")
        playlist_dialogs.save_query(self, query)

    def action_import_playlist(self) -> None:
        playlist_dialogs.ask_to_import(self, self._open_playlist)

    def action_export_playlist(self) -> None:
        place = self.place
        name, marked = place.title or "hookline", self.listing.marked
        if not marked and (place.pane == "playlist" or (place.playlist and self._as_stored())):
            name = self.playlist().name
            entries = partial(self._stored.entries, name)
        else:
            whole = place.has_tracks and not marked
            ids = self.results.ids if whole else self.take_selection()
            entries = partial(playlist_dialogs.entries_of, self, ids)
        playlist_dialogs.export_playlist(self, name, entries)

    def action_rename_playlist(self) -> None:
        old, was_open = self.playlist().name, self.place.playlist

        def follow(name: str) -> None:
            self.tell(f"{old} is now called {name}")
            if was_open and (renamed := self._stored.get(name)):
                self._open_playlist(renamed.name)

        def rename(name: str) -> None:
            if name != old:
                playlist_dialogs.check_name(self, name)
                store = partial(self._stored.rename, old, name)
                self.write(f"the new name of {old}", store, lambda _: follow(name))

        self.ask("New name of the playlist", rename, old)

    def action_remove(self) -> None:
        """Remove tracks from the open playlist, or else delete the playlist under the cursor."""
        name = self.playlist().name
        if self.place.pane == "playlist":
            done = f"Deleted the playlist {name}; its tracks stay in the library"
            delete = partial(self._stored.delete, name)
            self.confirm(
                f"Delete the playlist {name}?",
                lambda: self.write(f"the deletion of {name}", delete, done),
            )
        else:
            self._remove_tracks(self.playlist())

    def action_undo(self) -> None:
        def put_back() -> str:
            if not self._removed:
                raise UsageError("Nothing has been removed from a playlist")
            name, removed = self._removed.pop()
            if not (playlist := self._stored.get(name)):
                raise UsageError(f"There is no longer a playlist called {name}")
            entries = self._stored.rows(name)
            for row, entry in removed:
                entries.insert(row, entry)
            self._stored.revise(name, entries, playlist.kind)
            return f"Put {counted(len(removed), 'track')} back in {name}"

        self.write("the playlist", put_back, self.tell)

    def action_move_up(self) -> None:
        self._move(-1)

    def action_move_down(self) -> None:
        self._move(1)

    def _remove_tracks(self, playlist: Playlist) -> None:
        name, shown, selection = playlist.name, self.results, self.table.selection
        if playlist.kind == "query":
            raise UsageError(f"{name} is a saved query, so its tracks can't be changed by hand")

        def store() -> None:
            entries = list(enumerate(self._stored.rows(name)))
            gone = set(shown.rows_in([entry[0] for _, entry in entries], selection))
            kept = [entry for row, entry in entries if row not in gone]
            if len(kept) == len(entries):
                raise UsageError(f"{name} has changed meanwhile; nothing was removed")
            self._stored.revise(name, kept, playlist.kind)
            self._removed.append((name, [(row, entry) for row, entry in entries if row in gone]))

        undo = self.way("library.undo")
        done = f"Removed {self.named(self.take_selection())} from {name}"
        self.write(f"the playlist {name}", store, f"{done} · {undo} undoes it")

    def _move(self, step: int) -> None:
        playlist = self.playlist()
        if not self.place.playlist or playlist.kind == "query" or not self._as_stored():
            raise UsageError("Tracks move only in an open playlist, neither searched nor sorted")
        shown, table = self.results, self.table
        selection = table.selection[::-step]

        def store() -> None:
            entries = self._stored.rows(playlist.name)
            for row in shown.rows_in([entry[0] for entry in entries], selection):
                if row is None:
                    continue
                if not 0 <= row + step < len(entries):
                    raise UsageError(f"That is the {'top' if step < 0 else 'end'} of the playlist")
                entries[row], entries[row + step] = entries[row + step], entries[row]
            self._stored.revise(playlist.name, entries, playlist.kind)

        # The cursor and the marks follow tracks, and so can't see one pass its own repeat.
        passed = {
            row: row + step
            for row in table.rows_to_move(step)
            if shown.ids[row] == shown.ids[row + step] and row + step not in table.marked
        }
        table.marked = {passed.get(row, row) for row in table.marked}
        table.cursor = passed.get(table.cursor, table.cursor)
        self.write(f"the order of {playlist.name}", store)

    def _as_stored(self) -> bool:
        return not self.place.typed and not self.place.order

    def _open_playlist(self, name: str) -> None:
        self.go_to("playlist")
        self.open(Place(title=name, query=f"playlist:{quote(name)}", playlist=name))
