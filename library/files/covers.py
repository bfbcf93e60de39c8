"""Cover art: the picture in a file's tags, or else one beside it."""

from contextlib import suppress
from pathlib import Path

from tinytag import TinyTag, TinyTagException

from hookline.common.errors import HooklineError
from hookline.common.text_files import MEGABYTE, read_bytes
from hookline.library.files.layout import find_layout
from hookline.library.files.path_tags import DISC_FOLDER

MAX_BYTES = 32 * MEGABYTE
_NAMES = ("cover", "folder", "front", "album", "albumart")
_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".gif", ".bmp")


def cover_art(path: Path) -> bytes | None:
    """A picture file's bytes, not yet checked. None if there is none or it can't be read."""
    with suppress(OSError, HooklineError, TinyTagException):
        if path.is_file() and (picture := _embedded(path)) and len(picture) <= MAX_BYTES:
            return picture
    of_a_disc = DISC_FOLDER.fullmatch(path.parent.name)
    for folder in path.parents[: 2 if of_a_disc else 1]:
        with suppress(OSError, HooklineError):
            if beside := _picture_in(folder, path.stem):
                return read_bytes(beside, MAX_BYTES) or None
    return None


def _embedded(path: Path) -> bytes | None:
    with path.open("rb") as file:
        if layout := find_layout(file, file.seek(0, 2)):
            tag = TinyTag.get(f"audio.{layout.kind}", file_obj=file, duration=False, image=True)
            return image.data if (image := tag.images.any) else None
    from hookline.audio import decoding

    return decoding.cover_art(path)


def _picture_in(folder: Path, stem: str) -> Path | None:
    """Named after the track, or as covers are, or else the only one there."""
    pictures = {
        file.stem.casefold(): file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in _SUFFIXES and not file.name.startswith(".")
    }
    named = [pictures[name] for name in (stem.casefold(), *_NAMES) if name in pictures]
    named += [file for name, file in pictures.items() if "front" in name or "cover" in name]
    return named[0] if named else next(iter(pictures.values())) if len(pictures) == 1 else None
