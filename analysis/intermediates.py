"""What lies between the audio and its Analysis, for callers of the Python API."""

import os
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from hookline.analysis import engine
from hookline.analysis.beats.given import rhythm_in
from hookline.analysis.features import mel
from hookline.analysis.features.extraction import TrackFeatures
from hookline.analysis.result import Analysis, Methods
from hookline.analysis.sections.neural import self_similarity
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, MONO_RATE, Floats, Rhythm, Seconds
from hookline.analysis.windows import windows
from hookline.common.errors import UsageError

_DEFAULT = Methods()


class SelfSimilarity(NamedTuple):
    matrix: Floats  # (half bars, half bars)
    edges: Seconds  # row i lasts from edges[i] to edges[i + 1]


class Features:
    """The frames of one recording, from its first sound on. Times are those of its Analysis."""

    def __init__(self, track: TrackFeatures) -> None:
        self._track = track
        self.duration = track.duration
        # Rolled so that bin 0 is C, as other libraries have it.
        self.bass_chroma: Floats = np.roll(track.chroma[:, :12], -3, 1)
        self.chroma: Floats = np.roll(track.chroma[:, 12:], -3, 1)
        self.chroma_times = track.start + CHROMA_LAG + CHROMA_HOP * np.arange(len(track.chroma))
        self.mel: Floats = track.mel.view()
        self.mel.flags.writeable = False  # later analyses read the same memory
        self.mel_times = track.start + np.arange(len(track.mel)) / mel.FPS
        self.mel_frequencies = mel.band_edges()[1:-1]

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], start: float = 0.0, end: float | None = None
    ) -> Self:
        return cls(engine.file_features(path, start, end))

    @classmethod
    def from_samples(cls, samples: ArrayLike, rate: int) -> Self:
        track = engine.sample_features(samples, rate)
        kept = track.mono(0.0, track.duration)  # the caller may use its array for something else

        def mono(start: float, end: float) -> Floats:
            return kept[round(start * MONO_RATE) : round(end * MONO_RATE)].copy()

        return cls(replace(track, mono=mono))

    def analyse(
        self,
        methods: Methods = _DEFAULT,
        *,
        beats: ArrayLike | None = None,
        downbeats: ArrayLike | None = None,
    ) -> Analysis:
        return engine.analyse_features(self._track, methods, beats, downbeats)

    def self_similarity(self, analysis: Analysis, at: float = 0.0) -> SelfSimilarity:
        """Compares the half bars of `analysis`, in the window that holds second `at`."""
        if abs(analysis.duration - self.duration) > 0.01:
            raise UsageError(
                f"the analysis is of {analysis.duration:.2f} s of audio,"
                f" and these features are of {self.duration:.2f} s"
            )
        if not (spans := windows(self._track)):
            return SelfSimilarity(np.zeros((0, 0), np.float32), np.zeros(1))
        window = next((span for span in spans if at < span.end), spans[-1])
        sound = self._track.sound(window.start, window.end)
        whole = Rhythm(np.array(analysis.beats), np.array(analysis.downbeats))
        matrix, edges = self_similarity(sound, rhythm_in(window, sound, whole))
        return SelfSimilarity(matrix, window.start + edges)
