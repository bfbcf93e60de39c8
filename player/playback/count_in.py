"""The bar of clicks before a practice passage."""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.result import Analysis
from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.player.playback.fades import frames_in
from hookline.player.playback.navigation import beat_length

_CLICK = 0.04  # seconds
_FIRST_HERTZ, _OTHER_HERTZ, _LEVEL = 1568.0, 1046.5, 0.35


@dataclass(frozen=True, slots=True)
class CountIn:
    beats: int
    beat: float  # seconds, at normal speed
    pickup: float = 0.0  # seconds by which the music comes in before its downbeat

    def samples(self, speed: float) -> Floats:
        """One bar with a higher first click, and as much of the next as comes before a pickup."""
        bar = self.beats * self.beat
        seconds = bar + -self.pickup % bar
        clicks = np.zeros((frames_in(seconds / speed), 2), np.float32)
        time = np.arange(frames_in(_CLICK)) / RATE
        for count in range(2 * self.beats):
            wave = np.sin(2 * np.pi * (_OTHER_HERTZ if count % self.beats else _FIRST_HERTZ) * time)
            room = clicks[frames_in(count * self.beat / speed) :][: len(time)]
            room[:] = (_LEVEL * wave * (1 - time / _CLICK) ** 3)[: len(room), None]
        return clicks


def count_in_at(analysis: Analysis | None, position: float, pickup: float) -> CountIn | None:
    """None where there is no beat to count."""
    beat = beat_length(analysis, position) if analysis else None
    return CountIn(analysis.metre or 4, beat, pickup) if analysis and beat else None
