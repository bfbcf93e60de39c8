"""The published methods keep the contract on any audio, however they are chosen."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from hookline.analysis import Methods, analyse_samples
from hookline.analysis.windows import WHOLE
from hookline.audio.decoding import RATE
from hookline.cli.main import main
from tests import audio
from tests.analysis.default.band import AXIS, play
from tests.analysis.methods.made_up import song_in_chroma
from tests.analysis.promises import assert_gapless

SECTIONS = ["fitness", "hsmm", "texture"]


@pytest.fixture(params=SECTIONS)
def methods(request):
    return Methods(request.param, "bass-key")


@pytest.fixture(scope="module")
def band():
    return play(AXIS * 3)[0]


@pytest.fixture
def chroma_file(tmp_path):
    roots = 100 * np.sqrt(song_in_chroma("VCVC").chroma)
    np.savez(tmp_path / "song.npz", root_chroma=roots.astype(np.uint8))
    return str(tmp_path / "song.npz")


def test_silence_is_one_silent_section(methods):
    found = analyse_samples(audio.silence(30), RATE, methods)
    assert [(s.start, s.end, s.label) for s in found.sections] == [(0, 30, "silence")]
    assert ([chord.chord for chord in found.chords], found.key) == (["N"], None)


@pytest.mark.parametrize("seconds", [0.001, 0.02, 1, 10])
def test_a_short_clip_is_one_section(methods, band, seconds):
    found = analyse_samples(band[: round(seconds * RATE)], RATE, methods)
    assert (found.duration, [s.label for s in found.sections]) == (seconds, ["instrumental"])
    assert found.key == ("C major" if seconds == 10 else None)
    assert_gapless(found)


@pytest.mark.parametrize("kind", ["tone", "noise"])
def test_a_steady_sound_gets_no_form_and_no_key(methods, kind):
    noise = np.random.default_rng(0).normal(0, 0.1, 30 * RATE)
    found = analyse_samples(audio.tone(30) if kind == "tone" else noise, RATE, methods)
    assert ([s.label for s in found.sections], found.key) == (["instrumental"], None)


def test_the_gap_before_a_hidden_track_is_silence(methods, band):
    found = analyse_samples(np.concatenate([band, np.zeros(10 * RATE), band]), RATE, methods)
    (gap,) = [s for s in found.sections if s.label == "silence"]
    assert (gap.start, gap.end) == pytest.approx((24, 34), abs=0.3)
    assert next(chord for chord in found.chords if chord.end > 29).chord == "N"
    assert_gapless(found)


def test_long_audio_is_covered_to_its_end(methods, band):
    repeats = WHOLE // 24 + 1
    found = analyse_samples(np.tile(band, repeats), RATE, methods)
    assert (found.duration, found.key) == (24 * repeats, "C major")
    assert [chord.chord for chord in found.chords[-4:]] == list(AXIS)
    assert_gapless(found)


@pytest.mark.parametrize("way", ["inspect", "analyze", "settings"])
def test_each_way_of_choosing_a_method_runs_it(methods, way, band, home, tmp_path, capsys):
    song = audio.write(tmp_path / "song.wav", band)
    options = ["--sections", methods.sections, "--chords", methods.chords]
    if way == "settings":
        lines = ["[analysis]", f"sections = '{methods.sections}'", "chords = 'bass-key'"]
        (home / "settings.toml").write_text("\n".join(lines))
    calls = {
        "inspect": [["inspect", "--json", str(song), *options]],
        "analyze": [["scan", str(tmp_path)], ["analyze", *options], ["list", "--json"]],
        "settings": [["inspect", "--json", str(song)]],
    }
    assert {main(call) for call in calls[way]} == {0}
    printed = json.loads(capsys.readouterr().out.splitlines()[-1])
    found = printed.get("analysis", printed)
    assert (found["methods"], found["key"]) == (asdict(methods), "C major")
    assert [chord["chord"] for chord in found["chords"]] == list(AXIS * 3)
    assert found["sections"][-1]["end"] == 24


@pytest.mark.parametrize("sections", ["fitness", "hsmm"])
def test_chroma_is_enough_for_the_methods_that_hear_repeats(sections, chroma_file, capsys):
    options = ["--sections", sections, "--chords", "bass-key"]
    assert main(["inspect", "--json", "--chroma", chroma_file, *options]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["beats"], found["key"]) == ([], "C major")
    assert any(section["start"] == pytest.approx(32, abs=1) for section in found["sections"])


def test_texture_refuses_chroma_once_and_says_why(chroma_file, capsys):
    assert main(["inspect", "--chroma", "--sections", "texture", chroma_file, chroma_file]) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert "the texture method hears timbre, which chroma does not hold" in err


def test_textures_are_drawn_by_letter(band, tmp_path, capsys):
    hiss = np.random.default_rng(0).normal(0, 0.1, 12 * RATE)
    song = audio.write(tmp_path / "song.wav", np.concatenate([hiss, band, hiss]))
    assert main(["inspect", "--sections", "texture", str(song)]) == 0
    page = capsys.readouterr().out
    assert page.index("Part A 1") < page.index("Part B") < page.index("Part A 2")
    assert "instrumental" not in page.lower()
