"""The beat of a track that was made to a click, from its onsets, where the network misses it."""

import numpy as np

from hookline.analysis.features.mel import FPS
from hookline.analysis.stages import Floats

PULSES = (1.0, 14.0)  # Hz: from slow beats to fast sixteenths
PERIODS = (14, 43)  # frames: 70 to 214 BPM
MULTIPLES = (0.5, 1, 2, 3, 4, 6, 8)  # the beat is one of these times the onsets' pulse
SHARP = 7.0  # times the spectrum around it; by chance, a line reaches half of that
STRUCK = 0.08  # how far the onsets stand out on their grid; tones that throb stay under it
ON_PULSE = 1.1  # times the strength beside them, above which onsets still keep to a grid
SHORTEST = 8 * FPS  # frames; any few onsets fit a grid
MOST = 0.6  # a band that plays freely keeps to one grid for a smaller share of the sound
PHASES = 24


def steady_beats(onsets: Floats, probabilities: Floats) -> np.ndarray:
    """Returns the beats' frames, if the onsets keep to one exact pulse. They give that pulse, and
    the network's probabilities only say which of its multiples is the beat, and in what phase.
    """
    pulse = _sharpest_pulse(onsets) if len(onsets) > SHORTEST else 0
    periods = [pulse * m for m in MULTIPLES if PERIODS[0] <= pulse * m <= PERIODS[1]]
    if not periods:
        return np.zeros(0)
    folded = np.array([_folded(probabilities, period) for period in periods])
    # Every third beat is as likely as every beat, so each beat counts that is half as likely.
    best = np.argmax((folded.max(1) - folded.max() / 2) / periods)
    if np.ptp(_folded(onsets, periods[best])) < STRUCK:
        return np.zeros(0)
    period = periods[best]
    grid = np.arange(folded[best].argmax() / PHASES * period, len(onsets) - 1, period)
    # The stretch with the greatest sum, so that talk or applause at either end gets no beats.
    total = np.append(0, np.cumsum(_support(grid, period, onsets)))
    end = int(np.argmax(total - np.minimum.accumulate(total)))
    first = int(total[: end + 1].argmin())
    return grid[first:end] if end - first > MOST * len(grid) else np.zeros(0)


def extended(beats: np.ndarray, onsets: Floats) -> np.ndarray:
    """Beats that begin or end on a click's grid, run on for as long as the onsets keep to it."""
    for _ in ("after", "before"):
        gaps = np.diff(beats[-4:])
        if np.ptp(gaps) < 1e-6:
            more = np.arange(beats[-1], len(onsets) - 1 if gaps[0] > 0 else -1, gaps[0])[1:]
            total = np.append(0, np.cumsum(_support(more, abs(gaps[0]), onsets)))
            if total.max() > 1:  # more than one beat can score: a cut in the sound is an onset too
                beats = np.append(beats, more[: total.argmax()])
        beats = beats[::-1]
    return beats


def strength_at(frames: np.ndarray, onsets: Floats) -> np.ndarray:
    """The strongest onset within a frame of each."""
    around = np.round(frames).astype(int)[..., None] + [-1, 0, 1]
    return onsets[around.clip(0, len(onsets) - 1)].max(-1)


def _support(beats: np.ndarray, period: float, onsets: Floats) -> np.ndarray:
    """For each beat, a score that is positive where it and its off-beat are struck."""
    on = strength_at(beats[:, None] + period * np.array([0, 1 / 2]), onsets).mean(1)
    beside = strength_at(beats[:, None] + period * np.array([1, 3, 5, 7]) / 8, onsets).mean(1)
    return np.minimum(on / (beside + 0.02), 2) - ON_PULSE


def _sharpest_pulse(onsets: Floats) -> float:
    """The period of the strongest sharp line in the onsets' spectrum, or 0."""
    size = 1 << (8 * len(onsets)).bit_length()
    low, high = (int(hertz * size / FPS) for hertz in PULSES)
    spectrum = np.abs(np.fft.rfft(onsets - onsets.mean(), size))
    peak = low + int(spectrum[low:high].argmax())
    around = np.median(spectrum[peak - low // 2 : peak + low // 2])
    return size / peak if spectrum[peak] > SHARP * around else 0.0


def _folded(values: Floats, period: float) -> np.ndarray:
    """The mean at each phase of a period."""
    places = np.arange(PHASES)[:, None] / PHASES + np.arange(len(values) // period)
    return np.interp(places * period, np.arange(len(values)), values).mean(1)
