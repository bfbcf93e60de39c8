"""One run of the mixer through the programme, from a given segment."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import groupby

from hookline.common.errors import AudioError
from hookline.player.playback.count_in import CountIn
from hookline.player.playback.cues import Cue
from hookline.player.playback.device import Chunk
from hookline.player.playback.fades import frames_in
from hookline.player.playback.mixer import mix
from hookline.player.playback.segments import PlayPoint, Segment
from hookline.player.playback.stretch import stretched

MOST_FAILURES = 100  # segments in a row without sound, as when a drive is gone


class Stream:
    def __init__(
        self,
        first: Segment,
        speed: float,
        after: Callable[[Segment], Segment | None],
        on_error: Callable[[Segment, AudioError], object],
        count_in: CountIn | None = None,
    ) -> None:
        self.speed = speed
        self.segments = {0: first}  # those handed to the mixer, by its index
        self.at_last_segment = False  # the programme had nothing to follow the last of `segments`
        self.exhausted = False
        self.gave_up = False
        self._after, self._on_error = after, on_error
        self._sounded = 0  # the index of the last segment that gave sound
        self._chunks = self._mix(count_in)

    def read(self, frames: int) -> list[Chunk]:
        """At least that many frames, unless the stream ends first."""
        chunks = []
        while frames > 0 and not self.exhausted:
            if chunk := next(self._chunks, None):
                chunks.append(chunk)
                frames -= len(chunk.samples)
            else:
                self.exhausted = True
        return chunks

    def segments_from(self, segment: Segment) -> list[Segment]:
        """That segment and all that were planned after it; the earlier ones are forgotten."""
        first = next((index for index, known in self.segments.items() if known is segment), None)
        if first is None:
            return []
        self.segments = {index: known for index, known in self.segments.items() if index >= first}
        return list(self.segments.values())

    def close(self) -> None:
        self._chunks.close()

    def _cues(self) -> Iterator[Cue]:
        index = 0
        segment: Segment | None = self.segments[0]
        while segment:
            if index - self._sounded > MOST_FAILURES:
                self.gave_up = True
                return
            self.segments[index] = segment
            yield segment.cue
            segment, index = self._after(segment), index + 1
        self.at_last_segment = True

    def _mix(self, count_in: CountIn | None) -> Generator[Chunk, None, None]:
        if count_in:
            first = self.segments[0]
            clicks = count_in.samples(self.speed)
            lead = frames_in(min(first.cue.fade, first.cue.start) / self.speed)
            yield Chunk(clicks[: len(clicks) - lead], PlayPoint(first, first.cue.start, 0.0))
        mixed = mix(self._cues(), lambda index, error: self._on_error(self.segments[index], error))
        with closing(mixed):
            for semitones, blocks in groupby(mixed, lambda b: self.segments[b.index].semitones):
                for block in stretched(blocks, self.speed, semitones):
                    self._sounded = block.index
                    point = PlayPoint(self.segments[block.index], block.position, block.speed)
                    yield Chunk(block.samples, point)
