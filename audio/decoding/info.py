"""What a file's headers say."""

from dataclasses import dataclass

import av

from hookline.audio.decoding.clock import RATE, count_samples
from hookline.audio.decoding.interrupts import interrupt_deferred
from hookline.audio.decoding.link import Link
from hookline.audio.decoding.ogg import find_links
from hookline.audio.decoding.opening import AudioFile, PathLike, Window, open_file
from hookline.audio.decoding.reader import Reader
from hookline.common.errors import AudioError


@dataclass(frozen=True, slots=True)
class AudioInfo:
    duration: float  # a damaged file's header may be wrong: `count_samples` is exact
    rate: int
    channels: int
    codec: str
    tags: dict[str, str]  # by FFmpeg's names in lower case; bytes that aren't UTF-8 are escaped


def probe(path: PathLike) -> AudioInfo:
    """Raises AudioError unless the file holds audio."""
    with interrupt_deferred(), open_file(path) as file:
        links = find_links(file)
        with Link(file, *links[0]) as link:
            reader = link.reader
            rate, channels = reader.rate, reader.channels
            name = reader.stream.codec_context.codec.canonical_name
            duration = _stated_duration(file, reader) if len(links) == 1 else None
            tags = {**reader.stream.metadata, **reader.container.metadata}
        if links[0][0]:
            tags |= _id3_tags(file)
    if duration is None:
        duration = count_samples(path) / RATE
    return AudioInfo(duration, rate, channels, name, {k.lower(): v for k, v in tags.items()})


def cover_art(path: PathLike) -> bytes | None:
    """The first embedded picture, as its JPEG or PNG file."""
    with (
        interrupt_deferred(),
        open_file(path) as file,
        Window(file, 0, file.size).open() as container,
    ):
        for stream in container.streams.video:
            if stream.disposition & av.stream.Disposition.attached_pic:
                return bytes(next(container.demux(stream))) or None
    return None


def _stated_duration(file: AudioFile, reader: Reader) -> float | None:
    """None where FFmpeg has none, or has guessed it from the first frames' bit rate."""
    if reader.container.format.name == "aac":
        return None
    if reader.container.format.name == "mp3":
        head = file.read(file.after_id3(), 200)
        if not any(mark in head for mark in (b"Xing", b"Info", b"VBRI")):
            return None
    return reader.stated_seconds


def _id3_tags(file: AudioFile) -> dict[str, str]:
    try:
        with Window(file, 0, file.size).open() as container:
            return dict(container.metadata)
    except AudioError:
        return {}
