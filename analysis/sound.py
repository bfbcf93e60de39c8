"""What every method starts from. Each network runs once on it, when a method first asks."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hookline.analysis.features.harmony import HarmonyActivations, hear_harmony, root_chroma
from hookline.analysis.features.key_changes import undo_key_changes
from hookline.analysis.features.singing import Singing, detect_singing
from hookline.analysis.stages import Floats, Seconds


@dataclass(frozen=True, eq=False)
class Sound:
    """A recording, or a window of a long one, as the methods hear it. Its clock starts at 0."""

    duration: float
    chroma: Floats  # (frames, 24): 12 bass bins, then 12 treble; bin 0 is A
    mel: Floats | None = None  # (frames, bands) magnitudes; None where only chroma was given
    samples: Callable[[], Floats] | None = None  # decodes mono at MONO_RATE; None likewise
    _level: dict[bytes, tuple["Sound", np.ndarray]] = field(default_factory=dict, init=False)
    _begun: dict[str, Future[Any]] = field(default_factory=dict, init=False)

    def begin_networks(self, helper: Executor) -> None:
        """Runs them on another thread, while the beat network runs on this one."""
        assert self.mel is not None
        self._begun["harmony"] = helper.submit(hear_harmony, self.chroma)
        self._begun["singing"] = helper.submit(detect_singing, self.mel)

    @cached_property
    def notes(self) -> Floats:
        """This is the `root_chroma` of the sound, which many stages read."""
        return root_chroma(self.chroma)

    @cached_property
    def harmony(self) -> HarmonyActivations:
        return self._begun["harmony"].result() if self._begun else hear_harmony(self.chroma)

    @cached_property
    def singing(self) -> Singing | None:
        """The singer as the detector hears them. None without audio, and where nobody sings."""
        if self.mel is None:
            return None
        heard = self._begun["singing"].result() if self._begun else detect_singing(self.mel)
        return heard if heard.has_voice else None

    def in_one_key(self, edges: Seconds) -> tuple["Sound", np.ndarray]:
        """Returns the sound in its opening key, and the semitones that each half bar lay above it.

        Sections and keys both ask, and share the answer with what the networks hear in it.
        """
        if (grid := edges.tobytes()) not in self._level:
            chroma, shifts = undo_key_changes(self.chroma, edges)
            self._level[grid] = replace(self, chroma=chroma), shifts
        level, shifts = self._level[grid]
        return level if shifts.any() else self, shifts
