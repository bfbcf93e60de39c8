"""Where the same words are sung again. Verses share a tune; choruses share the words too.

Words are the quick movement of the voice's spectral envelope, which the singing detector hears
through the band.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.features.frames import moving_mean
from hookline.analysis.features.singing import FPS, VOICE_BANDS, Singing
from hookline.analysis.layers import sigmoid
from hookline.analysis.stages import Floats, Seconds

PHRASE = 6.0  # seconds that must match: a line or two, since single syllables match by chance
APART = 25.0  # seconds; a nearer match is a line sung twice in one section
STEADY = round(2 * FPS)  # rows; what lasts this long is the singer's timbre, and no word
CEPSTRA = 8  # enough to tell vowels apart, and too few to follow the tune


def phrase_similarity(voice: Singing, edges: Seconds) -> Floats:
    """(half bars, half bars) of the phrases round them, and 0 for those near each other.

    Other words to the same tune give about 0.25, and the same words 0.45 to 0.8.
    """
    words, reach = _articulation(voice.envelope), round(PHRASE * FPS / 2)
    sizes = np.linalg.norm(words, axis=1, keepdims=True)
    # Each row weighs as surely as it is sung; leniently, as a held note may be heard only faintly.
    words *= np.sqrt(sigmoid(voice.logits + 2))[:, None] / (sizes + 0.05 * sizes.mean() + 1e-9)
    phrases = sliding_window_view(np.pad(words, ((reach, reach), (0, 0))), 2 * reach + 1, 0)
    phrases = phrases.reshape(len(words), -1)
    rows = np.minimum(edges * FPS, len(words) - 1)
    middles = (rows[:-1] + rows[1:]) / 2
    # Against every row, not every half bar: the beats may have been lost in one of the repeats.
    matches = phrases[middles.astype(int)] @ phrases.T / (2 * reach + 1)
    similarity = np.maximum.reduceat(matches, rows[:-1].astype(int), 1)
    similarity[np.abs(middles[:, None] - middles) < APART * FPS] = 0
    return similarity


def _articulation(envelope: Floats) -> Floats:
    """(rows, CEPSTRA) cepstral coefficients, without what they share with the level.

    The level is the tune's rhythm, which is the same in every verse.
    """
    angles = np.outer(np.arange(VOICE_BANDS) + 0.5, np.arange(CEPSTRA + 1)) * np.pi / VOICE_BANDS
    cepstra = (envelope - moving_mean(envelope, STEADY)) @ np.cos(angles, dtype=np.float32)
    level, shape = cepstra[:, 0], cepstra[:, 1:]
    shape = shape - np.outer(level, level @ shape / (level @ level + 1e-9))
    return shape / (shape.std(0) + 1e-6) ** 0.7  # whitening it wholly would raise the noise
