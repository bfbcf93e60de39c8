"""Turns the paths that a user names into tracks that can be queued."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from hookline.common.errors import HooklineError
from hookline.library.files.cue_sheets import read_cue_sheet
from hookline.library.files.playlists import PLAYLIST_SUFFIXES, Located, read_playlist
from hookline.library.library import Library
from hookline.library.store.albums import in_album_order
from hookline.library.store.playlists import PlaylistKind
from hookline.library.store.track import Entry, Track
from hookline.library.store.tracks import canonical

SAME_TIME = 0.002  # seconds: playlist files round their times to milliseconds


@dataclass
class Loaded:
    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # a line for each thing left out


def load_paths(library: Library, paths: Iterable[Path]) -> Loaded:
    """Load audio files, cue sheets, playlist files and folders, in order.

    Files are indexed where they lie, so that their analyses and corrections are kept.
    A folder joins the library.
    """
    loaded = Loaded()
    located: list[Located] = []
    for path in paths:
        try:
            located += _files_of(library, path, loaded.problems)
        except HooklineError as error:
            loaded.problems.append(str(error))
    _load(library, located, loaded)
    return loaded


def import_playlist(
    library: Library, path: Path, name: str | None = None, *, replace: bool = False
) -> Loaded:
    """Saves a playlist file under `name`, or its own. With times it is a playlist of previews."""
    loaded = Loaded()
    _load(library, _listed(library, path, loaded.problems), loaded)
    if not loaded.entries:
        loaded.problems.append(f"{path} has nothing that can be played, so nothing was saved")
        return loaded
    timed = any(entry.start is not None for entry in loaded.entries)
    kind: PlaylistKind = "previews" if timed else "tracks"
    library.playlists.save(name or path.stem, loaded.entries, kind, replace=replace)
    return loaded


def _files_of(library: Library, path: Path, problems: list[str]) -> list[Located]:
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where it may not look)
        problems += library.scanner.scan([path]).problems
        tracks = [track for track in library.tracks.under(path) if track.status != "missing"]
        return list(map(Located, dict.fromkeys(track.path for track in in_album_order(tracks))))
    if path.suffix.lower() in PLAYLIST_SUFFIXES:
        return _listed(library, path, problems)
    return _cues_opened([Located(path)], problems)


def _listed(library: Library, playlist: Path, problems: list[str]) -> list[Located]:
    def library_files() -> list[str]:
        sql = "SELECT DISTINCT path FROM tracks WHERE status != 'missing'"
        return list(map(os.fsdecode, library.database.column(sql)))

    return _cues_opened(read_playlist(playlist, problems, library_files), problems)


def _cues_opened(items: list[Located], problems: list[str]) -> list[Located]:
    """Put the audio files of each cue sheet in its place."""
    located = []
    for item in items:
        if item.path.name[-4:].lower() != ".cue":
            located.append(item)
            continue
        try:
            files = read_cue_sheet(canonical(item.path), problems)
            located += [item._replace(path=file) for file in files]
        except HooklineError as error:
            problems.append(str(error))
    return located


def _load(library: Library, located: list[Located], loaded: Loaded) -> None:
    names = [os.fsencode(item.path) for item in located]
    revision, known = library.tracks.revision(), library.tracks.present_at(names)
    # Finding a file's true name takes dozens of calls to the disk, and a track has it already.
    files = [
        name if name in known else os.fsencode(canonical(item.path))
        for name, item in zip(names, located, strict=True)
    ]
    loaded.problems += library.scanner.refresh(files, named=True).problems
    loaded.problems = list(dict.fromkeys(loaded.problems))
    if library.tracks.revision() != revision or files != names:
        known = library.tracks.present_at(files)
    for file, item in zip(files, located, strict=True):
        present = known.get(file) or [
            t for t in library.tracks.at(item.path) if t.status != "missing"
        ]
        loaded.entries += _entries(present, item) if present else []


def _entries(tracks: list[Track], item: Located) -> list[Entry]:
    """Times in the file become times in the track that they fall in."""
    if item.start is None and item.end is None:
        return [Entry(track) for track in tracks]
    start = item.start or 0.0
    track = next((t for t in reversed(tracks) if t.start <= start + SAME_TIME), tracks[0])
    end = item.end if track.end is None else min(item.end or track.end, track.end)
    to_the_end = end is None or (track.end is not None and end >= track.end - SAME_TIME)
    if start <= track.start + SAME_TIME and to_the_end:
        return [Entry(track)]
    offset = max(0.0, round(start - track.start, 3))
    return [Entry(track, offset, None if end is None else round(end - track.start, 3))]
