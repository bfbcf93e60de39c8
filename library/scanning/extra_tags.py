"""Two kinds of tag that tinytag misses in formats that it otherwise reads."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from hookline.library.scanning.layout import Layout, chunks_in, read_at
from hookline.library.scanning.tags import MAX_TEXT

_WAV_INFO = {
    b"INAM": "title",
    b"IART": "artist",
    b"IPRD": "album",
    b"IGNR": "genre",
    b"IPRT": "track",
}
_APE_FRAME = 32  # bytes of a header or footer
_APE_LIMIT = 1 << 16  # read of a tag; its items come shortest first


def extra_tags(file: BinaryIO, layout: Layout) -> Iterator[tuple[str, str]]:
    if layout.kind == "wav":
        yield from _wav_info(file)
    elif layout.kind == "mp3":
        yield from _ape_items(read_at(file, layout.end, _APE_LIMIT))


def _wav_info(file: BinaryIO) -> Iterator[tuple[str, str]]:
    """Windows writes these in its code page, which tinytag takes for damaged UTF-8."""
    for chunk, (start, end) in chunks_in(file, file.seek(0, 2), "little"):
        if chunk == b"LIST" and read_at(file, start, 4) == b"INFO":
            for name, (first, last) in chunks_in(file, end, "little", start + 4):
                if name in _WAV_INFO:
                    text = read_at(file, first, min(last - first, MAX_TEXT))
                    yield _WAV_INFO[name], text.partition(b"\0")[0].decode("latin-1")


def _ape_items(tag: bytes) -> Iterator[tuple[str, str]]:
    """From what follows an MP3's sound. MP3Gain keeps ReplayGain there."""
    at = _APE_FRAME if tag.startswith(b"APETAGEX") else 0
    while (name_end := tag.find(b"\0", at + 8)) > 0:
        length, flags = struct.unpack_from("<2I", tag, at)
        if name_end + length >= len(tag):  # the footer, another kind of tag, or a large picture
            return
        name, at = tag[at + 8 : name_end], name_end + 1 + length
        if length and not flags & 0b110:  # text, as opposed to a picture or a link
            yield name.decode("latin-1").lower(), tag[name_end + 1 : at].decode(errors="replace")
