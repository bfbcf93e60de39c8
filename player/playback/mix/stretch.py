"""Changes speed and pitch apart from each other: FFmpeg's `atempo` filter, then resampling."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from fractions import Fraction

import av
import av.filter
import numpy as np
import soxr

from hookline.audio.samples import RATE, Floats
from hookline.player.playback.mix.fades import NO_SAMPLES
from hookline.player.playback.mix.mixer import Block

_PIECE = 4096  # frames fed at a time, so that the first sound comes soon
_SLOWEST_ATEMPO = 0.5


def stretched(
    blocks: Iterable[Block], speed: float, semitones: int = 0
) -> Generator[Block, None, None]:
    """Yield each block, `1 / speed` times as long. Positions stay in the track's own time."""
    if speed == 1 and not semitones:
        yield from blocks
        return
    stretcher = _Stretcher(speed, 2 ** (semitones / 12))
    owed: deque[tuple[int, int, Block]] = deque()  # first and last output frame of each block
    fed = given = 0

    def deal(samples: Floats) -> Iterator[Block]:
        nonlocal given
        while len(samples) and owed:
            first, last, block = owed[0]
            part, samples = samples[: last - given], samples[last - given :]
            if len(part):
                pace = block.speed * speed
                yield Block(part, block.index, block.position + (given - first) * pace / RATE, pace)
            given += len(part)
            if given == last:
                owed.popleft()

    for block in blocks:
        owed.append((round(fed / speed), round((fed + len(block.samples)) / speed), block))
        fed += len(block.samples)
        for at in range(0, len(block.samples), _PIECE):
            yield from deal(stretcher.process(block.samples[at : at + _PIECE]))
    # The filter holds back its last window; silence pushes it out.
    while owed:
        yield from deal(stretcher.process(np.zeros((_PIECE, 2), np.float32)))


class _Stretcher:
    def __init__(self, speed: float, pitch: float) -> None:
        """Resampling by `pitch` also speeds the sound up, so the filter does only the rest."""
        self._resampler = soxr.ResampleStream(RATE * pitch, RATE, 2) if pitch != 1 else None
        tempo = speed / pitch
        passes = [tempo] if tempo >= _SLOWEST_ATEMPO else [tempo**0.5] * 2
        self._graph = av.filter.Graph()
        self._graph.link_nodes(
            self._graph.add_abuffer(
                format="flt", sample_rate=RATE, layout="stereo", time_base=Fraction(1, RATE)
            ),
            *(self._graph.add("atempo", str(factor)) for factor in passes),
            self._graph.add("abuffersink"),
        ).configure()

    def process(self, samples: Floats) -> Floats:
        frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), format="flt", layout="stereo")
        frame.sample_rate = RATE
        self._graph.push(frame)
        parts = [NO_SAMPLES]
        while True:
            try:
                parts.append(np.asarray(self._graph.pull().to_ndarray(), np.float32).reshape(-1, 2))
            except av.BlockingIOError:
                break
        timed = np.concatenate(parts)
        return self._resampler.resample_chunk(timed) if self._resampler else timed
