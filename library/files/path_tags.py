"""Takes from a file's path the names that its tags leave out."""

import re
from collections.abc import Callable, Set
from pathlib import Path

from hookline.common.text_files import decode_fields
from hookline.library.files.tags import Tags, tidy

# "03 Title", "3. Title" and "1-03 Title" are numbered; "99 Luftballons" and "7 Years" are not.
_NUMBERED = re.compile(
    r"(?:(?P<disc>\d)-(?=\d\d))?(?P<number>\d{1,3}(?= - |[.)] ?\D)|[0-2]\d(?=[ _-]))[ ._)-]+(?=\S)"
)
_MAYBE_NUMBERED = re.compile(r"([0-9]{1,3})[ _-]+(?=\S)")
_RUN = 3  # files with consecutive numbers, which are then no part of their titles
DISC_FOLDER = re.compile(r"(?:cd|dis[ck])[ _-]?(\d{1,2})", re.IGNORECASE)


def fill_from_path(
    tags: Tags, path: Path, root: Path | None, numbers_in: Callable[[Path], Set[int]] | None = None
) -> Tags:
    """Read "Artist/Album/CD 1/03 Artist - Title"; only folders below `root` count."""
    if tags.title and tags.artist:
        return tags
    below = path.parent.parts[len(root.parts) :] if root else ()
    *folders, stem = (tidy(name) for name in decode_fields([*below, path.stem]))
    disc = number = None
    if folders and (found := DISC_FOLDER.fullmatch(folders[-1])):
        disc, folders = int(found[1]), folders[:-1]
    if " " not in stem and "_-_" in stem:
        stem = stem.replace("_", " ")
    if found := _NUMBERED.match(stem):
        disc = int(found["disc"]) if found["disc"] else disc
        number, stem = int(found["number"]), stem[found.end() :]
    elif numbers_in and (found := _MAYBE_NUMBERED.match(stem)):
        counted = _in_a_run(int(found[1]), numbers_in(path.parent))
        number, stem = (int(found[1]), stem[found.end() :]) if counted else (None, stem)
    artist, _, title = stem.partition(" - ")
    if not title or (tags.title and tags.title == stem):
        artist, title = "", stem
    if tags.title:  # somebody tagged this file: its folder is less likely to be an album
        return tags._replace(artist=artist or tags.album_artist)
    owner, album = ["", "", *folders][-2:]
    if " - " in album and not album[:4].isdigit():
        owner, _, album = album.partition(" - ")
    return tags._replace(
        title=title or tidy(path.name) or "?",
        artist=tags.artist or artist or tags.album_artist or owner,
        album=tags.album or album,
        disc=tags.disc or disc,
        number=tags.number or number,
    )


def leading_numbers(folder: Path) -> set[int]:
    try:
        return {
            int(found[1])
            for file in folder.iterdir()
            if (found := _MAYBE_NUMBERED.match(file.name))
        }
    except OSError:
        return set()


def _in_a_run(number: int, numbers: Set[int]) -> bool:
    firsts = range(number - _RUN + 1, number + 1)
    return any(set(range(first, first + _RUN)) <= numbers for first in firsts)
