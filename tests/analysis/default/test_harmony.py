import numpy as np
import pytest

from hookline.analysis import analyse_samples
from hookline.analysis.chord_names import transpose
from hookline.analysis.chords.repeats import find_repeats, pooled
from hookline.analysis.keys import Key
from hookline.analysis.result import Section
from hookline.audio.decoding import RATE
from tests.analysis.default.band import AXIS, play, power_chords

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


@pytest.mark.parametrize("tempo", [100, 180])
def test_chords_that_change_on_every_beat_are_found(tempo):
    found = analyse_samples(play(AXIS * 12, tempo, metre=1)[0], RATE)
    assert [chord.chord for chord in found.chords] == list(AXIS * 12)


@pytest.mark.parametrize("drive", [0.1, 3])
def test_power_chords_are_named_and_leave_a_minor_song_minor(drive):
    found = analyse_samples(power_chords([40, 40, 43, 45, 40, 40, 48, 50] * 2, drive), RATE)
    assert found.key == "E minor"
    assert chords_by_bar(found, 8) == [f"{root}:5" for root in "EEGAEECD"]


@pytest.mark.parametrize("lift", [0, 2])
def test_repeats_settle_a_doubtful_chord_but_leave_a_clear_difference(lift):
    played = np.array([[0, 7, 9, 5, 0, 7, 5, 0]] * 3)
    played[2, 6] = 2
    played[2] += lift
    triads = np.full((24, 12, 2), 1e-3, np.float32)
    triads[np.arange(24), played.ravel(), 0] = 0.97
    triads[17, [7 + lift, 4 + lift], 0] = 0.4, 0.57
    sections = [Section(start, start + 16, "chorus", "A") for start in (0, 16, 32)]
    repeats = find_repeats(triads, np.arange(0, 49, 2.0), sections)
    assert pooled(np.log(triads), repeats)[..., 0].argmax(1).tolist() == played.ravel().tolist()


@pytest.mark.parametrize("hum", [0, 1e-4])
def test_a_pause_has_no_chord(hum):
    bars = play(CADENCE * 2)[0]
    found = analyse_samples(np.concatenate([bars, hum * play(AXIS)[0], bars]), RATE)
    assert chords_by_bar(found, 16)[8:] == ["N", "N", "N", "N", *CADENCE]


@pytest.mark.parametrize(
    ("key", "pitch", "name"),
    [("E major", 8, "G#"), ("Eb major", 8, "Ab"), ("C major", 10, "Bb"), ("Eb minor", 11, "B")],
)
def test_notes_are_spelt_for_the_key(key, pitch, name):
    assert Key.parse(key).spell(pitch) == name
