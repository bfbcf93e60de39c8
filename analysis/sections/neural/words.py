"""Where the same words are sung again. Verses share a tune; choruses share the words too."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.features.frames import moving_mean
from hookline.analysis.features.singing import FPS, Singing
from hookline.analysis.stages import Floats, Seconds

PHRASE = 6.0  # seconds that must match: a line or two, since single syllables match by chance
APART = 25.0  # seconds; a nearer match is a line sung twice in one section
SLACK = 4  # rows by which a rapper's word may come sooner or later the next time
RAPPED = 0.12  # the share of a sound that is left after 160 ms; in singing 0.1 to 0.3


def is_rapped(singing: Singing) -> bool:
    """Its syllables follow each other as quickly as in speech."""
    words = singing.articulation[singing.smoothed() > 0]
    return bool(np.vdot(words[2:], words[:-2]) < RAPPED * np.vdot(words, words))


def phrase_similarity(singing: Singing, edges: Seconds) -> Floats:
    """(half bars, half bars) of the phrases round them, and 0 for those near each other.

    Other words to the same tune give about 0.25, and the same words 0.45 to 0.8.
    """
    rows, middles = _rows(singing, edges)
    return _by_half_bar(_matches(singing, middles, round(PHRASE * FPS / 2)), rows, middles)


def loose_similarity(singing: Singing, edges: Seconds) -> Floats:
    """The same, second by second, so that each may come sooner or later, as in a new delivery."""
    rows, middles = _rows(singing, edges)
    matches = np.pad(_matches(singing, middles, round(FPS / 2)), ((0, 0), (SLACK, SLACK)))
    nearby = np.maximum.reduce([np.roll(matches, by, 1) for by in range(-SLACK, SLACK + 1)])
    count = len(singing.logits)
    # By lag, so that a phrase's pieces lie one above the other.
    lagged = np.zeros((len(middles), 2 * count), np.float32)
    columns = count + np.arange(count) - middles.astype(int)[:, None]
    np.put_along_axis(lagged, columns, nearby[:, SLACK:-SLACK], 1)
    # Short pieces match more by chance, so the phrase is half as long again.
    pieces = round(1.5 * PHRASE / np.median(np.diff(edges)))
    phrases = np.take_along_axis(moving_mean(lagged, pieces), columns, 1)
    return _by_half_bar(phrases, rows, middles)


def _rows(singing: Singing, edges: Seconds) -> tuple[np.ndarray, np.ndarray]:
    """The row at which each half bar starts, and that of its middle."""
    rows = np.minimum(edges * FPS, len(singing.logits) - 1)
    return rows[:-1], (rows[:-1] + rows[1:]) / 2


def _matches(singing: Singing, middles: np.ndarray, reach: int) -> Floats:
    """Compares phrases at every row, not every half bar: a repeat may have lost its beats."""
    words = np.pad(singing.articulation, ((reach, reach), (0, 0)))
    phrases = sliding_window_view(words, 2 * reach + 1, 0).reshape(len(singing.logits), -1)
    return phrases[middles.astype(int)] @ phrases.T / (2 * reach + 1)


def _by_half_bar(matches: Floats, rows: np.ndarray, middles: np.ndarray) -> Floats:
    similarity = np.maximum.reduceat(matches, rows.astype(int), 1)
    similarity[np.abs(middles[:, None] - middles) < APART * FPS] = 0
    return similarity
