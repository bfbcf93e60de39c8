import numpy as np
import pytest

from hookline.analysis import analyse_samples
from hookline.analysis.chord_names import transpose
from hookline.analysis.keys import Key
from hookline.audio.decoding import RATE
from tests.analysis.default.band import AXIS, play

CADENCE = ("C:maj", "F:maj", "G:maj", "C:maj")
LAMENT = ("A:min", "D:min", "E:maj", "A:min")


def chords_by_bar(analysis, bars):
    return [
        next(chord.chord for chord in analysis.chords if chord.end > 2 * bar + 1)
        for bar in range(bars)
    ]


@pytest.mark.parametrize(
    ("chords", "shift", "key"),
    [
        (CADENCE, 0, "C major"),
        (CADENCE, 3, "Eb major"),
        (LAMENT, 0, "A minor"),
        (LAMENT, 4, "C# minor"),
    ],
)
def test_a_30_s_clip_gives_its_key_and_chords_spelt_for_it(chords, shift, key):
    played = [transpose(chord, shift, Key(0)) for chord in chords * 4][:15]
    found = analyse_samples(play(played)[0], RATE)
    assert found.key == key
    assert chords_by_bar(found, 15) == played


def test_chords_change_on_beats():
    found = analyse_samples(play(AXIS * 4, 104)[0], RATE)
    assert len(found.chords) == 16
    assert {chord.start for chord in found.chords[1:]} <= set(found.beats)


@pytest.mark.parametrize(
    "chord", ["G:7", "F:maj7", "D:min7", "G:sus4", "B:dim", "C:aug", "G:maj/3", "F:maj/5"]
)
def test_richer_chords_and_inversions_are_named(chord):
    found = analyse_samples(play(["C:maj", chord, "A:min", "C:maj"] * 2)[0], RATE)
    assert chords_by_bar(found, 8)[5] == chord


def test_a_pause_has_no_chord():
    bars = play(CADENCE * 2)[0]
    found = analyse_samples(np.concatenate([bars, np.zeros(8 * RATE), bars]), RATE)
    assert chords_by_bar(found, 16)[9:] == ["N", "N", "N", *CADENCE]


@pytest.mark.parametrize(
    ("key", "pitch", "name"),
    [("E major", 8, "G#"), ("Eb major", 8, "Ab"), ("C major", 10, "Bb"), ("Eb minor", 11, "B")],
)
def test_notes_are_spelt_for_the_key(key, pitch, name):
    assert Key.parse(key).spell(pitch) == name
