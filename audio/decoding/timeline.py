"""Maps a stream's timestamps to sample counts, where they can be trusted to."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import av

# Formats that stamp frames with a count of samples.
_COUNTED = {"mp3", "aac", "flac", "wav", "w64", "aiff", "caf", "wv", "tta", "ape", "dsf"}
# Formats that stamp them with a time, which may be rounded to the millisecond.
_TIMED = {"mov", "matroska", "asf", "ogg", "avi", "flv"}
# FFmpeg stamps a short Vorbis block that follows a long one up to this many samples late.
_VORBIS_SLIP = 1000
_SHORTEST_OPUS_FRAME = 120


@dataclass(frozen=True, slots=True)
class Timeline:
    scale: float  # samples in one tick of a timestamp
    origin: float  # the first sample's timestamp, in samples
    grid: int  # frames start at `phase` plus a multiple of this, which undoes any rounding
    phase: int
    slack: float  # a frame further than this from its timestamp follows a gap

    def snap(self, position: float) -> int:
        return self.phase + self.grid * round((position - self.phase) / self.grid)

    def timestamp(self, position: int) -> int:
        return int((position + self.origin) / self.scale)

    def start_of(self, frames: Sequence[av.AudioFrame]) -> int | None:
        """The position of a run of frames, by majority, since single stamps can be off."""
        votes = _implied_starts(frames, self.scale)
        return self.snap(median(votes) - self.origin) if votes else None


def fit_timeline(stream: av.AudioStream, head: Sequence[av.AudioFrame]) -> Timeline | None:
    """Fits a stream's first frames. Returns None where only counting from the start is exact."""
    container, codec = stream.container.format.name.split(",")[0], stream.codec_context.name
    if container not in _COUNTED | _TIMED or not stream.time_base:
        return None
    if container in ("wav", "w64", "aiff", "caf") and not codec.startswith(("pcm_", "alac")):
        return None
    if container == "ogg" and codec != "vorbis" and "opus" not in codec:
        return None  # FFmpeg stamps Speex and FLAC in Ogg wrongly after a seek
    scale = float(stream.time_base * head[0].sample_rate)
    starts = _implied_starts(head, scale)
    if not starts:
        return None
    sizes = {frame.samples for frame in head[1:]}
    if codec == "vorbis":
        grid, slack = (64 if head[0].sample_rate > 24000 else 32), _VORBIS_SLIP
    elif "opus" in codec:
        grid, slack = _SHORTEST_OPUS_FRAME, 3 * _SHORTEST_OPUS_FRAME
    elif container in _COUNTED or (scale == 1 and codec.startswith(("pcm_", "flac"))):
        grid, slack = 1, 2
    elif len(sizes) == 1 and (max(sizes) > 2 * scale or sizes == {round(scale)}):
        grid = sizes.pop()
        slack = grid * 3 // 4
    else:
        return None
    return Timeline(scale, median(starts), grid, head[0].samples % grid, slack)


def _implied_starts(frames: Sequence[av.AudioFrame], scale: float) -> list[float]:
    starts, before = [], 0
    for frame in frames:
        if frame.pts is not None:
            starts.append(frame.pts * scale - before)
        before += frame.samples
    return starts
