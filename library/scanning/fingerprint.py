"""A key for a file's sound that is the same whatever its name and tags.

It hashes samples of the coded audio, so that a scan need not read whole files. Stored keys
must stay valid: any change to what is hashed here cuts users off from their corrections.
"""

import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from hookline.analysis.errors import AudioError
from hookline.library.scanning.layout import Layout, read_at

WINDOWS = 16  # spread evenly from the first byte of sound to the last
WINDOW = 4096
OGG_STRETCH = 32768  # bytes of packets from either end
OGG_SHORT = 1 << 20  # samples, about 22 s; up to this all packets count
PACKET_BYTES = 1 << 20  # read from the start of other formats
_OGG_PAGE_LIMIT = 65307
_BLOCK = 1 << 20


def key_from_layout(file: BinaryIO, layout: Layout) -> str | None:
    """None if the file turns out to be damaged."""
    if layout.kind == "ogg":
        return _ogg_key(file, layout.end)
    return _digest(b"%d %b" % (layout.end - layout.start, layout.format), _samples(file, layout))


def key_from_packets(path: Path, duration: float) -> str:
    """For any format that FFmpeg reads. Raises AudioError."""
    import av

    from hookline.analysis.decoding import open_audio

    sound = bytearray()
    with open_audio(path) as (container, stream):
        try:
            for packet in container.demux(stream):
                sound += bytes(packet).replace(b"\0", b"")  # opening silence tells nothing
                if len(sound) >= PACKET_BYTES:
                    return _digest(b"%d" % duration, [bytes(sound[:PACKET_BYTES])])
        except av.FFmpegError as error:
            if not sound:
                raise AudioError(f"{path} is too damaged to read") from error
    return _digest(b"" if sound else b"%.3f" % duration, [bytes(sound)])


def _digest(facts: bytes, blocks: Iterable[bytes]) -> str:
    digest = hashlib.sha256(facts)
    for block in blocks:
        digest.update(block)
    return digest.hexdigest()[:32]


def _samples(file: BinaryIO, layout: Layout) -> Iterable[bytes]:
    start, end = layout.start, layout.end
    if end - start > WINDOWS * WINDOW:
        reach = end - start - WINDOW
        windows = [
            read_at(file, start + reach * n // (WINDOWS - 1), WINDOW) for n in range(WINDOWS)
        ]
        # Two click tracks differ only between their silences, where windows mostly fall.
        if sum(len(set(window[::61])) > 4 for window in windows) >= WINDOWS // 2:
            return windows
    return (read_at(file, at, min(_BLOCK, end - at)) for at in range(start, end, _BLOCK))


def _ogg_key(file: BinaryIO, size: int) -> str | None:
    """Of packets alone: a new comment renumbers every page, and may cut the pages anew."""
    start = next((at for at, granule, _, _ in _ogg_pages(file, 0) if granule > 0), None)
    if start is None:
        return None
    tail_start = max(start, size - 2 * OGG_STRETCH - _OGG_PAGE_LIMIT)
    tail_start += max(0, read_at(file, tail_start, _OGG_PAGE_LIMIT + 5).find(b"OggS\0"))
    last_pages = list(_ogg_pages(file, tail_start))
    samples = max((granule for _, granule, _, _ in last_pages), default=0)
    if samples <= OGG_SHORT:
        return _digest(b"", _ogg_bodies(file, start))
    head = b""
    for body in _ogg_bodies(file, start):
        if len(head := head + body) >= OGG_STRETCH:
            break
    tail = b"".join(read_at(file, at, length) for _, _, at, length in last_pages)
    return _digest(b"%d" % samples, [head[:OGG_STRETCH], tail[-OGG_STRETCH:]])


def _ogg_pages(file: BinaryIO, offset: int) -> Iterator[tuple[int, int, int, int]]:
    """Each page's offset and granule position, then its body's offset and length."""
    while len(head := read_at(file, offset, 27 + 255)) >= 27 and head[:4] == b"OggS":
        body, length = offset + 27 + head[26], sum(head[27 : 27 + head[26]])
        yield offset, int.from_bytes(head[6:14], "little", signed=True), body, length
        offset = body + length


def _ogg_bodies(file: BinaryIO, offset: int) -> Iterator[bytes]:
    return (read_at(file, at, length) for _, _, at, length in _ogg_pages(file, offset))
