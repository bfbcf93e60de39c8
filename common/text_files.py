"""Reading the text that people save: in files, and in the tags of their music."""

import codecs
import re
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from hookline.common.errors import FileError, cause_of
from hookline.common.text import printable

MEGABYTE = 1 << 20
SIZE_LIMIT = 16 * MEGABYTE  # a playlist of 100,000 tracks fits

# These are Unicode, the code pages of Windows, and three of Unix. Given all that it knows, chardet
# would take more short Western texts for something rare.
_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
_LATIN = (*_UNICODE, "cp1250", "cp1252", "cp1254", "cp1257", "iso8859-2")
_ANY_SCRIPT = (
    *(*_LATIN, "cp1251", "koi8-r", "cp1253", "iso8859-7", "cp1255", "cp1256", "cp874"),
    *("cp932", "cp949", "gb18030", "big5hkscs"),
)
_WIDE = ("utf-16", "utf-32")
_UNDECODED = re.compile("[\udc80-\udcff]")  # bytes, as errors="surrogateescape" keeps them


def read_text(path: Path, limit: int = SIZE_LIMIT, most_lines: int | None = None) -> str:
    """Return the text with "\\n" line ends. Split it on those: `splitlines` knows too many."""
    data = read_bytes(path, limit, most_lines)
    try:
        return decode_text(data)
    except ValueError as error:
        raise FileError(f"{printable(path)} {error}") from None


def read_bytes(path: Path, limit: int = SIZE_LIMIT, most_lines: int | None = None) -> bytes:
    """Read a regular file of at most `limit` bytes. It never waits on a pipe or a device."""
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
    """Return a file's bytes as text with "\\n" line ends. Raises ValueError."""
    wide = b"\0" in data.rstrip(b"\0\x1a")  # it is UTF-16 or UTF-32, or no text at all
    encoding = _encoding_of([data] if wide else data.rstrip(b"\0\x1a").split(b"\n"))
    try:
        text = data.decode(encoding, "strict" if encoding.startswith(_WIDE) else "replace")
    except UnicodeDecodeError:
        raise ValueError(f"is cut off or damaged: it is not valid {encoding.upper()}") from None
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise ValueError("is not a text file")
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text.replace("\ufeff", "")


def decode_fields(fields: Sequence[str]) -> list[str]:
    """Decode those of one file's tags or names that still hold bytes, all in one encoding."""
    undecoded = {f: f.encode(errors="surrogateescape") for f in fields if has_bytes(f)}
    # The longest comes last, where chardet forgives a letter that was cut in half.
    encoding = _encoding_of(sorted(undecoded.values(), key=len))
    return [undecoded[f].decode(encoding, "replace") if f in undecoded else f for f in fields]


def has_bytes(text: str) -> bool:
    return not text.isascii() and _UNDECODED.search(text) is not None


def parse_number(text: str) -> float:
    """Read a finite number with a decimal point or a decimal comma, or raise ValueError."""
    if not re.fullmatch(r"[-+]?(\d{1,15}([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,2})?", text.strip()):
        raise ValueError(f"{printable(text.strip()[:40])!r} is not a number")
    return float(text.replace(",", "."))


def _encoding_of(pieces: Sequence[bytes]) -> str:
    # Plain pieces say nothing of the code page, and would drown the others.
    sample = b" ".join(piece for piece in pieces if not piece.isascii() or b"\0" in piece)
    with suppress(UnicodeDecodeError):
        if sample.startswith(codecs.BOM_UTF8) or "\0" not in sample.decode():
            return "utf-8"  # there is nothing to guess, and chardet takes 50 ms to load
    import chardet

    # Offered other scripts for accents that stand alone, it reads whole Italian songs as Russian.
    offered = _ANY_SCRIPT if re.search(rb"[\x80-\xff]{2}", sample) else _LATIN
    found = chardet.detect(sample, include_encodings=offered, compat_names=False)
    return found["encoding"] or "cp1252"  # it names none for a text with control codes
