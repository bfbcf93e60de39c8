"""Finds a playlist's entry whose path is from another machine, or from before a move."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from itertools import chain, islice, product, takewhile
from pathlib import Path
from typing import NamedTuple

from hookline.common.errors import AudioError
from hookline.library.files.locations import Locator, fold_name
from hookline.library.files.metadata import read_metadata
from hookline.library.files.tags import Tags

_SURE = 3  # parts of a path, as in Artist/Album/Song, that need no support from the tags
_NAMED = 3  # rivals in one message
_ALL, _UNFILED = "*", "-"  # unfiled: no folder is named after the album
_COMMON_WORDS = frozenset(("the", "and", "feat", "of", "a"))


class _Clues(NamedTuple):
    """The words by which a file can be told from its namesakes."""

    artist: set[str]
    album: set[str]
    folders: set[str]  # the words in the names of its two nearest folders
    names: set[str]  # the whole names along its path


class _Namesakes:
    """The files whose paths end in the same `length` names. Each index is made when first used."""

    def __init__(self, files: list[str], length: int, clues: Callable[[Path], _Clues]) -> None:
        self._files, self.length, self._clues = files, length, clues

    def nearest(self, names: list[str]) -> "_Namesakes":
        """Return the files that share the longest end with this path."""
        group = self
        while group.length < len(names) and (
            longer := group._longer.get(fold_name(names[-1 - group.length]))
        ):
            group = longer
        return group

    @cached_property
    def paths(self) -> dict[Path, None]:
        """The files in order. Those that share no name at all are no namesakes."""
        return dict.fromkeys(sorted(map(Path, self._files)) if self.length else ())

    def by_artist(self, said: set[str], folders: set[str]) -> Iterator[Path]:
        """Yield, maybe more than once, the files that an entry's words and folders may confirm."""
        for word in said & self._artists.keys():
            shelves = self._artists[word]
            yield from chain.from_iterable(shelves.get(album, ()) for album in (_UNFILED, *said))
            in_folders = (shelves.get(f"/{name}", ()) for name in folders)
            yield from min(in_folders, key=len, default=shelves[_ALL])

    @cached_property
    def _longer(self) -> dict[str, "_Namesakes"]:
        files, length = defaultdict(list), self.length + 1
        for file in self._files:
            if len(names := file.rsplit(os.sep, length)) >= length:
                files[fold_name(names[-length])].append(file)
        return {name: _Namesakes(alike, length, self._clues) for name, alike in files.items()}

    @cached_property
    def _artists(self) -> dict[str, dict[str, list[Path]]]:
        """The files by each word of their artist, and then by each way that `_support` passes.

        Otherwise every entry would be set against all the albums of every "... Orchestra".
        """
        shelves: dict[str, dict[str, list[Path]]] = defaultdict(lambda: defaultdict(list))
        for path in self.paths:
            clues = self._clues(path)
            albums = clues.album if clues.album & clues.folders else [_UNFILED]
            for word, key in product(
                clues.artist, [_ALL, *albums, *(f"/{n}" for n in clues.names)]
            ):
                shelves[word][key].append(path)
        return shelves


class MovedFiles:
    """Matches the longest end of a path, beside the list and among the library's files."""

    def __init__(self, locator: Locator, library_files: Callable[[], Iterable[str]]) -> None:
        self._locator = locator
        self._library_files = library_files
        self._clues = cache(_read_clues)

    def find(self, names: list[str], caption: str) -> Path | None:
        """Return the file, given the list's "Artist - Title". Raises LookupError, not to guess."""
        beside, known = self._locator.find_beside(names), self._library.nearest(names)
        if beside and (length := _shared_end(beside, names)) > known.length:
            known = _Namesakes([str(beside)], length, self._clues)
        elif beside and length < known.length:
            beside = None
        unknown = [beside] if beside and beside not in known.paths else []
        if not (count := len(known.paths) + len(unknown)):
            return None
        rivals = sorted([*islice(known.paths, _NAMED), *unknown])[:_NAMED]
        if known.length >= _SURE and (count == 1 or beside):
            return beside or rivals[0]
        said = _words(" ".join([*names, caption]))
        folders = {fold_name(name) for name in names[-_SURE:-1] if name[1:] != ":"}

        def support(path: Path) -> int:
            return _support(self._clues(path), said, folders, captioned=" - " in caption)

        if beside and support(beside) > 0:
            return beside
        confirmed = (path for path in known.by_artist(said, folders) if support(path) > 0)
        if (first := next(confirmed, None)) and all(path == first for path in confirmed):
            return first
        if count > 1:
            more = f" or {count - _NAMED:,} more" * (count > _NAMED)
            raise LookupError(f"is left out: it could be {' or '.join(map(str, rivals))}{more}")
        (path,) = rivals
        if support(path) == 0 and (beside or known.length >= min(2, len(names))):
            return path
        raise LookupError(f"can't be found; {path} has its name, but may be another song")

    @cached_property
    def _library(self) -> _Namesakes:
        return _Namesakes(list(self._library_files()), 0, self._clues)


def _shared_end(path: Path, names: list[str]) -> int:
    pairs = zip(reversed(path.parts), reversed(names), strict=False)
    return sum(1 for _ in takewhile(lambda pair: fold_name(pair[0]) == fold_name(pair[1]), pairs))


def _read_clues(path: Path) -> _Clues:
    tags = Tags()
    with suppress(OSError, AudioError):
        tags = read_metadata(path).tags
    return _Clues(
        _words(f"{tags.artist} {tags.album_artist}"),
        _words(tags.album),
        _words(" ".join(path.parts[-_SURE:-1])),
        set(map(fold_name, path.parts)),
    )


def _support(file: _Clues, said: set[str], folders: set[str], *, captioned: bool) -> int:
    """Return 1 if the entry names the file's artist, -1 if it points elsewhere, and else 0."""
    # The file lies under its artist or album, while the entry has another folder there.
    if not folders <= file.names and any(
        name & file.folders and not name & said for name in (file.artist, file.album)
    ):
        return -1
    return 1 if file.artist & said else -1 if file.artist and captioned else 0


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", fold_name(text))) - _COMMON_WORDS
