"""A key for a file's sound that is the same whatever its name and tags.

It hashes samples of the coded audio, so that a scan need not read whole files. Stored keys
must stay valid: any change to what is hashed here cuts users off from their corrections.
"""

import hashlib
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from hookline.common.errors import AudioError
from hookline.library.files.layout import Layout, before_trailing_tags, read_at
from hookline.library.files.ogg import last_pages, pages

WINDOWS = 16  # spread evenly from the first byte of sound to the last
WINDOW = 4096
OGG_STRETCH = 32768  # bytes of packets from either end
OGG_SHORT = 1 << 20  # samples, about 22 s; up to this all packets count
PACKET_BYTES = 1 << 20  # read from the start of other formats
_BLOCK = 1 << 20


def key_from_layout(file: BinaryIO, layout: Layout) -> str | None:
    """Return None if the file turns out to be damaged."""
    if layout.kind == "ogg":
        return _ogg_key(file, layout.end)
    return _digest(b"%d %b" % (layout.end - layout.start, layout.format), _samples(file, layout))


def key_from_packets(path: Path, duration: float) -> str:
    """This serves any format that FFmpeg reads. Raises AudioError."""
    import av

    from hookline.audio.decoding import open_audio

    with path.open("rb") as file:  # a raw stream's last packet would take in the tags after it
        end = max(0, before_trailing_tags(file, file.seek(0, 2)))
    sound = bytearray()
    with open_audio(path, end) as (container, stream):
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
        places = [start + reach * n // (WINDOWS - 1) for n in range(WINDOWS)]
        windows = _windows(file, places)
        # Two click tracks differ only between their silences, where windows mostly fall.
        varied = (window for window in windows if len(set(window[::61])) > 4)
        if next(islice(varied, WINDOWS // 2 - 1, None), None):
            return windows
    return (read_at(file, at, min(_BLOCK, end - at)) for at in range(start, end, _BLOCK))


def _windows(file: BinaryIO, places: list[int]) -> list[bytes]:
    if sys.platform == "linux":
        with suppress(OSError):
            descriptor = file.fileno()
            if not _is_cached(descriptor, places[WINDOWS // 2]):
                for place in places:  # the disk then fetches them together, and nothing around them
                    os.posix_fadvise(descriptor, place, WINDOW, os.POSIX_FADV_WILLNEED)
            return [os.pread(descriptor, WINDOW, place) for place in places]
    return [read_at(file, place, WINDOW) for place in places]


def _is_cached(descriptor: int, place: int) -> bool:
    try:
        return os.preadv(descriptor, [bytearray(1)], place, os.RWF_NOWAIT) > 0
    except (OSError, AttributeError):
        return False


def _ogg_key(file: BinaryIO, size: int) -> str | None:
    """Only packets count: a new comment renumbers every page, and may cut the pages anew."""
    start = next((page.offset for page in pages(file, 0) if page.granule > 0), None)
    if start is None:
        return None
    ending = last_pages(file, start, size, 2 * OGG_STRETCH)
    samples = max((page.granule for page in ending), default=0)
    if samples <= OGG_SHORT:
        return _digest(b"", (page.read(file) for page in pages(file, start)))
    head = b""
    for page in pages(file, start):
        if len(head := head + page.read(file)) >= OGG_STRETCH:
            break
    tail = b"".join(page.read(file) for page in ending)
    return _digest(b"%d" % samples, [head[:OGG_STRETCH], tail[-OGG_STRETCH:]])
