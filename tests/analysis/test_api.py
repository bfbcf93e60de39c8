"""The Python API: the caller's beats, the features behind a result, and wrong calls."""

import numpy as np
import pytest
import soxr

from hookline.analysis import Features, HooklineError, Methods, analyse, analyse_samples
from hookline.analysis.engine import analyse_threaded
from hookline.audio.decoding import RATE
from hookline.audio.encoding import write_audio
from tests import audio
from tests.analysis.default.band import AXIS, play

LEAD_IN = 1.0
OTHER = ("E:min", "B:maj", "E:min", "D:maj")


@pytest.fixture(scope="module")
def band():
    samples, beats = play(AXIS + OTHER + AXIS)
    return np.append(np.zeros(round(LEAD_IN * RATE), np.float32), samples), beats + LEAD_IN


@pytest.fixture(scope="module")
def features(band):
    return Features.from_samples(band[0], RATE)


def test_given_beats_and_downbeats_set_the_tempo_and_metre(band):
    beats = np.arange(0, 25, 1.0)  # half the band's tempo, and one in the silence
    found = analyse_samples(band[0], RATE, beats=beats, downbeats=beats[1::3] + 0.02)
    assert (found.beats, found.downbeats) == (tuple(beats), tuple(beats[1::3]))
    assert (found.tempo, found.metre, found.methods.beats) == (60, 3, "given")


def test_bars_are_found_among_beats_given_alone(band, features):
    found = features.analyse(beats=band[1])
    assert (found.downbeats, found.metre) == (tuple(range(1, 25, 2)), 4)


def test_no_beats_may_be_given(features):
    found = features.analyse(beats=[])
    assert (found.beats, found.tempo, found.metre) == ((), None, None)


def test_chroma_starts_at_c_and_keeps_the_clock_of_the_result(features):
    first_bar = (features.chroma_times > LEAD_IN) & (features.chroma_times < LEAD_IN + 1.5)
    assert set(np.argsort(features.chroma[first_bar].mean(0))[-3:]) == {0, 4, 7}
    assert features.bass_chroma[first_bar].mean(0).argmax() == 0
    assert features.mel.shape == (len(features.mel_times), len(features.mel_frequencies))
    assert features.mel_times[0] == pytest.approx(LEAD_IN, abs=0.001)


def test_a_repeat_is_a_stripe_in_the_self_similarity_matrix(band, features):
    matrix, edges = features.self_similarity(features.analyse(beats=band[1]))
    assert edges == pytest.approx(LEAD_IN + np.arange(25), abs=0.01)
    assert matrix.diagonal(16).mean() > matrix.diagonal(8).mean() + 0.4


@pytest.mark.parametrize("seconds", [0.001, 0.3, 3])
@pytest.mark.parametrize("level", [0, 1])
def test_clips_and_silence_have_a_matrix_too(band, seconds, level):
    clip = Features.from_samples(level * band[0][RATE:][: round(seconds * RATE)], RATE)
    matrix, edges = clip.self_similarity(clip.analyse())
    assert matrix.shape == (len(edges) - 1,) * 2 and np.isfinite(matrix).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"methods": "hsmm"}, r"Methods\(sections="),
        ({"methods": Methods(chords="best")}, "no chords method is called 'best'"),
        ({"beats": [0, 22050, 44100]}, "rather than frames or samples"),
        ({"beats": [2, 1]}, "1 follows 2"),
        ({"beats": [[0.5, 1], [1.0, 2]]}, "flat list"),
        ({"beats": "beats.txt"}, "flat list"),
        ({"beats": [1, 2], "downbeats": [1.5]}, "1.5 s is not one of the beats"),
        ({"downbeats": [1]}, "give beats too"),
    ],
)
def test_a_wrong_argument_is_named(features, arguments, cause):
    with pytest.raises(HooklineError, match=cause):
        features.analyse(**arguments)


@pytest.mark.parametrize("kind", [np.int16, np.int32, np.float32])
def test_samples_on_the_scale_of_integers_are_refused(band, kind):
    with pytest.raises(HooklineError, match="by their full scale"):
        analyse_samples((band[0] * 20000).astype(kind), RATE)


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        (5, None, "ends at 2.0 s, before the start at 5 s"),
        (1, 1, "no stretch"),
        (-1, 1, "no stretch"),
    ],
)
def test_a_stretch_outside_the_file_is_refused(tmp_path, start, end, cause):
    path = audio.write(tmp_path / "short.wav", audio.silence(2))
    with pytest.raises(HooklineError, match=cause):
        analyse(path, start=start, end=end)


def test_a_hurried_analysis_gives_the_same_result(tmp_path):
    path = tmp_path / "song.flac"
    write_audio(path, [np.repeat(play(AXIS * 4)[0][:, None], 2, 1)])
    assert analyse_threaded(path, Methods(), 2.0, None) == analyse(path, start=2.0)
    with pytest.raises(HooklineError, match="before the start"):
        analyse_threaded(path, Methods(), 90.0, None)


def test_features_outlive_the_array_that_they_were_made_from(band):
    samples, methods = band[0].copy(), Methods(chords="bass-key")
    features = Features.from_samples(samples, RATE)
    samples[:] = 0
    assert features.analyse(methods).chords == analyse_samples(band[0], RATE, methods).chords


@pytest.mark.parametrize(("rate", "channels", "dtype"), [(48000, 2, "f8"), (22050, 3, "f4")])
def test_samples_at_any_rate_keep_their_clock_and_may_hold_a_nan(band, rate, channels, dtype):
    samples = np.tile(soxr.resample(band[0], RATE, rate)[:, None], channels).astype(dtype)
    samples[100] = np.nan
    found = analyse_samples(samples, rate)
    assert found.duration == 25
    np.testing.assert_allclose(found.beats, band[1], atol=0.03)
    assert np.isnan(samples[100]).all()
