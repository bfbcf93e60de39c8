"""What a track doesn't have is never invented, and nothing breaks the contract."""

import json
import shutil

import numpy as np
import pytest
import soxr

from hookline.analysis import Analysis, AudioError, Methods, analyse, analyse_samples, engine
from hookline.analysis.stages import MONO_RATE
from hookline.audio.decoding import RATE
from hookline.common.errors import UsageError
from tests import audio
from tests.analysis.default.band import AXIS, play
from tests.analysis.promises import assert_gapless
from training import unmusical


@pytest.fixture(scope="module")
def band():
    return play(AXIS * 4)[0]


def test_silence_is_one_silent_section():
    found = analyse_samples(audio.silence(30), RATE)
    assert [(s.start, s.end, s.label) for s in found.sections] == [(0, 30, "silence")]
    assert [chord.chord for chord in found.chords] == ["N"]
    assert (found.tempo, found.key, found.thumbnail, found.loudness) == (None,) * 4


@pytest.mark.parametrize("seed", [101, 102, 103])
@pytest.mark.parametrize("kind", ["drone", "noise", "speech"])
def test_what_is_not_music_gets_no_chorus_key_or_tempo(kind, seed):
    if kind == "speech" and not shutil.which("espeak-ng"):
        pytest.skip("eSpeak NG is not installed")
    found = analyse_samples(getattr(unmusical, kind)(np.random.default_rng(seed)), MONO_RATE)
    assert (found.choruses, found.key, found.tempo, found.metre) == ((), None, None, None)
    assert (found.beats, found.downbeats) == ((), ())
    assert_gapless(found)


@pytest.mark.parametrize("seconds", [0.001, 0.02, 0.3, 1, 10])
def test_a_short_clip_is_one_section(band, seconds):
    found = analyse_samples(band[: round(seconds * RATE)], RATE)
    assert (found.duration, len(found.sections), found.choruses) == (seconds, 1, ())
    assert found.tempo == (pytest.approx(120, abs=1) if seconds == 10 else None)
    assert_gapless(found)


def test_channels_that_cancel_are_heard(band):
    found = analyse_samples(np.column_stack([band, -band]), RATE)
    assert found == analyse_samples(band, RATE)


def test_silence_in_front_only_moves_the_times(band):
    plain, late = (analyse_samples(np.pad(band, (s * RATE, 0)), RATE) for s in (0, 5))
    assert late.beats == pytest.approx(np.add(plain.beats, 5), abs=0.005)
    assert [s.label for s in late.sections] == ["silence", *(s.label for s in plain.sections)]
    assert late.sections[1].group == "A"


@pytest.mark.parametrize("rate", [8000, 48000, 192000])
def test_any_rate_and_stray_nans_give_the_same_music(band, rate):
    samples = soxr.resample(band, RATE, rate)
    samples[1000::70001] = np.nan
    found = analyse_samples(samples, rate)
    assert found.tempo == pytest.approx(120, abs=0.5)
    assert [chord.chord for chord in found.chords[:4]] == list(AXIS)


def test_loudness_is_that_of_the_standard_tone():
    loudness = analyse_samples(audio.tone(5, 997, 0.1), RATE).loudness
    assert loudness.integrated == pytest.approx(-20, abs=0.2)
    assert (loudness.peak, loudness.outline) == (0.1, (-20,) * 5)


def test_a_stretch_of_a_file_counts_from_its_start(tmp_path, band):
    found = analyse(audio.write(tmp_path / "a.wav", band), start=2, end=26)
    assert found.duration == 24
    assert [chord.chord for chord in found.chords[:3]] == list(AXIS[1:])


def test_past_the_limit_analysis_declines_before_it_decodes(tmp_path, monkeypatch):
    path = audio.write(tmp_path / "long.wav", audio.tone(4))
    monkeypatch.setattr(engine, "LONGEST_HOURS", 0.001)
    monkeypatch.delattr(engine, "decode")
    with pytest.raises(
        AudioError, match=r"long\.wav: lasts .* analysis stops at .* it still plays"
    ):
        analyse(path)


@pytest.mark.parametrize("shape", [(0,), (2, 44100), (4, 4, 4)])
def test_samples_of_a_wrong_shape_are_refused(shape):
    with pytest.raises(AudioError, match=r"give \(n,\) or \(n, channels\)"):
        analyse_samples(np.zeros(shape), RATE)


def test_an_unknown_method_is_named_with_the_choices(band):
    with pytest.raises(UsageError, match="'best'; choose neural, bass-key"):
        analyse_samples(band, RATE, Methods(chords="best"))


def test_the_json_gives_the_analysis_back(band):
    found = analyse_samples(band, RATE)
    assert Analysis.from_dict(json.loads(json.dumps(found.to_dict(), allow_nan=False))) == found
