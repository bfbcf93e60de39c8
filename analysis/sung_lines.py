"""Where each sung line begins and ends."""

import numpy as np

from hookline.analysis.features.singing import FPS, Singing
from hookline.analysis.result import Span


def sung_lines(singing: Singing) -> list[Span]:
    if not singing.has_voice:
        return []
    edges = np.flatnonzero(np.diff(singing.smoothed(0.4) > 2, prepend=False, append=False)) / FPS
    return [Span(start, end) for start, end in edges.reshape(-1, 2).tolist() if end - start > 0.4]
