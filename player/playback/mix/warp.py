"""Plays a track along a time map, at its own pitch: WSOLA with the beats pinned.

`atempo`, which serves the speed control, takes one ratio and lets a drum stray by 20 ms.
"""

from collections.abc import Generator
from contextlib import closing
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from hookline.audio.samples import RATE, Floats, rise
from hookline.player.playback.mix.fades import NO_SAMPLES, frames_in
from hookline.player.playback.programme.cues import TimeMap

_HOP = 768  # frames between grains, which are twice as long: a period of a bass note fits
_TOLERANCE = frames_in(0.012)  # either way, so that a note down to 42 Hz can be joined in phase
_BEAT_TOLERANCE = frames_in(0.002)
_BEFORE_BEAT, _AFTER_BEAT = frames_in(0.035), frames_in(0.06)  # a splice here would double a drum
WARP_MARGIN = 4 * _HOP + _TOLERANCE  # frames that are read beyond each end of the map


def warped(
    blocks: Generator[Floats, None, None], origin: int, time_map: TimeMap, first: int, last: int
) -> Generator[Floats, None, None]:
    """Yield played frames `first` to `last`. `blocks` start at the track's frame `origin`."""
    rejoins = frames_in(time_map.source[-1])
    with closing(blocks):
        read, count = [NO_SAMPLES], 0
        while origin + count < rejoins + WARP_MARGIN and (block := next(blocks, None)) is not None:
            read.append(block)
            count += len(block)
        source = np.concatenate(read)
        head = _wsola(source, origin, time_map, first)
        for block in chain([head, source[rejoins - origin :]], blocks):
            yield block[: max(0, last - first)]
            if (first := first + len(block)) >= last:
                return


def _wsola(source: Floats, origin: int, time_map: TimeMap, first: int) -> Floats:
    """Return the sound from played frame `first` to the map's end.

    It works backwards. So it meets the untouched track to the sample, and gives the same sound
    wherever it is asked to start.
    """
    rejoins = frames_in(time_map.source[-1])
    missing = max(0, rejoins + WARP_MARGIN - origin - len(source))
    source, origin = np.pad(source, ((WARP_MARGIN, missing), (0, 0))), origin - WARP_MARGIN
    mono, fade_in = source[:, 0] + source[:, 1], rise(_HOP)
    centres = np.arange(rejoins - _HOP, first - _HOP, -_HOP)
    hops, shift = [NO_SAMPLES], 0  # a grain's place in the track, less its place as played
    for at, aim, tolerance in zip(centres - origin, *_aims(time_map, centres), strict=True):
        later = source[at + shift : at + shift + _HOP]
        if abs(shift - aim) > tolerance:
            lowest = at + aim - tolerance
            candidates = mono[lowest : lowest + 2 * tolerance + _HOP]
            shift = lowest + _most_alike(later[:, 0] + later[:, 1], candidates) - at
            earlier = source[at + shift : at + shift + _HOP]
            later = earlier + (later - earlier) * fade_in
        hops.append(later)
    played = np.concatenate(hops[::-1])
    return played[len(played) - (rejoins - first) :]


def _aims(
    time_map: TimeMap, centres: NDArray[np.int_]
) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
    """Return the shift that the map asks of each grain, and the frames by which it may miss."""
    beats = np.array(time_map.played) * RATE
    shifts = np.array(time_map.source) * RATE - beats
    beat = (np.searchsorted(beats, centres + _BEFORE_BEAT) - 1).clip(0)
    pinned = centres < beats[beat] + _AFTER_BEAT
    aims = np.where(pinned, shifts[beat], np.interp(centres, beats, shifts))
    return np.rint(aims).astype(int), np.where(pinned, _BEAT_TOLERANCE, _TOLERANCE)


def _most_alike(pattern: Floats, candidates: Floats) -> int:
    """Return the lag of the normalised cross-correlation's highest peak, or of its higher end."""
    energy = np.concatenate([[0], np.cumsum(np.square(candidates, dtype=float))])
    norms = np.sqrt(energy[len(pattern) :] - energy[: -len(pattern)] + 1e-9)
    likeness = np.correlate(candidates, pattern) / norms
    # An end may be higher, but only for being nearer: taking it time after time bends the pitch.
    inner = likeness[1:-1]
    peaks = 1 + np.flatnonzero((inner > 0) & (inner >= likeness[:-2]) & (inner >= likeness[2:]))
    return int(peaks[likeness[peaks].argmax()] if len(peaks) else likeness.argmax())
