"""ID3 tags. tinytag, which reads the rarer formats, drops ratings, counts and numbers like A1."""

import io
import re
import struct
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import BinaryIO

from hookline.library.files.layout import (
    after_id3,
    mp3_frame_length,
    mp3_frame_seconds,
    read_at,
    synchsafe,
)
from hookline.library.files.tags import CHAPTERS, MAX_BLOCK, RawTags

# Each name's frames, in versions 2.3 and 2.4 and then in 2.2.
_FRAMES = {
    "title": b"TIT2 TT2",
    "artist": b"TPE1 TP1",
    "album": b"TALB TAL",
    "albumartist": b"TPE2 TP2",
    "composer": b"TCOM TCM",
    "genre": b"TCON TCO",
    "year": b"TDRC TYER TYE",
    "originaldate": b"TDOR TORY TOR",
    "track": b"TRCK TRK",
    "disc": b"TPOS TPA",
    "compilation": b"TCMP TCP",
    "titlesort": b"TSOT XSOT TST",
    "artistsort": b"TSOP XSOP TSP",
    "albumsort": b"TSOA XSOA TSA",
    "albumartistsort": b"TSO2 TS2",
    "comment": b"COMM COM",
    "lyrics": b"USLT ULT",
    "syncedlyrics": b"SYLT SLT",
    "custom": b"TXXX TXX",
    "popm": b"POPM POP",
    "playcount": b"PCNT CNT",
    "rva2": b"RVA2 XRVA",
    CHAPTERS: b"CHAP",
}
_NAMES = {frame: name for name, frames in _FRAMES.items() for frame in frames.split()}
_UNSYNCHRONISED, _EXTENDED = 0x80, 0x40
_IN_MPEG_FRAMES = 1  # SYLT's other unit of time is the millisecond
_MASTER_VOLUME = 1  # among RVA2's channels
_QUOD_LIBET = b"quodlibet@lists.sacredchao.net"
_QUOD_LIBET_DEFAULT = 127  # written with the count of a track that was played but never rated
_NUMBERED_GENRE = re.compile(r"\(([0-9]{1,3})\).*|([0-9]{1,3})")


def read_id3v2(file: BinaryIO, offset: int = 0) -> RawTags:
    """Read the tag that starts at `offset`. The result is empty if none does."""
    tags: dict[str, list[str]] = {}
    for name, body in list(_frames(file, offset)):
        values = [(name, _as_lrc(body, file))] if name == "syncedlyrics" else _values(name, body)
        for key, text in values:
            if text:
                tags.setdefault(key, []).append(text)
    return tags


def read_id3v1(tag: bytes) -> RawTags:
    """Read the tag in a file's last 128 bytes."""
    if len(tag) != 128 or not tag.startswith(b"TAG"):
        return {}
    fields = {"title": tag[3:33], "artist": tag[33:63], "album": tag[63:93], "year": tag[93:97]}
    fields["comment"] = tag[97:127]
    texts = {name: _text(0, field.partition(b"\0")[0]) for name, field in fields.items()}
    texts |= {"genre": genre_name(tag[127]), "track": "" if tag[125] else str(tag[126])}
    return {name: [text] for name, text in texts.items() if text}


@cache
def genre_name(number: int) -> str:
    """Look a genre up in ID3v1's list, which tinytag has but shows only by reading a tag."""
    from tinytag import TinyTag

    tag = io.BytesIO(b"TAG" + bytes(124) + bytes([min(number, 255)]))
    return TinyTag.get("audio.mp3", file_obj=tag, duration=False).genre or ""


def _frames(file: BinaryIO, offset: int) -> Iterator[tuple[str, bytes]]:
    """Yield the name and body of each frame that we use. Pictures are stepped over unread."""
    head = read_at(file, offset, 10)
    if len(head) < 10 or head[:3] != b"ID3":
        return
    version, left = head[3], synchsafe(head[6:])
    if head[5] & _UNSYNCHRONISED and version < 4:
        file = io.BytesIO(file.read(min(left, MAX_BLOCK)).replace(b"\xff\0", b"\xff"))
    if head[5] & _EXTENDED:
        extra = synchsafe(file.read(4).ljust(4)) + (4 if version < 4 else 0)
        left -= extra
        file.seek(extra - 4, io.SEEK_CUR)
    width, header = (3, 6) if version == 2 else (4, 10)
    while left > header and len(head := file.read(header)) == header and head[0]:
        field = head[width : 2 * width]
        # Old iTunes wrote plain sizes into version 2.4.
        size = synchsafe(field) if version > 3 and field.isascii() else int.from_bytes(field)
        left -= header + size
        if (name := _NAMES.get(head[:width])) is None or size > MAX_BLOCK:
            file.seek(size, io.SEEK_CUR)
        elif body := _unwrapped(file.read(size), version, head[9] if version > 2 else 0):
            yield name, body


