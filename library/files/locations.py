"""Finds the file that a playlist or cue sheet means, however its author's system spelt it."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterable
from pathlib import Path
from urllib.parse import unquote_to_bytes

MAX_LENGTH = 4096  # no system has longer paths
_FILE_URL = re.compile(r"file:(?://(?:localhost)?)?", re.IGNORECASE)
_TAIL = 4  # folders and name of a foreign path that are tried beside the list


class Locator:
    """For one list, in `folder`. It remembers the folders that it has read."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._listings: dict[Path, dict[str, str]] = {}

    def find(self, location: str, *, escaped: bool = False) -> Path | None:
        """`escaped` says that %20 most likely stands for a space, even without "file:"."""
        if not 0 < len(location) <= MAX_LENGTH or is_remote(location):
            return None
        if url := _FILE_URL.match(location):
            location, escaped = re.sub(r"^/(?=[A-Za-z]:)", "", location[url.end() :]), True
        unescaped = os.fsdecode(unquote_to_bytes(location.encode(errors="surrogateescape")))
        spellings = dict.fromkeys((unescaped, location) if escaped else (location, unescaped))
        for spelling in spellings:
            if _is_file(path := self._folder / spelling):
                return _without_dots(path)
        return next(filter(None, map(self._find_loosely, spellings)), None)

    def find_stem(self, stems: Iterable[str], suffixes: Collection[str]) -> Path | None:
        """A file in the list's folder with one of these stems, and any of the suffixes."""
        listing = self._listing(self._folder)
        for stem in (_fold(re.split(r"[\\/]", stem)[-1]) for stem in stems):
            for name in (stem, *(stem + suffix for suffix in sorted(suffixes))):
                if name in listing and Path(name).suffix in suffixes:
                    return self._folder / listing[name]
        return None

    def _find_loosely(self, spelling: str) -> Path | None:
        """With backslashes, another case, other accents, or from another machine."""
        text = spelling.replace("\\", "/")
        names = [name for name in text.split("/") if name not in ("", ".")]
        tries = [(self._folder, names)]
        if text.startswith("~/"):
            tries = [(Path.home(), names[1:])]
        elif re.match(r"/|[A-Za-z]:/", text):
            tails = [(self._folder, names[-count:]) for count in range(_TAIL, 0, -1)]
            tries = [(Path(self._folder.anchor), names), *tails]
        return next(filter(None, (self._descend(*attempt) for attempt in tries)), None)

    def _descend(self, path: Path, names: list[str]) -> Path | None:
        for name in names:
            actual = name if os.path.lexists(path / name) else self._listing(path).get(_fold(name))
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
            self._listings[folder] = {_fold(name): name for name in names}
        return self._listings[folder]


def is_remote(location: str) -> bool:
    return re.match(r"(?!file:)[a-z][a-z0-9+.-]+://", location, re.IGNORECASE) is not None


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises if the name is too long)


def _without_dots(path: Path) -> Path:
    return path.parent.resolve() / path.name if ".." in path.parts else path


def _fold(name: str) -> str:
    """A name that isn't UTF-8 is read as a list of the same age would be."""
    if re.search("[\udc80-\udcff]", name):
        name = os.fsencode(name).decode("cp1252", "replace")
    return unicodedata.normalize("NFC", name).casefold()
