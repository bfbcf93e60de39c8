from itertools import groupby, product

import numpy as np
import pytest

from hookline.analysis.chord_names import parse
from hookline.analysis.chords.bass_key import NONE, beam_search, chord_name, find_chords
from hookline.analysis.stages import Rhythm
from tests.analysis.methods.made_up import chords_in_chroma


def notes(names):
    return [name if name == "N" else parse(name).pitches for name in names]


def heard(names, **weights):
    return find_chords(chords_in_chroma(names), Rhythm(), **weights)


def test_the_mixtures_tell_all_48_chords_and_no_chord_apart():
    names = [chord_name(chord) for chord in np.random.default_rng(0).permutation(NONE + 1)]
    found = heard(names, bass_weight=0, bigram_weight=0).chords
    # Without bigrams a change costs nothing, so noise may turn a single cell into a kindred chord.
    held = [
        next(run) for _, run in groupby((c for c in found if c.length > 0.25), lambda c: c.chord)
    ]
    assert [chord.chord for chord in held] == names
    assert [chord.start for chord in held] == pytest.approx(range(0, 98, 2), abs=0.25)
    assert len(found) < 1.25 * len(names)


@pytest.mark.parametrize(
    ("progression", "key"),
    [
        ("C:maj F:maj G:maj C:maj A:min D:min G:maj C:maj", "C major"),
        ("Eb:maj Ab:maj Bb:maj Eb:maj C:min F:min Bb:maj Eb:maj", "Eb major"),
        ("A:min D:min E:maj A:min F:maj D:min E:maj A:min", "A minor"),
        ("F#:min B:min C#:maj F#:min D:maj B:min C#:maj F#:min", "F# minor"),
    ],
)
def test_the_key_comes_with_the_chords(progression, key):
    found = heard(progression.split())
    assert found.key == key
    assert notes(chord.chord for chord in found.chords) == notes(progression.split())


def test_one_chord_has_no_key_and_nor_has_a_search_without_bigrams():
    assert heard(["C:maj"] * 8).key is None
    assert heard(["C:maj", "F:maj", "G:maj", "C:maj"], bigram_weight=0).key is None


def test_the_bass_decides_between_chords_that_share_their_notes():
    names = ["C:maj6", "A:min7"] * 2
    assert [chord.chord for chord in heard(names).chords] == ["C:maj", "A:min"] * 2
    assert len(heard(names, bass_weight=0).chords) == 1


@pytest.mark.parametrize("seed", range(5))
def test_a_wide_beam_finds_the_best_of_all_hypotheses(seed):
    random = np.random.default_rng(seed)
    segments, bigrams = random.normal(size=(5, 2, 3)), random.normal(size=(2, 3, 3))

    def hypotheses(key, start=0, before=2):
        if start == len(segments):
            yield 0.0, [], key
        for length, chord in product(range(1, min(2, len(segments) - start) + 1), range(3)):
            step = bigrams[key, before, chord] + segments[start + length - 1, length - 1, chord]
            for score, path, _ in hypotheses(key, start + length, chord):
                yield step + score, [chord] * length + path, key

    path, key = beam_search(segments, bigrams, beam=3)
    assert (path.tolist(), key) == max([*hypotheses(0), *hypotheses(1)])[1:]
