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
    summary: bytes = b""  # the start of an MP3 file's Xing or VBRI frame


def find_layout(file: BinaryIO, size: int) -> Layout | None:
    """Return None for other formats, and for damage: FFmpeg is slower, but reads those."""
    start = after_id3(file)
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
    file.seek(offset if offset > 0 else 0)
    return file.read(count)


def synchsafe(field: bytes) -> int:
    """ID3's four-byte sizes use seven bits of each."""
    return field[0] << 21 | field[1] << 14 | field[2] << 7 | field[3]


def after_id3(file: BinaryIO) -> int:
    offset = 0
    while len(head := read_at(file, offset, 10)) == 10 and head[:3] == b"ID3":
        offset += 10 + synchsafe(head[6:]) + (10 if head[5] & 0x10 else 0)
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
            end -= 20 + synchsafe(tail[-4:])
        elif tail.startswith(b"TAG"):
            end -= 128
        else:
            break
    return end


def _mp3(file: BinaryIO, start: int, end: int) -> Layout | None:
    padded = read_at(file, start, 4096)
    start += len(padded) - len(padded.lstrip(b"\0"))
    first = read_at(file, start, 48)
    length = mp3_frame_length(first)
    if not length or not mp3_frame_length(read_at(file, start + length, 4)):
        return None
    summary = b""
    if b"Xing" in first or b"Info" in first or b"VBRI" in first:
        summary = read_at(file, start, min(length, 192))  # as far as the end of a LAME tag
        start += length  # a frame without sound, which tag editors may write anew
    return Layout("mp3", start, end, summary=summary) if start < end else None


def mp3_frame_length(head: bytes) -> int:
    """Return 0 unless these bytes start a Layer III frame."""
    if len(head) < 4 or head[0] != 0xFF or head[1] & 0xE6 != 0xE2:
        return 0
    if head[1] >> 3 & 3 == 1 or head[2] >> 4 in (0, 15) or head[2] >> 2 & 3 == 3:
        return 0
    return int(mp3_frame_bytes(head)) + (head[2] >> 1 & 1)


def mp3_frame_bytes(head: bytes) -> float:
    """Return the mean length of a frame at this bit rate: padding makes up the fraction."""
    version = head[1] >> 3 & 3
    bits = 1000 * _MP3_KILOBITS[1 if version == 3 else 2][head[2] >> 4]
    # MPEG 2 halves both the rate and the samples in a frame; 2.5 halves the rate again.
    return (288 if version == 0 else 144) * bits / _MP3_RATES[head[2] >> 2 & 3]


def mp3_frame_seconds(head: bytes) -> float:
    return (1152 if head[1] >> 3 & 3 else 2304) / _MP3_RATES[head[2] >> 2 & 3]


def _flac(file: BinaryIO, offset: int, end: int) -> Layout | None:
    blocks = list(flac_blocks(file, offset, end))
    return Layout("flac", blocks[-1][2], end) if blocks and blocks[-1][2] < end else None


def flac_blocks(file: BinaryIO, offset: int, end: int) -> Iterator[tuple[int, int, int]]:
    """Yield the type, start and end of each metadata block."""
    for _ in range(_MAX_BLOCKS):
        if offset >= end or len(head := read_at(file, offset, 4)) < 4:
            return
        start, offset = offset + 4, offset + 4 + int.from_bytes(head[1:])
        yield head[0] & 0x7F, start, offset
        if head[0] & 0x80:
            return
    yield 0x7F, offset, end  # too many: the rest of the file is no sound


def chunks_in(
    file: BinaryIO, size: int, order: Literal["little", "big"], offset: int = 12
) -> Iterator[tuple[bytes, tuple[int, int]]]:
    """Yield the name, start and end of each chunk of a WAV or AIFF file, or of a list in one."""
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


def atoms_in(file: BinaryIO, offset: int, end: int) -> Iterator[tuple[bytes, tuple[int, int]]]:
    """Yield the name, start and end of each atom of an MP4 file, or of another atom."""
    for _ in range(_MAX_BLOCKS):
        if offset + 8 > end or len(head := read_at(file, offset, 16)) < 8:
            return
        length, start = int.from_bytes(head[:4]), offset + 8
        if length == 1:
            length, start = int.from_bytes(head[8:]), offset + 16
        offset = offset + length if start <= offset + length <= end else end
        yield head[4:8], (start if start < offset else offset, offset)


def _mp4(file: BinaryIO, size: int) -> Layout | None:
    atoms = list(atoms_in(file, 0, size))
    media = [(start, end) for name, (start, end) in atoms if name == b"mdat" and start < end]
    # A fragmented file has many blocks of media, and one without "moov" can't be played.
    return Layout("m4a", *media[0]) if len(media) == 1 and b"moov" in dict(atoms) else None
