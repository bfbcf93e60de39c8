"""Copies of a playlist's songs in a folder, with a playlist of relative paths."""

import filecmp
import os
import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from hookline.audio.decoding import decode
from hookline.audio.encoding import write_audio
from hookline.common.errors import FileError, HooklineError, TargetExistsError
from hookline.common.safe_write import make_folder, new_file, write_file
from hookline.common.text import counted
from hookline.common.text_files import read_text
from hookline.library.files.playlists import read_playlist, render_playlist
from hookline.library.library import Library
from hookline.library.store.track import Track
from hookline.player.drawing.covers import cover_jpeg
from hookline.player.previews.export import caption, comment_of, file_name, listed_at, song_tags


def copy_songs(
    library: Library,
    name: str,
    tracks: Sequence[Track],
    folder: Path,
    report: Callable[[int, int], object],
    *,
    overwrite: bool = False,
) -> tuple[str, list[HooklineError]]:
    """Return a line that says what was done, and what could not be."""
    if not tracks:
        raise HooklineError(f"{name!r} has no tracks, so there is nothing to copy")
    make_folder(folder)
    listing = folder.resolve() / f"{file_name(name) or 'playlist'}.m3u8"
    listed: set[Path] = set()  # by an earlier run, so they are copies and not someone's own music
    with suppress(FileError):
        listed = {entry.path for entry in read_playlist(listing, [])}
    songs = list({track.id: track for track in tracks}.values())
    places = _copies_there(songs, listing.parent)
    there, copied, taken = len(places), 0, {str(path).casefold() for path in places.values()}
    problems: list[HooklineError] = []
    for done, track in enumerate(songs, 1):
        if track.id not in places:
            path = _free_name(library, track, listing.parent, taken, listed)
            taken.add(str(path).casefold())
            try:
                _copy(track, path, overwrite)
                places[track.id], copied = path, copied + 1
            except HooklineError as error:
                problems.append(error)
                if path in listed:
                    places[track.id] = path
        report(done, len(songs))
    entries = [listed_at(t, places[t.id], t.duration) for t in tracks if t.id in places]
    summary = f"copied {counted(copied, 'song')} to {folder}"
    summary += f", where {there:,} {'was' if there == 1 else 'were'} already" * bool(there)
    try:
        if entries:
            _update(listing, render_playlist(listing, entries), overwrite)
            summary += f"; {listing.name} lists {len(entries):,}"
    except FileError as error:
        problems.append(error)
    return summary, problems


def _names(track: Track, folder: Path) -> Iterator[Path]:
    """No name holds a place in the list, so that a song keeps its copy when the order changes."""
    stem = file_name(caption(track)) or "song"
    suffix = ".flac" if track.is_part else track.path.suffix
    return (folder / f"{stem}{f' ({n})' * (n > 1)}{suffix}" for n in count(1))


def _copies_there(songs: Sequence[Track], folder: Path) -> dict[int, Path]:
    places = {}
    for track in songs:
        for path in _names(track, folder):
            if not path.exists():
                break
            if _is_copy(track, path):
                places[track.id] = path
                break
    return places


def _is_copy(track: Track, path: Path) -> bool:
    if track.is_part:
        return comment_of(path) == _origin(track)
    with suppress(OSError):
        return filecmp.cmp(track.path, path)
    return False


def _free_name(
    library: Library, track: Track, folder: Path, taken: Collection[str], listed: Collection[Path]
) -> Path:
    """Pass over the names of other songs: no music is replaced but an earlier copy."""

    def is_free(path: Path) -> bool:
        is_music = path.is_file() and path not in listed and comment_of(path) is not None
        return not (str(path).casefold() in taken or is_music or library.tracks.at(path))

    return next(filter(is_free, _names(track, folder)))


def _copy(track: Track, path: Path, overwrite: bool) -> None:
    """A track of a cue sheet is cut out of its file, as FLAC."""
    if not (track.path.is_file() and os.access(track.path, os.R_OK)):
        raise FileError(f"{track.path} is missing or can't be read, so it is not copied")
    if path.exists() and not overwrite:
        raise TargetExistsError(f"{path} differs from the library's file; --force replaces it")
    if track.is_part:
        tags = song_tags(track) | {"album": track.album, "album_artist": track.album_artist}
        tags |= {"track": track.position, "date": str(track.year or ""), "comment": _origin(track)}
        samples = decode(track.path, track.start, track.end)
        write_audio(path, samples, tags=tags, cover=cover_jpeg([track.path]), overwrite=overwrite)
        return
    with new_file(path, overwrite=overwrite) as draft:
        shutil.copyfile(track.path, draft)
        with suppress(OSError):  # with its date, the next run need not read it
            source = track.path.stat()
            os.utime(draft, ns=(source.st_atime_ns, source.st_mtime_ns))


def _origin(track: Track) -> str:
    return f"Cut by Hookline from {file_name(track.path.name)} at {track.start:.2f} s"


def _update(listing: Path, text: str, overwrite: bool) -> None:
    """Unasked, a playlist only gains songs."""
    if listing.is_file() and not overwrite:
        before, lines = read_text(listing), iter(text.splitlines())
        if before == text:
            return
        kept = (line for line in before.splitlines() if not line.startswith("#EXTINF:"))
        if not all(line in lines for line in kept):  # which also holds them to their order
            raise TargetExistsError(
                f"{listing} has other songs or another order; --force replaces it"
            )
    write_file(listing, text, overwrite=True)
