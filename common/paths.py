"""Paths as people type them, and as each system's disks spell and date them."""

import os
import re
import shlex
import stat
import sys
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

PRIVATE = 0o600  # the mode of a file that holds a listening history
_FILE_URL = re.compile(r"(?i)file:(?://(?![a-z][:|])([^/]*))?(.*)", re.DOTALL)


def dropped_path(text: str) -> Path:
    """From a prompt, where a terminal drops a file in quotes, with backslashes or as a URL."""
    meant = plain = text.strip()
    if len(plain) > 1 and plain[0] == plain[-1] == '"' and sys.platform == "win32":
        meant = plain[1:-1]
    elif sys.platform == "win32":  # a backslash parts folders; PowerShell puts "& " first
        meant = re.sub(r"^(?:& )?'(.*)'$", lambda found: found[1].replace("''", "'"), plain)
    elif plain.startswith(("'", '"')) or "\\" in plain:
        with suppress(ValueError):
            meant = " ".join(shlex.split(plain))
    if (url := file_url_path(meant)) is not None:
        meant = unescaped(url)
    paths = [Path(os.path.expanduser(name)) for name in (text, plain, meant)]  # noqa: PTH111
    return next(filter(os.path.lexists, paths), paths[-1])


def file_url_path(url: str) -> str | None:
    """Still escaped, or None if it is no file: URL. A file on a server is //server/share/…"""
    if not (found := _FILE_URL.fullmatch(url)):
        return None
    host, path = found[1] or "", re.sub(r"^/+([A-Za-z])[:|]", r"\1:", found[2])
    if host.lower() in ("", "localhost"):
        return path
    import socket

    return path if host.lower() == socket.gethostname().lower() else f"//{host}{path}"


def unescaped(url_path: str) -> str:
    """Without a URL's %20. Bytes that aren't UTF-8 are kept, as they are in file names."""
    return unquote_to_bytes(url_path.encode(errors="surrogateescape")).decode(
        errors="surrogateescape"
    )


def folded(name: str) -> str:
    """Equal for names that a disk which ignores case takes for the same."""
    return unicodedata.normalize("NFC", name).casefold()


def real_path(path: Path) -> Path:
    """Absolute, through links, and spelt as on the disk: a place has one such path."""
    return as_on_disk(Path(os.path.realpath(path)))


def as_on_disk(path: Path) -> Path:
    """An absolute path in its own case and accents, where the disk would take any."""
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
    """Takes all rights to a file from everyone but its owner, if it is there and the disk can."""
    with suppress(OSError, TypeError):  # Windows takes no descriptor
        mode = os.stat(file).st_mode  # noqa: PTH116
        if stat.S_ISREG(mode) and mode & 0o077:
            os.chmod(file, mode & 0o700)  # noqa: PTH101


def inode_of(status: os.stat_result) -> int:
    """Cut to fit SQLite's signed integers. 0 where the system doesn't tell."""
    return status.st_ino & (1 << 63) - 1


def change_time(path: bytes, status: os.stat_result) -> int:
    """Of the last change to a file's content or attributes, which no editor can set back."""
    # On Windows st_ctime is the time of creation. NTFS has the other, but Python doesn't tell it.
    return _ntfs_change_time(os.fsdecode(path)) if sys.platform == "win32" else status.st_ctime_ns


def _ntfs_change_time(path: str) -> int:
    """0 where the disk has none, as on FAT."""
    import ctypes

    read_attributes, share_all, open_existing, basic_info = 0x80, 7, 3, 0
    kernel, info = _kernel32(), (ctypes.c_int64 * 5)()  # four times, and the attributes
    handle = kernel.CreateFileW(path, read_attributes, share_all, None, open_existing, 0, None)
    if handle != ctypes.c_void_p(-1).value:
        handle = ctypes.c_void_p(handle)
        kernel.GetFileInformationByHandleEx(handle, basic_info, info, ctypes.sizeof(info))
        kernel.CloseHandle(handle)
    return int(info[3])


@cache
def _kernel32() -> Any:
    import ctypes

    kernel = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined]
    kernel.CreateFileW.restype = ctypes.c_void_p
    return kernel
