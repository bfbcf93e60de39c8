"""Reading the text files that people save."""

import codecs
import re
import stat
from pathlib import Path

from hookline.common.code_pages import code_page_of
from hookline.common.errors import FileError, cause_of
from hookline.common.text import printable

MEGABYTE = 1 << 20
SIZE_LIMIT = 16 * MEGABYTE  # a playlist of 100,000 tracks fits

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, limit: int = SIZE_LIMIT, most_lines: int | None = None) -> str:
    """The file's text with "\\n" line ends. Split it on those: `splitlines` knows too many."""
    data = read_bytes(path, limit, most_lines)
    try:
        return decode_text(data)
    except ValueError as error:
        raise FileError(f"{printable(path)} {error}") from None


def read_bytes(path: Path, limit: int = SIZE_LIMIT, most_lines: int | None = None) -> bytes:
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
        raise FileError(f"cannot read {name}: {cause_of(error)}") from None
    if len(data) > limit:
        raise FileError(
            f"{name} is too large: the limit for such a file is {limit / MEGABYTE:g} MB"
        )
    if most_lines and max(data.count(b"\n"), data.count(b"\r") // 2) > most_lines:
        raise FileError(f"{name} is too long: the limit for such a file is {most_lines:,} lines")
    return data


def decode_text(data: bytes) -> str:
    """From Unicode, a code page that shows in the text, or else CP1252. Raises ValueError."""
    if encoding := wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise ValueError(f"is cut off or damaged: it is not valid {encoding.upper()}") from None
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = _decode_legacy(data.removeprefix(codecs.BOM_UTF8))
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise ValueError("is not a text file")
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text.replace("\ufeff", "")


def parse_number(text: str) -> float:
    """A finite number with a decimal point or a decimal comma. Raises ValueError otherwise."""
    if not re.fullmatch(r"[-+]?(\d{1,15}([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,2})?", text.strip()):
        raise ValueError(f"{printable(text.strip()[:40])!r} is not a number")
    return float(text.replace(",", "."))


def wide_encoding(data: bytes) -> str | None:
    """The kind of UTF-16 or UTF-32 that these bytes are in, if any."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside most letters, digits and spaces.
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(data: bytes) -> str:
    """By line, because a file that two editors have saved can hold UTF-8 and a code page."""
    if b"\0" in data.rstrip(b"\0\x1a"):
        raise ValueError("is not a text file")
    lines = data.splitlines(True)
    unusual = [line for line in lines if not line.isascii()]
    foreign = [line for line in unusual if _has_strays(line)]
    if (page := code_page_of(foreign)) and 2 * len(foreign) > len(unusual):
        return data.decode(page, errors="replace")  # a few of its lines may pass for UTF-8
    return "".join(
        line.decode("utf-8" if _is_utf8(line) else page or "cp1252", errors="replace")
        for line in lines
    )


def _has_strays(line: bytes) -> bool:
    return len(line.decode(errors="ignore").encode()) < len(line)


def _is_utf8(line: bytes) -> bool:
    """A stray byte among sound letters is damage, not a sign of a code page."""
    text = line.decode(errors="replace")
    stray = text.count("\ufffd") - line.count("\ufffd".encode())
    return not stray or len(text) - len(text.encode("ascii", "ignore")) > 2 * stray
