"""Where to cut a track, since the models know only the form of one song.

Talk gets windows of its own, and so does each song of a mix. Self-similarity grows with the square
of the length, so a long piece is cut too, where it changes most.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hookline.analysis.features.extraction import TrackFeatures
from hookline.analysis.features.frames import moving_mean, novelty, segment_means, standardised
from hookline.analysis.features.mel import FPS
from hookline.analysis.features.speech import talk_in
from hookline.analysis.mixes import song_starts
from hookline.analysis.result import Span
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP

WHOLE = 12 * 60  # seconds; a shorter piece is one window
SHORTEST, LONGEST = 90, 420
SCRAP = 3.0  # seconds of music before or after talk, which go with it
START_SLACK = 12.0  # seconds by which a song's start may be off, if there is talk or a gap to go by
GAP = 0.1  # a gap is quieter than this share of the usual level


@dataclass(frozen=True, slots=True)
class Window(Span):
    talk: bool = False
    opens_song: bool = False  # a song of a mix begins here, other than its first


def windows(features: TrackFeatures) -> list[Window]:
    """Return the windows in order. They cover the track from its first sound to its last."""
    if features.end <= features.start:
        return []
    talks = _talks(features)
    edges = [features.start, *(time for t in talks for time in (t.start, t.end)), features.end]
    music = [Window(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b > a]
    starts = set()
    for number, second in song_starts([features.sound(m.start, m.end) for m in music]):
        time = music[number].start + second
        resumed = [m.start for before, m in pairwise(music) if before.end - START_SLACK < time]
        near = [start for start in resumed if time < start + START_SLACK]
        starts.add(near[0] if near else _after_gap(features, time))
    pieces = [
        Window(a, b, opens_song=a in starts)
        for m in music
        for a, b in pairwise(sorted({m.start, m.end, *(t for t in starts if m.start < t < m.end)}))
    ]
    found = [*talks, *(window for piece in pieces for window in _song_sized(features, piece))]
    return sorted(found, key=lambda window: window.start)


def _talks(features: TrackFeatures) -> list[Window]:
    first, last = features.start, features.end
    return [
        Window(
            first + span.start if span.start > SCRAP else first,
            first + span.end if first + span.end < last - SCRAP else last,
            talk=True,
        )
        for span in talk_in(features.mel[: round((last - first) * FPS) + 1])
    ]


def _after_gap(features: TrackFeatures, time: float) -> float:
    """Return where the sound comes back after a gap near that time; without one, the time."""
    frame, reach = round((time - features.start) * FPS), round(START_SLACK * FPS)
    level = moving_mean(features.mel[frame - reach : frame + reach].mean(1), FPS // 2)
    lowest = int(level.argmin())
    if level[lowest] > GAP * np.median(level):
        return time
    back = lowest + int(np.argmax(level[lowest:] > 2 * level[lowest] + GAP**2 * np.median(level)))
    return time + (back - reach) / FPS


def _song_sized(features: TrackFeatures, piece: Window) -> list[Window]:
    if piece.length <= WHOLE:
        return [piece]
    change = _change(features.sound(piece.start, piece.end))
    cuts = [*(piece.start + second for second in _best_cuts(change)), piece.end]
    return [replace(piece, end=cuts[0]), *(Window(a, b) for a, b in pairwise(cuts))]


def _change(sound: Sound) -> np.ndarray:
    """For each second, how much harmony and timbre differ across it, and how quiet it is."""
    assert sound.mel is not None
    edges = np.arange(int(sound.duration) + 1)
    harmony = segment_means(np.sqrt(sound.chroma), edges / CHROMA_HOP)
    bands = sound.mel[: edges[-1] * FPS]
    bands = bands[: len(bands) // FPS * FPS].reshape(-1, FPS, bands.shape[1]).mean(1)
    timbre = np.log(bands + 1e-3 * bands.mean() + 1e-9)
    level = timbre.mean(1)
    shapes = [x - x.mean(1, keepdims=True) for x in (harmony[: len(timbre)], timbre)]
    change = sum(standardised(novelty(x, reach)) for x in shapes for reach in (30, 80)) / 4
    return change + 0.5 * np.maximum(np.median(level) - level - 1, 0)


def _best_cuts(change: np.ndarray, price: float = 1.5) -> list[int]:
    best, came = np.full(len(change) + 1, -np.inf), np.zeros(len(change) + 1, int)
    best[0], gain = 0, np.append(change - price, 0)
    for end in range(SHORTEST, len(best)):
        first = max(0, end - LONGEST)
        came[end] = first + best[first : end - SHORTEST + 1].argmax()
        best[end] = best[came[end]] + gain[end]
    cuts = [int(came[-1])]
    while cuts[-1]:
        cuts.append(int(came[cuts[-1]]))
    return cuts[-2::-1]
