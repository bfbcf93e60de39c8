"""Reading the text files that people save, showing their words safely, and writing files."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hookline.analysis.errors import HooklineError

MEGABYTE = 1 << 20
SIZE_LIMIT = 16 * MEGABYTE  # a playlist of 100,000 tracks fits

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile(r"\r*\n|\r")
_BREAKS = re.compile("[\t\n\v\f\r\x85\u2028\u2029]+")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DIRECTION_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069\ufeff]")


class FileError(HooklineError):
    """A file that cannot be read, understood or written."""


class TargetExistsError(FileError):
    """Writing would replace a file, and the user has not asked for that."""


def printable(text: object) -> str:
    """One harmless line: no escape codes, line breaks, direction overrides or raw bytes."""
    line = str(text)
    if line.isprintable():
        return line
    return _CONTROLS.sub("\ufffd", _DIRECTION_OVERRIDES.sub("", _BREAKS.sub(" ", line)))


def read_text(path: Path, limit: int = SIZE_LIMIT) -> str:
    """The file's text with "\\n" line ends. Split it on those: `splitlines` knows too many."""
    data = read_bytes(path, limit)
    try:
        return decode_text(data)
    except ValueError as error:
        raise FileError(f"{printable(path)} {error}") from None


def read_bytes(path: Path, limit: int = SIZE_LIMIT) -> bytes:
    """A regular file of at most `limit` bytes. Never waits on a pipe or a device."""
    name = printable(path)
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            raise FileError(
                f"{name} is {'a folder' if stat.S_ISDIR(mode) else 'a pipe or device'}, not a file"
            )
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise FileError(f"{name} does not exist") from None
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {name}: {_cause(error)}") from None
    if len(data) > limit:
        raise FileError(
            f"{name} is too large: the limit for such a file is {limit / MEGABYTE:g} MB"
        )
    return data


def decode_text(data: bytes) -> str:
    """From UTF-8, UTF-16, UTF-32 or CP1252. Raises ValueError for what is not text."""
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise ValueError(f"is cut off or damaged: it is not valid {encoding.upper()}") from None
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            # By line, because a file that two editors have saved can hold both encodings.
            text = "".join(map(_decode_line, data.removeprefix(codecs.BOM_UTF8).splitlines(True)))
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise ValueError("is not a text file")
    return _LINE_END.sub("\n", text.replace("\ufeff", ""))


def parse_number(text: str) -> float:
    """A finite number with a decimal point or a decimal comma. Raises ValueError otherwise."""
    if not re.fullmatch(r"[-+]?(\d{1,15}([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,2})?", text.strip()):
        raise ValueError(f"{printable(text.strip()[:40])!r} is not a number")
    return float(text.replace(",", "."))


def write_file(path: Path, content: str | bytes, *, overwrite: bool = False) -> None:
    """Write all of it or nothing. Text is UTF-8; file names in it keep their own bytes."""
    data = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    with new_file(path, overwrite=overwrite) as draft:
        draft.write_bytes(data)


@contextmanager
def new_file(path: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """A draft with the same extension, which becomes `path` if the block ends well."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    draft = (
        target.with_name(f".hookline-{os.urandom(6).hex()}{path.suffix}") if target.name else path
    )
    try:
        check_target(path, overwrite=overwrite)
        draft.touch(exist_ok=False)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            _publish(draft, target, overwrite)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise FileError(f"cannot write {printable(path)}: {_cause(error)}") from None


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
        raise FileError(f"cannot write {name}: {_cause(error)}") from None
    if not overwrite:
        raise TargetExistsError(f"{name} already exists; choose another name, or use --force")
    if not os.access(path, os.W_OK):
        raise FileError(f"cannot write {name}: it is read-only")


def make_folder(path: Path) -> None:
    """Make a folder and its parents, unless it is there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else _cause(error)
        raise FileError(f"cannot make the folder {printable(path)}: {cause}") from None


def _publish(draft: Path, target: Path, overwrite: bool) -> None:
    if not overwrite:
        with suppress(OSError):  # FAT and some network shares have no hard links
            os.link(draft, target)
            return
        check_target(target)
    elif target.exists():
        with suppress(OSError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
    draft.replace(target)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside most letters, digits and spaces.
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_line(line: bytes) -> str:
    """CP1252, unless the line is UTF-8 with at most a stray byte."""
    text = line.decode(errors="replace")
    stray = text.count("\ufffd") - line.count("\ufffd".encode())
    sound = sum(not character.isascii() for character in text) - stray
    return text if sound > stray or not stray else line.decode("cp1252", errors="replace")


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
