from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.chord_names import (
    SHORTHANDS,
    numeral,
    parse,
    read_chord,
    read_key,
    spelt,
    symbol,
    transpose,
)
from hookline.analysis.keys import Key


@pytest.mark.parametrize(
    ("chord", "shown", "in_c"),
    [
        ("C:maj", "C", "I"),
        ("C:min7", "Cm7", "i7"),
        ("E:maj/3", "E/G#", "III/b6"),
        ("Bb:maj7", "Bbmaj7", "bVIImaj7"),
        ("F:min/b3", "Fm/Ab", "iv/b6"),
        ("G:sus4(b7)", "G7sus4", "V7sus4"),
        ("B:dim", "Bdim", "vii°"),
        ("B:hdim7", "Bm7b5", "viiø7"),
        ("C:aug", "Caug", "I+"),
        ("N", "N.C.", "N.C."),
    ],
)
def test_a_chord_is_shown_as_musicians_write_it_and_reads_back(chord, shown, in_c):
    assert (symbol(chord), numeral(chord, Key(0)), read_chord(shown)) == (shown, in_c, chord)


def test_every_quality_has_the_notes_that_mir_eval_gives_it():
    import mir_eval

    for chord in [f"Eb:{quality}" for quality in SHORTHANDS] + [
        "A:min7(*5,11)/b7",
        "D:(1,5)",
        "G/3",
    ]:
        root, notes, _ = mir_eval.chord.encode(chord, reduce_extended_chords=True)
        assert parse(chord).pitches == {(root + step) % 12 for step in notes.nonzero()[0]}, chord


def test_a_transposed_chord_is_spelt_for_the_new_key():
    assert transpose("E:min7/b3", 4, Key(0)) == "G#:min7/b3"
    assert transpose("F:maj", 3, Key(0)) == "Ab:maj"


@pytest.mark.parametrize(
    ("key", "written"),
    [
        ("G", "G C D G Ab Db/Ab Eb Ab N.C. Db"),
        ("E", "E A B C#m E Eb Ab Bb Cm Eb"),
        ("C", "C F G C B E F# G#m B"),
        ("C", "C C#dim Dm Ab Bb C E/G# Am"),
        ("C#m", "C#m G# A G#7"),
        ("Ebm", "Ebm B Db Gb Bb7 Ebm"),
        ("F#", "F# C# D#m B"),
        ("Em", "E5 G5 Bb5 A5 E5 F#5 B5"),
    ],
)
def test_a_passage_keeps_to_sharps_or_to_flats(key, written):
    misspelt = [transpose(read_chord(chord), 0, Key(2)) for chord in written.split()]
    assert " ".join(map(symbol, spelt(misspelt, read_key(key)))) == written


def test_a_power_chord_takes_the_case_of_its_numeral_from_the_key():
    assert symbol("E:5") == "E5"
    assert [numeral(c, Key(4, True)) for c in ("E:5", "C:5")] == ["i(5)", "bVI(5)"]
    assert numeral("E:5", Key(4), plain=True) == "I"


def test_typed_chords_and_keys_may_be_loosely_spelt():
    assert [read_chord(t) for t in (" f♯m ", "bb", "Asus", "nc")] == [
        "F#:min",
        "Bb:maj",
        "A:sus4",
        "N",
    ]
    keys = [str(read_key(text)) for text in ("am", "Eb", "bb Minor", "C:maj", "AM")]
    assert keys == ["A minor", "Eb major", "Bb minor", "C major", "A major"]
    with pytest.raises(ValueError, match="'H7' is not a chord"):
        read_chord("H7")


@given(st.lists(st.sampled_from([*"CAb#:/(),*m7139 ", "maj", "min", "sus4", "13"]), max_size=7))
def test_whatever_reads_as_a_chord_can_be_shown_and_transposed(pieces):
    chord = "N"
    with suppress(ValueError):
        chord = read_chord("C" + "".join(pieces))
    assert symbol(chord)
    assert numeral(transpose(chord, 5), Key(5)) == numeral(chord, Key(0))
