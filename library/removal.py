"""The only way in which tracks leave the library. What the user made of them stays."""

import json
import sqlite3
from collections.abc import Sequence
from pathlib import Path

from hookline.common.errors import LibraryError
from hookline.common.paths import real_path
from hookline.library.library import Library
from hookline.library.store import recordings, tracks
from hookline.library.store.database import AMONG, batched
from hookline.library.store.playlists import PLAYABLE
from hookline.library.store.track import Track

_TRACKS_A_STEP = 200


def missing_tracks(library: Library) -> list[Track]:
    """Returns the tracks that may go. A folder with none left may be unmounted, and is spared."""
    spared = unmounted_folders(library)
    missing = library.tracks.get_many(library.tracks.ids("missing"))
    outside = (track for track in missing if not any(map(track.path.is_relative_to, spared)))
    return [track for track in outside if not _out_of_reach(track.path)]


def _out_of_reach(path: Path) -> bool:
    """A file in a folder that is shut, or on a share that doesn't answer, may well be there."""
    try:
        path.lstat()
    except OSError as error:
        return not isinstance(error, FileNotFoundError | NotADirectoryError)
    return False


def unmounted_folders(library: Library) -> list[Path]:
    return [folder for folder in library.folders.all() if library.folders.stranded(folder)]


def tracks_at(library: Library, path: Path) -> list[Track]:
    """Returns the tracks of a folder or a file, whether or not it still exists."""
    found = library.tracks.under(path) or library.tracks.at(path)
    if not found and real_path(path) not in library.folders.all():
        raise LibraryError(f"{path} is not in the library")
    return found


def forget(library: Library, gone: Sequence[Track]) -> int:
    """In playlists, a copy of the same audio takes the place of each; or else the entry waits."""
    ids = (track.id for track in gone)
    library.database.in_turns(batched(ids, _TRACKS_A_STEP), _remove, durable=True)
    return len(gone)


def _remove(db: sqlite3.Connection, ids: list[int]) -> None:
    among = [json.dumps(ids)]
    keys = db.execute(f"SELECT audio FROM tracks WHERE id {AMONG}", among).fetchall()
    tracks.mark_missing(db, ids)
    db.execute(f"UPDATE entries SET track = {PLAYABLE} WHERE track {AMONG}", among)
    tracks.set_aside(db, ids)
    tracks.remove(db, ids)
    recordings.drop_unused(db, [key for (key,) in keys])
    db.execute("DELETE FROM skipped")  # some were other names for the files that went
