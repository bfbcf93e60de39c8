"""Reads one audio stream from any sample, in blocks of float stereo, at its own rate."""

import re
import threading
from collections.abc import Hashable, Iterator
from functools import lru_cache
from typing import Self

import av
import numpy as np

from hookline.audio.decoding.reader import Placed, Reader
from hookline.audio.decoding.source import AudioFile
from hookline.audio.samples import Floats

_FIRST_BLOCK, _LARGEST_BLOCK = 8192, 65536
_MOST_PADDING = 4096  # samples that an encoder may add after the music
_MP3_DECODER_DELAY = 529  # samples, which iTunSMPB leaves out of its count
_ITUNES_COUNTS = re.compile(rb"iTunSMPB\W+\w{8} ([0-9A-Fa-f]{8}) \w{8} ([0-9A-Fa-f]{16})")
_LOUDEST = 16.0  # +24 dB: anything above is damage, and would overflow later sums
_HALF_POWER = 0.5**0.5
_SURROUND_ORDER = ("FL", "FR", "FC", "LFE", "BL", "BR", "SL", "SR")

# Idle readers keep FFmpeg's index of their file, but no handle on it. Without the index, each
# seek in an MP3 file would have to count the frames from the start.
_IDLE_READERS = 6
_idle: list[tuple[Hashable, Reader]] = []
_idle_lock = threading.Lock()


class Link:
    """A whole file, or one link of a chained Ogg file."""

    def __init__(self, file: AudioFile, first: int, last: int) -> None:
        self._source, self._key = (file, first, last), (file.identity, first)
        with _idle_lock:
            known = [entry for entry in _idle if entry[0] == self._key]
            if best := max(known, key=lambda entry: entry[1].furthest, default=None):
                _idle.remove(best)
        self.reader = best[1] if best else Reader(file, first, last)
        self.reader.window.file = file
        self.rate = self.reader.rate
        # FFmpeg drops the delay that a LAME header states, and then starts late by as much.
        bare = self.reader.container.format.name == "mp3" and not self.reader.stream.start_time
        self.itunes_delay, self._stated_samples = _itunes_counts(file) if bare else (0, 0)
        self.has_itunes_counts = self.itunes_delay > 0
        self.trimmed = 0  # what `count_samples` left out on the word of an ID3 tag

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind in (None, GeneratorExit) and not self.reader.window.file.fault:
            self._release()

    def count_samples(self) -> int:
        stated = self.reader.stated_seconds or 0
        if self.reader.container.format.name in ("mp3", "aac"):
            stated *= 10  # may be a guess from the first frames' bit rate
        end = 0
        for position, frame in self._frames(round(stated * self.rate)):
            end = max(end, position + frame.samples)
        count = max(0, end - self.itunes_delay - self._padding(end))
        self.trimmed = end - count if self.itunes_delay else 0
        return count

    def blocks(self, first: int) -> Iterator[Floats]:
        first += self.itunes_delay
        queue, size, end = av.AudioFifo(), _FIRST_BLOCK, first
        skip = 0  # samples at the front of the queue that aren't wanted
        for position, frame in self._frames(first):
            frame_end = position + frame.samples
            if frame_end <= end:
                continue
            if position != end:
                yield from _drain(queue, skip)
                yield from _silence(position - end)
                skip = max(0, end - position)
            try:
                queue.write(frame)
            except ValueError:  # the channels or the sample format changed
                yield from _drain(queue, skip if position == end else 0)
                queue, skip = av.AudioFifo(), max(0, end - position)
                queue.write(frame)
            end = frame_end
            if queue.samples >= skip + size + _MOST_PADDING:
                yield from _drain(queue, skip, keep=_MOST_PADDING)
                skip, size = 0, min(2 * size, _LARGEST_BLOCK)
        yield from _drain(queue, skip, keep=self._padding(end))

    def _frames(self, first: int) -> Placed:
        if frames := self.reader.seek(first):
            return frames
        if not self.reader.unmoved:  # only a new decoder drops the encoder's delay as it should
            fresh = Reader(*self._source)
            self._release()
            self.reader = fresh
        return self.reader.from_start()

    def _padding(self, decoded: int) -> int:
        """FFmpeg leaves it at the end of MP4 and of iTunes's MP3 files, where it would be a gap."""
        container, length = self.reader.container, self._stated_samples
        if "mp4" in container.format.name:
            try:
                length = int(container.metadata["iTunSMPB"].split()[3], 16)
            except (KeyError, IndexError, ValueError):
                return min(self.reader.unstated_tail, _MOST_PADDING)
        padding = decoded - self.itunes_delay - length
        return padding if length and 0 < padding <= _MOST_PADDING else 0

    def _release(self) -> None:
        with _idle_lock:
            _idle.append((self._key, self.reader))
            surplus = _idle.pop(0) if len(_idle) > _IDLE_READERS else None
        if surplus:
            surplus[1].close()


@lru_cache(maxsize=32)
def _itunes_counts(file: AudioFile) -> tuple[int, int]:
    """The samples before the music, and those of it, by iTunes's comment in an ID3 tag."""
    tag = file.read(0, file.after_id3()).replace(b"\0", b"")  # it may be in UTF-16
    found = _ITUNES_COUNTS.search(tag)
    if not found or not 0 < int(found[1], 16) <= _MOST_PADDING:
        return 0, 0
    return int(found[1], 16) + _MP3_DECODER_DELAY, int(found[2], 16)


def _drain(queue: av.AudioFifo, skip: int, keep: int = 0) -> Iterator[Floats]:
    count = queue.samples - keep
    if count > 0 and (frame := queue.read(count)) and count > skip:
        yield to_stereo(frame)[skip:]


def _silence(count: int) -> Iterator[Floats]:
    for done in range(0, count, _LARGEST_BLOCK):
        yield np.zeros((min(_LARGEST_BLOCK, count - done), 2), np.float32)


def to_stereo(frame: av.AudioFrame) -> Floats:
    """Returns (n, 2) samples with full scale at 1, in whichever memory order saves a copy."""
    raw = frame.to_ndarray()
    channels = raw if frame.format.is_planar else raw.reshape(frame.samples, -1).T
    if channels.dtype.kind == "f":
        if not -_LOUDEST <= channels.min() <= channels.max() <= _LOUDEST:
            channels = np.where(np.abs(channels) <= _LOUDEST, channels, 0)
    elif channels.dtype.kind == "u":
        channels = (channels.astype(np.float32) - 128) / 128
    else:
        channels = np.multiply(channels, 2.0 ** (1 - frame.format.bits), dtype=np.float32)
    if len(channels) > 2:
        channels = _downmix([channel.name for channel in frame.layout.channels]) @ channels
    return np.require((channels if len(channels) == 2 else channels[[0, 0]]).T, np.float32, ["W"])


def _downmix(names: list[str]) -> Floats:
    """The ITU-R BS.775 weights, scaled so that the sum can't clip."""
    if len(set(names)) < len(names):  # the file doesn't name its channels
        names = [*_SURROUND_ORDER, *names][: len(names)]
    weights = np.array([_weights(name) for name in names], np.float32).T
    return weights / np.float32(weights.sum(axis=1).max())


def _weights(name: str) -> tuple[float, float]:
    if name.startswith("LFE"):
        return 0, 0
    weight = 1 if name in ("FL", "FR") else _HALF_POWER
    return (0 if name.endswith("R") else weight), (0 if name.endswith("L") else weight)
