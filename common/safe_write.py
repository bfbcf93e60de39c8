"""Writing files whole or not at all, and never over one unasked."""

import codecs
import os
import re
import stat
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path

from hookline.common.errors import FileError, TargetExistsError, cause_of
from hookline.common.paths import PRIVATE
from hookline.common.text import printable

DRAFT_PREFIX = ".hookline-"
_DRAFT = re.compile(r"\.hookline-[0-9a-f]{12}(?:-(?P<machine>[0-9a-f]{8})-(?P<pid>[0-9]{1,9}))?\b")
_DRAFT_LIFE = 24 * 3600  # seconds without a write, after which nobody is still at work on it


def write_file(
    path: Path, content: bytes | Iterable[str], *, overwrite: bool = False, private: bool = False
) -> None:
    """Write all or nothing. Text, whole or in pieces, is UTF-8; file names keep their own bytes."""
    if overwrite and not isinstance(content, bytes) and is_binary(path):
        raise FileError(f"cannot write {printable(path)}: it is not a text file, so it is kept")
    with new_file(path, overwrite=overwrite, private=private) as draft, draft.open("wb") as file:
        if isinstance(content, bytes):
            file.write(content)
        else:
            pieces = [content] if isinstance(content, str) else content
            file.writelines(piece.encode(errors="surrogateescape") for piece in pieces)


@contextmanager
def new_file(path: Path, *, overwrite: bool = False, private: bool = False) -> Iterator[Path]:
    """Yield a draft with the same extension, which becomes `path` if the block ends well."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    name = f"{DRAFT_PREFIX}{os.urandom(6).hex()}-{_machine()}-{os.getpid()}{path.suffix}"
    draft = target.parent / name
    try:
        check_target(path, overwrite=overwrite)
        _clear_drafts(target.parent)
        draft.touch(PRIVATE if private else 0o666, exist_ok=False)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if not private:
                with suppress(OSError):  # it keeps the permissions of the file that it replaces
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
            _publish(draft, target, overwrite)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise FileError(f"cannot write {printable(path)}: {cause_of(error)}") from None


def check_target(path: Path, *, overwrite: bool = False) -> None:
    """Raise now what writing to `path` would raise after long work."""
    name = printable(path)
    try:
        if not path.parent.is_dir():
            raise FileError(f"cannot write {name}: there is no folder {printable(path.parent)}")
        if not path.exists():
            return
        if not path.is_file():
            raise FileError(f"cannot write {name}: it is a folder, pipe or device")
    except OSError as error:
        raise FileError(f"cannot write {name}: {cause_of(error)}") from None
    if not overwrite:
        raise TargetExistsError(f"{name} already exists; choose another name, or use --force")
    if not os.access(path, os.W_OK):
        raise FileError(f"cannot write {name}: it is read-only")


def clear_if_abandoned(path: Path) -> None:
    """Remove a draft whose writer was killed. Any other file is left alone."""
    if draft := _DRAFT.match(path.name):
        import psutil

        with suppress(OSError):
            ended = draft["machine"] == _machine() and not psutil.pid_exists(int(draft["pid"]))
            if ended or time.time() - path.lstat().st_mtime > _DRAFT_LIFE:
                path.unlink()


def make_folder(path: Path) -> None:
    """Make a folder and its parents, unless it is there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else cause_of(error)
        raise FileError(f"cannot make the folder {printable(path)}: {cause}") from None


def is_binary(path: Path) -> bool:
    """Say whether it is a file such as music, which no slip of the hand may replace with text."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(4096)
            return b"\0" in head and not head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return False


@lru_cache(maxsize=1)  # or an export of many files would list their folder for each
def _clear_drafts(folder: Path) -> None:
    for path in folder.glob(f"{DRAFT_PREFIX}*"):
        clear_if_abandoned(path)


@cache
def _machine() -> str:
    """Return a mark of this machine: in a shared folder, another's process numbers mean nothing."""
    import socket

    return f"{zlib.crc32(os.fsencode(socket.gethostname())):08x}"


def _publish(draft: Path, target: Path, overwrite: bool) -> None:
    if not overwrite:
        with suppress(OSError):  # FAT and some network shares have no hard links
            os.link(draft, target)
            return
        check_target(target)
    draft.replace(target)
