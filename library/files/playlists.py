"""Reads and writes playlist files in the format that their extension names."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hookline.common.errors import FileError, UsageError
from hookline.common.safe_write import write_file
from hookline.common.text import printable
from hookline.common.text_files import MEGABYTE, decode_text, read_bytes
from hookline.library.files import playlist_formats as formats
from hookline.library.files.locations import Locator, is_remote, names_in, spellings
from hookline.library.files.moved_files import MovedFiles
from hookline.library.store.track import Entry

MAX_BYTES = 64 * MEGABYTE
MAX_LINES = 2_500_000  # XSPF takes a dozen for an entry
_M3U = formats.parse_m3u, formats.render_m3u
_FORMATS = {
    ".m3u": _M3U,
    ".m3u8": _M3U,
    ".pls": (formats.parse_pls, formats.render_pls),
    ".xspf": (formats.parse_xspf, formats.render_xspf),
}
PLAYLIST_SUFFIXES = tuple(_FORMATS)
_ONLY_VLC = (
    "only VLC and Hookline obey its start times; a mix of previews (.mp3, .m4a),"
    " or a FOLDER/ of clips or songs, plays anywhere"
)
_DECLARED = re.compile(rb"""\s*(?:<\?xml[^>]*encoding=["']|#EXTM3U\s+#EXTENC:\s*)([\w-]+)""")


class Located(NamedTuple):
    """The file of an entry, and times that count from the start of that file."""

    path: Path
    start: float | None = None
    end: float | None = None


def read_playlist(
    path: Path, problems: list[str], library_files: Callable[[], Iterable[str]] = list
) -> list[Located]:
    """Entries that can't be found are added to `problems`. Raises FileError for the file itself."""
    (parse, _), data = _FORMATS[_suffix(path)], read_bytes(path, MAX_BYTES, MAX_LINES)
    try:
        text = _decode(data)
    except ValueError as error:
        raise FileError(f"{path} {error}") from None
    if re.match(r"(?i)\s*<(!doctype html|html)", text):
        raise FileError(f"{path} is a web page, not a playlist")
    if re.match(r"(?i)\s*\[playlist\]", text):
        parse = formats.parse_pls
    try:
        listed = parse(text)
    except ValueError as error:
        raise FileError(f"{path}: {error}") from None
    locator, located = Locator(path.absolute().parent), []
    moved = MovedFiles(locator, library_files)
    for entry in listed:
        try:
            found = _locate(entry, locator, moved, escaped=parse is formats.parse_xspf)
        except LookupError as fault:
            problems.append(f"{path}: {entry.location[:300]} {fault}")
            continue
        if entry.end is not None and entry.end <= (entry.start or 0):
            problems.append(f"{path}: {entry.location} stops before it starts")
        else:
            located.append(Located(found, entry.start, entry.end))
    return located


def write_playlist(path: Path, entries: Sequence[Entry], *, overwrite: bool = False) -> str:
    """Return a warning for whoever will play it elsewhere, or "" if it holds only whole files."""
    write_file(path, render_playlist(path, entries), overwrite=overwrite)
    timed = (e.track.is_part or e.start is not None or e.end is not None for e in entries)
    return _ONLY_VLC * any(timed)


def render_playlist(path: Path, entries: Iterable[Entry]) -> str:
    """Entries with times, and the tracks of cue sheets, get start and stop times."""
    (_, render), folder = _FORMATS[_suffix(path)], path.absolute().parent.resolve()
    try:
        return render([_item(entry, folder) for entry in entries], folder)
    except ValueError as error:
        raise FileError(f"cannot write {path}: {error}") from None


def _locate(entry: formats.ParsedEntry, locator: Locator, moved: MovedFiles, escaped: bool) -> Path:
    """Return the entry's file. Raises LookupError, which says why there is none."""
    bare = entry.location.strip('"')
    if is_remote(bare):
        raise LookupError("is a stream, and only files play")
    for location in dict.fromkeys((entry.location, bare)):
        if found := locator.find(location, escaped=escaped):
            return found
    for spelling in spellings(bare, escaped=escaped):
        if found := moved.find(names_in(spelling), entry.caption):
            return found
    raise LookupError("can't be found")


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in _FORMATS:
        raise UsageError(f"{path} is of no known playlist format; use {', '.join(_FORMATS)}")
    return path.suffix.lower()


def _decode(data: bytes) -> str:
    """A declared code page counts only if the text isn't UTF-8: editors leave that line be."""
    if declared := _DECLARED.match(data):
        for encoding in ("utf-8", declared[1].decode()):
            if encoding.lower().startswith(("utf-16", "utf-32", "iso-8859-1")):
                break
            with suppress(UnicodeError, LookupError):
                return decode_text(data.decode(encoding).encode())
    return decode_text(data)


def _item(entry: Entry, folder: Path) -> formats.ExportedEntry:
    track = entry.track
    start = (track.start or None) if entry.start is None else track.start + entry.start
    end = track.end if entry.end is None else track.start + entry.end
    return formats.ExportedEntry(
        track.path.relative_to(folder) if track.path.is_relative_to(folder) else track.path,
        printable(track.title),
        printable(track.artist),
        printable(track.album),
        seconds=max(0, (track.duration if entry.end is None else entry.end) - (entry.start or 0)),
        start=start,
        end=end,
    )
