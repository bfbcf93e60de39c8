"""A run of even beats, and moving it onto the attacks that can be heard.

A beat tracker can be 30 ms late all through a song. That does for finding bars, but two drums so
far apart are heard as a stumble.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.stages import Seconds
from hookline.audio.decoding import RATE, decode
from hookline.audio.samples import Floats
from hookline.common.errors import AudioError
from hookline.library.store.track import Track

_WINDOW, _HOP = 256, 64  # frames: 6 ms and 1.5 ms, short enough to place an attack
_BINS = 90  # up to 15 kHz, where lossy files end
_RISE = 3  # hops over which the growth of each bin is taken
_SPREAD = 9  # hops: the players of one band hit this far apart
_REACH = 0.05  # seconds by which a beat may move
_CONTEXT = 2  # beats on either side that have a say too
_DRIFT_COST = 12.0  # deviations of onset strength for each second that the run grows or shrinks
_CLEAR = 0.6  # deviations above the mean; any music has as much somewhere near its beats


class Pulse(NamedTuple):
    first: float
    last: float
    beats: int  # from the first to the last, which is one more

    def times(self) -> Seconds:
        return np.linspace(self.first, self.last, self.beats + 1)


def on_attacks(track: Track, pulse: Pulse) -> Pulse:
    """The even pulse nearby that gathers most onset strength; the same one if none stands out."""
    along = np.arange(-_CONTEXT, pulse.beats + _CONTEXT + 1) / pulse.beats
    beats = pulse.first + along * (pulse.last - pulse.first)
    start = max(0.0, beats[0] - 2 * _REACH)
    try:
        blocks = list(decode(track.path, track.start + start, track.start + beats[-1] + 2 * _REACH))
    except AudioError:  # the mixer will report it
        return pulse
    if sum(map(len, blocks)) < RATE // 2:
        return pulse
    times, strength = _onset_strength(np.concatenate(blocks))
    moves = np.arange(-_REACH, _REACH, _HOP / RATE)
    first, last = (grid.reshape(-1, 1) for grid in np.meshgrid(moves, moves))
    gathered = np.interp(beats + first + along * (last - first), start + times, strength, 0, 0)
    scores = gathered.mean(1) - _DRIFT_COST * np.abs(last - first)[:, 0]
    if scores[best := scores.argmax()] < _CLEAR:
        return pulse
    return Pulse(pulse.first + first[best].item(), pulse.last + last[best].item(), pulse.beats)


def _onset_strength(samples: Floats) -> tuple[Seconds, Floats]:
    """Times, and the spectral flux at each in standard deviations from its mean."""
    frames = sliding_window_view(samples[:, 0] + samples[:, 1], _WINDOW)[::_HOP]
    spectra = np.abs(np.fft.rfft(frames * np.hanning(_WINDOW).astype(np.float32)))[:, :_BINS]
    levels = np.log1p(spectra / (spectra.mean(0) + 1e-6))
    flux = np.maximum(levels[_RISE:] - levels[:-_RISE], 0).sum(1)
    flux = np.convolve(flux, np.hanning(_SPREAD + 2), "same")
    times = ((np.arange(len(flux)) + _RISE / 2) * _HOP + _WINDOW / 2) / RATE
    return times, ((flux - flux.mean()) / (flux.std() + 1e-6)).astype(np.float32)
