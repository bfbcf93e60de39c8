"""Mixed sound waiting for the output, and a record of when each piece of it is heard.

The output takes only a little at a time, so all that is still in the buffer can be replaced.
That is how a jump is prompt although seconds of sound lie ready against a slow disk.
"""

import threading
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.player.playback.cues import JOIN
from hookline.player.playback.fades import SILENCE, frames_in, glide, rise
from hookline.player.playback.segments import Segment

_JOIN = frames_in(JOIN)
_REMEMBERED = 512  # pulls: several seconds, more than any output lags


@dataclass(frozen=True, slots=True)
class PlayPoint:
    """A moment of the programme."""

    segment: Segment
    position: float
    speed: float = 1.0  # 0 during a count-in, while the position stands still

    def later(self, seconds: float) -> "PlayPoint":
        return PlayPoint(self.segment, self.position + seconds * self.speed, self.speed)


@dataclass(frozen=True, slots=True)
class Chunk:
    samples: Floats
    point: PlayPoint


class PlayBuffer:
    """`pull` runs on the output's thread, and waits for nothing but this object's lock."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._chunks: deque[Chunk] = deque()
        self._pulled: deque[tuple[float, float, PlayPoint]] = deque(maxlen=_REMEMBERED)
        self._level: float | None = None  # the gain last applied; None needs no fade-in
        self._starved = False
        self._paused = True
        self._volume = 1.0
        self.taken = 0  # frames, ever
        self.waiting = 0  # frames
        self.complete = True  # nothing more will be added
        self.dropouts = 0

    def set_volume(self, amplitude: float) -> None:
        self._volume = amplitude

    def pause(self) -> None:
        self._paused = True

    def resume(self) -> None:
        self._paused = False

    def extend(self, chunks: list[Chunk], complete: bool) -> None:
        with self._lock:
            self._put(chunks)
            self.complete = complete

    def cut(self, chunks: list[Chunk], complete: bool) -> None:
        """Fade out what was about to be played, and play these instead."""
        with self._lock:
            leaving = self._take(_JOIN) if self._level else []
            if leaving:
                leaving = [Chunk(glide(_joined(leaving), 1, 0), leaving[0].point)]
            else:
                self._level = None
            self._replace(leaving + chunks, complete)

    def splice(self, chunks: list[Chunk], complete: bool, taken: int, blend: int) -> None:
        """Go over to these, which were mixed to start when `taken` frames had been taken."""
        with self._lock:
            overtaken = self.taken - taken
            old = _joined(self._take(blend))
            self._replace(chunks, complete)
            self._take(overtaken)
            head, done = self._take(len(old)), 0
            old = old[: sum(len(chunk.samples) for chunk in head)]
            weights = rise(len(old))
            for i, chunk in enumerate(head):
                part = slice(done, done := done + len(chunk.samples))
                # In this form, sound that is the same on both sides stays so to the last bit.
                blended = old[part] + (chunk.samples - old[part]) * weights[part]
                head[i] = replace(chunk, samples=blended)
            self._chunks.extendleft(reversed(head))
            self.waiting += done

    def next_up(self) -> tuple[PlayPoint, int] | None:
        """What the output will take next, and how many frames it has taken."""
        with self._lock:
            return (self._chunks[0].point, self.taken) if self._chunks else None

    def pull(self, frames: int, at: float) -> Floats:
        """(frames, 2), padded with silence. Its first frame will be heard at time `at`."""
        with self._lock:
            target = 0.0 if self._paused else self._volume
            level = target if self._level is None else self._level
            wanted = frames if not self._paused else min(frames, _JOIN) if level else 0
            chunks = self._take(wanted)
            for chunk in chunks:
                self._pulled.append((at, at := at + len(chunk.samples) / RATE, chunk.point))
                self.taken += len(chunk.samples)
            samples = _joined(chunks)
            starved = len(samples) < wanted and not self.complete
            self.dropouts += starved and not self._starved
            self._starved = starved
            if chunks:
                self._level = target
            if starved:
                self._level = 0.0
        if level != target:
            samples[:_JOIN] = glide(samples[:_JOIN], level, target)
            samples[_JOIN:] *= target
        elif target != 1:
            samples *= target
        padded = np.zeros((frames, 2), np.float32)
        np.clip(samples, -1, 1, out=padded[: len(samples)])
        return padded

    def heard(self, now: float) -> PlayPoint | None:
        with self._lock:
            for begins, ends, point in reversed(self._pulled):
                if begins <= now:
                    return point.later(min(now, ends) - begins)
        return None

    def played_out(self, now: float) -> bool:
        with self._lock:
            unheard = self._pulled and self._pulled[-1][1] > now
            return self.complete and not self._chunks and not unheard

    def _put(self, chunks: list[Chunk]) -> None:
        self._chunks.extend(chunks)
        self.waiting += sum(len(chunk.samples) for chunk in chunks)

    def _replace(self, chunks: list[Chunk], complete: bool) -> None:
        self._chunks.clear()
        self.waiting, self.complete = 0, complete
        self._put(chunks)

    def _take(self, frames: int) -> list[Chunk]:
        taken = []
        while frames > 0 and self._chunks:
            chunk = self._chunks.popleft()
            if len(chunk.samples) > frames:
                rest = Chunk(chunk.samples[frames:], chunk.point.later(frames / RATE))
                self._chunks.appendleft(rest)
                chunk = Chunk(chunk.samples[:frames], chunk.point)
            taken.append(chunk)
            frames -= len(chunk.samples)
            self.waiting -= len(chunk.samples)
        return taken


def _joined(chunks: list[Chunk]) -> Floats:
    return np.concatenate([SILENCE, *(chunk.samples for chunk in chunks)])
