"""Where to cut long audio. Self-similarity grows with the square of the length, and the models
know the form of one song, so a mix is analysed in song-sized windows cut where it changes most.
"""

from itertools import pairwise

import numpy as np

from hookline.analysis.features.extraction import TrackFeatures
from hookline.analysis.features.frames import novelty, segment_means, standardised
from hookline.analysis.features.mel import FPS
from hookline.analysis.result import Span
from hookline.analysis.stages import CHROMA_HOP

WHOLE = 12 * 60  # seconds; anything shorter is one window
SHORTEST, LONGEST = 90, 420


def windows(features: TrackFeatures) -> list[Span]:
    length = features.end - features.start
    if length <= WHOLE:
        return [Span(features.start, features.end)] if length > 0 else []
    cuts = [features.start + second for second in _best_cuts(_change(features, int(length)))]
    return [Span(a, b) for a, b in pairwise([features.start, *cuts, features.end])]


def _change(features: TrackFeatures, seconds: int) -> np.ndarray:
    """For each second, how much harmony and timbre differ across it, and how quiet it is."""
    edges = np.arange(seconds + 1)
    harmony = segment_means(np.sqrt(features.chroma), edges / CHROMA_HOP)
    bands = features.mel[: seconds * FPS]
    bands = bands[: len(bands) // FPS * FPS].reshape(-1, FPS, bands.shape[1]).mean(1)
    timbre = np.log(bands + 1e-3 * bands.mean() + 1e-9)
    level = timbre.mean(1)
    shapes = [x - x.mean(1, keepdims=True) for x in (harmony[: len(timbre)], timbre)]
    change = sum(standardised(novelty(x, reach)) for x in shapes for reach in (30, 80)) / 4
    return change + 0.5 * np.maximum(np.median(level) - level - 1, 0)


def _best_cuts(change: np.ndarray, price: float = 1.5) -> list[int]:
    best, came = np.full(len(change) + 1, -np.inf), np.zeros(len(change) + 1, int)
    best[0], gain = 0, np.append(change - price, 0)
    for end in range(SHORTEST, len(best)):
        first = max(0, end - LONGEST)
        came[end] = first + best[first : end - SHORTEST + 1].argmax()
        best[end] = best[came[end]] + gain[end]
    cuts = [int(came[-1])]
    while cuts[-1]:
        cuts.append(int(came[cuts[-1]]))
    return cuts[-2::-1]
