"""Plainly played chords of every quality. The Billboard songs hold so few diminished and
augmented ones that a network which learns from them alone never names one.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import mir_eval
import numpy as np

from hookline.analysis.features.harmony import QUALITIES
from hookline.analysis.keys import Key
from hookline.analysis.result import Chord
from training.accompaniments import FIGURES
from training.rendering import DRUMS, MidiScore, Rendering, note, program, rendered

COUNT, LENGTH = 120, 45.0
SHARES = np.array([4, 3, 1.3, 1.3, 1.3, 1, 1, 1])  # of each quality
HOME = [("C", 0), ("F", 0), ("G", 0), ("A", 1), ("D", 1), ("E", 1)]
INSTRUMENTS = [0, 1, 4, 5, 11, 16, 19, 21, 24, 25, 26, 27, 48, 50, 52, 61, 73, 80, 81, 89]


def studies(cache: Path) -> Iterator[tuple[Rendering, list[Chord]]]:
    for number in range(COUNT):
        rng = np.random.default_rng(number)
        chords = _progression(rng)
        if found := rendered(cache / f"study{number}.npz", partial(_played, chords, rng), number):
            yield found, chords


def _progression(rng: np.random.Generator) -> list[Chord]:
    """One chord a bar. The networks are alike in every key, so one key will do."""
    bar, chords = 240 / rng.uniform(75, 150), []
    for start in np.arange(0, LENGTH, bar).tolist():
        root, minor = HOME[rng.integers(len(HOME))]
        quality = rng.choice(QUALITIES, p=SHARES / SHARES.sum())
        if quality in ("dim", "aug") or rng.random() < 0.15:
            root = Key(int(rng.integers(12))).tonic_name
        elif quality in ("maj", "min"):
            quality = QUALITIES[minor]
        if quality in ("maj", "min") and rng.random() < 0.2:
            quality += rng.choice(["/5", "/3" if quality == "maj" else "/b3"])
        chords.append(Chord(start, start + bar, f"{root}:{quality}"))
    return chords


def _played(chords: list[Chord], rng: np.random.Generator) -> MidiScore:
    beat, figure = chords[0].length / 4, rng.choice([*FIGURES, "x...x...x...x..."])
    hits = [place / 4 for place, sign in enumerate(figure) if sign == "x"]
    lowest, bassist, drummer = rng.integers(50, 62), rng.random() < 0.75, rng.random() < 0.5
    events = [
        program(1, range(32, 40) if bassist else INSTRUMENTS, rng),
        program(2, INSTRUMENTS, rng),
    ]
    for chord in chords:
        root, tones, bass = mir_eval.chord.encode(chord.chord)
        pitches = lowest + (root + np.flatnonzero(tones) - lowest) % 12
        for at, length in zip(hits, np.diff([*hits, 4]), strict=True):
            for pitch in pitches:
                events += note(
                    2, pitch, chord.start + at * beat, 0.95 * length * beat, rng.uniform(70, 100)
                )
        for count in range(4):
            at, low = chord.start + count * beat, 28 if bassist else 38
            events += note(1, low + (root + bass - low) % 12, at, 0.95 * beat, 100)
            events += note(DRUMS, 36 + 2 * (count % 2), at, beat / 2, 100) * drummer
    beats = np.arange(0, LENGTH, beat)
    return MidiScore(events, beats, np.arange(len(beats)) % 4 + 1, LENGTH)
