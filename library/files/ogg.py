"""Just enough of Ogg's framing to find a file's sound and length without reading all of it."""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from hookline.library.files.layout import read_at

_HEADER = 27
_PAGE_LIMIT = 65307
_OPUS_RATE = 48000


class OggPage(NamedTuple):
    offset: int
    granule: int  # samples up to its end; 0 in headers, and -1 if no packet ends on it
    serial: bytes
    body: int  # offset of the packets' bytes
    length: int

    def read(self, file: BinaryIO) -> bytes:
        return read_at(file, self.body, self.length)


def pages(file: BinaryIO, offset: int) -> Iterator[OggPage]:
    while len(head := read_at(file, offset, _HEADER + 255)) >= _HEADER and head[:4] == b"OggS":
        body, length = offset + _HEADER + head[26], sum(head[_HEADER : _HEADER + head[26]])
        granule = int.from_bytes(head[6:14], "little", signed=True)
        yield OggPage(offset, granule, head[14:18], body, length)
        offset = body + length


def last_pages(file: BinaryIO, start: int, size: int, least: int) -> list[OggPage]:
    """Those from `start` on that make up the last `least` bytes, or somewhat more."""
    offset = max(start, size - least - _PAGE_LIMIT)
    return list(
        pages(file, offset + max(0, read_at(file, offset, _PAGE_LIMIT + 5).find(b"OggS\0")))
    )


def ogg_duration(file: BinaryIO, size: int) -> float:
    """0 unless the file is one Vorbis or Opus stream."""
    first, tail = next(pages(file, 0), None), last_pages(file, 0, size, 0)
    if not (first and tail) or tail[-1].serial != first.serial:
        return 0.0
    header, samples = first.read(file), max(page.granule for page in tail)
    if header.startswith(b"OpusHead"):
        return max(0, samples - int.from_bytes(header[10:12], "little")) / _OPUS_RATE
    rate = int.from_bytes(header[12:16], "little") if header.startswith(b"\1vorbis") else 0
    return max(0, samples) / rate if rate else 0.0
