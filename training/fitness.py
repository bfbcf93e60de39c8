"""Fits assets/models/fitness.npz: the sigmoids, the part trigrams and each label's precision."""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.special import log_expit

from hookline.analysis.features.classic.grid import Array, beat_grid
from hookline.analysis.result import LABELS, Label, Section
from hookline.analysis.sections.fitness import MODEL, find_sections
from hookline.analysis.sections.fitness.distances import all_distances
from hookline.analysis.sections.fitness.features import audio_features, chroma_features
from hookline.analysis.stages import MONO_RATE, Rhythm
from hookline.analysis.weights import Weights
from training import fitting, rwc
from training.billboard import BillboardSong, read_songs
from training.ngrams import witten_bell
from training.rendering import DRUMS, MidiScore, rendered

PRECISION_SONGS = 5  # every fifth song measures how often each label is right
PHRASE = 16  # beats in the segments cut from MIDI
SAME_NOTES = 0.4  # share of their notes that two of them have in common if they are one part
SAME_ODDS = 0.45  # of two sections of a song being one part; every sigmoid is set to this prior
NAMES = 12  # the commonest part names are kept; the rest share one more
Pairs = tuple[dict[str, Array], np.ndarray]  # each measure's distances, and which are one part
Name = tuple[Label, int]  # the second verse tune of a song is ("verse", 1)


def annotated_pairs(songs: Iterable[BillboardSong]) -> Iterator[Pairs]:
    for song in songs:
        edges = beat_grid(song.sound.duration, Rhythm(), division=2)
        sections = [s for s in song.sections if s.label != "silence" and s.length > 2]
        segments = np.searchsorted(edges[:-1], [(s.start, s.end) for s in sections])
        letters = np.array([section.group for section in sections])
        upper = np.triu_indices(len(sections), 1)
        distances = all_distances(chroma_features(song.chroma, edges), segments)
        yield {k: d[upper] for k, d in distances.items()}, (letters[:, None] == letters)[upper]


def rendered_pairs(folder: Path, cache: Path) -> Iterator[Pairs]:
    """Billboard has no audio and RWC no sections, so the notes say which phrases are one part."""
    for font, midi in enumerate(sorted(folder.rglob("RWC_*.mid"))):
        if not midi.stem.startswith("RWC_P") or (score := rwc.excerpt(folder, midi)) is None:
            continue
        rendering = rendered(cache / f"{midi.stem}.npz", partial(rwc.excerpt, folder, midi), font)
        assert rendering is not None
        samples = rendering.samples
        edges = beat_grid(len(samples) / MONO_RATE, Rhythm(score.beats), division=2)
        starts = np.flatnonzero(score.places[:-PHRASE] == 1)
        times = score.beats[np.column_stack([starts, starts + PHRASE])]
        segments = np.abs(times[..., None] - edges).argmin(2)
        first, second = np.nonzero(segments[:, 1, None] <= segments[:, 0])
        notes = _phrase_notes(score, starts)
        common = [
            len(notes[a] & notes[b]) / max(1, len(notes[a] | notes[b]))
            for a, b in zip(first, second, strict=True)
        ]
        distances = all_distances(audio_features(samples, edges), segments)
        yield {k: d[first, second] for k, d in distances.items()}, np.array(common) > SAME_NOTES


def _phrase_notes(score: MidiScore, starts: np.ndarray) -> list[set[tuple[int, int, int]]]:
    """(sixteenth, channel, pitch) of the pitched notes in the phrase from each start."""
    notes = [
        (round(4 * np.interp(time, score.beats, np.arange(len(score.beats)))), m.channel, m.note)
        for time, m in score.events
        if m.type == "note_on" and m.velocity and m.channel != DRUMS
    ]
    return [
        {(at - start, *note) for at, *note in notes if 0 <= at - start < 4 * PHRASE}
        for start in 4 * starts
    ]


def fit_sigmoids(songs: Iterable[Pairs]) -> dict[str, Array]:
    distances: defaultdict[str, list[Array]] = defaultdict(list)
    answers = []
    for measures, same in songs:
        answers.append(same)
        for name, values in measures.items():
            distances[name].append(values)
    same = np.concatenate(answers)
    return {name: fit_sigmoid(np.concatenate(found), same) for name, found in distances.items()}


def fit_sigmoid(distances: Array, same: np.ndarray) -> Array:
    """A and B by Platt's logistic regression, solved by Levenberg-Marquardt."""
    yes, no = same.sum(), (~same).sum()
    target = np.where(same, (yes + 1) / (yes + 2), 1 / (no + 2))

    def deviances(line: Array) -> Array:
        z = np.polyval(line, distances)
        return np.sqrt(-target * log_expit(-z) - (1 - target) * log_expit(z))

    slope, offset = least_squares(deviances, [1.0, 0.0], method="lm").x
    return np.array([slope, offset + np.log(yes / no / SAME_ODDS)])


def part_names(sections: Sequence[Section]) -> list[Name]:
    letters: defaultdict[Label, list[str]] = defaultdict(list)
    for section in sections:
        if section.group not in letters[section.label]:
            letters[section.label].append(section.group)
    return [(s.label, letters[s.label].index(s.group)) for s in sections if s.label != "silence"]


def fit_label_model(forms: Sequence[Sequence[Name]]) -> dict[str, Array]:
    """The trigrams, and the label that each part name stands for."""
    ranked = [name for name, _ in Counter(name for form in forms for name in form).most_common()]
    kept = ranked[:NAMES]
    others = Counter(name[0] for form in forms for name in form if name not in kept)
    labels = [*(label for label, _ in kept), others.most_common(1)[0][0]]
    edge = len(labels)
    counts = np.zeros((edge + 1,) * 3)
    for form in forms:
        names = [edge, edge, *(kept.index(name) if name in kept else NAMES for name in form), edge]
        np.add.at(counts, (names[:-2], names[1:-1], names[2:]), 1)
    return {
        "trigrams": np.log(witten_bell(counts)),
        "labels": np.array([LABELS.index(label) for label in labels]),
    }


def label_precision(songs: Iterable[BillboardSong], model: Weights) -> Array:
    """The share of the time given each label that has it: the sections' confidence."""
    right, claimed = np.full(len(LABELS), 1.0), np.full(len(LABELS), 10.0)
    for song in songs:
        for found in find_sections(song.sound, Rhythm(), model=model):
            claimed[LABELS.index(found.label)] += found.length
            right[LABELS.index(found.label)] += sum(
                max(0.0, min(found.end, true.end) - max(found.start, true.start))
                for true in song.sections
                if true.label == found.label
            )
    return right / claimed


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} Nothing in it is random.")
    parser.add_argument("data", type=Path, help="holds billboard-train/ and rwc/")
    parser.add_argument("--cache", type=Path, default=fitting.ROOT / "build" / "renderings")
    args = parser.parse_args()
    songs = read_songs(args.data / "billboard-train")
    fitted = fit_sigmoids(annotated_pairs(songs))
    fitted |= fit_sigmoids(rendered_pairs(args.data / "rwc", args.cache))
    fitted |= fit_label_model([part_names(song.sections) for song in songs])
    model = {name: array.astype(np.float32) for name, array in fitted.items()}
    model["precision"] = np.ones(len(LABELS), np.float32)
    model["precision"] = label_precision(songs[::PRECISION_SONGS], model).astype(np.float32)
    fitting.save_model(MODEL, model)


if __name__ == "__main__":
    main()
