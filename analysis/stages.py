"""What the stages of an analysis hand to one another."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hookline.analysis.result import Chord, KeySpan, Section
from hookline.audio.samples import Floats as Floats

Seconds = NDArray[np.float64]

MONO_RATE = 22050
CHROMA_HOP = 2048 / 44100  # seconds from frame to frame, as in the Billboard features
CHROMA_LAG = 0.1  # chord labels fit a frame best this long after its start


@dataclass(frozen=True)
class Rhythm:
    """Empty where there is no beat, or only chroma was given."""

    beats: Seconds = field(default_factory=lambda: np.zeros(0))
    downbeats: Seconds = field(default_factory=lambda: np.zeros(0))
    metre: int | None = None


class TypicalSection(Section):
    """The one that stands for a song without a chorus, where the method names one."""


@dataclass(frozen=True)
class Harmony:
    chords: tuple[Chord, ...] = ()
    key: str | None = None  # the main one among `keys`
    keys: tuple[KeySpan, ...] = ()
