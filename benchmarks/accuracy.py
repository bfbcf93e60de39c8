"""Prints the tables of docs/accuracy.md and the cards: python -m benchmarks.accuracy DATA"""

import argparse
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import mir_eval
import numpy as np

from benchmarks import robustness
from benchmarks.scoring import Scores, billboard_scores, means, recording_scores, recordings_in
from hookline.analysis.chords.neural import find_chords
from hookline.analysis.engine import analyse, analyse_chroma
from hookline.analysis.keys import Key
from hookline.analysis.result import Analysis
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, Rhythm
from training.billboard import BillboardSong, read_songs

FOLDERS = {"songs": "songs", "generated": "generated", "charted": "charted"}
CLIP = 30.0
PHRASE = 6.0  # seconds; a new tonic is marked at a phrase, which the chords may lead into


def clip_scores(song: BillboardSong) -> Scores:
    """The key of the 30 s in the middle, against the key annotated there."""
    middle = song.phrases[len(song.phrases) // 2]
    first = max(0, round((middle.start - CLIP / 2) / CHROMA_HOP))
    clip = Sound(CLIP, song.chroma[first : first + round(CLIP / CHROMA_HOP)])
    real, found = song.key_on(middle.tonic), find_chords(clip, Rhythm()).key
    weighted = mir_eval.key.weighted_score(str(real), found) if found else 0.0
    return {
        "key of a 30 s clip": float(found == str(real)),
        f"key score, {'minor' if real.minor else 'major'} clips": weighted,
    }


def mode_scores(found: Analysis, song: BillboardSong) -> Scores:
    return {"key": float(found.key is not None and Key.parse(found.key) == song.key)}


def key_change_scores(found: Sequence[Analysis], songs: Sequence[BillboardSong]) -> Scores:
    """Against the annotated changes of tonic, pooled over the songs."""
    counts = []
    for analysis, song in zip(found, songs, strict=True):
        real = np.array([b.start for a, b in pairwise(song.phrases) if a.tonic != b.tonic])
        claimed = np.array(analysis.key_changes)
        hits = len(mir_eval.util.match_events(real, claimed, PHRASE))
        counts.append((hits, len(claimed), len(real)))
    hits, claims, marks = np.array(counts).T
    return {
        "key changes, precision": hits.sum() / claims.sum(),
        "key changes, recall": hits.sum() / marks.sum(),
        "songs that change key, precision": marks[claims > 0].astype(bool).mean(),
        "songs that change key, recall": claims[marks > 0].astype(bool).mean(),
    }


def calibration(found: Sequence[Analysis], songs: Sequence[BillboardSong]) -> dict[str, Scores]:
    pairs = zip(found, songs, strict=True)
    sure, right = np.array(
        [(s.confidence, song.agrees_with(s)) for a, song in pairs for s in a.sections]
    ).T
    rows = {}
    for low, high in pairwise([0, 0.5, 0.6, 0.7, 0.8, 0.9, 1]):
        if (inside := (sure > low) & (sure <= high)).any():
            name = f"{low} to {high} ({inside.sum()} sections)"
            rows[name] = {"mean confidence": sure[inside].mean(), "right": right[inside].mean()}
    return rows


def print_table(corner: str, rows: Mapping[str, Scores]) -> None:
    columns = list(dict.fromkeys(name for row in rows.values() for name in row))
    print(f"| {corner} | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name, row in rows.items():
        print(f"| {name} | {' | '.join(f'{row[c]:.3f}' if c in row else '' for c in columns)} |")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="holds billboard-dev/, songs/, generated/, charted/"
    )
    data = parser.parse_args().data
    songs = read_songs(data / "billboard-dev")
    found = [analyse_chroma(data / "billboard-dev" / f"{song.name}.npz") for song in songs]
    sets = {
        f"{name}, from audio": means(
            recording_scores(analyse(path), path) for path in recordings_in(data / folder)
        )
        for name, folder in FOLDERS.items()
    } | {
        "Billboard, from chroma": means(
            billboard_scores(analysis, song) | mode_scores(analysis, song) | clip_scores(song)
            for analysis, song in zip(found, songs, strict=True)
        )
        | key_change_scores(found, songs),
    }
    measures = dict.fromkeys(name for scores in sets.values() for name in scores)
    print_table("measure", {m: {n: s[m] for n, s in sets.items() if m in s} for m in measures})
    print_table("confidence", calibration(found, songs))
    print_table("change", robustness.measure(recordings_in(data / "songs")))


if __name__ == "__main__":
    main()
