"""The speech detector: a small network that tells talk from music, rap and singing.

It hears a few cues and not the spectrogram itself, so that it cannot know a voice by its sound:
talk falls silent between syllables and never holds a pitch, while a band or a singer does.
"""

from functools import partial

import numpy as np

from hookline.analysis.features import mel
from hookline.analysis.features.frames import moving_mean, segment_means
from hookline.analysis.layers import dense, in_chunks, residual_stack
from hookline.analysis.result import Span
from hookline.analysis.stages import Floats
from hookline.analysis.weights import Weights, load_weights

POOL = 5  # mel frames to a row
FPS = mel.FPS // POOL
DILATIONS = (1, 2, 4, 8, 16)
RANGES = (90, 300, 900, 2200, 4500)  # Hz: where the bass, the pitch and three formants end
PARTIALS = slice(4, 36)  # bands from 140 to 2,200 Hz, in which single partials show
HOLDS = (2, 5, 10, 25)  # frames for which the partials may stay where they are
AROUND = 3 * mel.FPS  # frames against whose level each is measured
FLOOR = 1e-3  # of that level's power; how clean the pauses are beyond this says nothing
CUES = 2 * (len(RANGES) + 1) + len(HOLDS) + 1
SWITCH = 12.0  # logit-seconds for a change: about 4 s of talk at an end, and 8 s within music
DOUBT = 1.0  # logit-seconds against a track that opens with talk, which settles those of a moment
SILENT = 1e-3  # of the loudest row's magnitude
_CHUNK, _MARGIN = 600 * mel.FPS, 5 * mel.FPS
_RANGE_OF_BAND = np.searchsorted(RANGES, mel.band_edges()[1:-1])
_INTO_RANGES = np.eye(len(RANGES) + 1, dtype=np.float32)[_RANGE_OF_BAND]


def talk_in(bands: Floats) -> list[Span]:
    """Return the stretches of a mel spectrogram that sound like talk, in seconds."""
    level = segment_means(bands.mean(1), np.arange(0, len(bands) + POOL, POOL))
    # A long silence speaks for neither side.
    heard = moving_mean(level > SILENT * level.max(), 2 * FPS) > 0
    leads, lead = [], -DOUBT  # how far the best path that ends in talk leads any other
    for logit in (speech_logits(bands) * heard / FPS).tolist():
        leads.append(lead := min(max(lead, -SWITCH), SWITCH) + logit)
    talking = [lead > 0]
    for lead in leads[-2::-1]:
        talking.append(lead > 0 if abs(lead) > SWITCH else talking[-1])
    edges = np.flatnonzero(np.diff([0, *talking[::-1], 0])) / FPS
    return [Span(start, end) for start, end in edges.reshape(-1, 2).tolist()]


def speech_logits(bands: Floats) -> Floats:
    """Return the logits that someone talks, FPS a second, from a mel spectrogram."""
    network = partial(forward, load_weights("speech"))
    return in_chunks(lambda part: network(cues(part)).repeat(POOL), bands, _CHUNK, _MARGIN)[::POOL]


def cues(bands: Floats) -> Floats:
    """Return (rows, CUES): each range's level and movement, and how the partials show and hold."""
    bands = np.pad(bands, ((0, -len(bands) % POOL), (0, 0)), "edge")
    power = np.square(bands) @ _INTO_RANGES
    around = np.convolve(power[:, 1:4].sum(1), np.full(AROUND, 1 / AROUND))[AROUND // 2 :]
    around = around[: len(power), None].astype(np.float32) + 1e-12
    levels = 0.4 * np.log(power / around + FLOOR) + 1
    moves = 4 * np.abs(np.diff(levels, axis=0, prepend=levels[:1]))
    logs = np.log(bands[:, PARTIALS] + 0.01 * np.sqrt(around))
    peaks = 2 * logs[:, 1:-1] - logs[:, :-2] - logs[:, 2:]
    size = np.sqrt(np.einsum("fb,fb->f", peaks, peaks))
    peaks /= size[:, None] + 0.5
    held = [3 * np.einsum("fb,fb->f", peaks, np.roll(peaks, lag, 0)) - 1 for lag in HOLDS]
    x = np.column_stack([levels, moves, *held, size / 4 - 1])
    return x.reshape(-1, POOL, CUES).mean(1, dtype=np.float32)


def forward(weights: Weights, x: Floats) -> Floats:
    hidden = residual_stack(weights, "blocks", dense(weights, "first", x), DILATIONS)
    return dense(weights, "last", hidden)[:, 0]
