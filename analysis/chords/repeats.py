"""Pools the evidence for chords over a section's repeats, in whatever key they are played."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from hookline.analysis.features.frames import moving_mean
from hookline.analysis.features.harmony import STEP
from hookline.analysis.result import Section
from hookline.analysis.stages import Floats, Seconds

SAME_LENGTH = 0.05  # repeats that differ by less are stretched to fit: the tempo has drifted
ALIKE = 0.5  # mean overlap below which two sections are not lined up, or are not the same music
PARTLY_ALIKE = 0.8  # the same for parts of sections, which the form does not vouch for
CONTEXT = 0.7  # seconds over which two repeats are compared
DIFFERENT, SAME = 0.25, 0.6  # overlaps at which a repeat counts for nothing, and in full
_TRANSPOSED = (np.arange(12)[:, None] + np.arange(12)) % 12


@dataclass(frozen=True)
class Repeat:
    """Cells of the grid that play what others do, `semitones` higher."""

    first: np.ndarray
    second: np.ndarray
    semitones: int
    weights: Floats  # how far each pair of cells is the same chord, 0 to 1


def find_repeats(triads: Floats, edges: Seconds, sections: Sequence[Section]) -> list[Repeat]:
    """`triads` are the (cells, 12, 2) probabilities of major and minor between the edges."""
    amplitudes, repeats = np.sqrt(triads), []
    width = max(1, round(CONTEXT / float(np.median(np.diff(edges)))))
    for first, second, alike in _alignments(edges, sections):
        a, b = amplitudes[first], amplitudes[second]
        by_roots = np.tensordot(a, b, ((0, 2), (0, 2)))
        semitones = int(by_roots[np.arange(12), _TRANSPOSED].sum(1).argmax())
        overlap = (a * b[:, _TRANSPOSED[semitones]]).sum((1, 2))  # Bhattacharyya's coefficient
        if overlap.mean() > alike:
            weights = (moving_mean(overlap, width) - DIFFERENT) / (SAME - DIFFERENT)
            repeats.append(Repeat(first, second, semitones, weights.clip(0, 1)))
    return repeats


def pooled(values: Floats, repeats: Sequence[Repeat]) -> Floats:
    """Each cell's mean with its repeats: of (cells, 12, n) by pitch class, or of (cells, 1, n)."""
    totals, counts = values.copy(), np.ones((len(values), 1, 1), np.float32)
    for repeat in repeats:
        weights, up = repeat.weights[:, None, None], repeat.semitones
        for here, there, shift in (
            (repeat.first, repeat.second, -up),
            (repeat.second, repeat.first, up),
        ):
            totals[here] += weights * (np.roll(values[there], shift, 1) if up else values[there])
            counts[here] += weights
    return totals / counts


def _alignments(
    edges: Seconds, sections: Sequence[Section]
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Cells that may be repeats, side by side, and the mean overlap that they need: each two
    sections of a group, and the two halves of each section.
    """
    middles = (edges[:-1] + edges[1:]) / 2
    spans = [(s.group, np.arange(*np.searchsorted(middles, [s.start, s.end]))) for s in sections]
    for _, cells in spans:
        if half := len(cells) // 2:
            yield cells[:half], cells[-half:], PARTLY_ALIKE
    for (group, a), (other, b) in combinations(spans, 2):
        short, long = sorted((a, b), key=len)
        if group != other or not len(short):
            continue
        if len(long) - len(short) <= SAME_LENGTH * len(long):
            yield (
                short[((np.arange(len(long)) + 0.5) * len(short) / len(long)).astype(int)],
                long,
                ALIKE,
            )
        elif edges[long[-1]] - edges[long[0]] > 2 * STEP * len(long):
            # Only cells that are beats stay side by side unstretched, however the tempo drifts.
            yield short, long[: len(short)], PARTLY_ALIKE
            yield short, long[-len(short) :], PARTLY_ALIKE
