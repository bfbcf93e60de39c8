import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest

from benchmarks.scoring import beat_f
from hookline.analysis import Methods, analyse, analyse_samples
from hookline.analysis.beats import neural
from hookline.analysis.beats.metre import in_bars
from hookline.analysis.beats.steady import extended, steady_beats
from hookline.analysis.beats.tracking import on_click, track
from hookline.audio.decoding import RATE
from tests import audio
from tests.analysis.default.band import AXIS, groove, pad, play


def test_the_tracker_keeps_the_pulse_through_a_gap_and_past_a_stray_onset():
    gain = np.full(400, -3.0)
    gain[10::25] = 3
    gain[160:240], gain[298] = -1, 4
    assert track(gain, np.arange(14, 56), 80).tolist() == list(range(10, 400, 25))


def test_bars_follow_an_extra_half_bar():
    evidence, firsts = np.zeros(66), [*range(0, 33, 4), *range(34, 66, 4)]
    evidence[firsts] = 4
    rhythm = in_bars(np.arange(66.0), evidence)
    assert rhythm.metre == 4
    assert set(firsts) - {32, 34} <= set(rhythm.downbeats) <= set(firsts)


def test_a_late_short_bar_is_believed_in_a_song_that_has_had_others():
    def lines(bars):
        evidence = np.zeros(sum(bars))
        evidence[np.cumsum([0, *bars[:-1]])] = 6
        return in_bars(np.arange(sum(bars)) / 2, evidence).downbeats[-2:] * 2 - sum(bars)

    assert lines([*[4] * 8, 2] * 3 + [4, 4]).tolist() == [-8, -4]
    assert lines([*[4] * 24, 2, 4, 4]).tolist() == [-6, -2]


@pytest.mark.parametrize("tempo", [160, 183, 205])
def test_onsets_on_a_steady_grid_have_a_beat_whatever_the_network_thinks(monkeypatch, tempo):
    def deaf(mel, heard=neural.activations):
        beat, downbeat, onsets = heard(mel)
        return beat.clip(max=0) - 2, downbeat, onsets

    monkeypatch.setattr(neural, "activations", deaf)
    found = analyse_samples(groove(AXIS, 30 / tempo, ["k.s.k.s."] * 16)[0], RATE)
    assert found.tempo == pytest.approx(tempo, abs=0.2)
    assert beat_f(np.arange(64) * 60 / tempo, found.beats) > 0.98


def test_a_steady_grid_is_not_counted_in_threes_where_the_network_leans_that_way():
    onsets = np.random.default_rng(0).uniform(0, 0.2, 3000)
    probabilities = np.full(3000, 0.02)
    onsets[::7], probabilities[::14], probabilities[::42] = 1, 0.15, 0.2
    assert np.diff(steady_beats(onsets, probabilities)) == pytest.approx(14, abs=0.01)


def test_onsets_at_random_have_no_steady_grid():
    onsets = np.random.default_rng(0).uniform(0, 1, 3000) ** 8
    assert not len(steady_beats(onsets, onsets))


def test_a_click_s_grid_runs_on_while_onsets_keep_to_it_and_no_further():
    onsets = np.full(2000, 0.1)
    onsets[300:1501:25] = 1
    assert extended(np.arange(600.0, 1000, 25), onsets).tolist() == list(range(300, 1501, 25))


@pytest.mark.parametrize(
    ("tempo", "metre"), [(84, 4), (120, 4), (150, 4), (132, 3), (150, 5), (140, 7)]
)
def test_tempo_metre_beats_and_downbeats_are_those_played(tempo, metre):
    samples, beats = play(AXIS * 4, tempo, metre)
    found = analyse_samples(samples, RATE)
    assert (found.tempo, found.metre) == (pytest.approx(tempo, abs=0.05), metre)
    assert found.beats == pytest.approx(beats, abs=0.04)
    assert found.downbeats == pytest.approx(beats[::metre], abs=0.04)


@pytest.mark.parametrize(
    ("tempo", "hats", "broken"), [(48, 0.3, True), (48, 1, False), (60, 0.3, False), (70, 1, True)]
)
def test_six_eight_has_two_dotted_beats_to_a_bar(tempo, hats, broken):
    samples, lines = groove(AXIS, 20 / tempo, ["k..s.."] * 16, hats, broken)
    found = analyse_samples(samples, RATE)
    assert (found.time_signature, found.tempo) == ("6/8", pytest.approx(tempo, abs=0.1))
    assert found.downbeats == pytest.approx(lines, abs=0.04)


def test_twelve_eight_stays_in_four():
    samples, lines = groove(AXIS, 20 / 66, ["k..s..k..s.."] * 12)
    found = analyse_samples(samples, RATE)
    assert (found.metre, found.downbeats) == (4, pytest.approx(lines, abs=0.04))


