"""Finds the files that may be music, without opening any."""

import errno
import os
import re
import stat
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hookline.common.paths import inode_of
from hookline.common.safe_write import DRAFT_PREFIX, clear_if_abandoned
from hookline.library.files.file_types import AUDIO_SUFFIXES, OTHER_SUFFIXES
from hookline.library.files.lyrics import LRC_SUFFIXES
from hookline.library.scanning.report import ScanReport

_OTHER = frozenset(suffix[1:].encode() for suffix in OTHER_SUFFIXES)
_LRC = tuple(map(str.encode, LRC_SUFFIXES))
_DRAFT = DRAFT_PREFIX.encode()
_NO_MUSIC = (b"._", _DRAFT)
# This matches hidden and system folders; ".38 Special" and "...And Justice for All" are music.
_IGNORED_FOLDER = re.compile(rb"\.[A-Za-z_]|(@eaDir|\$RECYCLE\.BIN|#recycle|lost\+found|__MACOSX)$")


class SheetFile(NamedTuple):
    path: bytes
    stamp: str


class FoundFile(NamedTuple):
    path: bytes
    stamp: str  # differs once the file, its .lrc file or a cue sheet near it has changed
    inode: int
    sheets: tuple[SheetFile, ...]  # those of its folder and of the folder above
    lrc: bytes = b""  # the path of its lyrics


class Listing(NamedTuple):
    """A listing has what a folder holds that bears on the music beside it."""

    sheets: tuple[SheetFile, ...]
    lyrics: dict[bytes, bytes]  # the paths of its .lrc files, by their names less the suffix


def walk(roots: Iterable[Path], report: ScanReport) -> Iterator[FoundFile]:
    """Visits each folder once. Links come last, so that a file goes by its real path if it can."""
    pending = deque(
        (os.fsencode(root), listing_of(os.fsencode(root.parent)).sheets) for root in roots
    )
    seen: set[bytes | tuple[int, int]] = set()
    linked_files = []
    while pending:
        folder, sheets_above = pending.popleft()
        try:
            status = os.stat(folder)  # noqa: PTH116
            identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(folder)
            if identity in seen:
                continue
            seen.add(identity)
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            report.leave_out(folder, error)
            continue
        (sheets, lyrics), subfolders = _listing(entries), []
        near = sheets + sheets_above
        suffix = _stamp_suffix(near)
        for entry in entries:
            try:
                if entry.is_dir():
                    if is_ignored_folder(entry.name):
                        continue
                    if not entry.is_symlink():
                        subfolders.append((entry.path, sheets))
                    elif not _leads_upwards(entry.path):
                        pending.append((entry.path, sheets))
                elif is_candidate(entry.name) and entry.is_file():
                    lrc = _lrc_of(entry.name, lyrics)
                    found = _found(entry.path, os.stat(entry.path), near, suffix, lrc)  # noqa: PTH116
                    if entry.is_symlink():
                        linked_files.append(found)
                    else:
                        yield found
                elif entry.name.startswith(_DRAFT):
                    clear_if_abandoned(Path(os.fsdecode(entry.path)))
                elif entry.is_symlink() and _is_lost_music(entry.path):
                    report.pass_over(entry.path, "is a link to a file that isn't there")
            except OSError as error:
                if error.errno not in (errno.ELOOP, errno.ENOENT):  # a looped link, or a file gone
                    report.leave_out(entry.path, error)
        pending.extendleft(reversed(subfolders))
    yield from linked_files


def listing_of(folder: bytes) -> Listing:
    try:
        with os.scandir(folder or os.curdir.encode()) as entries:
            return _listing(entries)
    except OSError:
        return Listing((), {})


def look_at(path: bytes, listed: Callable[[bytes], Listing] = listing_of) -> FoundFile | None:
    """Return None for a pipe, a device or a folder. Raises OSError."""
    status = os.stat(path)  # noqa: PTH116
    if not stat.S_ISREG(status.st_mode):
        return None
    folder, name = os.path.split(path)
    sheets, lyrics = listed(folder)
    sheets += listed(os.path.dirname(folder)).sheets  # noqa: PTH120
    return _found(path, status, sheets, _stamp_suffix(sheets), _lrc_of(name, lyrics))


def has_changed(found: FoundFile) -> bool:
    """Tells whether the file itself has changed since it was found. Raises OSError."""
    return not found.stamp.startswith(_stamp(os.stat(found.path)))  # noqa: PTH116


def is_candidate(name: bytes) -> bool:
    """Names that start with "._" are macOS's notes on a file, and ".hookline-" our own drafts."""
    suffix = name.rpartition(b".")[2].lower() if b"." in name else b""
    return suffix not in _OTHER and suffix != b"cue" and not name.startswith(_NO_MUSIC)


def is_ignored_folder(name: bytes) -> bool:
    return _IGNORED_FOLDER.match(name) is not None


def _listing(entries: Iterable[os.DirEntry[bytes]]) -> Listing:
    sheets, lyrics = [], []
    for entry in entries:
        if (name := entry.name).endswith(_LRC):
            lyrics.append((name[:-4], entry.path))
        elif name[-4:].lower() == b".cue" and not name.startswith(_NO_MUSIC):
            with suppress(OSError):
                if entry.is_file():
                    sheets.append(SheetFile(entry.path, _stamp(os.stat(entry.path))))  # noqa: PTH116
    return Listing(tuple(sorted(sheets)), dict(sorted(lyrics)))


def _lrc_of(name: bytes, lyrics: dict[bytes, bytes]) -> bytes:
    return lyrics.get(name.rpartition(b".")[0]) or lyrics.get(name, b"")


def _found(
    path: bytes, status: os.stat_result, sheets: tuple[SheetFile, ...], suffix: str, lrc: bytes
) -> FoundFile:
    if lrc:
        with suppress(OSError):
            suffix += f" {os.stat(lrc).st_mtime_ns:x}"  # noqa: PTH116
    return FoundFile(path, _stamp(status) + suffix, inode_of(status), sheets, lrc)


def _stamp(status: os.stat_result) -> str:
    # Tag editors can keep a file's size and date, but not the time of its last change.
    # Format versions 1 and 2 had other stamps, so what they read is read again, for newer tags.
    return f"{status.st_size:x}:{status.st_mtime_ns:x}:{status.st_ctime_ns:x}"


def _stamp_suffix(sheets: tuple[SheetFile, ...]) -> str:
    return f" {zlib.crc32(' '.join(s.stamp for s in sheets).encode()):x}" if sheets else ""


def _is_lost_music(link: bytes) -> bool:
    path = Path(os.fsdecode(link))
    return path.suffix.lower() in AUDIO_SUFFIXES and not path.exists()


def _leads_upwards(link: bytes) -> bool:
    """Following a link to a folder above it would take in everything around the library."""
    path = Path(os.fsdecode(link))
    return path.parent.resolve().is_relative_to(path.resolve())
