"""Finds the file that a playlist or cue sheet means, however its author's system spelt it."""

# ruff: noqa: PTH113, PTH118, PTH208

import os
import re
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path

from hookline.common.paths import file_url_path, folded, unescaped
from hookline.common.text_files import has_bytes

MAX_LENGTH = 4096  # no system has longer paths
_LONGEST_END = 8  # folders and name of a foreign path that are tried beside the list
_REMOTE = re.compile(r"(?!file:)[a-z][a-z0-9+.-]+://", re.IGNORECASE)


class Locator:
    """Finds the files of one list, which lies in `folder`. It remembers the folders that it read.

    Paths stay text until a file is found: a Path takes longer to make than the disk to answer.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._root = str(folder), folder.anchor
        self._listing = cache(_listing)
        self._subfolder = cache(self._descend)

    def find(self, location: str, *, escaped: bool = False) -> Path | None:
        """`escaped` says that %20 most likely stands for a space, even without "file:"."""
        tries = spellings(location, escaped=escaped)
        for spelling in tries:
            if found := _file_at(os.path.join(self._folder, spelling)):
                return found
        return next(filter(None, map(self._find_loosely, tries)), None)

    def find_beside(self, names: list[str]) -> Path | None:
        """Return the file to which the longest end of a path leads from the list's folder."""
        for start in range(max(0, len(names) - _LONGEST_END), len(names)):
            if found := self._file_below(self._folder, names[start:]):
                return found
        return None

    def find_stem(self, stems: Iterable[str], suffixes: Collection[str]) -> Path | None:
        """Return a file in the list's folder with one of these stems, and any of the suffixes."""
        listing = self._listing(self._folder)
        for stem in (fold_name(re.split(r"[\\/]", stem)[-1]) for stem in stems):
            for name in (stem, *(stem + suffix for suffix in sorted(suffixes))):
                if name in listing and Path(name).suffix in suffixes:
                    return Path(self._folder, listing[name])
        return None

    def _find_loosely(self, spelling: str) -> Path | None:
        """Find a file that is spelt with backslashes, another case or other accents."""
        text = spelling.replace("\\", "/")
        names = [name for name in text.split("/") if name not in ("", ".")]
        if text.startswith("~/"):
            return self._file_below(str(Path.home()), names[1:])
        absolute = re.match(r"/|[A-Za-z]:/", text)
        return self._file_below(self._root if absolute else self._folder, names)

    def _file_below(self, top: str, names: list[str]) -> Path | None:
        folder = self._subfolder(top, *names[:-1])
        path = folder is not None and self._descend(folder, *names[-1:])
        return _file_at(path) if path else None

    def _descend(self, path: str, *names: str) -> str | None:
        for name in names:
            if not os.path.lexists(below := os.path.join(path, name)):
                if not (actual := self._listing(path).get(fold_name(name))):
                    return None
                below = os.path.join(path, actual)
            path = below
        return path


def _listing(folder: str) -> dict[str, str]:
    """Return the names in a folder by their folded spellings."""
    try:
        return {fold_name(name): name for name in sorted(os.listdir(folder or os.curdir))}
    except (OSError, ValueError):
        return {}


def spellings(location: str, *, escaped: bool = False) -> list[str]:
    """Return the paths that a location may mean, the likeliest first."""
    if not 0 < len(location) <= MAX_LENGTH or is_remote(location):
        return []
    if (path := file_url_path(location)) is not None:
        # Some programs put "file://" before a path and escape nothing, not even a %.
        return list(dict.fromkeys([path, file_url_path(location.replace("%", "%25")) or path]))
    both = [unescaped(location), location]
    return list(dict.fromkeys(both if escaped else reversed(both)))


def names_in(spelling: str) -> list[str]:
    """Return the folders and the file, by either system's slashes, after any ".."."""
    names = [name for name in spelling.replace("\\", "/").split("/") if name not in ("", ".")]
    return names[len(names) - names[::-1].index("..") :] if ".." in names else names


def is_remote(location: str) -> bool:
    return _REMOTE.match(location) is not None


def _file_at(path: str) -> Path | None:
    if not os.path.isfile(path):
        return None
    found = Path(path)
    return found.parent.resolve() / found.name if ".." in path and ".." in found.parts else found


def fold_name(name: str) -> str:
    """A name that isn't UTF-8 is read as a list of the same age would be."""
    if has_bytes(name):
        name = os.fsencode(name).decode("cp1252", "replace")
    return folded(name)
