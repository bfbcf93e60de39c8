"""Decodes any stretch of a file onto the one 44.1 kHz clock, and reads its headers."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

import av
import numpy as np
import soxr
from av.container import InputContainer

from hookline.audio.decoding.link import Link
from hookline.audio.decoding.ogg import find_links
from hookline.audio.decoding.reader import Reader
from hookline.audio.decoding.source import (
    AudioFile,
    ByteWindow,
    PathLike,
    audio_stream,
    interrupt_deferred,
    open_file,
)
from hookline.audio.samples import RATE, Floats
from hookline.common.errors import AudioError

_FILTER_REACH = 1024  # source samples that the resampler needs before its output is settled


def decode(
    path: PathLike, start: float = 0.0, end: float | None = None
) -> Generator[Floats, None, None]:
    """Yield float32 (n, 2) blocks from sample `round(start * RATE)` up to `round(end * RATE)`.

    Blocks start small, so that the first comes quickly, and grow. Damage inside a file is
    silence, and a cut-off file just ends. Raises AudioError where there is no audio at all.
    """
    first = max(0, round(start * RATE))
    wanted = None if end is None else round(end * RATE) - first
    with closing(_from_sample(path, first)) as blocks:
        while wanted is None or wanted > 0:
            with interrupt_deferred():
                block = next(blocks, None)
            if block is None:
                return
            yield block[:wanted]
            wanted = None if wanted is None else wanted - len(block)


def count_samples(path: PathLike) -> int:
    """How many samples `decode` yields, found by decoding only the end."""
    with interrupt_deferred(), open_file(path) as file:
        return sum(_length(file, span) for span in find_links(file))


def _from_sample(path: PathLike, first: int) -> Generator[Floats, None, None]:
    with open_file(path) as file:
        spans = find_links(file)
        for span in spans:
            if first and span != spans[-1] and first >= (length := _length(file, span)):
                first -= length
            elif link := _open_link(file, span):
                with link:
                    yield from _on_the_clock(link, first)
                first = 0


def _open_link(file: AudioFile, span: tuple[int, int]) -> Link | None:
    """None for a later link that holds nothing, as when a recording stops in its headers."""
    try:
        return Link(file, *span)
    except AudioError:
        if span == find_links(file)[0]:
            raise
        return None


@lru_cache(maxsize=1024)
def _length(file: AudioFile, span: tuple[int, int]) -> int:
    if not (link := _open_link(file, span)):
        return 0
    with link:
        return int(link.count_samples() * RATE / link.rate + 0.5)


def _on_the_clock(link: Link, first: int) -> Iterator[Floats]:
    if link.rate == RATE:
        return link.blocks(first)
    # Start where a source sample and an output sample coincide, to keep the filter's phase.
    common = gcd(link.rate, RATE)
    source_step, step = link.rate // common, RATE // common
    steps = max(0, (first * link.rate // RATE - _FILTER_REACH) // source_step)
    return _after(resampled(link.blocks(steps * source_step), link.rate), first - steps * step)


def resampled(blocks: Iterable[Floats], rate: int) -> Iterator[Floats]:
    """Brings stereo blocks from that rate onto the one clock."""
    resampler = soxr.ResampleStream(rate, RATE, 2, dtype="float32")
    for block in blocks:
        yield resampler.resample_chunk(block)
    yield resampler.resample_chunk(np.zeros((0, 2), np.float32), last=True)


def _after(blocks: Iterable[Floats], skip: int) -> Iterator[Floats]:
    for block in blocks:
        if len(block) > skip:
            yield block[skip:]
        skip = max(0, skip - len(block))


@dataclass(frozen=True, slots=True)
class AudioInfo:
    duration: float  # a damaged file's header may be wrong: `count_samples` is exact
    rate: int
    channels: int
    codec: str
    tags: dict[str, str]  # by FFmpeg's names in lower case; bytes that aren't UTF-8 are escaped
    chapters: list[tuple[float, str]]  # the start and title of each
    coded_duration: float  # with what an ID3 tag trims, and from an Ogg stream's time zero


def probe(path: PathLike) -> AudioInfo:
    """Raises AudioError unless the file holds audio."""
    with interrupt_deferred(), open_file(path) as file:
        links = find_links(file)
        with Link(file, *links[0]) as link:
            reader = link.reader
            rate, channels = reader.rate, reader.channels
            name = reader.stream.codec_context.codec.canonical_name
            stated = _stated_duration(file, reader) if len(links) == 1 else None
            late = reader.container.format.name == "ogg" and (reader.stream.start_time or 0) > 0
            tags = {**reader.stream.metadata, **reader.container.metadata}
            chapters = _chapters(reader.container)
            if link.has_itunes_counts and stated is None:
                stated = int((link.count_samples() + link.trimmed) * RATE / rate + 0.5) / RATE
        if links[0][0]:
            with suppress(AudioError), ByteWindow(file, 0, file.size).open() as with_id3:
                tags, chapters = tags | with_id3.metadata, chapters or _chapters(with_id3)
    duration = stated
    if duration is None or late or link.has_itunes_counts:
        duration = count_samples(path) / RATE
    tags = {key.lower(): value for key, value in tags.items()}
    return AudioInfo(duration, rate, channels, name, tags, chapters, stated or duration)


def encoder_delay(path: PathLike) -> float:
    """The seconds that `decode` drops from the start of MP3 or AAC, and other programs may not."""
    with interrupt_deferred(), open_file(path) as file, Link(file, *find_links(file)[0]) as link:
        reader, timeline = link.reader, link.reader.timeline
        if reader.stream.codec_context.codec.canonical_name not in ("mp3", "aac") or not timeline:
            return 0.0
        with ByteWindow(file, reader.window.first, file.size).open() as container:
            first = next(container.demux(audio_stream(container))).pts or 0
        return (timeline.origin - first * timeline.scale + link.itunes_delay) / link.rate


def cover_art(path: PathLike) -> bytes | None:
    """The first embedded picture, as its JPEG or PNG file."""
    with (
        interrupt_deferred(),
        open_file(path) as file,
        ByteWindow(file, 0, file.size).open() as container,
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


def _chapters(container: InputContainer) -> list[tuple[float, str]]:
    return [
        (
            float(chapter["start"] * (chapter["time_base"] or 0)),
            chapter["metadata"].get("title", ""),
        )
        for chapter in container.chapters()
    ]
