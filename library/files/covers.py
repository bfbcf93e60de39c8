"""Cover art: the picture in a file's tags, or else one beside it."""

import re
from contextlib import suppress
from pathlib import Path

from tinytag import TinyTag, TinyTagException

from hookline.common.errors import HooklineError
from hookline.common.paths import folded
from hookline.common.text_files import MEGABYTE, read_bytes
from hookline.library.files.file_types import AUDIO_SUFFIXES
from hookline.library.files.layout import find_layout
from hookline.library.files.path_tags import DISC_FOLDER

PICTURE_BYTES = 32 * MEGABYTE
_NAMES = ("cover", "folder", "front", "album", "albumart")
_FRONT = re.compile("front|cover")
_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".gif", ".bmp")


def cover_art(path: Path) -> bytes | None:
    """Return a picture file's bytes, not yet checked, or None if none can be read."""
    with suppress(OSError, HooklineError, TinyTagException):
        if path.is_file() and (picture := _embedded(path)) and len(picture) <= PICTURE_BYTES:
            return picture
    of_a_disc = DISC_FOLDER.fullmatch(path.parent.name)
    for folder in path.parents[: 2 if of_a_disc else 1]:
        with suppress(OSError, HooklineError):
            if beside := _picture_in(folder, path.stem):
                return read_bytes(beside, PICTURE_BYTES) or None
    return None


def _embedded(path: Path) -> bytes | None:
    with path.open("rb") as file:
        if layout := find_layout(file, file.seek(0, 2)):
            tag = TinyTag.get(f"audio.{layout.kind}", file_obj=file, duration=False, image=True)
            if (image := tag.images.any) or layout.kind != "m4a" or tag.title:
                return image.data if image else None
    # FFmpeg reads the other formats, and tags as QuickTime lays them out.
    from hookline.audio import decoding

    return decoding.cover_art(path)


def _picture_in(folder: Path, stem: str) -> Path | None:
    """Find the picture that is named after the track, or as covers are, or else the only one."""
    files = [file for file in sorted(folder.iterdir()) if not file.name.startswith(".")]
    pictures = {_words(file.stem): file for file in files if file.suffix.lower() in _SUFFIXES}
    track = _words(stem)
    tracks = {_words(file.stem) for file in files if file.suffix.lower() in AUDIO_SUFFIXES}

    def owner(picture: str) -> str | None:
        """The longest name in it wins: "Mix 1 Live Cover" is not the cover of "Mix 1"."""
        return max((name for name in (track, *tracks) if name in picture), key=len, default=None)

    def rank(picture: str) -> tuple[bool, bool]:
        return picture != track, not _FRONT.search(picture)

    owners = {picture: owner(picture) for picture in pictures}
    fronts = [picture for picture in pictures if " back " not in picture.replace(track, " ")]
    named = sorted((picture for picture in fronts if owners[picture] == track), key=rank)
    # Unless several tracks have one each, a picture that is named after one serves for all.
    apart = len(set(owners.values()) - {None}) > 1
    shared = [picture for picture in pictures if not (apart and owners[picture])]
    usual = [f" {name} " for name in _NAMES if f" {name} " in pictures]
    if not apart and usual and track not in pictures:
        named = [picture for picture in named if _FRONT.search(picture)]
    named += usual + [picture for picture in shared if _FRONT.search(picture) and picture in fronts]
    return next((pictures[name] for name in named or (shared if len(shared) == 1 else ())), None)


def _words(name: str) -> str:
    """Put a space on either side of each word, so that "Mix 1" is no part of "Mix 10"."""
    words = re.findall(r"[^\W_]+", folded(name))
    return f" {' '.join(words) or name} "
