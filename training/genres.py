"""A band that plays as people do in a dozen genres, with known beats, chords and key.

MMA's styles mark every bar line plainly. These shuffle, push chords ahead of the bar, stay on one
riff, leave the first beat empty, and count to five or seven.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

from hookline.analysis.chord_names import SHORTHANDS, semitones
from hookline.analysis.keys import Key
from training.rendering import DRUMS, MidiScore, Rendering, note, program, rendered

TAKES, LENGTH = 28, 24.0  # of each genre
KICK, RIM, SNARE, CLAP, HAT, PEDAL, CRASH, RIDE = 36, 37, 38, 39, 42, 44, 49, 51
SINGER, BASS, CHORDS = range(3)  # channels
Step = tuple[int, str]  # a chord: semitones above the tonic, and its quality


@dataclass(frozen=True)
class Genre:
    """Each figure has a character for each sixteenth; a take picks one of those listed."""

    tempo: tuple[int, int]
    harmony: Literal["blues", "jazz", "riff", "loop"]
    kick: str
    snare: str
    cymbal: str
    bass: str
    chords: str
    instruments: tuple[int, ...]  # General MIDI programs that play the chords
    swing: float = 0.0  # the share of the takes whose eighths are swung
    minor: float = 0.5  # the share in a minor key
    drums: float = 0.9  # the share with a drummer
    metres: tuple[int, ...] = (4,)


_BEATS, _EIGHTHS, _SIXTEENTHS = "x...x...x...x...", "x.x.x.x.x.x.x.x.", "x" * 16
_BACKBEAT, _OFFBEATS, _RIDE = "....x.......x...", "..x...x...x...x.", "x...x.x.x...x.x."
_HALVES, _WHOLE, _THIRD = "x.......x.......", "x...............", "........x......."
_ROCK = f"{_HALVES} x.....x.x....... x.......x.x..... x.....x.x.....x."
_FUNK = "x......x..x..... x..x......x..x.. x.x....x.xx..... x..x..x...x....."
_GUITARS, _DISTORTED, _KEYS = (24, 25, 26, 27), (29, 30), (0, 1, 4, 16, 17)
GENRES = {
    "shuffle": Genre((85, 165), "blues", f"{_BEATS} {_ROCK}", _BACKBEAT, f"{_EIGHTHS} {_RIDE}",
        f"{_BEATS} {_EIGHTHS}", f"{_EIGHTHS} {_OFFBEATS} x.....x.........",
        (*_GUITARS, 29, 0, 18), swing=0.9, minor=0.25),
    "slow-blues": Genre((56, 84), "blues", _ROCK, _BACKBEAT, "xxx.xxx.xxx.xxx.",
        f"{_BEATS} x.....x.x.....x.", f"{_BACKBEAT} {_WHOLE} xxx.xxx.xxx.xxx.",
        (*_GUITARS, *_KEYS), swing=1, minor=0.35),
    "folk-blues": Genre((72, 140), "blues", _BEATS, _BACKBEAT, _BEATS, f"{_BEATS} {_HALVES}",
        f"{_EIGHTHS} {_RIDE} {_OFFBEATS} x...x.x...x.x.x.", _GUITARS, swing=0.8, drums=0.2),
    "jazz": Genre((90, 200), "jazz", f"{_WHOLE} ......x.........", _BACKBEAT, _RIDE,
        f"{_BEATS} {_BEATS} {_HALVES}", f"{_BEATS} x.....x......... ..x.....x.....x.",
        (0, 0, 11, 26, 61), swing=0.9, minor=0.35, drums=0.8, metres=(4, 4, 4, 4, 4, 3)),
    "country": Genre((80, 170), "loop", _HALVES, _BACKBEAT, f"{_EIGHTHS} {_BEATS}", _HALVES,
        f"{_BACKBEAT} {_RIDE} {_EIGHTHS}", (25, 25, 27, 105, 0), swing=0.35, minor=0.1,
        drums=0.7, metres=(4, 4, 4, 4, 4, 3)),
    "reggae": Genre((120, 172), "loop", f"{_THIRD} {_THIRD} {_HALVES}", _THIRD,
        f"{_EIGHTHS} {_BEATS}", "x.x...x.x.x..... ..x.x.x.x...x... x...x.x.....x.x.",
        f"{_BACKBEAT} ....x.x.....x.x.", (27, 28, 0, 17), swing=0.5),
    "ska": Genre((66, 130), "loop", f"{_BACKBEAT} {_BEATS}", _BACKBEAT, _SIXTEENTHS,
        f"xx.xx...xx.x.... {_FUNK}", f"{_OFFBEATS} ..xx..xx..xx..xx", (27, 28, 0, 17, 61)),
    "hip-hop": Genre((76, 112), "loop", _FUNK, _BACKBEAT, f"{_EIGHTHS} {_SIXTEENTHS}", _FUNK,
        f"{_WHOLE} {_FUNK}", (0, 4, 11, 45, 48, 55, 80), minor=0.8, drums=1),
    "disco": Genre((105, 135), "loop", _BEATS, _BACKBEAT, f"{_OFFBEATS} {_SIXTEENTHS}",
        f"{_EIGHTHS} {_FUNK}", f"{_WHOLE} {_FUNK} x.xx.xx.x.xx.xx.", (4, 7, 27, 48, 61), drums=1),
    "metal": Genre((80, 195), "riff", f"{_ROCK} {_EIGHTHS} {_SIXTEENTHS}", f"{_BACKBEAT} {_THIRD}",
        f"{_BEATS} {_EIGHTHS}", _EIGHTHS, f"{_EIGHTHS} x.xxx.xxx.xxx.xx x..x..x.x..x..x.",
        _DISTORTED, minor=0.9),
    "rock": Genre((85, 175), "riff", _ROCK, _BACKBEAT, f"{_BEATS} {_EIGHTHS}", _EIGHTHS,
        f"{_EIGHTHS} {_WHOLE} x.....x...x.x...", _DISTORTED, swing=0.2, minor=0.4),
    "odd": Genre((95, 190), "loop", _ROCK, _BACKBEAT, f"{_EIGHTHS} {_BEATS}",
        f"{_BEATS} {_ROCK}", f"{_WHOLE} {_BEATS} x.....x.....x...", (*_GUITARS, *_KEYS),
        swing=0.2, drums=0.75, metres=(5, 7)),
}  # fmt: skip

# The chords of a major and of a minor key, the commonest listed twice.
_DIATONIC = (
    [(5, "maj"), (7, "maj"), (9, "min")] * 2 + [(0, "maj"), (2, "min"), (4, "min"), (10, "maj")],
    [(5, "min"), (8, "maj"), (10, "maj")] * 2 + [(0, "min"), (3, "maj"), (7, "min"), (7, "maj")],
)
_TURNAROUNDS = (
    [(0, "maj7"), (9, "min7"), (2, "min7"), (7, "7"), (4, "min7"), (9, "7"), (2, "min7"), (7, "7")],
    [(0, "min7"), (8, "maj7"), (2, "hdim7"), (7, "7"), (0, "min7"), (5, "min7"), (8, "7"),
        (7, "7")],
)  # fmt: skip
_TWELVE_BARS = (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 0)
_MELODY_NOTES = ((0, 0, 2, 4, 4, 5, 7, 7, 9, 11), (0, 0, 2, 3, 3, 5, 7, 7, 8, 10))


@dataclass(frozen=True)
class Take:
    genre: str
    key: Key
    rendering: Rendering


def takes(cache: Path, numbers: Sequence[int] = range(TAKES)) -> Iterator[Take]:
    for number in numbers:
        for index, (name, genre) in enumerate(GENRES.items()):
            rng = np.random.default_rng([number, index])
            key = Key(int(rng.integers(12)), bool(rng.random() < genre.minor))
            play = partial(_played, genre, key, rng)
            if rendering := rendered(cache / f"{name}{number}.npz", play, number):
                yield Take(name, key, rendering)


def _cycle(genre: Genre, minor: bool, rng: np.random.Generator) -> list[Step]:
    """A chord for each half bar, to be played round and round."""
    if genre.harmony == "blues":
        roots = _TWELVE_BARS if rng.random() < 0.8 else (0,)
        return [(root, "min7" if minor else "7") for root in roots for _ in range(2)]
    if genre.harmony == "jazz":
        steps = _TURNAROUNDS[minor]
    else:
        others = rng.integers(len(_DIATONIC[minor]), size=rng.choice([1, 3, 3]))
        steps = [(0, "min" if minor else "maj"), *(_DIATONIC[minor][i] for i in others)]
    if genre.harmony == "riff":
        steps = [(root, "5") for root, _ in steps]
    held = rng.choice([1, 2, 2, 4])
    return [step for index, step in enumerate(steps) for _ in range(held * (1 + (not index)))]


def _played(genre: Genre, key: Key, rng: np.random.Generator) -> MidiScore:
    metre, tempo = int(rng.choice(genre.metres)), rng.uniform(*genre.tempo)
    bars, size = int(LENGTH * tempo / 60 / metre) + 3, 4 * metre
    # The tempo wanders, and the take begins anywhere in a bar.
    periods = 60 / tempo * np.exp(np.cumsum(rng.normal(0, 0.002, bars * metre + 1)))
    beats = np.cumsum(periods) - periods[0] * rng.uniform(1, 1 + metre)
    swung = rng.random() < genre.swing
    lilt = [0, 1 / 3, rng.uniform(0.62, 0.69), 5 / 6] if swung else [0, 0.25, 0.5, 0.75]
    times = np.interp((np.arange(len(beats))[:, None] + lilt).ravel(), range(len(beats)), beats)
    looseness = rng.uniform(0.002, 0.012)
    events = [
        program(DRUMS, [0, 32, 40] if genre.harmony == "jazz" else [0, 8, 16, 24, 25, 32], rng),
        program(SINGER, [22, 26, 29, 52, 53, 54, 56, 65, 66, 85], rng),
        program(BASS, range(32, 40) if genre.drums > 0.5 else _GUITARS, rng),
        program(CHORDS, genre.instruments, rng),
    ]

    def play(channel: int, pitch: int, at: int, length: float, velocity: float) -> None:
        start, end = np.interp([at, at + length], range(len(times)), times)
        start += rng.normal(0, looseness * (3 if channel == SINGER else 1))
        if 0 <= start < LENGTH:
            events.extend(note(channel, pitch, start, end - start, velocity * rng.uniform(0.8, 1)))

    def hits(figures: str) -> list[tuple[int, int]]:
        """The start and length of each note, in sixteenths. Every other bar is varied a little."""
        bar = np.resize([sign == "x" for sign in rng.choice(figures.split())], size)
        varied = bar ^ ((rng.random(size) < 0.15) & (np.arange(size) % 2 == 0))
        starts = np.flatnonzero(np.resize([*bar, *varied], bars * size))
        return list(zip(starts, np.diff(starts, append=bars * size), strict=True))

    cycle, first = _cycle(genre, key.minor, rng), 2 * rng.integers(12)
    pushed = 2 * (rng.random() < 0.3)  # chords come an eighth early

    def chord_at(at: int) -> tuple[int, list[int]]:
        bar, place = divmod(at + pushed, size)
        root, quality = cycle[(first + 2 * bar + (metre == 4 and place >= 8)) % len(cycle)]
        return key.tonic + root, [semitones(degree) for degree in SHORTHANDS[quality][1].split()]

    if rng.random() < genre.drums:
        snare = PEDAL if genre.harmony == "jazz" else rng.choice([SNARE, SNARE, 40, RIM, CLAP])
        kit = ((KICK, genre.kick), (snare, genre.snare), (rng.choice([HAT, RIDE]), genre.cymbal))
        for drum, figures in kit:
            velocity = rng.uniform(65, 125)
            for at, _ in hits(figures):
                play(DRUMS, drum, at, 1, velocity * (0.8 if at % 4 else 1))
        for line in (size * np.flatnonzero(rng.random(bars) < 0.15)).tolist():  # a fill, a crash
            for at in range(line - rng.choice([4, 8]), line, 2 if swung else rng.choice([1, 2])):
                play(DRUMS, rng.choice([SNARE, 43, 45, 48]), at, 1, 100)
            play(DRUMS, CRASH, line - pushed, 4, 100 * (rng.random() < 0.7))

    walk = rng.integers(4, size=size) * (rng.random() < (0.3 if genre.harmony == "riff" else 0.8))
    walk[0], velocity = 0, rng.uniform(80, 125)
    for at, length in hits(genre.bass):
        root, tones = chord_at(at)
        pitch = 28 + (root - 4) % 12 + tones[walk[at % size] % len(tones)]
        play(BASS, pitch, at, 0.9 * min(length, 8), velocity)

    longest, lowest, velocity = rng.choice([1, 4, 16]), rng.integers(50, 60), rng.uniform(70, 110)
    for at, length in hits(genre.chords):
        root, tones = chord_at(at)
        pitches = [int(lowest + (root + tone - lowest) % 12) for tone in tones]
        if genre.harmony == "riff":
            pitches, longest = [40 + (root - 4) % 12 + tone for tone in (0, 7, 12)], 16
        for pitch in pitches:
            play(CHORDS, pitch, at, 0.9 * min(length, longest), velocity)

    # Two-bar phrases that may begin before the bar line or after it. The blues sings a minor third.
    scale = _MELODY_NOTES[key.minor or (genre.harmony == "blues" and rng.random() < 0.5)]
    for line in range(0, bars * size, 2 * size):
        at = line + rng.choice([-4, -2, 0, 0, 2, 4])
        while at < line + 1.3 * size:
            length, pitch = rng.choice([2, 2, 2, 4, 4, 6]), key.tonic + rng.choice(scale)
            play(SINGER, 57 + (pitch - 9) % 12, at, 0.9 * length, 110)
            at += length
    inside = (beats >= 0) & (beats < LENGTH)
    return MidiScore(events, beats[inside], (np.arange(len(beats)) % metre + 1)[inside], LENGTH)
