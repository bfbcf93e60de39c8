"""Paths as people type them, and as each system's disks spell them."""

import os
import re
import shlex
import stat
import unicodedata
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

PRIVATE = 0o600  # the mode of a file that holds a listening history


def dropped_path(text: str) -> Path:
    """Read a prompt, where a terminal drops a file in quotes, with backslashes or as a URL."""
    meant = plain = text.strip().replace(os.sep, "/")
    if plain.startswith(("'", '"')) or "\\" in plain:
        with suppress(ValueError):
            meant = " ".join(shlex.split(plain))
    names = (text, plain, file_url_path(meant) or meant)
    paths = [Path(os.path.expanduser(name)) for name in names]  # noqa: PTH111
    return next(filter(os.path.lexists, paths), paths[-1])


def file_url_path(url: str) -> str | None:
    """Return the path of a file: URL, or None for other text. A server's is //server/share/…"""
    if url[:5].lower() != "file:":
        return None
    import socket

    try:  # many programs leave ? and # unescaped, and a file has no query or fragment
        parts = urlsplit(url.replace("?", "%3F").replace("#", "%23"))
    except ValueError:
        return None
    local = parts.netloc.lower() in ("", "localhost", socket.gethostname().lower())
    path = unescaped(parts.path if local else f"//{parts.netloc}{parts.path}")
    return re.sub(r"^/+([A-Za-z])[:|]", r"\1:", path)  # a drive's letter comes first


def unescaped(url_path: str) -> str:
    """Undo a URL's %20. Bytes that aren't UTF-8 are kept, as they are in file names."""
    return unquote(url_path, errors="surrogateescape")


def folded(name: str) -> str:
    """Return one spelling for all the names that a disk which ignores case takes for the same."""
    return unicodedata.normalize("NFC", name).casefold()


def real_path(path: Path) -> Path:
    """Return the one path of a place: absolute, through links, and spelt as on the disk."""
    return as_on_disk(Path(os.path.realpath(path)))


def as_on_disk(path: Path) -> Path:
    """Give an absolute path its own case and accents, where the disk would take any."""
    spelt = path.anchor
    for name in path.parts[1:]:
        other = os.path.join(spelt, name.swapcase())  # noqa: PTH118
        if not name.isascii() or (name != name.swapcase() and os.path.lexists(other)):
            with suppress(OSError, ValueError):
                os.lstat(os.path.join(spelt, name))  # noqa: PTH118
                names = _listing(spelt, os.stat(spelt).st_mtime_ns)  # noqa: PTH116
                alike = names.get(folded(name), [name])
                name = name if name in alike else alike[0]
        spelt = os.path.join(spelt, name)  # noqa: PTH118
    return Path(spelt)


@lru_cache(maxsize=64)
def _listing(folder: str, _modified: int) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name in os.listdir(folder):  # noqa: PTH208
        names.setdefault(folded(name), []).append(name)
    return names


def make_private(file: Path | int) -> None:
    """Take all rights to a file from everyone but its owner, if it is there and the disk can."""
    with suppress(OSError, TypeError):  # Windows takes no descriptor
        mode = os.stat(file).st_mode  # noqa: PTH116
        if stat.S_ISREG(mode) and mode & 0o077:
            os.chmod(file, mode & 0o700)  # noqa: PTH101


def inode_of(status: os.stat_result) -> int:
    """Return the inode, cut to fit SQLite's signed integers. It is 0 where the disk has none."""
    return status.st_ino & (1 << 63) - 1
