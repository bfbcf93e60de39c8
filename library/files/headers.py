"""The length and tags of the common formats, read without FFmpeg, which is far slower."""

import math
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import BinaryIO, NamedTuple

from hookline.library.files import ogg
from hookline.library.files.id3 import genre_name, read_id3v2
from hookline.library.files.layout import (
    Layout,
    after_id3,
    atoms_in,
    chunks_in,
    flac_blocks,
    mp3_frame_bytes,
    mp3_frame_length,
    mp3_frame_seconds,
    read_at,
)
from hookline.library.files.tag_blocks import mp3_tags, read_with_tinytag, vorbis_comments
from hookline.library.files.tags import CHAPTERS, MAX_BLOCK, MAX_TEXT, RawTags

# In a Xing header the count follows the flags, if their lowest bit is set.
_FRAME_COUNT = re.compile(rb"(?s)(?:Xing|Info)...[\1\3\5\7\11\13\15\17](....)|VBRI.{10}(....)")
_SPOT_CHECKS = 8  # places at which an MP3 file must have its first frame's bit rate
_STREAMINFO, _VORBIS_COMMENT, _CUESHEET = 0, 4, 5
_MP4_NAMES = {
    b"\xa9nam": "title",
    b"\xa9ART": "artist",
    b"\xa9alb": "album",
    b"aART": "albumartist",
    b"\xa9wrt": "composer",
    b"\xa9com": "composer",
    b"\xa9gen": "genre",
    b"gnre": "genre",
    b"\xa9day": "year",
    b"\xa9cmt": "comment",
    b"\xa9lyr": "lyrics",
    b"trkn": "track",
    b"disk": "disc",
    b"cpil": "compilation",
    b"rate": "rating",
    b"sonm": "titlesort",
    b"soar": "artistsort",
    b"soal": "albumsort",
    b"soaa": "albumartistsort",
    b"----": "",  # has its name inside
}
_WAV_INFO = {
    b"INAM": "title",
    b"IART": "artist",
    b"IPRD": "album",
    b"IGNR": "genre",
    b"IPRT": "track",
    b"ITRK": "track",
    b"ICMT": "comment",
}


class ChapterMark(NamedTuple):
    start: float
    title: str = ""


class Headers(NamedTuple):
    duration: float  # 0 where they are missing or in doubt: FFmpeg must then tell
    tags: RawTags
    chapters: Sequence[ChapterMark] = ()


def read_headers(file: BinaryIO, layout: Layout, size: int) -> Headers:
    try:
        return _READERS[layout.kind](file, layout, size)
    except (struct.error, IndexError):  # cut off or damaged
        return Headers(0.0, {})


def _mp3(file: BinaryIO, layout: Layout, size: int) -> Headers:
    tags, head = mp3_tags(file, layout.end, size), read_at(file, layout.start, 4)
    if not mp3_frame_length(head):
        return Headers(0.0, tags)
    if found := _FRAME_COUNT.search(layout.summary):
        return Headers(int.from_bytes(found[1] or found[2]) * mp3_frame_seconds(head), tags)
    if not _has_constant_rate(file, layout, head):
        return Headers(0.0, tags)
    frames = round((layout.end - layout.start) / mp3_frame_bytes(head))
    return Headers(frames * mp3_frame_seconds(head), tags)


