"""The accuracy that a change must keep. The model cards have the present figures."""

import shutil

import pytest

from benchmarks import methods
from training.billboard import read_songs
from training.rendering import SOUND_FONTS


def scores(table, data, name):
    _, measure, finders = methods.TABLES[table]
    return measure(data, {name: finders[name]})[name]


@pytest.mark.parametrize(
    ("table", "name", "step", "floors"),
    [
        ("sections", "fitness", 2, {"pairwise": 0.64, "label": 0.465}),
        ("sections", "hsmm", 4, {"pairwise": 0.62, "label": 0.56, "boundary_3": 0.645}),
        (
            "chords",
            "bass-key",
            1,
            {"majmin": 0.745, "sevenths": 0.555, "chord_seg": 0.765, "tonic": 0.82},
        ),
    ],
)
def test_the_billboard_songs_reach_their_floors(data, monkeypatch, table, name, step, floors):
    # The slow methods get a share of the songs. `benchmarks.methods` scores them all.
    monkeypatch.setattr(methods, "read_songs", lambda folder: read_songs(folder)[::step])
    found = scores(table, data, name)
    assert {measure: found[measure] for measure in floors if found[measure] < floors[measure]} == {}


@pytest.mark.parametrize("name", ["fitness", "hsmm"])
def test_choruses_from_audio_are_clearly_better_than_chance(data, name):
    found = scores("choruses", data, name)
    assert found["chorus_f"] > found["chance"] + 0.2


def test_texture_finds_the_changes_in_mixes_of_instruments(data):
    if not (shutil.which("fluidsynth") and all(font.exists() for font in SOUND_FONTS)):
        pytest.skip("FluidSynth and its sound fonts are not installed")
    found = scores("textures", data, "texture")
    assert min(found["boundary_3"], found["pairwise"]) > 0.8
