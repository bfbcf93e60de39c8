"""Which passage of a recording is most like the rest."""

import numpy as np

from hookline.analysis.features.frames import segment_means
from hookline.analysis.stages import CHROMA_HOP, Sound

PASSAGE = 15  # seconds


def typical_moment(sound: Sound) -> float:
    """The start of the passage that the other passages resemble most."""
    seconds = int(sound.duration)
    if seconds <= PASSAGE:
        return 0.0
    chroma = segment_means(np.sqrt(sound.chroma), np.arange(seconds + 1) / CHROMA_HOP)
    chroma -= chroma.mean(1, keepdims=True)
    chroma /= np.linalg.norm(chroma, axis=1, keepdims=True) + 1e-6
    passages = np.lib.stride_tricks.sliding_window_view(chroma, PASSAGE, 0).reshape(
        -1, 24 * PASSAGE
    )
    likeness = np.maximum(passages @ passages.T / PASSAGE, 0)
    return float((likeness**3).sum(1).argmax())