def _unwrapped(body: bytes, version: int, flags: int) -> bytes:
    """Take off what a frame's flags add. A compressed or encrypted frame comes back empty."""
    if not flags:
        return body
    if version == 3:
        return b"" if flags & 0xC0 else body[bool(flags & 0x20) :]
    body = body.replace(b"\xff\0", b"\xff") if flags & 0x02 else body
    return b"" if flags & 0x0C else body[bool(flags & 0x40) + 4 * (flags & 0x01) :]


def _values(name: str, body: bytes) -> list[tuple[str, str]]:
    match name:
        case "popm":  # its owner's address, a rating, and perhaps a count
            owner, _, rest = body.partition(b"\0")
            return [_rating(owner, rest[0]), *_values("playcount", rest[1:])] if rest else []
        case "rva2":
            return _volume_adjustment(body)
        case "playcount":
            return [(name, str(int.from_bytes(body[-8:])))] if any(body) else []
        case "custom" | "comment" | "lyrics":  # the last two start with a language
            label, *texts = _text(body[0], body[1 if name == "custom" else 4 :]).split("\0")
            if not any(texts):  # some writers leave the label out
                return [] if name == "custom" or texts else [(name, label)]
            # iTunes keeps its own values in labelled comments.
            key = name if name == "lyrics" else label.lower() or name
            return [(key, text) for text in texts]
        case "genre":
            return [(name, _genre(text)) for text in _text(body[0], body[1:]).split("\0")]
    return [(name, text) for text in _text(body[0], body[1:]).split("\0")]


def _rating(owner: bytes, byte: int) -> tuple[str, str]:
    """Quod Libet's byte is a share of 255, as its rating in other formats is a share of 1."""
    if owner != _QUOD_LIBET:
        return "popm", str(byte)
    return "rating:quodlibet", "" if byte == _QUOD_LIBET_DEFAULT else f"{byte / 255:.3f}"


def _volume_adjustment(rva2: bytes) -> list[tuple[str, str]]:
    """After its label, each channel has its type, a gain in 512ths of a dB, and a peak."""
    label, _, channels = rva2.partition(b"\0")
    scope = "album" if label.lower() == b"album" else "track"
    at = 0
    while at + 4 <= len(channels):
        channel, gain, bits = struct.unpack_from(">BhB", channels, at)
        start, at = at + 4, at + 4 + (bits + 7) // 8
        if channel == _MASTER_VOLUME:
            peak = int.from_bytes(channels[start:at]) / 2 ** (bits - 1)
            return [(f"rva2_{scope}_gain", str(gain / 512)), (f"rva2_{scope}_peak", f"{peak:f}")]
    return []


def _text(encoding: int, data: bytes) -> str:
    """Text that claims to be Latin-1 may be in any code page, so its bytes are kept for later."""
    if encoding not in (1, 2):
        return data.decode("utf-8" if encoding == 3 else "ascii", "surrogateescape")
    big_endian = encoding == 2 or data.lstrip(b"\0").startswith(b"\xfe\xff")
    text = data[: len(data) & ~1].decode("utf-16-be" if big_endian else "utf-16-le", "replace")
    return text.replace("\ufeff", "")


def _genre(text: str) -> str:
    found = _NUMBERED_GENRE.fullmatch(text)
    return (found and genre_name(int(found[1] or found[2]))) or text


def _as_lrc(sylt: bytes, file: BinaryIO) -> str:
    """A SYLT frame holds lines; or else syllables, with a line break before or after each line."""
    if len(sylt) < 7 or sylt[5] > 2:  # chords, events or trivia
        return ""
    string = rb"((?:..)*?)\0\0" if sylt[0] in (1, 2) else rb"(.*?)\0"
    label, piece = re.compile(string, re.DOTALL), re.compile(string + b"(....)", re.DOTALL)
    unit = _frame_seconds(file) if sylt[4] == _IN_MPEG_FRAMES else 0.001
    times, texts, found = [], [], label.match(sylt, 6)
    while found and (found := piece.match(sylt, found.end())):
        times.append(int.from_bytes(found[2]) * unit)
        texts.append(_text(sylt[0], found[1]))
    breaks = [bool({a[-1:], b[:1]} & {"\n", "\r"}) for a, b in pairwise(texts)]
    opens = [True, *breaks] if any(breaks) else [True] * len(texts)
    return "".join(
        f"\n[{seconds // 60:.0f}:{seconds % 60:06.3f}]" * is_first + text.strip("\r\n")
        for seconds, text, is_first in zip(times, texts, opens, strict=True)
    )


def _frame_seconds(file: BinaryIO) -> float:
    """Return the length of the file's MPEG frames; if it has none, that of one at 44.1 kHz."""
    head = read_at(file, after_id3(file), 4096).lstrip(b"\0")
    return mp3_frame_seconds(head) if mp3_frame_length(head) else 1152 / 44100
