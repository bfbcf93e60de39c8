"""Fits assets/models/bass-key.npz: chord mixtures, chords given the bass, and chord bigrams."""

import argparse
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import mir_eval
import numpy as np
from sklearn.mixture import GaussianMixture

from hookline.analysis.chords.bass_key import (
    CHORDS,
    LONGEST,
    MODEL,
    NONE,
    TYPES,
    bass_probabilities,
    degrees,
    treble_features,
)
from hookline.analysis.features.classic.grid import FIXED_BEAT, Array, Indices, chroma_times
from training import fitting
from training.billboard import BillboardSong, read_songs
from training.ngrams import witten_bell

MIXTURES = 16
FRAMES = 40_000  # drawn for each mixture; neighbouring frames add little
VARIANCE_FLOOR = 0.01  # chroma is often exactly zero, which a Gaussian would collapse on
TYPE_PRIOR = 0.25  # power on each type's commonness: counted in full, it turns minor into major
NO_CHORD_BOOST = 1.5  # no chord has no bass note of its own to vouch for it
OTHER = -1  # a chord outside the four types, such as a power chord


@cache
def chord_class(name: str) -> int:
    """Sevenths and the rest count as the triad under them."""
    if name in ("N", "X"):
        return NONE if name == "N" else OTHER
    root, notes, _ = mir_eval.chord.encode(name.partition("/")[0])
    for index, quality in enumerate(TYPES):
        if (notes[3:8] == mir_eval.chord.QUALITIES[quality][3:8]).all():
            return 12 * index + int(root)
    return OTHER


def frame_classes(song: BillboardSong) -> Indices:
    classes = np.array([*(chord_class(chord.chord) for chord in song.chords), OTHER])
    ends = [chord.end for chord in song.chords]
    return classes[np.searchsorted(ends, chroma_times(len(song.chroma)))]


def fit_mixtures(songs: Sequence[BillboardSong], rng: np.random.Generator) -> dict[str, Array]:
    """One for each type, on chroma turned so that the root comes first, and one for no chord."""
    classes = np.concatenate([frame_classes(song) for song in songs])
    chroma = np.concatenate([song.chroma for song in songs])
    mixtures = []
    for kind in range(len(TYPES) + 1):
        frames = rng.permutation(np.flatnonzero(classes // 12 == kind))[:FRAMES]
        roots = classes[frames] % 12 if kind < len(TYPES) else rng.integers(12, size=len(frames))
        turn = (np.arange(12) + roots[:, None]) % 12
        mixture = GaussianMixture(
            MIXTURES, reg_covar=VARIANCE_FLOOR, tol=5e-3, random_state=int(rng.integers(2**31))
        )
        mixtures.append(mixture.fit(np.take_along_axis(treble_features(chroma[frames]), turn, 1)))
    fields = ("weights", "means", "precisions")
    return {field: np.array([getattr(m, f"{field}_") for m in mixtures]) for field in fields}


def fit_chord_given_bass(songs: Sequence[BillboardSong]) -> Array:
    """(CHORDS,) probabilities of each chord over a C in the bass; other notes are rotations."""
    mass = np.zeros(CHORDS)
    for song in songs:
        classes, (probabilities, _) = frame_classes(song), bass_probabilities(song.sound)
        known = classes != OTHER
        for note in range(12):
            mass += np.bincount(degrees(note)[classes[known]], probabilities[known, note], CHORDS)
    commonness = np.append(np.repeat(mass[:NONE].reshape(-1, 12).mean(1), 12), mass[NONE])
    mass *= commonness ** (TYPE_PRIOR - 1)
    mass[NONE] *= NO_CHORD_BOOST
    return mass / mass.sum()


def fit_bigrams(songs: Sequence[BillboardSong]) -> Array:
    """(major and minor, CHORDS, CHORDS) log probabilities in C, Witten-Bell smoothed."""
    counts = np.zeros((2, CHORDS, CHORDS))
    for song in songs:
        if len({phrase.tonic for phrase in song.phrases}) > 1:
            continue  # the method assumes one key
        key = song.key
        for before, chord in pairwise(_steps(song)):
            if OTHER not in (before, chord):
                counts[int(key.minor), *degrees(key.tonic)[[before, chord]]] += 1
    return np.log([witten_bell(mode) for mode in counts])


def _steps(song: BillboardSong) -> list[int]:
    """The chords as the search meets them: a long one follows itself."""
    held: list[tuple[int, float]] = []
    for chord in song.chords:
        kind = chord_class(chord.chord)
        held.append((kind, chord.length + (held.pop()[1] if held and held[-1][0] == kind else 0)))
    step = LONGEST * FIXED_BEAT / 2
    return [kind for kind, length in held for _ in range(int(np.ceil(length / step)))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds billboard-train/")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    songs = read_songs(args.data / "billboard-train")
    model = fit_mixtures(songs, fitting.seeded(args.seed))
    model |= {"chord_given_bass": fit_chord_given_bass(songs), "bigrams": fit_bigrams(songs)}
    fitting.save_model(MODEL, {name: array.astype(np.float32) for name, array in model.items()})


if __name__ == "__main__":
    main()
