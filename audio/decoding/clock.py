"""Decodes any stretch of a file onto the one 44.1 kHz clock."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import lru_cache
from math import gcd

import numpy as np
import soxr

from hookline.audio.decoding.interrupts import interrupt_deferred
from hookline.audio.decoding.link import Link
from hookline.audio.decoding.ogg import find_links
from hookline.audio.decoding.opening import AudioFile, PathLike, open_file
from hookline.audio.samples import Floats
from hookline.common.errors import AudioError

RATE = 44100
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
                    yield from _resampled(link, first)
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


def _resampled(link: Link, first: int) -> Iterator[Floats]:
    if link.rate == RATE:
        return link.blocks(first)
    # Start where a source sample and an output sample coincide, to keep the filter's phase.
    common = gcd(link.rate, RATE)
    source_step, step = link.rate // common, RATE // common
    steps = max(0, (first * link.rate // RATE - _FILTER_REACH) // source_step)
    return _after(_to_rate(link.blocks(steps * source_step), link.rate), first - steps * step)


def _to_rate(blocks: Iterable[Floats], rate: int) -> Iterator[Floats]:
    resampler = soxr.ResampleStream(rate, RATE, 2, dtype="float32")
    for block in blocks:
        yield resampler.resample_chunk(block)
    yield resampler.resample_chunk(np.zeros((0, 2), np.float32), last=True)


def _after(blocks: Iterable[Floats], skip: int) -> Iterator[Floats]:
    for block in blocks:
        if len(block) > skip:
            yield block[skip:]
        skip = max(0, skip - len(block))
