"""Where the songs of a mix begin.

Each few seconds of sound are linked to those that are most like them. A song keeps its links to
itself, but so does a part of a long piece. So a cut stands only where groove and sound change.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hookline.analysis.features.frames import segment_means
from hookline.analysis.features.mel import FPS
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, Floats

BLOCK = 4  # seconds: about two bars
SHORTEST_MIX = 240  # seconds
SHORTEST, LONGEST = 6, 180  # blocks of a song
LINKS = 3  # from each block
STRAY = 0.15  # this share of the links leaves its song, as those of an intro must
PRICE = 4.0  # the log likelihood that a cut costs
LAGS = slice(5, 100)  # frames from onset to onset: a sixteenth note to a bar
PULSE = 0.7  # how well a groove holds for 20 s: 0.75 and more in songs, and less in classical music
MOST = 0.6  # one song's largest share of a mix; more is a piece with an opening and a coda
# A cut is as likely as not at these distances, and with a minute of music on either side.
EVEN_GROOVE, EVEN_TIMBRE, EVEN_NOTES, EVEN_BLOCKS = 0.55, 1.6, 0.8, 15
IN_A_SET = -1.0  # the evidence that will do once it is a mix, for a DJ matches the grooves
LONGEST_PIECE = 20 * 60  # seconds; longer music with a steady groove is taken for a set


class Blocks(NamedTuple):
    """Each field has a row for each BLOCK."""

    groove: Floats  # the autocorrelation of low and of high onsets, of unit length
    notes: Floats  # bass and treble chroma, likewise
    timbre: Floats  # the log spectrum, less its level


_LIKENESS = (3.0, 2.5, 1.5)  # how much each field weighs in a link


def song_starts(sounds: Sequence[Sound]) -> list[tuple[int, int]]:
    """Return the sound and the second in it at which each song but the first begins.

    The sounds are the music of one track, between its talk. A track that is no mix gives none.
    """
    if sum(sound.duration for sound in sounds) < SHORTEST_MIX:
        return []
    parts = [
        (number, second, _blocks(sound, second))
        for number, sound in enumerate(sounds)
        for second in range(0, int(sound.duration) - BLOCK, LONGEST * BLOCK)
    ]
    places = [(n, second + BLOCK * i) for n, second, part in parts for i in range(len(part.notes))]
    if len(places) < 3 * SHORTEST:
        return []
    blocks = Blocks(*map(np.concatenate, zip(*(part for *_, part in parts), strict=True)))
    if _pulse(blocks.groove) < PULSE:
        return []
    edges = _self_contained(_links(blocks))
    sure = _merged(blocks, edges, IN_A_SET if len(places) * BLOCK > LONGEST_PIECE else 0.0)
    if len(sure) < 4 or np.diff(sure).max() > MOST * len(places):
        return []
    return [places[edge] for edge in _merged(blocks, edges, IN_A_SET)[1:-1]]


def _blocks(sound: Sound, second: int) -> Blocks:
    """Return at most LONGEST blocks, from that second on."""
    assert sound.mel is not None
    bands, size = sound.mel[second * FPS :], BLOCK * FPS
    count = min(len(bands) // size, LONGEST)
    bands = bands[: count * size].reshape(count, size, -1)
    bands = bands[..., ::2] + bands[..., 1::2]
    level = bands.mean((1, 2))[:, None] + 1e-9
    onsets = np.diff(np.log(bands + 0.01 * level[:, None]), axis=1).clip(0)
    onsets = _centred(onsets.reshape(count, size - 1, 2, -1).mean(3).swapaxes(1, 2))
    groove = np.fft.irfft(np.abs(np.fft.rfft(onsets, 2 * size)) ** 2)[..., LAGS]
    edges = (second + BLOCK * np.arange(count + 1)) / CHROMA_HOP
    notes = _centred(segment_means(np.sqrt(sound.chroma), edges).reshape(count, 2, 12))
    return Blocks(_unit(groove), _unit(notes), _centred(np.log(bands.mean(1) + 0.001 * level)))


def _pulse(groove: Floats, blocks: int = 5) -> float:
    runs = np.lib.stride_tricks.sliding_window_view(groove, blocks, 0)
    return float(np.median(np.linalg.norm(runs.mean(2), axis=1)))


def _links(blocks: Blocks) -> np.ndarray:
    """Return (links, 2) numbers of blocks. Next-door neighbours are alike in any music."""
    places, found = np.arange(len(blocks.notes)), []
    spreads = [2 * x.var(0).sum() + 1e-9 for x in blocks]
    for first in places[::LONGEST]:
        own = places[first : first + LONGEST]
        around = places[max(0, first - LONGEST) : first + 2 * LONGEST]
        unlike = np.where(np.abs(own[:, None] - around) < 2, np.inf, 0)
        for x, spread, weight in zip(blocks, spreads, _LIKENESS, strict=True):
            unlike += weight * np.log(_squared_distances(x[own], x[around]) / spread + 0.02)
        nearest = around[np.argpartition(unlike, LINKS, 1)[:, :LINKS]]
        found.append(np.column_stack([own.repeat(LINKS), nearest.ravel()]))
    return np.sort(np.concatenate(found), 1)


def _self_contained(links: np.ndarray) -> list[int]:
    """Return the edges of the likeliest stretches, if links fall at random within their own."""
    count = len(links) // LINKS
    best, came = np.full(count + 1, -np.inf), np.zeros(count + 1, int)
    best[0], inside = 0, np.zeros(count)  # links between each block and the end so far
    for end in range(1, count + 1):
        for first in links[links[:, 1] == end - 1, 0]:
            inside[: first + 1] += 1 / LINKS
        if len(starts := np.arange(max(0, end - LONGEST), end - SHORTEST + 1)):
            odds = (1 - STRAY) / STRAY * min(count, 2 * LONGEST) / (end - starts)
            scores = best[starts] + inside[starts] * np.log1p(odds) - PRICE
            best[end], came[end] = scores.max(), starts[scores.argmax()]
    edges = [count]
    while edges[-1]:
        edges.append(int(came[edges[-1]]))
    return edges[::-1]


def _merged(blocks: Blocks, edges: list[int], least: float) -> list[int]:
    """Return the edges less the weakest cuts, one by one, until each has that much evidence."""
    edges, evidence = list(edges), cache(partial(_evidence, blocks))
    while scores := list(map(evidence, edges, edges[1:], edges[2:])):
        if min(scores) >= least:
            break
        del edges[1 + int(np.argmin(scores))]
    return edges


def _evidence(blocks: Blocks, first: int, cut: int, end: int) -> float:
    """Return the log odds, roughly, that the stretches on either side are different songs."""
    # The blocks at the cut may hold both songs. Of the rest, the most alike are what counts.
    before = slice(max(first, cut - LONGEST), cut - 1)
    after = slice(cut + 1, min(end, cut + LONGEST))
    groove, notes, timbre = (
        np.sqrt(np.partition(_squared_distances(x[before], x[after]), 5, None)[:5].mean() + 1e-9)
        for x in blocks
    )
    shorter = min(cut - first, end - cut, 2 * EVEN_BLOCKS)
    ratios = [groove / EVEN_GROOVE, timbre / EVEN_TIMBRE, notes / EVEN_NOTES, shorter / EVEN_BLOCKS]
    return float(np.log(ratios) @ [2, 1, 0.5, 1.5])


def _squared_distances(a: Floats, b: Floats) -> Floats:
    return np.maximum((a * a).sum(1)[:, None] + (b * b).sum(1) - 2 * a @ b.T, 0)


def _centred(x: Floats) -> Floats:
    return x - x.mean(-1, keepdims=True)


def _unit(x: np.ndarray) -> Floats:
    rows = x.reshape(len(x), -1).astype(np.float32)
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9)
