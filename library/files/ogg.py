"""Just enough of Ogg's framing to find a file's sound, length and tags without reading it all."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from hookline.library.files.layout import read_at
from hookline.library.files.tags import MAX_BLOCK

_HEADER = 27
_PAGE_FIELDS = struct.Struct("<6xq4s8xB")  # the granule, serial number and count of segments
_PAGE_LIMIT = 65307
_OPUS_RATE = 48000
_USUAL_PACKET = 1024  # samples at most, in Vorbis and Opus as encoders are usually set
# By the start of a stream's first packet: how many bytes of the second precede the comments.
_COMMENT_OFFSETS = {b"\1vorb": 7, b"OpusH": 8, b"\x7fFLAC": 4, b"Speex": 0}


class OggPage(NamedTuple):
    offset: int
    granule: int  # samples up to its end; 0 in headers, and -1 if no packet ends on it
    serial: bytes
    body: int  # offset of the packets' bytes
    segments: bytes  # their lengths; one below 255 ends a packet
    length: int

    def read(self, file: BinaryIO) -> bytes:
        return read_at(file, self.body, self.length)

    def packets_ending(self) -> int:
        return len(self.segments) - self.segments.count(255)


def pages(file: BinaryIO, offset: int) -> Iterator[OggPage]:
    while len(head := read_at(file, offset, _HEADER + 255)) >= _HEADER and head[:4] == b"OggS":
        granule, serial, count = _PAGE_FIELDS.unpack_from(head)
        segments = head[_HEADER : _HEADER + count]
        body, length = offset + _HEADER + count, sum(segments)
        yield OggPage(offset, granule, serial, body, segments, length)
        offset = body + length


def last_pages(file: BinaryIO, start: int, size: int, least: int) -> list[OggPage]:
    """Return the pages from `start` on that make up the last `least` bytes, or somewhat more."""
    offset = max(start, size - least - _PAGE_LIMIT)
    return list(
        pages(file, offset + max(0, read_at(file, offset, _PAGE_LIMIT + 5).find(b"OggS\0")))
    )


def comment_block(file: BinaryIO) -> bytes:
    """Return the comments and what follows, or nothing unless the first stream is sound."""
    stream = pages(file, 0)
    first = next(stream, None)
    if not first or (skip := _COMMENT_OFFSETS.get(first.read(file)[:5])) is None:
        return b""
    block = bytearray()
    for page in stream:
        if page.serial == first.serial:
            block += page.read(file)
            if page.packets_ending():
                break
        if page.offset > MAX_BLOCK:
            break
    return bytes(block[skip:])


def duration(file: BinaryIO, size: int) -> float:
    """Return 0 unless the file is one Vorbis or Opus stream whose clock starts at zero."""
    stream = pages(file, 0)
    first, tail = next(stream, None), last_pages(file, 0, size, 0)
    if not (first and tail) or tail[-1].serial != first.serial:
        return 0.0
    opening = next((page for page in stream if page.granule > 0), None)
    if not opening or opening.granule > _USUAL_PACKET * opening.packets_ending():
        return 0.0  # cut from a broadcast or a longer file
    header, samples = first.read(file), max(page.granule for page in tail)
    if header.startswith(b"OpusHead"):
        return max(0, samples - int.from_bytes(header[10:12], "little")) / _OPUS_RATE
    rate = int.from_bytes(header[12:16], "little") if header.startswith(b"\1vorbis") else 0
    return max(0, samples) / rate if rate else 0.0
