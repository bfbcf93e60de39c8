"""One run of the mixer through the programme, from a given step."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing

from hookline.common.errors import AudioError
from hookline.player.playback.count_in import CountIn
from hookline.player.playback.cues import Cue
from hookline.player.playback.fades import frames_in
from hookline.player.playback.mixer import mix
from hookline.player.playback.programme import Step
from hookline.player.playback.stretch import stretched
from hookline.player.playback.tape import Chunk, Mark

MOST_FAILURES = 100  # steps in a row without sound, as when a drive is gone


class Stream:
    def __init__(
        self,
        first: Step,
        speed: float,
        after: Callable[[Step], Step | None],
        on_error: Callable[[Step, AudioError], object],
        count_in: CountIn | None = None,
    ) -> None:
        self.speed = speed
        self.steps = {0: first}  # those handed to the mixer, by its index
        self.at_last_step = False  # the programme had nothing to follow the last of `steps`
        self.exhausted = False
        self.gave_up = False
        self._after, self._on_error = after, on_error
        self._sounded = 0  # the index of the last step that gave sound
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

    def steps_from(self, step: Step) -> list[Step]:
        """That step and all that were planned after it; the earlier ones are forgotten."""
        first = next((index for index, known in self.steps.items() if known is step), None)
        if first is None:
            return []
        self.steps = {index: known for index, known in self.steps.items() if index >= first}
        return list(self.steps.values())

    def close(self) -> None:
        self._chunks.close()

    def _cues(self) -> Iterator[Cue]:
        index = 0
        step: Step | None = self.steps[0]
        while step:
            if index - self._sounded > MOST_FAILURES:
                self.gave_up = True
                return
            self.steps[index] = step
            yield step.cue
            step, index = self._after(step), index + 1
        self.at_last_step = True

    def _mix(self, count_in: CountIn | None) -> Generator[Chunk, None, None]:
        if count_in:
            first = self.steps[0]
            clicks = count_in.samples(self.speed)
            lead = frames_in(min(first.cue.fade, first.cue.start) / self.speed)
            yield Chunk(clicks[: len(clicks) - lead], Mark(first, first.cue.start, 0.0))
        mixed = mix(self._cues(), lambda index, error: self._on_error(self.steps[index], error))
        with closing(mixed):
            for block in mixed if self.speed == 1 else stretched(mixed, self.speed):
                self._sounded = block.index
                yield Chunk(
                    block.samples, Mark(self.steps[block.index], block.position, self.speed)
                )
