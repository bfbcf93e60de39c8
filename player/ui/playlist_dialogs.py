"""Making, filling and exchanging playlists, for the Library and Queue views."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from hookline.common.errors import HooklineError, TargetExistsError, UsageError
from hookline.common.text import counted
from hookline.library.files.playlists import PLAYLIST_SUFFIXES, write_playlist
from hookline.library.loader import Loaded, import_playlist
from hookline.library.store.playlists import valid_name, whole_tracks
from hookline.library.store.track import Entry, Track
from hookline.player.previews.lists import as_heard
from hookline.player.ui.view import View
from hookline.player.ui.widgets.dialogs import Picker
from hookline.player.ui.widgets.field import typed_path

_FORMATS = " ".join(PLAYLIST_SUFFIXES)


def entries_of(view: View, ids: Sequence[int]) -> list[Entry]:
    return [Entry(track) for track in view.library.tracks.get_many(ids)]


def check_name(view: View, name: str) -> None:
    """Call this before the write, so that the prompt can stay open."""
    if view.library.playlists.get(valid_name(name)):
        raise UsageError(f"there is already a playlist called {name!r}")


def add_to_playlist(view: View, ids: Sequence[int]) -> None:
    """Add the tracks to an old playlist, or to a new one under the name that is typed."""
    tracks = counted(len(ids), "track")
    sizes = {p.name: p.size for p in view.library.playlists.all() if p.kind != "query"}

    def add(name: str) -> None:
        if name not in sizes:
            _make_playlist(view, ids, name)
            return
        view.write(
            f"the playlist {name}",
            lambda: view.library.playlists.append(name, whole_tracks(ids)),
            f"Added {tracks} to {name}",
        )

    def as_new(name: str) -> tuple[str, str]:
        return f"{name}\tnew playlist", name

    if sizes:
        choices = [(f"{name}\t{size:,}", name) for name, size in sizes.items()]
        view.app.push_screen(Picker(f"Add {tracks} to", choices, add, other=as_new))
    else:
        new_playlist(view, ids)


def new_playlist(view: View, ids: Sequence[int]) -> None:
    view.ask("Name of the new playlist", partial(_make_playlist, view, ids))


def _make_playlist(view: View, ids: Sequence[int], name: str) -> None:
    check_name(view, name)
    view.write(
        f"the playlist {name}",
        lambda: view.library.playlists.save(name, whole_tracks(ids)),
        f"Made the playlist {name}, with {counted(len(ids), 'track')}",
    )


def save_query(view: View, query: str) -> None:
    def save(name: str) -> None:
        check_name(view, name)
        view.write(
            f"the playlist {name}",
            lambda: view.library.playlists.save_query(name, query),
            f"Saved the playlist {name}, which stays current",
        )

    view.ask("Save this search as a playlist called", save)


def export_playlist(view: View, name: str, entries: Callable[[], Sequence[Entry]]) -> None:
    def write(path: Path, overwrite: bool) -> str:
        listed = as_heard(view.library, entries())
        warning = write_playlist(path, listed, overwrite=overwrite)
        wrote = f"Wrote {counted(len(listed), 'track')} to {path.absolute()}"
        return f"{wrote}; {warning}" if warning else wrote

    def copy(folder: Path, tracks: Sequence[Track], overwrite: bool = False) -> None:
        from hookline.player.exports.copies import copy_songs

        def work() -> tuple[str, list[HooklineError]]:
            with view.showing_progress("copying") as show:
                return copy_songs(
                    view.library,
                    name,
                    tracks,
                    folder,
                    lambda *at: show("{}/{}".format(*at)),
                    overwrite=overwrite,
                )

        def finish(outcome: tuple[str, list[HooklineError]]) -> None:
            summary, problems = outcome
            view.tell(summary[0].upper() + summary[1:])
            in_the_way = [error for error in problems if isinstance(error, TargetExistsError)]
            for problem in (error for error in problems if error not in in_the_way):
                view.warn(str(problem))
            if in_the_way:
                view.ask_to_replace(in_the_way, partial(copy, folder, tracks, True))

        view.in_background(work, finish)

    def export(text: str) -> None:
        if text.endswith(("/", os.sep)):  # only then, since a slip would copy gigabytes
            copy(typed_path(text), [entry.track for entry in entries()])
        else:
            path = _playlist_file(text)
            view.save(path, partial(write, path))

    title = f"Export to a file ({_FORMATS}), or copy to a folder/"
    view.ask_path(title, export, f"~/{name.replace('/', '-')}.m3u8")


def ask_to_import(view: View, then: Callable[[str], object]) -> None:
    """`then` gets the name of the new playlist."""

    def finish(name: str, loaded: Loaded) -> None:
        for problem in loaded.problems:
            view.warn(problem)
        if loaded.entries:
            then(name)
            way, left_out = view.way("notices"), len(loaded.problems)
            rest = f"; the notices, under {way}, list the {left_out:,} left out" * (left_out > 1)
            view.tell(f"Imported {counted(len(loaded.entries), 'track')} as {name}{rest}")

    def start(text: str) -> None:
        path = _playlist_file(text)
        path.stat()  # a mistyped name keeps the prompt open
        name, number = path.stem, 1
        while view.library.playlists.get(name):
            number += 1
            name = f"{path.stem} {number}"
        view.write(
            f"the playlist {name}",
            lambda: import_playlist(view.library, path, name),
            lambda loaded: finish(name, loaded),
        )

    view.ask_path(f"Import a playlist file ({_FORMATS})", start)


def _playlist_file(text: str) -> Path:
    if (path := typed_path(text)).suffix.lower() not in PLAYLIST_SUFFIXES:
        raise UsageError(f"a playlist file ends in one of {_FORMATS}")
    return path
