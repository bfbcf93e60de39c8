"""Turns a list of cues into samples, for the speaker or for a file."""

import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from hookline.audio.decoding import RATE, decode
from hookline.audio.samples import Floats
from hookline.common.errors import AudioError
from hookline.player.playback.mix.fades import NO_SAMPLES, blend, crossfade, frames_in, glide
from hookline.player.playback.mix.warp import WARP_MARGIN, warped
from hookline.player.playback.programme.cues import JOIN, CountIn, Cue
from hookline.player.playback.state import LONGEST_FADE

OnError = Callable[[int, AudioError], object]  # told the index of the cue

_JOIN = frames_in(JOIN)
_SMALLEST_BLOCK, _LARGEST_BLOCK = 1024, RATE // 2
_SLACK = RATE  # a block, and as much again for a header that overstates the length
_CLICK = 0.04  # seconds
_FIRST_HERTZ, _OTHER_HERTZ, _LEVEL = 1568.0, 1046.5, 0.35


@dataclass(frozen=True, slots=True)
class Block:
    """A crossfade counts as part of the cue that is leaving."""

    samples: Floats  # (n, 2) at RATE; full scale is 1
    index: int  # the cue's place in the list
    position: float  # seconds from the track's start to the first sample
    speed: float = 1.0  # seconds of the track to each second of samples


class CueReader:
    """Starts `lead` frames before the cue does. A fault ends it early, and is left in `error`."""

    def __init__(self, cue: Cue, index: int) -> None:
        self.cue, self.index = cue, index
        track, start = cue.track, frames_in(cue.played_at(max(0.0, cue.start)))
        offset = frames_in(track.start)
        # A track cut from an album may borrow enough of the one before to avoid a click, no more.
        room = start - frames_in(cue.played_at(0.0)) + min(offset, frames_in(JOIN))
        self.lead = min(frames_in(cue.fade), room)
        ends = [] if cue.end is None else [frames_in(cue.played_at(cue.end))]
        ends += [] if track.end is None else [frames_in(track.end) - offset]
        self._at = start - self.lead
        self._expected_end = min(ends, default=frames_in(track.duration))
        if (warp := cue.warp) and self._at < frames_in(warp.played[-1]):
            origin = max(-offset, frames_in(self.position) - WARP_MARGIN)
            blocks = decode(track.path, (offset + origin) / RATE)
            self._blocks = warped(blocks, origin, warp, self._at, min(ends, default=sys.maxsize))
        else:
            end = (offset + min(ends)) / RATE if ends else None
            self._blocks = decode(track.path, (offset + self._at) / RATE, end)
        self.held = NO_SAMPLES  # decoded, and not yet taken
        self.error: AudioError | None = None

    @property
    def position(self) -> float:
        """The next sample to be taken lies so many seconds from the track's start."""
        return self.cue.warp.source_at(self._at / RATE) if self.cue.warp else self._at / RATE

    @property
    def expected(self) -> int:
        """Return the frames still to come, if the track is as long as its header says."""
        return self._expected_end - self._at

    def hold(self, frames: int) -> None:
        """Decode until that many frames are held, or the cue ends."""
        blocks, lacking, path = [self.held], frames - len(self.held), self.cue.track.path
        try:
            while (
                lacking > 0 and not self.error and (block := next(self._blocks, None)) is not None
            ):
                blocks.append(block)
                lacking -= len(block)
                # An open file outlives its deletion on some systems only; behave alike on all.
                if not os.path.exists(path):  # noqa: PTH110 (Path's own may raise)
                    raise AudioError(f"{path} has vanished")
        except AudioError as error:
            self.error = error
        self.held = np.concatenate(blocks) if blocks[1:] else self.held

    def take(self, frames: int) -> Floats:
        """Take up to that many frames, at the cue's gain."""
        self.hold(frames)
        samples, self.held = self.held[:frames], self.held[frames:]
        self._at += len(samples)
        return samples * np.float32(self.cue.gain)

    def block(self, frames: int, first_gain: float = 1.0) -> Block:
        """Return what `take` gives, gliding from `first_gain` to 1, with its place in the track."""
        position, speed = self.position, 1.0
        if self.cue.warp and frames:
            speed = (self.cue.warp.source_at((self._at + frames) / RATE) - position) * RATE / frames
        return Block(glide(self.take(frames), first_gain, 1), self.index, position, speed)

    def close(self) -> None:
        self._blocks.close()


