"""Finds the links of a chained Ogg file: whole streams end to end, each with its own clock."""

import struct
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from hookline.audio.decoding.source import AudioFile

_PAGE = b"OggS\0"
_FIRST_PAGE = _PAGE + b"\x02"
_END_OF_STREAM = 4
_HEADER = 27
_LONGEST_PAGE = 65307
_CHUNK = 1 << 20
_SPOT_CHECKS = 16


@lru_cache(maxsize=32)
def find_links(file: AudioFile) -> list[tuple[int, int]]:
    """Byte ranges that each decode alone. Any other kind of file is one link."""
    first = file.after_id3()
    starts = [first]
    if file.read(first, len(_PAGE)) == _PAGE and (file.size < _CHUNK or not _one_stream(file)):
        opening_ends = first
        for offset in _first_pages(file):
            # The streams of one link, such as picture and sound, open on adjacent pages.
            if offset > opening_ends:
                starts.append(offset)
            opening_ends = offset + _page_length(file, offset)
    return list(pairwise([*starts, file.size]))


def is_last_page(file: AudioFile, offset: int) -> bool:
    return any(flags & _END_OF_STREAM for flags in file.read(offset + len(_PAGE), 1))


def _one_stream(file: AudioFile) -> bool:
    """Spares a large file a full read: its pages keep one serial number, and count up."""
    spots = [file.size * i // _SPOT_CHECKS for i in range(_SPOT_CHECKS)]
    pages = []
    for spot in [*spots, file.size - _LONGEST_PAGE]:
        data = file.read(spot, _LONGEST_PAGE + _HEADER)
        at = data.rfind(_PAGE) if spot not in spots else data.find(_PAGE)
        if 0 <= at <= len(data) - _HEADER:
            pages.append(struct.unpack_from("<II", data, at + 14))
    return len({serial for serial, _ in pages}) == 1 and pages == sorted(pages)


def _first_pages(file: AudioFile) -> Iterator[int]:
    for offset in range(0, file.size, _CHUNK):
        data = file.read(offset, _CHUNK + len(_FIRST_PAGE) - 1)
        at = -1
        while (at := data.find(_FIRST_PAGE, at + 1)) >= 0:
            yield offset + at


def _page_length(file: AudioFile, offset: int) -> int:
    head = file.read(offset, _HEADER + 255)
    segments = head[_HEADER - 1] if len(head) >= _HEADER else 0
    return _HEADER + segments + sum(head[_HEADER : _HEADER + segments])
