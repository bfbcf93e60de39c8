"""A song whose last chorus, at 80 s, goes from C major to D major: corrected, saved and read."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from hookline.analysis.corrections.edits import (
    SetChord,
    SetKey,
    SetPassageKey,
    edit_from_dict,
    edit_to_dict,
)
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.formats.jams import jams
from hookline.analysis.formats.label_import import parse_labels
from hookline.analysis.formats.song import AnalysedSong, facts
from hookline.analysis.result import Analysis, KeySpan
from tests.songs import made_up_analysis, with_a_key_change

SONG = with_a_key_change()


def keys(analysis):
    return analysis.key, [(span.start, span.key) for span in analysis.keys]


def corrected(*edits, song=SONG):
    found = apply_edits(song, [edit_from_dict(edit_to_dict(edit)) for edit in edits])
    assert not found.keys or found.keys[-1].end == song.duration
    return found


def imported(text, only=None):
    song = made_up_analysis(key="Bb minor")
    return corrected(parse_labels(text, song, only).edit, song=song)


def test_one_key_holds_throughout_unless_more_are_given():
    assert Analysis(9, key="E minor").keys == (KeySpan(0, 9, "E minor"),)
    assert (Analysis(9).keys, Analysis(9).key_at(1), Analysis(9).key_changes) == ((), None, ())
    assert (SONG.key_changes, SONG.key_at(79.9), SONG.key_at(80)) == ((80,), "C major", "D major")
    assert Analysis.from_dict(json.loads(json.dumps(SONG.to_dict()))) == SONG


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("A minor", [(0, "A minor"), (80, "B minor")]),
        ("G major", [(0, "G major"), (80, "A major")]),
        ("D major", [(0, "C major"), (80, "D major")]),
        (None, []),
    ],
)
def test_a_corrected_main_key_takes_the_other_along_unless_it_is_the_other(key, expected):
    assert keys(corrected(SetKey(key))) == (key, expected)


def test_the_key_of_a_passage_adds_moves_or_removes_a_change():
    added = corrected(SetPassageKey(56, 99, "Eb major"), song=made_up_analysis())
    assert keys(added) == ("C major", [(0, "C major"), (56, "Eb major")])
    assert added.corrected == ("keys",)
    assert corrected(SetPassageKey(72, 80, "D major")).key_changes == (72,)
    assert keys(corrected(SetPassageKey(80, 100, "C major"))) == ("C major", [(0, "C major")])
    assert corrected(SetPassageKey(0, 80, "A minor")).key == "A minor"
    keyless = corrected(SetKey(None), SetPassageKey(8, 16, "E major"))
    assert keys(keyless) == ("E major", [(0, "E major")])


def test_a_corrected_chord_is_spelt_for_the_key_of_its_moment():
    song = with_a_key_change(steps=1, chords=("Eb:maj", "Bb:maj"), key="Eb major")
    found = corrected(SetChord(8, 10, "G#:maj"), SetChord(84, 86, "Ab:min"), song=song)
    assert [chord.chord for chord in found.chords if chord.start in (8, 84)] == ["Ab:maj", "G#:min"]


@pytest.mark.parametrize("only", [None, "chords"])
@pytest.mark.parametrize("song", [SONG, replace(SONG, key="D major"), made_up_analysis()])
def test_our_own_files_bring_the_keys_back(song, only):
    for text in (json.dumps(song.to_dict()), jams(AnalysedSong(song, Path("a.flac"), "A"))):
        assert keys(imported(text, only)) == keys(song)
        assert imported(text, "sections").key == "Bb minor"


def test_a_file_that_names_only_the_main_key_keeps_the_change():
    edit = parse_labels('{"schema": 1, "key": "A minor"}', SONG).edit
    assert keys(corrected(edit)) == ("A minor", [(0, "A minor"), (80, "B minor")])


def test_a_key_that_is_none_is_named():
    text = '{"schema": 1, "keys": [{"start": 0, "end": 9, "key": "H dur"}]}'
    with pytest.raises(ValueError, match="'H dur' is not a key"):
        parse_labels(text, SONG)


def test_a_heading_lists_a_few_keys_and_counts_many():
    assert (facts(SONG)[0], facts(SONG, 85)[0]) == ("C major → D major", "D major")
    restless = corrected(SetPassageKey(24, 40, "E major"))
    assert facts(restless)[0] == "C major and 3 key changes"
