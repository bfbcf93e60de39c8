"""Prints what timed lyrics add to an analysis: python -m benchmarks.lyrics DATA

The lyrics have the true times of a song's lines, and made-up words that repeat in its choruses.
"""

import argparse
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks.accuracy import print_table
from benchmarks.scoring import Scores, chorus_scores, cut_scores, means, recordings_in
from hookline.analysis.bars import bar_length
from hookline.analysis.engine import analyse
from hookline.analysis.lyrics.evidence import with_lyrics
from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.analysis.result import Analysis, Span
from training.tables import read_rows

DRAWS = 10
WORDS_A_SECOND = 2.4
PRE_CHORUS = 11.0  # seconds
NOTICED = 0.05  # a fall in a score beyond this makes a song worse


class Song(NamedTuple):
    found: Analysis
    lines: np.ndarray  # the true starts and ends
    choruses: np.ndarray


class Case(NamedTuple):
    """How the lyrics differ from exact ones."""

    scatter: float = 0.15  # seconds
    varied: bool = True  # choruses change some words, and a pre-chorus may be repeated too
    tagged: bool = False
    late: float = 0.0  # seconds
    slower: float = 1.0
    edit: int = 0  # -1 if some bars are missing in the middle, and 1 if some are added


CASES = {
    "exact": Case(scatter=0, varied=False),
    "as people write them": Case(),
    "with tags": Case(tagged=True),
    "with tags, 7 s late": Case(tagged=True, late=7),
    "of a shorter edit": Case(edit=-1),
    "of a shorter edit, with tags": Case(edit=-1, tagged=True),
    "of a longer edit": Case(edit=1),
    "of a longer edit, with tags": Case(edit=1, tagged=True),
    "with tags, 4% slower": Case(tagged=True, slower=1.04),
}


def read_song(audio: Path, found: Analysis) -> Song:
    tables = (audio.with_suffix(suffix) for suffix in (".sung.tsv", ".chorus.tsv"))
    return Song(found, *(np.array(read_rows(table), float) for table in tables))


def written(song: Song, varied: bool, rng: Random) -> Iterator[tuple[float, str, str]]:
    """Each line's start, words and tag."""
    starts = song.lines[:, 0]
    firsts = [int(np.abs(starts - start).argmin()) for start, _ in song.choruses]
    has_pre_chorus = varied and rng.random() < 0.6
    known: dict[tuple[str, int], list[int]] = {}
    for number, (start, end) in enumerate(song.lines.tolist()):
        tag, place = "Verse", number
        for first, last in zip(firsts[::-1], song.choruses[::-1, 1], strict=True):
            if first <= number and (start + end) / 2 < last:
                tag, place = "Chorus", number - first
                break
            if has_pre_chorus and 0 < starts[first] - start < PRE_CHORUS:
                tag, place = "Pre-Chorus", number - first
        new = rng.sample(range(9999), max(2, round((end - start) * WORDS_A_SECOND)))
        words = list(known.setdefault((tag, place), new))
        if varied and tag == "Chorus" and (chance := rng.random()) < 0.3:
            words[rng.randrange(len(words))] = new[0]
            words = new if chance < 0.1 else words
        yield start, " ".join(map(str, words)), tag


def made_up_lyrics(song: Song, case: Case, draw: int) -> Lyrics:
    rng = Random(f"{len(song.lines)} {draw}")
    cut = rng.uniform(0.3, 0.75) * song.found.duration
    added = case.edit * rng.choice([2, 4, 8]) * bar_length(song.found)
    lines, above = [], None
    for start, words, tag in written(song, case.varied, rng):
        if not cut + added < start <= cut:
            stamp = start * case.slower + case.late + added * (start > cut)
            heading = tag if case.tagged and tag != above else None
            lines.append(Line(max(0.0, rng.gauss(stamp, case.scatter)), words, heading=heading))
            above = tag
    return Lyrics(tuple(sorted(lines, key=lambda line: line.start)), timed=True)


def scores_of(found: Analysis, song: Song) -> Scores:
    chorus_f = chorus_scores(found, [Span(*row) for row in song.choruses])["chorus_f"]
    return cut_scores(found, song.lines, song.choruses) | {"chorus_f": chorus_f}


def measure(songs: Sequence[Song], draws: int = DRAWS) -> dict[str, Scores]:
    """Score each case. `worse` is the share of the files that lower one of their song's scores."""
    alone = [scores_of(song.found, song) for song in songs]
    table = {"none": means(alone)}
    for name, case in CASES.items():
        rows = []
        for (song, before), draw in product(zip(songs, alone, strict=True), range(draws)):
            after = scores_of(with_lyrics(song.found, made_up_lyrics(song, case, draw)), song)
            rows.append(after | {"worse": any(after[m] < before[m] - NOTICED for m in before)})
        table[name] = means(rows)
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds songs/")
    songs = [
        read_song(audio, analyse(audio))
        for audio in recordings_in(parser.parse_args().data / "songs")
        if audio.with_suffix(".chorus.tsv").exists()
    ]
    print_table("lyrics", measure(songs))


if __name__ == "__main__":
    main()
