"""Reads the samples of one cue."""

import sys
from collections import deque

import numpy as np

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE, decode
from hookline.common.errors import AudioError
from hookline.player.playback.cues import JOIN, Cue
from hookline.player.playback.fades import SILENCE, frames_in
from hookline.player.playback.warp import MARGIN, warped


class Voice:
    """Starts `lead` frames before the cue does. A fault ends it early, and is left in `error`."""

    def __init__(self, cue: Cue) -> None:
        track, start = cue.track, frames_in(cue.played_at(max(0.0, cue.start)))
        offset = frames_in(track.start)
        # A track cut from an album may borrow enough of the one before to avoid a click, no more.
        room = start - frames_in(cue.played_at(0.0)) + min(offset, frames_in(JOIN))
        self.lead = min(frames_in(cue.fade), room)
        ends = [] if cue.end is None else [frames_in(cue.played_at(cue.end))]
        ends += [] if track.end is None else [frames_in(track.end) - offset]
        self._at = start - self.lead
        self._expected_end = min(ends, default=frames_in(track.duration))
        self._warp = warp = cue.warp
        if warp and self._at < frames_in(warp.played[-1]):
            origin = max(-offset, frames_in(self.position) - MARGIN)
            blocks = decode(track.path, (offset + origin) / RATE)
            self._blocks = warped(blocks, origin, warp, self._at, min(ends, default=sys.maxsize))
        else:
            end = (offset + min(ends)) / RATE if ends else None
            self._blocks = decode(track.path, (offset + self._at) / RATE, end)
        self._path, self._gain = track.path, np.float32(cue.gain)
        self._held: deque[Floats] = deque()
        self.held = 0
        self.error: AudioError | None = None

    @property
    def position(self) -> float:
        """Of the next sample to be taken, in seconds from the track's start."""
        return self._warp.source_at(self._at / RATE) if self._warp else self._at / RATE

    def speed(self, frames: int) -> float:
        """Seconds of the track to each second played, over the next frames."""
        if not (self._warp and frames):
            return 1.0
        return (self._warp.source_at((self._at + frames) / RATE) - self.position) * RATE / frames

    @property
    def expected(self) -> int:
        """Frames still to come, if the track is as long as its header says."""
        return self._expected_end - self._at

    def hold(self, frames: int) -> bool:
        """Decode until that many frames are held. False if the cue ends first."""
        try:
            while self.held < frames and not self.error:
                block = next(self._blocks, None)
                if block is None:
                    break
                self._held.append(block)
                self.held += len(block)
                self._check_file()
        except AudioError as error:
            self.error = error
        return self.held >= frames

    def take(self, frames: int) -> Floats:
        """Up to that many frames, at the cue's gain."""
        self.hold(frames)
        parts, wanted = [SILENCE], min(frames, self.held)
        self.held -= wanted
        self._at += wanted
        while wanted:
            block = self._held.popleft()
            if len(block) > wanted:
                self._held.appendleft(block[wanted:])
            parts.append(block[:wanted])
            wanted -= len(parts[-1])
        samples = np.concatenate(parts)
        return samples if self._gain == 1 else samples * self._gain

    def close(self) -> None:
        self._blocks.close()

    def _check_file(self) -> None:
        """An open file outlives its deletion on some systems only; behave alike on all."""
        try:
            self._path.stat()
        except OSError as error:
            raise AudioError(f"{self._path} has vanished") from error
