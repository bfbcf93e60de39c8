"""Reads the demo songs' scores.

A song in 4/4 is a `form` of named parts. In a part, `|` ends a bar, the steps of a bar share it
evenly, and a pattern shorter than the part repeats. `-` holds a step and `.` rests.

    chords      chord symbols
    tune        note names, played by each instrument in `singers`
    INSTRUMENT  `x` is the chord and `1` to `5` one of its notes; for the bass, `R` is the root,
                `5` the fifth and `8` the octave
    DRUM        one character a step: `x` is loud and `o` soft
    level       decibels, for the whole part
    crash, fill a cymbal at the start; toms in the last beat
    like        the part that gives whatever this one leaves out
"""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.resources import files
from itertools import accumulate
from typing import Any

from hookline.analysis.keys import pitch_class

BEATS = 4  # in a bar
Part = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Step:
    beat: float  # from the start of the part
    beats: float
    symbol: str


@dataclass(frozen=True)
class Song:
    title: str
    genre: str
    tempo: float
    form: list[str]
    parts: dict[str, Part]
    swing: float = 0.5  # the share of a beat that its first half takes

    def bars(self, part: str) -> int:
        return self.parts[part]["chords"].count("|") + 1

    def starts(self) -> list[float]:
        """Of each part of the form, and last the end of the final bar, in seconds."""
        return [
            self.seconds(BEATS * bar) for bar in accumulate(map(self.bars, self.form), initial=0)
        ]

    def seconds(self, beat: float) -> float:
        whole, part = divmod(beat, 1)
        swung = 2 * part * self.swing if part < 0.5 else 1 - 2 * (1 - part) * (1 - self.swing)
        return (whole + swung) * 60 / self.tempo


def read_data(name: str) -> dict[str, Any]:
    return tomllib.loads((files("hookline.assets") / "demos" / name).read_text(encoding="utf-8"))


def read_songs() -> list[Song]:
    names = sorted(file.name for file in (files("hookline.assets") / "demos").iterdir())
    songs = [read_data(name) for name in names if name[0].isdigit()]
    for parts in (song["parts"] for song in songs):
        parts.update({name: parts.get(part.get("like"), {}) | part for name, part in parts.items()})
    return [Song(**song) for song in songs]


def steps(pattern: str, bars: int, *, drum: bool = False) -> Iterator[Step]:
    """What sounds in a pattern over that many bars, each with its held length."""
    written = [list(bar) if drum else bar.split() for bar in pattern.split("|")]
    held = None
    for number in range(bars):
        bar = written[number % len(written)]
        length = BEATS / len(bar)
        for index, symbol in enumerate(bar):
            if symbol == "-":
                held = held and Step(held.beat, held.beats + length, held.symbol)
                continue
            if held:
                yield held
            held = None if symbol == "." else Step(BEATS * number + index * length, length, symbol)
    if held:
        yield held


def midi_pitch(note: str) -> int:
    """60 for "C4"."""
    return pitch_class(note[:-1]) + 12 * (int(note[-1]) + 1)
