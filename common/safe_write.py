"""Writing files whole or not at all, and never over one unasked."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hookline.common.errors import FileError, TargetExistsError, cause_of
from hookline.common.paths import PRIVATE
from hookline.common.text import printable
from hookline.common.text_files import wide_encoding


def write_file(
    path: Path, content: str | bytes, *, overwrite: bool = False, private: bool = False
) -> None:
    """Write all of it or nothing. Text is UTF-8; file names in it keep their own bytes."""
    data = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    if overwrite and isinstance(content, str) and is_binary(path):
        raise FileError(f"cannot write {printable(path)}: it is not a text file, so it is kept")
    with new_file(path, overwrite=overwrite, private=private) as draft:
        draft.write_bytes(data)


@contextmanager
def new_file(path: Path, *, overwrite: bool = False, private: bool = False) -> Iterator[Path]:
    """A draft with the same extension, which becomes `path` if the block ends well."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    draft = (
        target.with_name(f".hookline-{os.urandom(6).hex()}{path.suffix}") if target.name else path
    )
    try:
        check_target(path, overwrite=overwrite)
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


def make_folder(path: Path) -> None:
    """Make a folder and its parents, unless it is there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else cause_of(error)
        raise FileError(f"cannot make the folder {printable(path)}: {cause}") from None


def is_binary(path: Path) -> bool:
    """Such as music or the library, which no slip of the hand may replace with text."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(4096)
            return b"\0" in head and not wide_encoding(head)
    return False


def _publish(draft: Path, target: Path, overwrite: bool) -> None:
    if not overwrite:
        with suppress(OSError):  # FAT and some network shares have no hard links
            os.link(draft, target)
            return
        check_target(target)
    draft.replace(target)