def _has_constant_rate(file: BinaryIO, layout: Layout, head: bytes) -> bool:
    plain, padded = (head[:2] + bytes([head[2] & ~2 | bit]) for bit in (0, 2))
    length = mp3_frame_length(plain + b"\0")
    frame = b"(?:%b.{%d}|%b.{%d})" % (re.escape(plain), length - 3, re.escape(padded), length - 2)
    run, window = re.compile(frame + b"{3}", re.DOTALL), 5 * length
    reach = max(0, layout.end - layout.start - window)
    places = (layout.start + reach * n // (_SPOT_CHECKS - 1) for n in range(_SPOT_CHECKS))
    return all(run.search(read_at(file, place, window)) for place in places)


def _flac(file: BinaryIO, layout: Layout, _size: int) -> Headers:
    start = after_id3(file)
    blocks: dict[int, bytes] = {}
    for kind, first, last in flac_blocks(file, start + 4, layout.start):
        if kind in (_STREAMINFO, _VORBIS_COMMENT, _CUESHEET):
            blocks.setdefault(kind, read_at(file, first, last - first))
    info = int.from_bytes(blocks.get(_STREAMINFO, b"")[10:18])
    rate, samples = info >> 44, info & (1 << 36) - 1
    tags = vorbis_comments(blocks.get(_VORBIS_COMMENT, b""))
    if start and "title" not in tags:  # otherwise the ID3 tag is what a ripper left behind
        tags = {**read_id3v2(file), **tags}
    if not rate:
        return Headers(0.0, tags)
    starts = _cue_block(blocks[_CUESHEET]) if _CUESHEET in blocks else ()
    return Headers(samples / rate, tags, [ChapterMark(sample / rate) for sample in starts])


def _cue_block(block: bytes) -> Iterator[int]:
    """Yield the sample of each audio track's INDEX 01. The lead-out has no index."""
    at = 396  # after the catalogue number, the lead-in and the count of tracks
    while at + 36 <= len(block):
        offset, flags, count = struct.unpack_from(">Q13xB13xB", block, at)
        points = struct.iter_unpack(">QB3x", block[at + 36 : at + 36 + 12 * count])
        indexes = {number: sample for sample, number in points}
        if indexes and not flags & 0x80:
            yield offset + indexes.get(1, 0)
        at += 36 + 12 * count


def _ogg(file: BinaryIO, _layout: Layout, size: int) -> Headers:
    return Headers(ogg.duration(file, size), vorbis_comments(ogg.comment_block(file)))


def _mp4(file: BinaryIO, _layout: Layout, size: int) -> Headers:
    def children(span: tuple[int, int] | None) -> dict[bytes, tuple[int, int]]:
        return dict(atoms_in(file, *span)) if span else {}

    listed = list(atoms_in(file, *children((0, size))[b"moov"]))
    movie = dict(listed)
    user_data = children(movie.get(b"udta"))
    tags: dict[str, list[str]] = {}
    if meta := user_data.get(b"meta"):
        # QuickTime's kind lacks the four bytes of version and flags.
        start = meta[0] + (0 if read_at(file, meta[0] + 4, 4) == b"hdlr" else 4)
        for name, text in _mp4_items(file, *children((start, meta[1])).get(b"ilst", (0, 0))):
            tags.setdefault(name, []).append(text)
    if b"chpl" in user_data:
        tags[CHAPTERS] = []
    tracks = [start for name, (start, _) in listed if name == b"trak"]
    # A second track is a picture or chapters, and other user data are older kinds of tags.
    plain = len(tracks) == 1 and b"mvhd" in movie and (tags or not user_data)
    if not (plain and re.search(rb"(?s)stsd.{12}(mp4a|alac)", read_at(file, tracks[0], 2048))):
        return Headers(0.0, tags)
    header = read_at(file, movie[b"mvhd"][0], 32)
    scale, ticks = struct.unpack_from(">20xIQ" if header[0] else ">12xII", header)
    return Headers(ticks / scale if scale else 0.0, tags)


def _mp4_items(file: BinaryIO, start: int, end: int) -> Iterator[tuple[str, str]]:
    for item, (first, last) in atoms_in(file, start, end):
        if (name := _MP4_NAMES.get(item)) is None or last - first > MAX_BLOCK:
            continue
        for part, (at, stop) in atoms_in(file, first, last):
            data = read_at(file, at, stop - at)
            kind, value = int.from_bytes(data[:4]), data[8:]
            if part == b"name":
                name = data[4:].decode(errors="replace").lower()
            elif part != b"data":
                continue
            elif item in (b"trkn", b"disk"):
                yield name, str(int.from_bytes(value[2:4]))
            elif item == b"gnre":
                yield name, genre_name((int.from_bytes(value[:2]) or 256) - 1)
            elif kind == 1:
                yield name, value.decode(errors="surrogateescape")
            elif len(value) <= 8:
                yield name, str(int.from_bytes(value))


def _wav_or_aiff(file: BinaryIO, layout: Layout, size: int) -> Headers:
    duration, tags = read_with_tinytag(file, layout.kind)
    id3: RawTags = {}
    for chunk, (start, end) in chunks_in(file, size, "little" if layout.kind == "wav" else "big"):
        if chunk.lower() == b"id3 ":  # tag editors write this, and may leave the rest as it was
            id3 = read_id3v2(file, start)
        elif chunk == b"LIST" and read_at(file, start, 4) == b"INFO":
            tags = {**tags, **dict(_wav_info(file, start + 4, end))}
    sound = 0 < duration < math.inf and not layout.cut_off
    return Headers(duration if sound else 0.0, {**tags, **id3})


def _wav_info(file: BinaryIO, start: int, end: int) -> Iterator[tuple[str, list[str]]]:
    """Windows writes INFO tags in its code page, which tinytag takes for damaged UTF-8."""
    for name, (first, last) in chunks_in(file, end, "little", start):
        text = read_at(file, first, min(last - first, 4 * MAX_TEXT)).partition(b"\0")[0]
        if text and name in _WAV_INFO:
            yield _WAV_INFO[name], [text.decode(errors="surrogateescape")]


_READERS: dict[str, Callable[[BinaryIO, Layout, int], Headers]] = {
    "mp3": _mp3,
    "flac": _flac,
    "ogg": _ogg,
    "m4a": _mp4,
    "wav": _wav_or_aiff,
    "aiff": _wav_or_aiff,
}
