"""Finds a playlist's entry whose path is from another machine, or from before a move."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from hookline.common.errors import AudioError
from hookline.library.files.locations import Locator, fold_name
from hookline.library.files.metadata import read_metadata
from hookline.library.files.tags import Tags

_SURE = 3  # parts of a path, as in Artist/Album/Song, that need no support from the tags
_NAMED = 3  # rivals in one message
_COMMON_WORDS = frozenset(("the", "and", "feat", "of", "a"))


class MovedFiles:
    """Matches the longest end of a path, beside the list and among the library's files."""

    def __init__(self, locator: Locator, library_files: Callable[[], Iterable[str]]) -> None:
        self._locator = locator
        self._library_files = library_files

    def find(self, names: list[str], caption: str) -> Path | None:
        """`caption` is the list's "Artist - Title". Raises LookupError rather than guess."""
        beside = self._locator.find_beside(names)
        known = map(Path, self._by_name.get(fold_name(names[-1]), ())) if names else ()
        shared = {path: _shared_end(path, names) for path in (*known, beside) if path}
        if not shared:
            return None
        longest = max(shared.values())
        rivals = sorted(path for path, length in shared.items() if length == longest)
        if longest >= _SURE and (len(rivals) == 1 or beside in rivals):
            return beside if beside and beside in rivals else rivals[0]
        support = {path: _support(path, names, caption) for path in rivals}
        confirmed = [path for path in rivals if support[path] > 0]
        if beside and beside in confirmed:
            return beside
        if len(confirmed) == 1:
            return confirmed[0]
        if len(rivals) > 1:
            more = f" or {len(rivals) - _NAMED:,} more" * (len(rivals) > _NAMED)
            raise LookupError(
                f"is left out: it could be {' or '.join(map(str, rivals[:_NAMED]))}{more}"
            )
        (path,) = rivals
        if support[path] == 0 and (path == beside or longest >= min(2, len(names))):
            return path
        raise LookupError(f"can't be found; {path} has its name, but may be another song")

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        files = defaultdict(list)
        for file in self._library_files():
            files[fold_name(os.path.basename(file))].append(file)  # noqa: PTH119
        return files


def _shared_end(path: Path, names: list[str]) -> int:
    pairs = zip(reversed(path.parts), reversed(names), strict=False)
    return sum(1 for _ in takewhile(lambda pair: fold_name(pair[0]) == fold_name(pair[1]), pairs))


def _support(path: Path, names: list[str], caption: str) -> int:
    """1 if the entry's words name the file's artist, -1 if they point elsewhere, and else 0."""
    tags = Tags()
    with suppress(OSError, AudioError):
        tags = read_metadata(path).tags
    artist, album = _words(f"{tags.artist} {tags.album_artist}"), _words(tags.album)
    said, folders = _words(" ".join([*names, caption])), _words(" ".join(path.parts[-_SURE:-1]))
    own = set(map(fold_name, path.parts))
    elsewhere = any(fold_name(name) not in own and name[1:] != ":" for name in names[-_SURE:-1])
    # Filed under its artist or album, while the entry has another folder there.
    if elsewhere and any(name & folders and not name & said for name in (artist, album)):
        return -1
    return 1 if artist & said else -1 if artist and " - " in caption else 0


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", fold_name(text))) - _COMMON_WORDS
