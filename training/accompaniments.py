"""Backing tracks with known beats: MMA's styles and our own drum patterns, on Billboard chords."""

import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from hookline.analysis.keys import Key, pitch_class
from training.billboard import BillboardSong
from training.rendering import (
    DRUMS,
    Event,
    MidiScore,
    Rendering,
    note,
    program,
    rendered,
    timed_events,
)

MMA_LIBRARY = Path("/usr/share/mma/lib")
LENGTH = 22.0
Triad = tuple[int, bool]  # root, minor

# Kick, snare, beats in the bar and the tempo range; one character a sixteenth.
PATTERNS = [
    ("x...x...x...x...", "....x.......x...", 4, 112, 140),
    ("x...x...x...x...", "...x..x....x..x.", 4, 85, 108),
    ("x.....x.x.......", "....x.......x...", 4, 75, 165),
    ("x.......x.x.....", "....x.......x...", 4, 90, 185),
    ("x......x..x.....", "....x.......x...", 4, 78, 105),
    ("x..x......x..x..", "....x..x.x..x...", 4, 85, 120),
    ("x.....x....x....", "........x.......", 4, 125, 155),
    ("x.........x.....", "....x.......x...", 4, 150, 178),
    ("x..x..x.x..x..x.", "....x.......x...", 4, 90, 125),
    ("x...x...x...x...", "..x...x...x...x.", 4, 90, 135),
    # Hardcore, a breakbeat, and metal's double kick
    ("x...x...x...x...", "....x.......x...", 4, 150, 210),
    ("x.x.......xx....", "....x..x.x..x..x", 4, 155, 200),
    ("xxxxxxxxxxxxxxxx", "....x.......x...", 4, 130, 205),
    # Slow ballads
    ("x.......x.......", "....x.......x...", 4, 46, 64),
    ("x.......x.......", "....x.......x...", 4, 46, 60),
    ("x.....x.x.......", "....x.......x...", 4, 46, 64),
    # 6/8 in two dotted beats, and the waltz that it must be told from
    ("x...........", "......x.....", 2, 43, 60),
    ("x...........", "......x.....", 2, 43, 80),
    ("x...x.....x.", "......x.....", 2, 43, 70),
    ("x...........", "....x...x...", 3, 90, 180),
]
FIGURES = [
    "x.x.x.x.x.x.x.x.", "x..x..x.x..x..x.", "..x...x...x...x.", "x...............",
    "x.....x.....x...", "x...x.x...x.x.x.", "x..x..x...x..x..", "xxxxxxxxxxxxxxxx",
]  # fmt: skip
_EIGHTHS, _WHOLE = FIGURES[0], FIGURES[3]
SLOW_FIGURES = [_EIGHTHS, _WHOLE, _WHOLE, "x.......x.......", "x.....x.x......."]
TRIPLE_FIGURES = ["x.x.x.x.x.x.", "x...........", "x...........", "x.....x.....", "x...x.x...x."]


