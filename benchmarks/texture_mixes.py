"""Pieces with known changes of instruments, and no beat, repeat or change of key to help."""

from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from pathlib import Path

import mido
import numpy as np

from hookline.analysis.result import Section, group_letter
from hookline.analysis.stages import Floats
from training.rendering import DRUMS, Event, MidiScore, rendered

FORMS = ("ABACBC", "ABCABC", "ABCDAB", "ABABAB", "ABCBDA")
PASSAGE = (10, 20)  # seconds
# General MIDI program: the lowest of the two octaves that it plays.
INSTRUMENTS = {
    0: 48, 4: 48, 11: 55, 12: 53, 19: 48, 21: 53, 24: 45, 30: 43, 32: 31, 40: 57, 42: 38,
    46: 50, 48: 48, 52: 50, 56: 55, 60: 43, 65: 51, 68: 60, 70: 38, 71: 52, 73: 62, 81: 48, 89: 48,
}  # fmt: skip
_SCALE = (0, 2, 4, 5, 7, 9, 11)
_CHANNELS = [channel for channel in range(16) if channel != DRUMS]


def mixes(seeds: range, cache: Path) -> Iterator[tuple[Floats, list[Section]]]:
    """Samples at MONO_RATE, and the passages in them. Each letter is one to three instruments."""
    for seed in seeds:
        random, form = np.random.default_rng(seed), FORMS[seed % len(FORMS)]
        edges = list(accumulate(random.uniform(*PASSAGE, len(form)).tolist(), initial=0.0))
        passages = [
            Section(start, end, "instrumental", letter)
            for start, end, letter in zip(edges, edges[1:], form, strict=False)
        ]
        rendering = rendered(cache / f"textures{seed}.npz", partial(_score, passages, random), seed)
        assert rendering is not None
        yield rendering.samples, passages


def _score(passages: list[Section], random: np.random.Generator) -> MidiScore:
    players = zip(_CHANNELS, random.permutation(list(INSTRUMENTS)).tolist(), strict=False)
    events: list[Event] = []
    for letter in map(group_letter, range(len({passage.group for passage in passages}))):
        for _ in range(random.integers(1, 4)):
            channel, program = next(players)
            events.append((0.0, mido.Message("program_change", channel=channel, program=program)))
            for passage in passages:
                if passage.group == letter:
                    events += _wandering(channel, INSTRUMENTS[program], passage, random)
    return MidiScore(events, np.zeros(0), np.zeros(0), passages[-1].end)


def _wandering(
    channel: int, lowest: int, passage: Section, random: np.random.Generator
) -> Iterator[Event]:
    pitches = [pitch for pitch in range(lowest, lowest + 24) if pitch % 12 in _SCALE]
    at, step = passage.start, random.integers(len(pitches))
    while at < passage.end:
        end = min(at + random.uniform(0.2, 1.0), passage.end)
        step = np.clip(step + random.integers(-3, 4), 0, len(pitches) - 1)
        velocity = int(random.integers(70, 111))
        on = mido.Message("note_on", channel=channel, note=pitches[step], velocity=velocity)
        yield from [(at, on), (end, on.copy(velocity=0))]
        at = end
