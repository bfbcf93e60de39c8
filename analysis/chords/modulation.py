"""The keys over time. A song has changed key where it plays its earlier music higher or lower, or
where it settles on the chords of another scale. A visit to a related key is no change.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from hookline.analysis.chord_names import transpose_key
from hookline.analysis.chords.key import FROM_TONIC, find_key
from hookline.analysis.features.frames import best_path, segment_means
from hookline.analysis.features.harmony import NONE, STEP, TO_TRIADS
from hookline.analysis.keys import Key, key_spans, main_key
from hookline.analysis.result import KeySpan, Section
from hookline.analysis.sections.neural.grid import half_bar_edges
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats, Rhythm, Seconds

# Log odds, for each second, of a major and a minor triad on each semitone of a major scale.
_OWN, _BORROWED, _FOREIGN = np.log([1, 0.2, 0.03])
_FIT = np.full((12, 2), _FOREIGN)
_FIT[[2, 4, 9, 10], 0] = _FIT[[5, 7], 1] = _BORROWED
_FIT[[0, 5, 7], 0] = _FIT[[2, 4, 9], 1] = _OWN
NEW_SCALE = 15.0  # the price of another scale, in those log odds
SETTLED = 30.0  # seconds; new music that leaves its key sooner is a visit, as many bridges are
MOVED = 0.25  # how much more alike the chords of two keys are, once one is moved onto the other
SAME_CHORDS = 0.9  # that likeness, from 0 to 1, where it is the same music
# A change goes to the next section if only a bar or two lead into it, as its dominant often does.
AT_SECTION = 12.0
DRIFT = 0.6  # the price of each second that a change is moved
SHORTEST = 8.0  # seconds; a key that is left with less was a chance likeness


def find_keys(
    sound: Sound, rhythm: Rhythm, sections: Sequence[Section]
) -> tuple[str | None, tuple[KeySpan, ...]]:
    """The main key, and all of them. Music that comes back moved keeps its mode and numerals."""
    edges = half_bar_edges(sound, rhythm)
    level, shifts = sound.in_one_key(edges)
    triads = _triad_seconds(level, edges)
    fit = np.tensordot(triads[:, FROM_TONIC], _FIT, 2)  # (half bars, 12): to each major scale
    keys = _settled_keys(level, triads, fit, edges)
    if len(set(keys)) < 2:
        # What comes after a lift may not all be moved alike, so the opening is asked as well.
        lifted = edges[np.flatnonzero(shifts)]
        versions = [level, _excerpt(sound, 0.0, lifted[0])] if len(lifted) else []
        keys = [find_key(sound, *versions)] * len(shifts)
    keys = [transpose_key(key, shift) for key, shift in zip(keys, shifts.tolist(), strict=True)]
    as_played = np.take_along_axis(fit, (np.arange(12) - shifts[:, None]) % 12, 1)
    spans = key_spans(_starts(keys, as_played, *_openings(edges, rhythm, sections)), sound.duration)
    held = (span for span in spans if span.length >= SHORTEST or len(spans) == 1)
    spans = key_spans(((span.start, span.key) for span in held), sound.duration)
    names = [span.key for span in spans]
    if len(set(names)) < len(names):  # it goes to and fro, so the opening says little of its home
        home = find_key(sound).tonic
        return next((n for n in names if Key.parse(n).tonic == home), main_key(spans)), spans
    return main_key(spans), spans


def _triad_seconds(sound: Sound, edges: Seconds) -> Floats:
    """(half bars, 12, 2): how long each major and minor triad sounds."""
    chords = np.exp(sound.harmony.chords[:, :NONE])
    means = segment_means(chords, (edges - CHROMA_LAG) / STEP).reshape(len(edges) - 1, 12, -1)
    return means @ TO_TRIADS * np.diff(edges)[:, None, None]


def _settled_keys(sound: Sound, triads: Floats, fit: Floats, edges: Seconds) -> list[Key]:
    """A key for each half bar, if a long passage in one scale follows one in another."""
    scales = best_path(fit, np.full(len(fit), NEW_SCALE))
    runs = pairwise([0, *(np.flatnonzero(np.diff(scales)) + 1).tolist(), len(fit)])
    settled = [(a, b) for a, b in runs if edges[b] - edges[a] >= SETTLED]
    likenesses = {}  # by half bar: of the chords before it to those after, moved down by each step
    for before, after in pairwise(settled):
        old, new = (np.sqrt(triads[a:b].sum(0) / triads[a:b].sum()) for a, b in (before, after))
        likeness = np.tensordot(new[FROM_TONIC], old, 2)
        if likeness.max() - likeness[0] > MOVED:
            likenesses[after[0]] = likeness
    keys: list[Key] = []
    for first, end in pairwise([0, *likenesses, len(fit)] if likenesses else []):
        if keys and likenesses[first].max() > SAME_CHORDS:
            key = transpose_key(keys[-1], int(likenesses[first].argmax()))
        else:
            key = find_key(_excerpt(sound, edges[first], edges[end]))
            key = keys[-1] if keys and _related(keys[-1], key) else key
        keys += [key] * (end - first)
    return keys


def _excerpt(sound: Sound, start: float, end: float) -> Sound:
    return Sound(end - start, sound.chroma[round(start / CHROMA_HOP) : round(end / CHROMA_HOP)])


def _related(a: Key, b: Key) -> bool:
    """The parallel, the relative and the neighbours by a fifth, which any song may dwell on."""
    return a.tonic == b.tonic or (a.signature - b.signature) % 12 in (11, 0, 1)


def _starts(
    keys: Sequence[Key], fit: Floats, times: Seconds, prizes: np.ndarray
) -> Iterator[tuple[float, str]]:
    """Each change moves to where the chords turn: a new key may begin before its first repeat."""
    firsts = [at for at in range(len(keys)) if not at or keys[at] != keys[at - 1]]
    scales = np.add.reduceat(fit, firsts).argmax(1)
    old, first = scales[0], 0
    yield 0.0, str(keys[0])
    for (near, end), new in zip(pairwise([*firsts[1:], len(keys)]), scales[1:], strict=True):
        if new == old:  # only the bass has moved, as it does to the relative minor
            continue
        lead = np.append(0, np.cumsum(fit[:, old] - fit[:, new]))
        scores = lead + prizes - DRIFT * np.abs(times - times[near])
        old, first = new, first + 1 + int(scores[first + 1 : end].argmax())
        yield float(times[first]), str(keys[near])


def _openings(
    edges: Seconds, rhythm: Rhythm, sections: Sequence[Section]
) -> tuple[Seconds, np.ndarray]:
    """For each edge, the time at which a key would begin there, and how welcome that is."""
    times, prizes = edges.copy(), np.zeros(len(edges))
    if len(rhythm.downbeats):
        prizes[np.abs(edges[:, None] - rhythm.downbeats).min(1) > 0.01] = -AT_SECTION
    for section in sections[1:]:
        at = max(1, int(np.abs(edges - section.start).argmin()))
        times[at], prizes[at] = section.start, AT_SECTION
    return times, prizes
