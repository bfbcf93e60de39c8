"""Turns a list of cues into samples, for the speaker or for a file."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE
from hookline.common.errors import AudioError
from hookline.player.playback.cues import JOIN, LONGEST_FADE, Cue
from hookline.player.playback.fades import SILENCE, blend, crossfade, frames_in, glide
from hookline.player.playback.voice import Voice

OnError = Callable[[int, AudioError], object]  # told the index of the cue

_JOIN = frames_in(JOIN)
_SMALLEST_BLOCK, _LARGEST_BLOCK = 1024, RATE // 2
_MARGIN = RATE  # a block, and as much again for a header that overstates the length


@dataclass(frozen=True, slots=True)
class Block:
    """A crossfade counts as part of the cue that is leaving."""

    samples: Floats  # (n, 2) at RATE; full scale is 1
    index: int  # of the cue
    position: float  # of the first sample, in seconds from the track's start
    speed: float = 1.0  # seconds of the track to each second of samples


def render(cues: Iterable[Cue], on_error: OnError | None = None) -> Iterator[Floats]:
    """The samples alone of `mix`."""
    return (block.samples for block in mix(cues, on_error))


def mix(cues: Iterable[Cue], on_error: OnError | None = None) -> Generator[Block, None, None]:
    """Each cue is asked for only as the one before nears its end, so the list may be endless.

    A file that can't be played raises AudioError, or is passed over if `on_error` is given.
    """
    upcoming = iter(cues)
    cue, index = next(upcoming, None), 0
    tail, gain_before, fall = Block(SILENCE, 0, 0.0), None, None
    while cue:
        with closing(Voice(cue)) as voice:
            yield from _enter(tail, fall, voice, index, cue)
            if gain_before is not None and gain_before < cue.gain:
                yield from _take(voice, index, _JOIN, gain_before / cue.gain)
            yield from _release(voice, index, _JOIN, until=frames_in(LONGEST_FADE) + _MARGIN)
            if voice.error:  # told before the next cue is chosen, which may then be another
                _report(index, voice.error, on_error)
            told = voice.error
            following = next(upcoming, None)
            fade = frames_in(max(cue.fade_out, following.fade if following else 0.0))
            yield from _release(voice, index, _JOIN, until=fade + _MARGIN)
            yield from _release(voice, index, max(fade, _JOIN))
            tail = _block(voice, index, voice.held)
            if voice.error and not told:
                _report(index, voice.error, on_error)
        gain_before, fall = None, _fall(cue)
        if not fade and not voice.error:
            # Gapless, but a step in gain would click: the louder side glides to the other.
            meet = min(cue.gain, following.gain) / cue.gain if following and cue.gain else 1.0
            yield from _whole(replace(tail, samples=glide(tail.samples, 1, meet)))
            tail, gain_before = replace(tail, samples=SILENCE), cue.gain
        cue, index = following, index + 1
    yield from _whole(replace(tail, samples=glide(tail.samples, 1, 0)))


def _fall(cue: Cue) -> int | None:
    """The frames after its last word, which are all that may fade. None if nobody sings."""
    if cue.exit is None or cue.end is None:
        return None
    return max(_JOIN, frames_in(cue.played_at(cue.end) - cue.played_at(cue.exit)))


def _enter(tail: Block, fall: int | None, voice: Voice, index: int, cue: Cue) -> Iterator[Block]:
    """The end of the cue before, crossfaded with what leads up to this one."""
    if cue.warp and len(tail.samples):
        entry = cue.start if cue.entry is None else min(cue.entry, cue.start)
        pickup = frames_in(cue.played_at(cue.start) - cue.played_at(entry))
        both = blend(tail.samples, voice.take(voice.lead), frames_in(cue.fade), fall, pickup)
        yield replace(tail, samples=both)
        return
    position, shared = voice.position, len(tail.samples)
    both = crossfade(tail.samples, voice.take(voice.lead), fall)
    yield from _whole(replace(tail, samples=both[:shared]))
    yield from _whole(Block(both[shared:], index, position + shared / RATE))


def _release(voice: Voice, index: int, keep: int, until: int | None = None) -> Iterator[Block]:
    """All but the last `keep` frames; or only while more than `until` are expected."""
    while until is None or voice.expected > until:
        voice.hold(keep + _SMALLEST_BLOCK)
        if voice.held <= keep:
            return
        yield from _take(voice, index, min(voice.held - keep, _LARGEST_BLOCK))


def _take(voice: Voice, index: int, frames: int, first_gain: float = 1.0) -> Iterator[Block]:
    block = _block(voice, index, frames)
    return _whole(replace(block, samples=glide(block.samples, first_gain, 1)))


def _block(voice: Voice, index: int, frames: int) -> Block:
    position, speed = voice.position, voice.speed(frames)
    return Block(voice.take(frames), index, position, speed)


def _whole(block: Block) -> Iterator[Block]:
    if len(block.samples):
        yield block


def _report(index: int, error: AudioError, on_error: OnError | None) -> None:
    if on_error is None:
        raise error
    on_error(index, error)
