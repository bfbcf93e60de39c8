"""How little the analysis of a song changes when the recording does."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.scoring import NEAR, Scores, beat_f, means
from hookline.analysis.corrections.timeline import index_at
from hookline.analysis.engine import analyse, analyse_samples
from hookline.analysis.result import Analysis
from hookline.analysis.stages import Floats
from hookline.audio.decoding import RATE, decode
from hookline.audio.encoding import ENCODINGS, write_audio

SHARP = 2 ** (30 / 1200)


def _as_mp3(samples: Floats) -> Analysis:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "song.mp3")
        write_audio(path, [samples], encoding=replace(ENCODINGS[".mp3"], options={"b": "96k"}))
        return analyse(path)


# name: how to analyse the changed song, and the delay and speed of its clock
CHANGES: dict[str, tuple[Callable[[Floats], Analysis], float, float]] = {
    "20 dB quieter": (lambda x: analyse_samples(x / 10, RATE), 0, 1),
    "mono": (lambda x: analyse_samples(x.mean(1), RATE), 0, 1),
    "96 kb/s MP3": (_as_mp3, 0, 1),
    "30 cents sharp": (lambda x: analyse_samples(x, round(RATE * SHARP)), 0, SHARP),
    "5 s of silence first": (
        lambda x: analyse_samples(np.pad(x, ((5 * RATE, 0), (0, 0))), RATE),
        5,
        1,
    ),
}


def measure(songs: Sequence[Path]) -> dict[str, Scores]:
    scores: dict[str, list[Scores]] = {name: [] for name in CHANGES}
    for song in songs:
        samples = np.concatenate([*decode(song)])
        original = analyse_samples(samples, RATE)
        for name, (change, delay, speed) in CHANGES.items():
            scores[name].append(agreement(original, change(samples), delay, speed))
    return {name: means(rows) for name, rows in scores.items()}


def agreement(original: Analysis, changed: Analysis, delay: float = 0, speed: float = 1) -> Scores:
    def same(kind: str, field: str) -> float:
        ours, theirs = getattr(original, kind), getattr(changed, kind)
        return np.mean([
            getattr(ours[index_at(ours, time)], field)
            == getattr(theirs[index_at(theirs, time / speed + delay)], field)
            for time in np.arange(0.05, original.duration, 0.1)
        ])  # fmt: skip

    def back(times: Sequence[float]) -> list[float]:
        return [(time - delay) * speed for time in times]

    first, found = ([chorus.start for chorus in a.choruses[:1]] for a in (original, changed))
    return {
        "labels": same("sections", "label"),
        "first chorus": float(
            len(first) == len(found) and np.allclose(first, back(found), 0, NEAR)
        ),
        "chords": same("chords", "chord"),
        "key": float(original.key == changed.key),
        "beats": beat_f(original.beats, back(changed.beats)),
        "downbeats": beat_f(original.downbeats, back(changed.downbeats)),
    }
