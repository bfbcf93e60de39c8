"""Finds the file that a playlist or cue sheet means, however its author's system spelt it."""

import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from hookline.common.paths import file_url_path, folded, unescaped

MAX_LENGTH = 4096  # no system has longer paths
_LONGEST_END = 8  # folders and name of a foreign path that are tried beside the list


class Locator:
    """For one list, in `folder`. It remembers the folders that it has read."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._listings: dict[Path, dict[str, str]] = {}

    def find(self, location: str, *, escaped: bool = False) -> Path | None:
        """`escaped` says that %20 most likely stands for a space, even without "file:"."""
        tries = spellings(location, escaped=escaped)
        for spelling in tries:
            if _is_file(path := self._folder / spelling):
                return _without_dots(path)
        return next(filter(None, map(self._find_loosely, tries)), None)

    def find_beside(self, names: list[str]) -> Path | None:
        """The longest end of a path that leads from the list's folder to a file."""
        ends = (names[start:] for start in range(max(0, len(names) - _LONGEST_END), len(names)))
        return next(filter(None, (self._descend(self._folder, end) for end in ends)), None)

    def find_stem(self, stems: Iterable[str], suffixes: Collection[str]) -> Path | None:
        """A file in the list's folder with one of these stems, and any of the suffixes."""
        listing = self._listing(self._folder)
        for stem in (fold_name(re.split(r"[\\/]", stem)[-1]) for stem in stems):
            for name in (stem, *(stem + suffix for suffix in sorted(suffixes))):
                if name in listing and Path(name).suffix in suffixes:
                    return self._folder / listing[name]
        return None

    def _find_loosely(self, spelling: str) -> Path | None:
        """With backslashes, another case or other accents."""
        text = spelling.replace("\\", "/")
        names = [name for name in text.split("/") if name not in ("", ".")]
        if text.startswith("~/"):
            return self._descend(Path.home(), names[1:])
        absolute = re.match(r"/|[A-Za-z]:/", text)
        return self._descend(Path(self._folder.anchor) if absolute else self._folder, names)

    def _descend(self, path: Path, names: list[str]) -> Path | None:
        for name in names:
            actual = (
                name if os.path.lexists(path / name) else self._listing(path).get(fold_name(name))
            )
            if actual is None:
                return None
            path /= actual
        return _without_dots(path) if _is_file(path) else None

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            try:
                names = sorted(child.name for child in folder.iterdir())
            except (OSError, ValueError):
                names = []
            self._listings[folder] = {fold_name(name): name for name in names}
        return self._listings[folder]


def spellings(location: str, *, escaped: bool = False) -> list[str]:
    """The paths that it may mean, the likeliest first."""
    if not 0 < len(location) <= MAX_LENGTH or is_remote(location):
        return []
    if (path := file_url_path(location)) is not None:
        # Some programs put "file://" before a path and escape nothing, not even a %.
        return list(dict.fromkeys([path, file_url_path(location.replace("%", "%25")) or path]))
    both = [unescaped(location), location]
    return list(dict.fromkeys(both if escaped else reversed(both)))


def names_in(spelling: str) -> list[str]:
    """The folders and the file, by either system's slashes, after any ".."."""
    names: list[str] = []
    for name in re.split(r"[\\/]", spelling):
        names = [] if name == ".." else names if name in ("", ".") else [*names, name]
    return names


def is_remote(location: str) -> bool:
    return re.match(r"(?!file:)[a-z][a-z0-9+.-]+://", location, re.IGNORECASE) is not None


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises if the name is too long)


def _without_dots(path: Path) -> Path:
    return path.parent.resolve() / path.name if ".." in path.parts else path


def fold_name(name: str) -> str:
    """A name that isn't UTF-8 is read as a list of the same age would be."""
    if re.search("[\udc80-\udcff]", name):
        name = os.fsencode(name).decode("cp1252", "replace")
    return folded(name)