@pytest.mark.parametrize("tempo", [48, 52, 58, 104, 190])
def test_the_snare_is_on_two_and_four_at_any_tempo(tempo):
    samples, lines = groove(AXIS, 30 / tempo, ["k.s.k.s."] * 12)
    found = analyse_samples(samples, RATE)
    assert (found.time_signature, found.tempo) == ("4/4", pytest.approx(tempo, abs=0.1))
    assert found.downbeats == pytest.approx(lines, abs=0.04)


def test_two_beat_bars_are_found_up_to_the_end():
    bars = (["k.s.k.s."] * 8 + ["k.s."]) * 3 + ["k.s.k.s."] * 2
    samples, lines = groove((*AXIS, *AXIS, "G:maj"), 0.25, bars)
    assert analyse_samples(samples, RATE).downbeats == pytest.approx(lines, abs=0.04)


def test_the_beat_is_followed_as_the_band_speeds_up():
    samples, beats = play(AXIS * 5, 100, end_tempo=130)
    assert analyse_samples(samples, RATE).beats == pytest.approx(beats, abs=0.04)


def test_a_track_made_to_a_click_is_counted_through_a_passage_without_drums():
    bar, (drop, _) = 240 / 128, play(AXIS * 2, 128)
    found = analyse_samples(np.concatenate([drop, pad(AXIS, 3 * bar), drop]), RATE)
    assert found.tempo == pytest.approx(128, abs=0.02)
    assert found.downbeats == pytest.approx(bar * np.arange(28), abs=0.02)
    assert np.diff(found.beats[1:]) == pytest.approx(bar / 4, abs=0.0011)


def test_the_click_s_grid_overrules_the_off_beat_but_not_a_slowing_end():
    grid = 10 + 23.4 * np.arange(120)
    slowing = grid[-1] + np.cumsum(np.linspace(27, 34, 12))
    heard = np.append(grid + np.random.default_rng(0).normal(0, 0.3, 120), slowing)
    heard[50:58] += 11.7
    assert on_click(heard, np.ones(132, bool)) == pytest.approx([*grid, *slowing], abs=0.15)


def test_a_band_that_wanders_is_put_on_no_grid():
    heard = 10 + 25 * np.arange(200) + 5 * np.sin(np.arange(200) / 15)
    assert on_click(heard, np.ones(200, bool)).tolist() == heard.tolist()


@pytest.mark.parametrize(("method", "hiss"), [("neural", 0), ("neural", 3e-4), ("librosa", 0)])
def test_a_long_silence_has_no_beats_and_the_count_starts_anew_after_it(method, hiss):
    samples, beats = play(AXIS * 2)
    silence = np.random.default_rng(0).normal(0, hiss, round(20.7 * RATE))
    found = analyse_samples(
        np.concatenate([samples, silence, samples]), RATE, Methods(beats=method)
    )
    assert [beat for beat in found.beats if 16.1 < beat < 36.6] == []
    if method == "neural":
        assert found.tempo == pytest.approx(120, abs=0.05)
        assert found.beats == pytest.approx([*beats, *beats + 36.7], abs=0.03)
        assert found.downbeats == found.beats[::4]


def test_a_bar_s_rest_is_counted():
    samples, beats = play(AXIS * 4)
    samples[14 * RATE : 16 * RATE] = 0
    assert analyse_samples(samples, RATE).beats == pytest.approx(beats, abs=0.03)


@pytest.mark.parametrize("suffix", [".wav", ".mp3", ".m4a", ".opus"])
def test_a_click_track_gives_the_same_beats_in_every_format(tmp_path, suffix):
    clicks = np.concatenate([audio.silence(1), audio.clicks(20)])
    found = analyse(audio.write(tmp_path / f"clicks{suffix}", clicks))
    assert found.beats == pytest.approx(analyse_samples(clicks, RATE).beats, abs=0.01)
    assert found.beats == pytest.approx(np.arange(1, 21, 0.5), abs=0.03)
    assert (found.key, found.choruses) == (None, ())


@pytest.mark.parametrize("method", ["librosa", "madmom"])
def test_the_other_trackers_find_the_beat_and_the_bars(method):
    if method == "madmom" and not find_spec("madmom"):
        pytest.skip("madmom is not installed")
    samples, beats = play(AXIS * 2, 112)
    found = analyse_samples(samples, RATE, Methods(beats=method))
    assert found.methods.beats == method
    assert beat_f(beats, found.beats) > 0.9
    assert beat_f(beats[::4], found.downbeats) > 0.85


def test_without_madmom_the_error_says_how_to_install_it():
    code = "import sys; sys.modules['madmom'] = None; import hookline.analysis.beats.madmom"
    error = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "HooklineError: --beats madmom needs madmom" in error
    assert "pip install git+" in error
