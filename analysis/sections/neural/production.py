"""What audio shows and chroma does not: a chorus is louder, and sections change the timbre.

The training songs have no audio, so these few weights are set by hand.
"""

from dataclasses import replace

import numpy as np

from hookline.analysis.features import mel
from hookline.analysis.features.frames import novelty, segment_means, standardised
from hookline.analysis.sections.neural.decoding import CHORUS, SILENCE, SectionLogits
from hookline.analysis.stages import Floats, Seconds

VOICE_BAND = (300, 4000)  # Hz
LOUDER = 1.0  # added to the chorus logit of the loudest half bars, and taken from the quietest
TIMBRE = 0.4  # added to the boundary logit for each standard deviation of change
SILENT = -45.0  # dB against the loud parts


def with_production(logits: SectionLogits, bands: Floats, decibels: Floats) -> SectionLogits:
    """`decibels` are the `band_levels` of the half bars."""
    centres = mel.band_edges()[1:-1]
    level = decibels[:, (centres > VOICE_BAND[0]) & (centres < VOICE_BAND[1])].mean(1)
    level = np.convolve(np.pad(level, 1, "edge"), np.ones(3) / 3, "valid")
    rank = 2 * (level.argsort().argsort() + 0.5) / len(level) - 1
    labels = logits.labels.copy()
    labels[:, CHORUS] += LOUDER * rank
    labels[:, SILENCE] += np.where(silent(bands, logits.edges), 20, -20)
    timbre = standardised(decibels.reshape(len(decibels), 16, -1).mean(2))
    change = sum(standardised(np.sqrt(novelty(timbre, reach))) for reach in (4, 8)) / 2
    return replace(logits, labels=labels, starts=logits.starts + TIMBRE * change)


def band_levels(bands: Floats, edges: Seconds) -> Floats:
    """(stretches, bands) decibels, no more than 70 below the highest."""
    power = segment_means(bands**2, edges * mel.FPS)
    return 10 * np.log10(np.maximum(power, 1e-7 * power.max()) + 1e-20)


def silent(bands: Floats, edges: Seconds) -> np.ndarray:
    """Whether each stretch is, but for the few frames that its neighbours' sound reaches into."""
    power = np.einsum("ij,ij->i", bands, bands)
    quiet = power < 10 ** (SILENT / 10) * np.quantile(power, 0.9)
    return segment_means(quiet.astype(np.float32), edges * mel.FPS) > 0.9
