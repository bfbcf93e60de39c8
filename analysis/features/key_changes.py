"""Finds where a song plays its earlier music in another key, and moves it back.

The networks seldom meet such a song, and would take a lifted chorus for new music.
"""

import numpy as np

from hookline.analysis.features.frames import segment_means, subdivided
from hookline.analysis.features.harmony import root_chroma
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats, Seconds

STEPS = (1, 2, 3, 4, -1, -2, -3, -4)  # semitones; a fourth or fifth is more often a blues's chord
PHRASE = 12  # half bars that must match in a row
HORIZON = 16  # half bars after a change in which the phrases that speak for it begin
UNLIKE = 0.4  # a lower similarity is no repeat, however low
LEAST_GAIN = 2.0  # similarity, summed over those phrases; chance matches stay under it
MOST_CHANGES = 6


def undo_key_changes(chroma: Floats, edges: Seconds) -> tuple[Floats, np.ndarray]:
    """Returns the chroma in its opening key, and the semitones that each half bar lay above it."""
    chroma, shifts = chroma.copy(), np.zeros(len(edges) - 1, int)
    for _ in range(MOST_CHANGES):
        if not (change := _first_change(_notes(chroma, edges))):
            break
        half_bar, steps = change
        first = max(round((edges[half_bar] - CHROMA_LAG) / CHROMA_HOP), 0)
        chroma[first:] = np.roll(chroma[first:].reshape(-1, 2, 12), -steps, 2).reshape(-1, 24)
        shifts[half_bar:] += steps
    return chroma, shifts


def _notes(chroma: Floats, edges: Seconds) -> Floats:
    """(half bars, 12, parts), each half bar of about unit length."""
    halves = segment_means(root_chroma(chroma), (subdivided(edges, 2) - CHROMA_LAG) / CHROMA_HOP)
    notes = halves.reshape(-1, 2, 12, 2).swapaxes(1, 2).reshape(-1, 12, 4)
    notes = notes - notes.mean(1, keepdims=True)
    return notes / (np.linalg.norm(notes, axis=(1, 2), keepdims=True) + 0.1)


def _first_change(notes: Floats) -> tuple[int, int] | None:
    """The first half bar whose sequel matches its past better when moved, and by how many steps."""
    if len(notes) < 3 * PHRASE:
        return None
    same, soon = _best_earlier(notes, 0), np.tri(len(notes) - PHRASE + 1, dtype=bool)
    soon[HORIZON:] &= ~soon[:-HORIZON]
    gains = np.array([(_best_earlier(notes, steps) - same).sum(0, where=soon) for steps in STEPS])
    if not len(clear := np.flatnonzero(gains.max(0) >= LEAST_GAIN)):
        return None
    near = gains[:, clear[0] : clear[0] + HORIZON + PHRASE]
    row, peak = np.unravel_index(near.argmax(), near.shape)
    return _first_moved(notes, int(clear[0] + peak), STEPS[row]), STEPS[row]


def _best_earlier(notes: Floats, steps: int) -> Floats:
    """[i, t]: the similarity of the phrase at i, moved down, to the best one that ends by t."""
    count = len(notes)
    similarity = np.roll(notes, -steps, 1).reshape(count, -1) @ notes.reshape(count, -1).T
    starts = count - PHRASE + 1
    phrases = sum(similarity[k : k + starts, k : k + starts] for k in range(PHRASE)) / PHRASE
    best = np.maximum.accumulate(np.maximum(phrases, UNLIKE), 1)
    return np.pad(best[:, :-PHRASE], ((0, 0), (PHRASE, 0)))


def _first_moved(notes: Floats, near: int, steps: int) -> int:
    """Phrases place a change roughly; single half bars tell where."""
    earliest = max(near - HORIZON // 2, 1)
    before, phrase = notes[:earliest], notes[earliest : near + PHRASE]
    same, moved = (np.einsum("ipk,jpk->ij", np.roll(phrase, -s, 1), before) for s in (0, steps))
    gains = moved.max(1) - same.max(1) + moved.mean(1) - same.mean(1)
    return earliest + int(np.cumsum(gains[::-1])[::-1].argmax())
