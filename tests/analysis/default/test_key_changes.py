from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.assembly import Findings, assemble
from hookline.analysis.chord_names import key_symbol, transpose
from hookline.analysis.chords.modulation import find_keys
from hookline.analysis.engine import analyse_samples
from hookline.analysis.keys import Key, key_spans, main_key
from hookline.analysis.methods import CHORDS
from hookline.analysis.result import Methods, Section
from hookline.analysis.stages import CHROMA_HOP, Harmony, Rhythm
from hookline.analysis.windows import Window
from hookline.audio.decoding import RATE
from tests.analysis.default.band import AXIS, play
from tests.analysis.methods.made_up import chords_in_chroma, song_in_chroma


def lifted(sound, seconds, steps):
    chroma, first = sound.chroma.copy(), round(seconds / CHROMA_HOP)
    chroma[first:] = np.roll(chroma[first:].reshape(-1, 2, 12), steps, 2).reshape(-1, 24)
    return replace(sound, chroma=chroma)


def seconds_in_another_key(sound, original):
    found, _ = sound.in_one_key(np.arange(sound.duration + 1))
    return (found.chroma != original.chroma).any(1).sum() * CHROMA_HOP


@pytest.mark.parametrize("steps", [1, 2, 3, -1])
def test_an_ending_in_another_key_is_moved_back(steps):
    song = song_in_chroma("VCBVCVC")
    assert seconds_in_another_key(lifted(song, 80, steps), song) < 2.5


def test_so_is_one_that_climbs_twice():
    song = song_in_chroma("VCVCVC")
    assert seconds_in_another_key(lifted(lifted(song, 32, 1), 64, 1), song) < 8  # of 64


def test_so_is_a_middle_in_another_key():
    song = song_in_chroma("VCVCVC")
    assert seconds_in_another_key(lifted(lifted(song, 32, 3), 64, -3), song) < 2.5


@pytest.mark.parametrize("form", ["V", "VC", "IVCVCBC", "VCVCB"])
def test_a_song_in_one_key_is_left_alone(form):
    song = song_in_chroma(form)
    assert seconds_in_another_key(song, song) == 0


def keys_of(chords, method="neural"):
    """Finds the keys of the band's piece, whose bars last two seconds."""
    found = analyse_samples(play(chords)[0], RATE, Methods(chords=method))
    assert (found.keys[0].start, found.keys[-1].end) == (0, found.duration)
    return found


def moved(chords, steps):
    return tuple(transpose(chord, steps) for chord in chords)


def starts(keys):
    return [(round(span.start), span.key) for span in keys]


@pytest.mark.parametrize("method", CHORDS)
def test_a_piece_in_c_and_then_in_d_has_both_keys(method):
    found = keys_of(AXIS * 4 + moved(AXIS, 2) * 4, method)
    assert (found.key, starts(found.keys)) == ("C major", [(0, "C major"), (32, "D major")])
    assert [found.key_at(time) for time in (-1, 31, 33, 99)] == ["C major"] * 2 + ["D major"] * 2


def test_each_key_spells_its_own_chords():
    found = keys_of(moved(AXIS, 5) * 4 + moved(AXIS, 6) * 4)
    assert starts(found.keys) == [(0, "F major"), (32, "F# major")]
    roots = [chord.chord.partition(":")[0] for chord in found.chords]
    assert list(dict.fromkeys(roots)) == ["F", "C", "D", "Bb", "F#", "C#", "D#", "B"]


CADENCE = ("C:maj", "F:maj", "G:maj", "C:maj")
MINOR = ("A:min", "D:min", "E:maj", "A:min")


@pytest.mark.parametrize(
    ("chords", "expected"),
    [
        (AXIS * 5 + moved(AXIS, 1) * 3 + moved(AXIS, 2) * 3, ["0 C", "40 Db", "64 D"]),
        (MINOR * 5 + moved(MINOR, 2) * 3, ["0 Am", "40 Bm"]),
        (CADENCE * 5 + moved(CADENCE, 5) * 5, ["0 C", "40 F"]),  # further than a lift goes
        (AXIS * 5 + moved(MINOR, 6) * 5, ["0 C", "40 Ebm"]),  # new music
        (CADENCE * 5 + MINOR * 5 + CADENCE * 5, ["0 C"]),  # the relative minor
        (CADENCE * 5 + moved(MINOR, 3) * 5 + CADENCE * 5, ["0 C"]),  # the parallel minor
        (AXIS * 5 + moved(CADENCE, 8) * 2 + AXIS * 5, ["0 C"]),  # a short bridge far away
    ],
)
def test_a_key_changes_where_the_song_moves_and_not_where_it_visits(chords, expected):
    sections = [Section(time, time + 8, "verse", "A") for time in range(0, 2 * len(chords), 8)]
    found = starts(find_keys(chords_in_chroma(chords), Rhythm(), sections)[1])
    assert [f"{time} {key_symbol(Key.parse(key))}" for time, key in found] == expected


def test_a_new_key_begins_with_the_section_that_its_dominant_leads_into():
    sound = chords_in_chroma((AXIS * 5)[:-1] + ("Ab:7",) + moved(AXIS, 1) * 4)
    sections = [Section(0, 40.1, "verse", "A"), Section(40.1, 72, "chorus", "B")]
    assert [span.start for span in find_keys(sound, Rhythm(), sections)[1]] == [0, 40.1]


@pytest.mark.parametrize(("change", "main"), [(30, "C major"), (15, "D major")])
def test_the_main_key_is_the_first_unless_that_is_only_an_opening(change, main):
    assert main_key(key_spans([(0, "C major"), (change, "D major")], 100)) == main


def test_the_keys_of_windows_are_joined_and_one_without_a_key_keeps_the_one_before():
    def window(start, *keys):
        harmony = Harmony((), keys[0][1] if keys else None, key_spans(keys, 32))
        chroma = song_in_chroma("VC").chroma
        return Findings(Window(start, start + 32), chroma, Rhythm(), harmony, [])

    windows = [
        window(0),
        window(32, (0, "C major"), (20, "D major")),
        window(64, (0, "D major")),
        window(96),
        window(128, (0, "E minor")),
    ]
    found = assemble(160, Methods(), windows, None)
    assert starts(found.keys) == [(0, "C major"), (52, "D major"), (128, "E minor")]
    assert found.keys[-1].end == 160
