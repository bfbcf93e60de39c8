"""Vorbis comments and APE tags, and which kind counts where a file has several."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from hookline.library.files.id3 import read_id3v1, read_id3v2
from hookline.library.files.layout import before_trailing_tags, read_at
from hookline.library.files.tags import RawTags

_ASF = b"\x30\x26\xb2\x75"
_APE_FRAME = 32  # bytes of a header or footer
_APE_LIMIT = 1 << 16  # read of a tag; its items come shortest first


def vorbis_comments(block: bytes) -> RawTags:
    """Read the tags of FLAC and Ogg files. A damaged block gives those before the damage."""
    tags: dict[str, list[str]] = {}
    at = 8 + int.from_bytes(block[:4], "little")  # after the encoder's name and the count
    for _ in range(int.from_bytes(block[at - 4 : at], "little")):
        start, at = at + 4, at + 4 + int.from_bytes(block[at : at + 4], "little")
        if at > len(block):
            break
        name, _, value = block[start:at].partition(b"=")
        if value and (key := name.decode("latin-1").lower()) != "metadata_block_picture":
            tags.setdefault(key, []).append(value.decode(errors="surrogateescape"))
    return tags


def mp3_tags(file: BinaryIO, end: int, size: int) -> RawTags:
    """Read the tags before the sound and after its `end`. ID3v1 cuts texts off, so it is last."""
    if end == size:
        return read_id3v2(file)
    ape = dict(_ape_items(read_at(file, end, _APE_LIMIT)))
    return {**read_id3v1(read_at(file, size - 128, 128)), **ape, **read_id3v2(file)}


def attached_tags(file: BinaryIO, size: int) -> RawTags:
    """Read ID3, APE and WMA tags on any file. FFmpeg reads only some, and one value of each."""
    if read_at(file, 0, 4) == _ASF:
        return read_with_tinytag(file, "wma")[1]
    return mp3_tags(file, before_trailing_tags(file, size), size)


def read_with_tinytag(file: BinaryIO, kind: str) -> tuple[float, RawTags]:
    """Return the duration, or 0, and the tags. tinytag is told the kind: a name may mislead it."""
    from tinytag import TinyTag, TinyTagException

    try:
        tag = TinyTag.get(f"audio.{kind}", file_obj=file)
    except TinyTagException:
        return 0.0, {}
    tags = {name: value for name, value in tag.as_dict().items() if isinstance(value, list)}
    return (tag.samplerate and tag.duration) or 0.0, tags


def _ape_items(tag: bytes) -> Iterator[tuple[str, list[str]]]:
    """Read the APE tag that follows the sound. MP3Gain keeps ReplayGain there."""
    at = _APE_FRAME if tag.startswith(b"APETAGEX") else 0
    while (name_end := tag.find(b"\0", at + 8)) > 0:
        length, flags = struct.unpack_from("<2I", tag, at)
        if name_end + length >= len(tag):  # the footer, another kind of tag, or a large picture
            return
        name, at = tag[at + 8 : name_end], name_end + 1 + length
        if length and not flags & 0b110:  # text, as opposed to a picture or a link
            text = tag[name_end + 1 : at].decode(errors="surrogateescape")
            yield name.decode("latin-1").lower(), [text]
