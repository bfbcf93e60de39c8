"""Samples, and what is computed from them, are single-precision arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

RATE = 44100


def rise(frames: int) -> Floats:
    """Returns (frames, 1) gains that rise smoothly from 0 to 1. It and its reverse add up to 1."""
    angles = (np.arange(frames, dtype=np.float32) + 0.5) * np.float32(np.pi / 2 / max(frames, 1))
    return np.square(np.sin(angles))[:, None]
