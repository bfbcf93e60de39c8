"""Excerpts of the RWC MIDI files, rendered, with the beats that people marked."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from training.rendering import MidiScore, Rendering, rendered, timed_events

EXCERPT = 60.0
FIT = 0.5  # share of beats with a note within 40 ms; below it the MIDI fits its beats badly


def renderings(folder: Path, cache: Path) -> Iterator[Rendering]:
    for number, midi in enumerate(sorted(folder.rglob("RWC_*.mid"))):
        if found := rendered(cache / f"{midi.stem}.npz", partial(excerpt, folder, midi), number):
            yield found


def excerpt(folder: Path, midi: Path) -> MidiScore | None:
    marks = read_beats(folder, midi.stem)
    if len(marks) < 32:
        return None
    start = float(np.clip(marks[-1, 0] - EXCERPT, 0, 30))
    marks = marks[(marks[:, 0] >= start) & (marks[:, 0] < start + EXCERPT)]
    events = [
        (time - start, message)
        for time, message in timed_events(midi)
        if time < start + EXCERPT and (time >= start or not message.type.startswith("note"))
    ]
    onsets = np.array([t for t, m in events if m.type == "note_on" and m.velocity])
    beats = marks[:, 0] - start
    if len(beats) < 32 or not len(onsets):
        return None
    if np.mean(np.abs(beats[:, None] - onsets).min(1) < 0.04) < FIT:
        return None
    return MidiScore(events, beats, marks[:, 1].astype(int), EXCERPT)


def read_beats(folder: Path, name: str) -> np.ndarray:
    """(time, place in the bar) rows. Releases differ in their separator and heading."""
    for path in [*folder.glob(f"{name}.beats.tsv"), *folder.rglob(f"beats/**/{name}.*")]:
        rows = [line.split()[:2] for line in path.read_text().replace(";", " ").splitlines()]
        return np.array([row for row in rows if row and row[0][0].isdigit()], float)
    return np.zeros((0, 2))