def renderings(songs: Sequence[BillboardSong], cache: Path) -> Iterator[Rendering]:
    styles = sorted(MMA_LIBRARY.rglob("*.mma"))
    for number in range(len(styles)):
        compose = partial(_styled, styles[number], songs, np.random.default_rng(number))
        if found := rendered(cache / f"mma{number}.npz", compose, number):
            yield found
    # Slow music is rare in every other source, so its patterns get more takes.
    slow = [index for index, (*_, slowest, _) in enumerate(PATTERNS) if slowest < 50]
    for number, pattern in enumerate([*range(len(PATTERNS))] * 12 + slow * 24):
        invent = partial(_patterned, pattern, songs, np.random.default_rng(number))
        if found := rendered(cache / f"drums{number}.npz", invent, number // len(PATTERNS)):
            yield found


def _progression(
    songs: Sequence[BillboardSong], rng: np.random.Generator
) -> list[tuple[Triad, Triad]]:
    """The chords on the first and third beat of 32 bars of a real song."""
    while True:
        song = songs[int(rng.integers(len(songs)))]
        times, places, _ = song.beats()
        chords = [chord for chord in song.chords if ":" in chord.chord]
        bars = np.flatnonzero(places[:-2] == 0)
        if len(bars) > 32 and chords:
            break
    starts = [chord.start for chord in chords]

    def at(beat: int) -> Triad:
        root, _, kind = chords[np.searchsorted(starts, times[beat] + 0.1) - 1].chord.partition(":")
        return pitch_class(root), kind.startswith("min")

    return [(at(bar), at(bar + 2)) for bar in bars[rng.integers(len(bars) - 32) :][:32]]


def _styled(
    style: Path, songs: Sequence[BillboardSong], rng: np.random.Generator
) -> MidiScore | None:
    text = style.read_text(errors="ignore")
    grooves = re.findall(r"(?im)^\s*DefGroove\s+(\S+)", text)
    grooves = [name for name in grooves if not re.search("(?i)intro|end|fill|count|metro", name)]
    time = re.search(r"(?im)^\s*Time\s+(\S+)", text)
    if not grooves or not time or time[1] not in ("3", "4", "3/4", "4/4"):
        return None
    metre, tempo = int(time[1][0]), int(rng.uniform(72, 170))
    if re.search("(?i)ballad|slow", style.stem):
        tempo = int(rng.uniform(62, 100))
    lines = [f"RndSeed {rng.integers(999)}", f"Use {style}", f"Tempo {tempo}"]
    for bar, triads in enumerate(_progression(songs, rng)[: int(LENGTH * tempo / 60 / metre) + 1]):
        if bar % 8 == 0:
            lines.append(f"Groove {rng.choice(grooves)}")
        first, second = (Key(root).tonic_name + "m" * minor for root, minor in triads)
        lines.append(f"{first} / {second}" if metre == 4 and first != second else first)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.mma").write_text("\n".join(lines) + "\n")
        if subprocess.run(["mma", "a.mma"], cwd=folder, capture_output=True).returncode:
            return None
        events = timed_events(Path(folder, "a.mid"))
    if rng.random() < 0.25:
        events = [event for event in events if getattr(event[1], "channel", 0) != DRUMS]
    beats = np.arange(0, LENGTH, 60 / tempo)
    events += _tune(beats, rng)
    return MidiScore(
        [e for e in events if e[0] < LENGTH], beats, np.arange(len(beats)) % metre + 1, LENGTH
    )


def _tune(beats: np.ndarray, rng: np.random.Generator) -> list[Event]:
    """A loosely timed, syncopated line that stands in for a singer."""
    events, pitch, at = [program(0, [52, 53, 54, 65, 71, 85], rng)], 64, 0.0
    beat = beats[1] - beats[0]
    while at < LENGTH:
        length = beat * rng.choice([0.5, 0.5, 0.5, 1, 1, 1.5, 2])
        pitch = int(np.clip(pitch + rng.integers(-3, 4), 52, 76))
        if rng.random() < 0.75:
            events += note(0, pitch, at + rng.normal(0, 0.025), 0.85 * length, rng.uniform(70, 125))
        at += length
    return events


def _patterned(pattern: int, songs: Sequence[BillboardSong], rng: np.random.Generator) -> MidiScore:
    kick, snare, metre, slowest, fastest = PATTERNS[pattern]
    size, beat = len(kick), 60 / rng.uniform(slowest, fastest)
    step, swing = beat * metre / size, rng.choice([0, 0, 0, 0.25])
    figures = TRIPLE_FIGURES if size == 12 else SLOW_FIGURES if fastest < 70 else FIGURES
    hat, bass, stabs = rng.choice(figures, 3)
    if figures is not FIGURES and rng.random() < 0.8:
        hat = _EIGHTHS
    broken, held = rng.random(2) < [0.3, 0.6]  # arpeggios; one chord for the whole bar
    strays = rng.choice([0, 0.03]) * (1 if figures is FIGURES else 0.3)
    drums = [
        (kick, 36, 120),
        (snare, rng.choice([37, 38, 39, 40]), 110),
        (hat, rng.choice([42, 42, 44, 51, 70]), rng.uniform(60, 125)),
    ]
    events = [
        program(DRUMS, [0, 8, 16, 24, 25, 25], rng),
        program(1, range(32, 40), rng),
        program(2, [0, 4, 17, 24, 25, 27, 29, 30, 48, 62, 81, 89, 90], rng),
    ]
    for bar, triads in enumerate(_progression(songs, rng)):
        if bar % 4 == 0:
            drummer, bassist = rng.random(2) < 0.85
        for place in range(size):
            at = (size * bar + place + swing * (place % 2)) * step
            root, minor = triads[0 if held or size == 12 else place // 8]
            for figure, drum, velocity in drums * int(drummer):
                if (figure[place] == "x") != (rng.random() < strays):
                    events += note(DRUMS, drum, at, step, velocity * rng.uniform(0.85, 1))
            if bassist and bass[place] == "x":
                events += note(1, 28 + (root - 4) % 12, at, _held(bass, place) * step, 110)
            pitches = [55 + (root + tone - 7) % 12 for tone in (0, 4 - minor, 7)]
            for pitch in pitches * (stabs[place] == "x"):
                events += note(2, pitch, at, _held(stabs, place) * step, 85)
            if broken and place % 2 == 0:
                events += note(2, 12 + pitches[place // 2 % 3], at, 2 * step, 85)
    if rng.random() < 0.6:
        events += _tune(np.array([0, 4 * step]), rng)
    beats = np.arange(0, LENGTH, beat)
    return MidiScore(
        [e for e in events if e[0] < LENGTH], beats, np.arange(len(beats)) % metre + 1, LENGTH
    )


def _held(figure: str, place: int) -> float:
    return 0.9 * (figure + "x").index("x", place + 1) - 0.9 * place
