"""Mixed sound waiting for the output.

The output takes only a little at a time, so all that is still in the buffer can be replaced.
That is how a jump is prompt although seconds of sound lie ready against a slow disk.
"""

import threading
from typing import NamedTuple

import numpy as np

from hookline.audio.samples import RATE, Floats, rise
from hookline.player.playback.device.outputs.base import silence

_FADE = round(0.005 * RATE)  # at a cut, a pause or a change of volume, which would click
_BLEND = round(0.03 * RATE)  # at a splice


class Pulled(NamedTuple):
    """The output has taken this stretch."""

    at: float  # when its first frame is heard
    run: int
    frame: int
    frames: int


class PlayBuffer:
    """Each cut or splice begins a new run, whose frames are numbered from 0.

    `pull` runs on the output's thread, and waits for nothing but this object's lock.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._samples = silence(0)
        self._run = 0
        self._next = 0  # the number of the first of them; negative while the run before fades out
        self._end = 0  # the number of the first frame that has yet to arrive
        self._complete = True  # nothing more will be added
        self._pulled: list[Pulled] = []
        self._level: float | None = None  # the gain last applied; None needs no fade-in
        self.paused = True
        self.volume = 1.0

    def extend(self, samples: Floats, complete: bool) -> None:
        with self._lock:
            overtaken = max(0, self._next - self._end)
            self._samples = np.concatenate([self._samples, samples[overtaken:]])
            self._end, self._complete = self._end + len(samples), complete

    def cut(self, run: int, samples: Floats, complete: bool, frame: int = 0) -> None:
        """Fade out what was about to be played, and play these, the run's frames from `frame`."""
        with self._lock:
            leaving = self._samples[: _FADE if self._level else 0]
            if not len(leaving):
                self._level = 0.0 if frame else None  # a run begins with its own fade
            self._samples = np.concatenate([leaving * (1 - rise(len(leaving))), samples])
            self._run, self._next, self._end = run, frame - len(leaving), frame + len(samples)
            self._complete = complete

    def splice(self, run: int, samples: Floats, complete: bool, frame: int) -> None:
        """Go over unnoticed to these, which were mixed to start at that frame of the old run."""
        with self._lock:
            self._run, self._next, self._end = run, self._next - frame, len(samples)
            kept, old = np.split(self._samples, [max(0, -self._next)])
            new = samples[max(0, self._next) :]
            old = old[: min(_BLEND, len(new))]
            # In this form, sound that is the same on both sides stays so to the last bit.
            blended = old + (new[: len(old)] - old) * rise(len(old))
            self._samples = np.concatenate([kept, blended, new[len(old) :]])
            self._complete = complete

    def pull(self, frames: int, at: float) -> Floats:
        """Return (frames, 2) samples, padded with silence. The first will be heard at time `at`."""
        with self._lock:
            paused = self.paused
            target = 0.0 if paused else self.volume
            level = target if self._level is None else self._level
            wanted = frames if not paused else min(frames, _FADE) if level else 0
            samples, self._samples = self._samples[:wanted], self._samples[wanted:]
            fading = max(0, -self._next)
            if len(samples) > fading:
                begins, first = at + fading / RATE, self._next + fading
                self._pulled.append(Pulled(begins, self._run, first, len(samples) - fading))
            self._next += len(samples)
            starved = len(samples) < wanted and not self._complete
            if starved or len(samples):
                self._level = 0.0 if starved else target
        padded = silence(frames)
        padded[: len(samples)] = samples * np.float32(target)
        if level != target:
            head = samples[:_FADE]
            padded[: len(head)] = head * (level + (target - level) * rise(len(head)))
        return padded.clip(-1, 1, out=padded)

    def take_pulled(self) -> list[Pulled]:
        """Returns the stretches that the output has taken since the last call."""
        with self._lock:
            pulled, self._pulled = self._pulled, []
        return pulled
