"""What a model of song form cannot describe: clips, drones and silence."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hookline.analysis.chords.key import is_tonal
from hookline.analysis.features.frames import runs
from hookline.analysis.features.mel import FPS
from hookline.analysis.result import Section
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, Rhythm

SHORTEST = 20.0  # seconds; less has no form
SHORTEST_SILENCE = 3.0  # a shorter one is a rest in the music, unless it opens or closes it
_SHORTEST_AT_ENDS = 0.5
_SCRAP = 3.0  # a shorter section is no place to jump to, and joins its neighbour
_QUIET = 1e-5  # of the loud frames' power: 50 dB down


def has_form(sound: Sound, rhythm: Rhythm) -> bool:
    """A song lasts a while, and has a beat or a chord progression."""
    return sound.duration >= SHORTEST and bool(len(rhythm.beats) or is_tonal(sound, rhythm))


def one_section(sound: Sound) -> list[Section]:
    return [Section(0.0, sound.duration, "instrumental", "A", 0.5)]


def with_silences(sections: Sequence[Section], sound: Sound) -> list[Section]:
    """The sections less their scraps, with each long silence cut out as a section of its own."""
    cuts = [0.0, *_silence_edges(sound), sound.duration]
    result: list[Section] = []
    for index, (start, end) in enumerate(pairwise(cuts)):
        if index % 2:
            result.append(Section(start, end, "silence", ""))
        elif end > start:
            result += _filling(sections, start, end)
    return result


def _filling(sections: Sequence[Section], start: float, end: float) -> list[Section]:
    """The sections between two times, stretched to reach both."""
    shares = [min(section.end, end) - max(section.start, start) for section in sections]
    kept = [
        section
        for section, share in zip(sections, shares, strict=True)
        if share >= min(_SCRAP, max(shares))
    ]
    spans = pairwise([start, *(section.start for section in kept[1:]), end])
    return [replace(s, start=a, end=b) for s, (a, b) in zip(kept, spans, strict=True)]


def _silence_edges(sound: Sound) -> list[float]:
    """The start and end of each silence in turn."""
    if sound.mel is None:
        quiet, hop = sound.chroma.max(1) == 0, CHROMA_HOP
    else:  # chroma is whitened, so it cannot tell faint noise from music
        power = np.einsum("fb,fb->f", sound.mel, sound.mel)
        quiet, hop = power <= _QUIET * np.percentile(power, 95), 1 / FPS
    edges: list[float] = []
    for start, end in runs(quiet):
        closes = end == len(quiet)
        shortest = _SHORTEST_AT_ENDS if closes or not start else SHORTEST_SILENCE
        if quiet[start] and (end - start) * hop >= shortest:
            edges += [start * hop, sound.duration if closes else min(end * hop, sound.duration)]
    return edges
