"""Decodes one audio stream to frames, each with the position of its first sample."""

from collections.abc import Generator, Iterable, Iterator
from itertools import chain

import av

from hookline.audio.decoding.ogg import is_last_page
from hookline.audio.decoding.source import AudioFile, ByteWindow, audio_stream
from hookline.audio.decoding.timeline import fit_timeline
from hookline.common.errors import AudioError

Placed = Iterator[tuple[int, av.AudioFrame]]

PRE_ROLL = 0.5  # seconds decoded before a seek target: a frame depends on those before it
_RATES = range(1000, 6_200_000)  # up to the fastest DSD; resampling from less would fill memory
_HEAD = 0.3  # seconds of frames that vote on a position
_LONGEST_GAP = 60  # seconds; a longer leap past the stated end is a broken timestamp
_READ_ATTEMPTS = 20  # failures in a row after which the rest of a file is given up


class Reader:
    """Starts at the first sample. Once it has moved, it can only `seek`."""

    def __init__(self, file: AudioFile, first: int, last: int) -> None:
        self.window = ByteWindow(file, first, last)
        self.container = self.window.open()
        self.stream = audio_stream(self.container)
        self._seek_stream = self._choose_streams()
        self._rest = self._frames()
        self._head = _take(self._rest)
        if not self._head:
            self.container.close()
            raise AudioError(f"{file.path} holds no audio that can be decoded")
        self.rate = self._head[0].sample_rate
        if self.rate not in _RATES:
            self.container.close()
            raise AudioError(f"{file.path} is damaged: it claims a sample rate of {self.rate} Hz")
        self.channels = self._head[0].layout.nb_channels
        self.timeline = fit_timeline(self.stream, self._head)
        self.unstated_tail = 0  # samples of the last frame beyond its stated duration
        self.furthest = 0  # how far FFmpeg has had the chance to index the file

    @property
    def unmoved(self) -> bool:
        return bool(self._head)

    @property
    def stated_seconds(self) -> float | None:
        if self.stream.duration and self.stream.time_base:
            return float(self.stream.duration * self.stream.time_base)
        return self.container.duration / av.time_base if self.container.duration else None

    def close(self) -> None:
        self._rest.close()  # it refers back to us, so its frames would wait for the collector
        self.container.close()

    def from_start(self) -> Placed:
        head, self._head = self._head, []
        return self._place(chain(head, self._rest), 0)

    def seek(self, position: int) -> Placed | None:
        """Frames from at least the pre-roll before `position`. None if only the start will do."""
        if self.timeline is None:
            return None
        latest = position - round(PRE_ROLL * self.rate)
        step = 0
        while (target := latest - step) > PRE_ROLL * self.rate:
            step = 4 * step or self.rate  # a seek can land late, or past the end of a cut-off file
            self._head = []
            try:
                self._seek_to(self.timeline.timestamp(target))
                if self._on_last_ogg_page():
                    continue
            except av.FFmpegError:
                continue
            frames = self._frames()
            head = _take(frames)
            if any(frame.sample_rate != self.rate for frame in head):
                return None
            start = self.timeline.start_of(head)
            if start is not None and 0 < start <= latest and (len(head) > 2 or step > self.rate):
                self.furthest = max(self.furthest, start)
                return self._place(chain(head, frames), start)
        return None

    def _choose_streams(self) -> av.stream.Stream:
        """Skips all but the sound track. Returns the stream that the file's index is for."""
        for other in self.container.streams:
            if other.index != self.stream.index:
                other.discard = av.stream.Discard.all
        if "matroska" in self.container.format.name:
            for video in self.container.streams.video:
                if not video.disposition & av.stream.Disposition.attached_pic:
                    return video
        return self.stream

    def _seek_to(self, timestamp: int) -> None:
        ours, theirs = self.stream.time_base, self._seek_stream.time_base
        assert ours and theirs
        self.container.seek(int(timestamp * ours / theirs), stream=self._seek_stream)

    def _on_last_ogg_page(self) -> bool:
        """There FFmpeg stamps frames with the seek's target, wherever they really are."""
        if self.container.format.name != "ogg":
            return False
        page = next(self.container.demux(self.stream)).pos
        return page is None or is_last_page(self.window.file, self.window.first + page)

    def _frames(self) -> Generator[av.AudioFrame, None, None]:
        decode, failures = self.stream.codec_context.decode, 0
        while failures < _READ_ATTEMPTS:
            try:
                for packet in self.container.demux(self.stream):
                    try:
                        frames = decode(packet)
                    except av.FFmpegError:
                        continue  # `_place` finds the gap by the next timestamp
                    failures = 0
                    yield from frames
                break
            except (av.FFmpegError, IndexError):  # IndexError: a stream that appears midway
                failures += 1
        self.window.file.check()

    def _place(self, frames: Iterable[av.AudioFrame], position: int) -> Placed:
        """Counts samples, but follows the timestamps across damage, as a seek would."""
        timeline, rate = self.timeline, self.rate
        origin = timeline.origin if timeline else 0
        stated_end = (self.stated_seconds or 0) * rate
        resamplers: dict[tuple[int, str], av.AudioResampler] = {}
        for frame in frames:
            pts, frame.pts = frame.pts, None  # FFmpeg's queue and resampler reject gaps
            if frame.sample_rate != rate:  # files of two rates, joined end to end
                key = frame.sample_rate, frame.layout.name
                if key not in resamplers:
                    resamplers[key] = av.AudioResampler(rate=rate)
                for part in resamplers[key].resample(frame):
                    part.pts = None
                    yield position, part
                    position += part.samples
                continue
            if timeline and pts is not None:
                stamped = pts * timeline.scale - origin
                if abs(stamped - position) > timeline.slack:
                    if position - rate < stamped < max(stated_end, position + _LONGEST_GAP * rate):
                        position = timeline.snap(stamped)
                    else:
                        origin += stamped - position
            yield position, frame
            position += frame.samples
        self.furthest = max(self.furthest, position)
        if frame.duration and self.stream.time_base:
            stated = round(frame.duration * self.stream.time_base * rate)
            self.unstated_tail = max(0, frame.samples - stated)


def _take(frames: Iterator[av.AudioFrame]) -> list[av.AudioFrame]:
    head, seconds = [], 0.0
    for frame in frames:
        head.append(frame)
        seconds += frame.samples / frame.sample_rate
        if seconds >= _HEAD and len(head) > 2:
            break
    return head
