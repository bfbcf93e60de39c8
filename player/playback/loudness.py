"""Even loudness: one plain gain for a whole track or excerpt, never enough to clip."""

import math

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track

TARGET = -18.0  # LUFS: the level that ReplayGain tags aim at
_MOST_BOOST, _MOST_CUT = 12.0, 40.0  # dB: more would only bring up hiss, or obey a broken tag


def gain_for(lufs: float, peak: float | None) -> float:
    """The factor that brings this loudness to TARGET. With no peak known it never boosts."""
    decibels = TARGET - lufs
    if not math.isfinite(decibels):
        return 1.0
    ceiling = 1 / peak if peak and 0 < peak < math.inf else 1.0
    return min(10 ** (max(-_MOST_CUT, min(_MOST_BOOST, decibels)) / 20), ceiling)


def even_gain(track: Track, analysis: Analysis | None, unknown: float = 1.0) -> float:
    """From the ReplayGain tags, else from our own measurement, else `unknown`."""
    measured = analysis.loudness if analysis else None
    if track.replay_gain is not None:
        return gain_for(
            TARGET - track.replay_gain, measured.peak if measured else track.replay_peak
        )
    return gain_for(measured.integrated, measured.peak) if measured else unknown
