"""Puts the coming track's drums on the leaving one's. The same cues serve the speaker and a file.

Tracked beats can lie 15 ms from the drums, early in one song and late in the next. That does for
finding bars, but two drums 30 ms apart are heard as a stumble.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.result import Analysis
from hookline.analysis.stages import Seconds
from hookline.audio.decoding import RATE, decode
from hookline.audio.samples import Floats
from hookline.common.errors import AudioError
from hookline.library.store.track import Track
from hookline.player.playback.programme.cues import Cue, TimeMap
from hookline.player.playback.programme.overlaps import Excerpt, Pulse, overlaps

_GLIDE = 0.0125  # the change of tempo in a bar; well under 2%, since the musicians waver too
_WINDOW, _HOP = 256, 64  # frames: 6 ms and 1.5 ms, short enough to place an attack
_BINS = 90  # up to 15 kHz, where lossy files end
_RISE = 3  # hops over which the growth of each bin is taken
_HOLD = 12  # hops for which a bin keeps its peak: each period of a bass note is no new attack
_SPREAD = 9  # hops: the players of one band hit this far apart
_REACH = 0.05  # seconds by which a beat may move
_CONTEXT = 2  # beats on either side that have a say too
_DRIFT_COST = 12.0  # deviations of onset strength for each second that the run grows or shrinks
_CLEAR = 0.6  # deviations above the mean; any music has as much somewhere near its beats
_ALIKE = 0.3  # correlation of two tracks' onsets, below which they have too few drums in common
_FAINT = 0.15  # the same for half of an overlap, which then cannot confirm the lag
_CHANCE = 0.4  # correlation that luck can give over 1 s; it falls with the root of the time
_TOGETHER = 0.012  # seconds within which two attacks are heard as one, with a little to spare
_HALF_OFF = 0.008  # seconds by which half of an overlap may be off; WSOLA adds to it off the beat
_RIVAL = 0.7  # a lag further off with this share of the best correlation is a second attack


@dataclass(frozen=True, eq=False)
class Onsets:
    """It holds a track's onset strength around a pulse."""

    pulse: Pulse  # moved onto the attacks
    times: Seconds
    strength: Floats  # spectral flux, in standard deviations from its mean

    def at(self, times: Seconds) -> Seconds:
        return np.interp(times, self.times, self.strength, 0, 0)


def match(leaving: Excerpt, coming: Excerpt) -> Cue | None:
    """Put the coming cue on the leaving one's beats. Gives None unless their drums can agree."""
    before, cue = leaving.cue, coming.cue
    for old, new in overlaps(leaving, coming):
        first, second = _read_onsets(before.track, old), _read_onsets(cue.track, new)
        if before.end and first and second and (pulse := _in_step(first, second, before)):
            beats = first.pulse._replace(beats=new.beats).times()
            due = np.array([before.played_at(t) for t in beats]) - before.played_at(before.end)
            warp = _time_map(coming.analysis, pulse.times(), due)
            start = warp.source_at(warp.played[new.beats] - due[-1].item())
            return replace(cue, start=start, fade=-due[0].item(), warp=warp)
    return None


def _time_map(analysis: Analysis, beats: Seconds, due: Seconds) -> TimeMap:
    """`beats` fall when `due`; from there, each bar is nearer to the track's own tempo."""
    beat, speed = beats[1] - beats[0], (beats[-1] - beats[0]) / (due[-1] - due[0])
    bars = max(1, math.ceil(abs(math.log(speed)) / math.log1p(_GLIDE)))
    # The last bar is at the track's own tempo, and takes up what the last splice left over.
    speeds = np.repeat(speed ** (1 - np.arange(1, bars + 1) / bars), analysis.metre or 4)
    at = bisect_left(analysis.beats, beats[-1] - beat / 2)
    lengths = np.diff(analysis.beats[at : at + len(speeds) + 1])
    lengths = np.pad(lengths, (0, len(speeds) - len(lengths)), constant_values=beat)
    source = np.concatenate([beats, beats[-1] + np.cumsum(lengths)])
    played = np.concatenate([due, due[-1] + np.cumsum(lengths / speeds)])
    return TimeMap(tuple(source.tolist()), tuple((played - played[-1] + source[-1]).tolist()))


