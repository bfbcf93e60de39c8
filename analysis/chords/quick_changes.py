"""Chords that change on every beat. The harmony network smooths over them at a fast tempo, so
they are read by matching each beat's chroma with templates of the triads.
"""

import numpy as np

from hookline.analysis.features.frames import segment_means
from hookline.analysis.stages import CHROMA_HOP, Floats, Seconds

RUN = 5  # beats in a row, each with a new root: a whole bar, and into the next
CLEAN = 0.82  # mean correlation with a triad; a walking bass under one chord stays below it
CHROMA_MIDDLE = 0.16  # seconds from the start of a chroma frame to where it hears most
_FROM_ROOT = (np.arange(12)[:, None] + np.arange(12)) % 12
_TRIADS = np.zeros((2, 12, 2), np.float32)  # major and minor on C, as bass and treble chroma
_TRIADS[:, 0, 0] = _TRIADS[0, [0, 4, 7], 1] = _TRIADS[1, [0, 3, 7], 1] = 1


def quick_triads(notes: Floats, beats: Seconds) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the beats in runs of changes, their roots, and 1 for minor. `notes` is chroma."""
    chroma = segment_means(notes, (beats - CHROMA_MIDDLE) / CHROMA_HOP)
    fits = _centred(chroma)[:, _FROM_ROOT].reshape(-1, 24) @ _centred(_TRIADS).reshape(2, 24).T
    fits = fits.reshape(len(chroma), 24)
    roots, minor = np.divmod(fits.argmax(1), 2)
    quick = np.zeros(len(chroma), bool)
    if len(chroma) > RUN:
        changing = np.convolve(np.diff(roots) != 0, np.ones(RUN - 1), "valid") == RUN - 1
        clean = np.convolve(fits.max(1), np.ones(RUN) / RUN, "valid") > CLEAN
        quick = np.convolve(changing & clean, np.ones(RUN)) > 0
    return np.flatnonzero(quick), roots[quick], minor[quick]


def _centred(chroma: Floats) -> Floats:
    centred = chroma - chroma.mean(1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=(1, 2), keepdims=True) + 1e-3)