def _raise(_index: int, error: AudioError) -> None:
    raise error


def mix(cues: Iterable[Cue], on_error: OnError = _raise) -> Generator[Block, None, None]:
    """Each cue is asked for only as the one before nears its end, so the list may be endless.

    A file that can't be played raises AudioError, or is passed over if `on_error` is given.
    """
    upcoming = iter(cues)
    cue, index = next(upcoming, None), 0
    tail, gain_before, fall = Block(NO_SAMPLES, 0, 0.0), None, None
    while cue:
        with closing(CueReader(cue, index)) as reader:
            yield from _enter(tail, fall, reader)
            if gain_before is not None and gain_before < cue.gain:
                yield from _whole(reader.block(_JOIN, gain_before / cue.gain))
            yield from _release(reader, _JOIN, until=frames_in(LONGEST_FADE) + _SLACK)
            if reader.error:  # told before the next cue is chosen, which may then be another
                on_error(index, reader.error)
            told = reader.error
            following = next(upcoming, None)
            fade = frames_in(max(cue.fade_out, following.fade if following else 0.0))
            yield from _release(reader, _JOIN, until=fade + _SLACK)
            yield from _release(reader, max(fade, _JOIN))
            tail = reader.block(len(reader.held))
            if reader.error and not told:
                on_error(index, reader.error)
        gain_before, fall = None, _fall(cue)
        if not fade and not reader.error:
            # Gapless, but a step in gain would click: the louder side glides to the other.
            meet = min(cue.gain, following.gain) / cue.gain if following and cue.gain else 1.0
            yield from _whole(replace(tail, samples=glide(tail.samples, 1, meet)))
            tail, gain_before = replace(tail, samples=NO_SAMPLES), cue.gain
        cue, index = following, index + 1
    yield from _whole(replace(tail, samples=glide(tail.samples, 1, 0)))


def count_in_clicks(count_in: CountIn, speed: float) -> Floats:
    """Click one bar, with a higher first beat, and as much of the next as precedes a pickup."""
    bar = count_in.beats * count_in.beat
    clicks = np.zeros((frames_in((bar + -count_in.pickup % bar) / speed), 2), np.float32)
    time = np.arange(frames_in(_CLICK)) / RATE
    for count in range(2 * count_in.beats):
        wave = np.sin(2 * np.pi * (_OTHER_HERTZ if count % count_in.beats else _FIRST_HERTZ) * time)
        room = clicks[frames_in(count * count_in.beat / speed) :][: len(time)]
        room[:] = (_LEVEL * wave * (1 - time / _CLICK) ** 3)[: len(room), None]
    return clicks


def _fall(cue: Cue) -> int | None:
    """Count the frames after its last word, which alone may fade. Gives None if nobody sings."""
    if cue.exit is None or cue.end is None:
        return None
    return max(_JOIN, frames_in(cue.played_at(cue.end) - cue.played_at(cue.exit)))


def _enter(tail: Block, fall: int | None, reader: CueReader) -> Iterator[Block]:
    """Crossfade the end of the cue before with what leads up to this one."""
    cue = reader.cue
    if cue.warp and len(tail.samples):
        entry = cue.start if cue.entry is None else min(cue.entry, cue.start)
        pickup = frames_in(cue.played_at(cue.start) - cue.played_at(entry))
        both = blend(tail.samples, reader.take(reader.lead), frames_in(cue.fade), fall, pickup)
        yield replace(tail, samples=both)
        return
    position, shared = reader.position, len(tail.samples)
    both = crossfade(tail.samples, reader.take(reader.lead), fall)
    yield from _whole(replace(tail, samples=both[:shared]))
    yield from _whole(Block(both[shared:], reader.index, position + shared / RATE))


def _release(reader: CueReader, keep: int, until: int | None = None) -> Iterator[Block]:
    """Yield all but the last `keep` frames; or stop once only `until` are expected."""
    while until is None or reader.expected > until:
        reader.hold(keep + _SMALLEST_BLOCK)
        if len(reader.held) <= keep:
            return
        yield reader.block(min(len(reader.held) - keep, _LARGEST_BLOCK))


def _whole(block: Block) -> Iterator[Block]:
    if len(block.samples):
        yield block