@lru_cache(16)  # the player plans a join anew after each command
def _read_onsets(track: Track, pulse: Pulse) -> Onsets | None:
    """Return None if the file can't be read there, which the mixer will report."""
    margin = _CONTEXT * (pulse.last - pulse.first) / pulse.beats + 2 * _REACH
    start, end = max(0.0, pulse.first - margin), pulse.last + margin
    try:
        blocks = list(decode(track.path, track.start + start, track.start + end))
    except AudioError:
        return None
    if sum(map(len, blocks)) < RATE // 2:
        return None
    times, strength = _onset_strength(np.concatenate(blocks))
    tracked = Onsets(pulse, start + times, strength)
    return replace(tracked, pulse=_on_attacks(tracked))


def _in_step(leaving: Onsets, coming: Onsets, cue: Cue) -> Pulse | None:
    """Move the coming pulse to the peak of the two tracks' cross-correlation.

    Gives None if their drums would not be heard as one: the peak is faint, another rivals it, or
    either half of the overlap does not confirm it. `cue` is the leaving one.
    """
    old, new = leaving.pulse, coming.pulse
    ends = (cue.exit or old.first, cue.end or old.last)
    held, share = (np.clip((end - old.first) / (old.last - old.first), 0, 1) for end in ends)
    along = np.arange(0, share, _HOP / RATE / (new.last - new.first))
    lags = np.arange(-_REACH, _REACH, _HOP / RATE)
    target = leaving.at(old.first + along * (old.last - old.first))
    moved = coming.at(new.first + along * (new.last - new.first) + lags[:, None])
    falling = np.interp(along, [held, share], [1, 0])
    heard = np.sqrt(np.sin(np.pi / 2 * along / share) * np.sin(np.pi / 2 * falling))  # as they fade
    moved, target = moved * heard, target * heard
    whole = _correlation(moved, target)
    lag = lags[whole.argmax()].item()
    near = np.abs(lags - lag) <= _TOGETHER
    halves = map(_correlation, np.array_split(moved, 2, 1), np.array_split(target, 2))
    luck = _CHANCE / np.sqrt(share * (new.last - new.first))
    clear = whole.max() >= max(_ALIKE, luck, whole[~near].max() / _RIVAL)
    confirm = (abs(lags[h.argmax()] - lag) <= _HALF_OFF and h.max() >= _FAINT for h in halves)
    if not (clear and all(confirm)):
        return None
    return new._replace(first=new.first + lag, last=new.last + lag)


def _correlation(rows: Seconds, target: Seconds) -> Seconds:
    """Return Pearson's correlation of each row with the target."""
    return rows @ (target - target.mean()) / (len(target) * rows.std(1) * target.std() + 1e-9)


def _on_attacks(onsets: Onsets) -> Pulse:
    """Find the even pulse nearby that gathers most onset strength, if one stands out."""
    pulse = onsets.pulse
    along = np.arange(-_CONTEXT, pulse.beats + _CONTEXT + 1) / pulse.beats
    beats = pulse.first + along * (pulse.last - pulse.first)
    moves = np.arange(-_REACH, _REACH, _HOP / RATE)
    first, last = (grid.reshape(-1, 1) for grid in np.meshgrid(moves, moves))
    gathered = onsets.at(beats + first + along * (last - first))
    scores = gathered.mean(1) - _DRIFT_COST * np.abs(last - first)[:, 0]
    if scores[best := scores.argmax()] < _CLEAR:
        return pulse
    return Pulse(pulse.first + first[best].item(), pulse.last + last[best].item(), pulse.beats)


def _onset_strength(samples: Floats) -> tuple[Seconds, Floats]:
    """Return times, and the spectral flux at each in standard deviations from its mean."""
    frames = sliding_window_view(samples[:, 0] + samples[:, 1], _WINDOW)[::_HOP]
    spectra = np.abs(np.fft.rfft(frames * np.hanning(_WINDOW).astype(np.float32)))[:, :_BINS]
    levels = np.sqrt(spectra / (spectra.mean(0) + 1e-6))
    held = sliding_window_view(np.pad(levels, ((_HOLD - 1, 0), (0, 0)), "edge"), _HOLD, 0).max(2)
    flux = np.maximum(levels[_RISE:] - held[:-_RISE], 0).sum(1)
    flux = np.convolve(flux, np.hanning(_SPREAD + 2), "same")
    times = ((np.arange(len(flux)) + _RISE / 2) * _HOP + _WINDOW / 2) / RATE
    return times, ((flux - flux.mean()) / (flux.std() + 1e-6)).astype(np.float32)
