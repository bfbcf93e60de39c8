"""Finds a file's tags, of whatever kinds it has, and settles which kind counts."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

from tinytag import TinyTag, TinyTagException

from hookline.library.files.layout import before_trailing_tags, chunks_in, read_at
from hookline.library.files.tags import MAX_TEXT, RawTags

_WAV_INFO = {
    b"INAM": "title",
    b"IART": "artist",
    b"IPRD": "album",
    b"IGNR": "genre",
    b"IPRT": "track",
}
_ASF = b"\x30\x26\xb2\x75"
_APE_FRAME = 32  # bytes of a header or footer
_APE_LIMIT = 1 << 16  # read of a tag; its items come shortest first
_ID3_LIMIT = 1 << 25  # read of a chunk


def fields_of(tag: TinyTag) -> RawTags:
    return {name: value for name, value in tag.as_dict().items() if isinstance(value, list)}


def completed(file: BinaryIO, kind: str, fields: RawTags) -> RawTags:
    """What tinytag has read of a file of that kind, with what it misses or mixes up."""
    size = file.seek(0, 2)
    if kind == "wav":
        info = {name: [text] for name, text in _wav_info(file, size)}
        sound = {name: texts for name, texts in fields.items() if "\ufffd" not in texts[0]}
        return {**fields, **info, **sound, **_id3_chunk(file, size)}
    if kind != "mp3":
        return fields
    ape = dict(_ape_items(read_at(file, before_trailing_tags(file, size), _APE_LIMIT)))
    # ID3v1 cuts its texts off after 30 bytes, so it comes last.
    return {**ape, **fields} if read_at(file, 0, 3) == b"ID3" else {**fields, **ape}


def attached_tags(file: BinaryIO) -> RawTags:
    """ID3, APE and WMA tags on a file of any format. FFmpeg reads some, and one value of each."""
    kind = "wma" if read_at(file, 0, 4) == _ASF else "mp3"
    return completed(file, kind, _parsed(file, kind))


def _parsed(file: BinaryIO, kind: str) -> RawTags:
    try:
        return fields_of(TinyTag.get(f"audio.{kind}", file_obj=file, duration=False))
    except TinyTagException:
        return {}


def _id3_chunk(file: BinaryIO, size: int) -> RawTags:
    """Tag editors write this, and may leave the encoder's INFO list as it was."""
    for chunk, (start, end) in chunks_in(file, size, "little"):
        if chunk.lower() == b"id3 ":
            return _parsed(io.BytesIO(read_at(file, start, min(end - start, _ID3_LIMIT))), "mp3")
    return {}


def _wav_info(file: BinaryIO, size: int) -> Iterator[tuple[str, str]]:
    """Windows writes these in its code page, which tinytag takes for damaged UTF-8."""
    for chunk, (start, end) in chunks_in(file, size, "little"):
        if chunk == b"LIST" and read_at(file, start, 4) == b"INFO":
            for name, (first, last) in chunks_in(file, end, "little", start + 4):
                if name in _WAV_INFO:
                    text = read_at(file, first, min(last - first, MAX_TEXT))
                    yield _WAV_INFO[name], text.partition(b"\0")[0].decode("latin-1")


def _ape_items(tag: bytes) -> Iterator[tuple[str, list[str]]]:
    """From what follows the sound. MP3Gain keeps ReplayGain there."""
    at = _APE_FRAME if tag.startswith(b"APETAGEX") else 0
    while (name_end := tag.find(b"\0", at + 8)) > 0:
        length, flags = struct.unpack_from("<2I", tag, at)
        if name_end + length >= len(tag):  # the footer, another kind of tag, or a large picture
            return
        name, at = tag[at + 8 : name_end], name_end + 1 + length
        if length and not flags & 0b110:  # text, as opposed to a picture or a link
            text = tag[name_end + 1 : at].decode(errors="surrogateescape")
            yield name.decode("latin-1").lower(), [text]
