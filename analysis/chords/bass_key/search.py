"""Beam search over chord sequences, their boundaries and the key."""

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices


def beam_search(segments: Array, bigrams: Array, beam: int) -> tuple[Indices, int]:
    """Each cell's chord, and the key, of the most reliable hypothesis.

    `segments[t, d, chord]` scores cells t - d to t, and `bigrams[key, before, chord]` a change.
    A piece starts after the last chord of the vocabulary, which is no chord. Hypotheses that
    agree in key, last chord and last boundary have one future, so only the best of them is kept.
    """
    cells, longest, chords = segments.shape
    keys = np.arange(len(bigrams))[:, None]
    # The best score with which a chord can begin at each boundary; the first rows are padding.
    opening = np.full((longest + cells, len(bigrams), chords), -np.inf)
    opening[longest - 1] = bigrams[:, -1]

    def ending_at(t: int) -> Array:
        return opening[t : t + longest][::-1] + segments[t, :, None]

    for t in range(cells - 1):
        scores = ending_at(t).max(0)
        kept = np.argsort(-scores, axis=1)[:, :beam]
        opening[longest + t] = (scores[keys, kept, None] + bigrams[keys, kept]).max(1)

    key = int(ending_at(cells - 1).max((0, 2)).argmax())
    path, t, onward = np.zeros(cells, dtype=np.intp), cells - 1, np.zeros(chords)
    while t >= 0:
        options = ending_at(t)[:, key]
        kept = np.argsort(-options.max(0))[:beam]
        chord = kept[(options.max(0) + onward)[kept].argmax()]
        length = int(options[:, chord].argmax()) + 1
        path[t + 1 - length : t + 1] = chord
        t, onward = t - length, bigrams[key, :, chord]
    return path, key
