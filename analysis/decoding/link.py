"""Reads one audio stream from any sample, at its own rate."""

from collections.abc import Iterator

import av

from hookline.analysis.decoding.opening import AudioFile, audio_stream
from hookline.analysis.decoding.stereo import to_stereo
from hookline.analysis.stages import Floats


class Link:
    def __init__(self, file: AudioFile, first: int, last: int) -> None:
        self._open = lambda: file.container(first, last)
        with self._open() as container:
            self.rate = container.streams.audio[0].codec_context.sample_rate

    def count_samples(self) -> int:
        return sum(len(block) for block in self.blocks(0))

    def blocks(self, first: int) -> Iterator[Floats]:
        with self._open() as container:
            fifo = av.AudioFifo()
            for frame in container.decode(audio_stream(container)):
                if first >= frame.samples and not fifo.samples:
                    first -= frame.samples
                    continue
                frame.pts = None
                fifo.write(frame)
                if fifo.samples >= 65536:
                    yield to_stereo(fifo.read())[first:]
                    first = 0
            if fifo.samples:
                yield to_stereo(fifo.read())[first:]
