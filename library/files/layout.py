"""Where the sound lies in files of the common formats, told by content and not by name."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, Literal, NamedTuple

_MP3_RATES = (44100, 48000, 32000)
_MP3_KILOBITS = {
    1: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    2: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_MAX_BLOCKS = 1000  # real files have a handful; a damaged one must not be walked byte by byte


class Layout(NamedTuple):
    kind: Literal["mp3", "flac", "ogg", "wav", "aiff", "m4a"]
    start: int
    end: int
    format: bytes = b""  # what gives bare samples their meaning: channels and rate
    cut_off: bool = False  # its header claims more sound, as that of a piped recording does


def find_layout(file: BinaryIO, size: int) -> Layout | None:
    """None for other formats, and for damage: FFmpeg is slower, but reads those."""
    start = _after_id3(file)
    head = read_at(file, start, 12)
    if head[:4] == b"OggS" and not start:
        return Layout("ogg", 0, size)
    if head[:4] == b"RIFF" and head[8:] == b"WAVE" and not start:
        return _wav(file, size)
    if head[:4] == b"FORM" and head[8:11] == b"AIF" and not start:
        return _aiff(file, size)
    if head[4:8] == b"ftyp" and not start:
        return _mp4(file, size)
    if head[:4] == b"fLaC":
        return _flac(file, start + 4, before_trailing_tags(file, size))
    return _mp3(file, start, before_trailing_tags(file, size))


def read_at(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(max(offset, 0))
    return file.read(count)


def _after_id3(file: BinaryIO) -> int:
    offset = 0
    while len(head := read_at(file, offset, 10)) == 10 and head[:3] == b"ID3":
        length = head[6] << 21 | head[7] << 14 | head[8] << 7 | head[9]
        offset += 10 + length + (10 if head[5] & 0x10 else 0)
    return offset


def before_trailing_tags(file: BinaryIO, end: int) -> int:
    """Steps back over ID3v1, APE, Lyrics3 and appended ID3v2 tags, in any order."""
    while end >= 128:
        tail = read_at(file, end - 128, 128)
        if tail[-32:-24] == b"APETAGEX":
            length, _, flags = struct.unpack("<3I", tail[-20:-8])
            end -= max(length, 32) + (32 if flags >> 31 else 0)
        elif tail.endswith(b"LYRICS200") and tail[-15:-9].isdigit():
            end -= int(tail[-15:-9]) + 15
        elif tail[-10:-6] == b"3DI\4":
            end -= 20 + (tail[-4] << 21 | tail[-3] << 14 | tail[-2] << 7 | tail[-1])
        elif tail.startswith(b"TAG"):
            end -= 128
        else:
            break
    return end


def _mp3(file: BinaryIO, start: int, end: int) -> Layout | None:
    padded = read_at(file, start, 4096)
    start += len(padded) - len(padded.lstrip(b"\0"))
    first = read_at(file, start, 48)
    length = _mp3_frame_length(first)
    if not length or not _mp3_frame_length(read_at(file, start + length, 4)):
        return None
    if b"Xing" in first or b"Info" in first or b"VBRI" in first:
        start += length  # a frame without sound, which tag editors may write anew
    return Layout("mp3", start, end) if start < end else None


def _mp3_frame_length(head: bytes) -> int:
    """0 unless these bytes start a Layer III frame."""
    if len(head) < 4 or head[0] != 0xFF or head[1] & 0xE6 != 0xE2:
        return 0
    version, kilobits, rate = head[1] >> 3 & 3, head[2] >> 4, head[2] >> 2 & 3
    if version == 1 or kilobits in (0, 15) or rate == 3:
        return 0
    bits = 1000 * _MP3_KILOBITS[1 if version == 3 else 2][kilobits]
    # MPEG 2 halves both the rate and the samples in a frame; 2.5 halves the rate again.
    return (288 if version == 0 else 144) * bits // _MP3_RATES[rate] + (head[2] >> 1 & 1)


def _flac(file: BinaryIO, offset: int, end: int) -> Layout | None:
    for _ in range(_MAX_BLOCKS):
        head = read_at(file, offset, 4)
        offset += 4 + int.from_bytes(head[1:])
        if offset >= end:
            break
        if head[0] & 0x80:
            return Layout("flac", offset, end)
    return None


def chunks_in(
    file: BinaryIO, size: int, order: Literal["little", "big"], offset: int = 12
) -> Iterator[tuple[bytes, tuple[int, int]]]:
    """The name, start and end of each chunk of a WAV or AIFF file, or of a list in one."""
    for _ in range(_MAX_BLOCKS):
        if offset >= size or len(head := read_at(file, offset, 8)) < 8:
            return
        length = int.from_bytes(head[4:], order)
        yield head[:4], (offset + 8, min(offset + 8 + length, size))
        offset += 8 + length + length % 2


def _wav(file: BinaryIO, size: int) -> Layout | None:
    chunks = dict(chunks_in(file, size, "little"))
    start, end = chunks.get(b"data", (0, 0))
    if start >= end or b"fmt " not in chunks:
        return None
    cut_off = int.from_bytes(read_at(file, start - 4, 4), "little") > end - start
    return Layout("wav", start, end, read_at(file, chunks[b"fmt "][0] + 2, 6), cut_off)


def _aiff(file: BinaryIO, size: int) -> Layout | None:
    chunks = dict(chunks_in(file, size, "big"))
    start, end = chunks.get(b"SSND", (0, 0))
    if start + 8 >= end or b"COMM" not in chunks:
        return None
    return Layout("aiff", start + 8, end, read_at(file, chunks[b"COMM"][0], 18))


def _mp4(file: BinaryIO, size: int) -> Layout | None:
    offset, names, media = 0, set(), []
    for _ in range(_MAX_BLOCKS):
        if len(head := read_at(file, offset, 16)) < 8:
            break
        length, header = int.from_bytes(head[:4]), 8
        if length == 1:
            length, header = int.from_bytes(head[8:]), 16
        end = min(offset + length, size) if length >= header else size
        names.add(head[4:8])
        if head[4:8] == b"mdat" and offset + header < end:
            media.append((offset + header, end))
        offset = end
    # A fragmented file has many blocks of media, and one without "moov" can't be played.
    return Layout("m4a", *media[0]) if len(media) == 1 and b"moov" in names else None
