import numpy as np
import pytest
from scipy import linalg, signal, stats

from hookline.analysis.features.classic import envelopes
from hookline.analysis.features.classic.bass_pitch import bass_pitch_probability
from hookline.analysis.features.classic.gaussians import density_weights, quadratic_terms
from hookline.analysis.features.classic.grid import beat_grid, pool
from hookline.analysis.features.classic.spectra import (
    ACCENT_RATE,
    onset_accent,
    rhythmogram,
    timbre,
)
from hookline.analysis.stages import MONO_RATE, Rhythm
from tests import audio


def harmonics(hertz, amplitudes, seconds=1.0, rate=MONO_RATE):
    phase = 2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate
    return sum(a * np.sin(n * phase) for n, a in enumerate(amplitudes, 1)).astype(np.float32)


def test_the_grid_halves_the_beats_and_fills_their_gaps():
    beats = np.array([1.2, 1.8, 2.4, 3.0, 4.8, 5.4, 6.0, 6.6])
    np.testing.assert_allclose(beat_grid(7.2, Rhythm(beats), 2), np.arange(25) * 0.3)
    np.testing.assert_allclose(beat_grid(2.0, Rhythm()), [0, 0.5, 1, 1.5, 2])


def test_a_cell_takes_the_mean_of_its_frames_or_else_a_neighbour():
    pooled = pool(np.array([1.0, 3.0, 8.0]), np.array([0.1, 0.4, 1.2]), np.arange(5) / 2)
    assert pooled.tolist() == [2, 8, 8, 8]


def test_gaussian_densities_are_those_of_scipy():
    random = np.random.default_rng(0)
    points, mean = random.normal(size=(9, 4)), random.normal(size=4)
    covariance = np.cov(random.normal(size=(4, 8)))
    found = quadratic_terms(points) @ density_weights(mean, np.linalg.inv(covariance))
    np.testing.assert_allclose(found, stats.multivariate_normal(mean, covariance).logpdf(points))


def test_mfccs_do_not_follow_the_level():
    samples = audio.warble(1, rate=MONO_RATE)[:, 0]
    np.testing.assert_allclose(timbre(samples / 100)[0], timbre(samples)[0], atol=0.01)


def test_the_rhythmogram_peaks_at_the_time_between_onsets():
    accent = onset_accent(audio.clicks(12, tempo=100, metre=1, rate=MONO_RATE)[:, 0])
    middle = rhythmogram(accent, np.arange(41) * 0.3, 32)[20]
    assert middle[0] == pytest.approx(1)
    assert (10 + middle[10:90].argmax()) / ACCENT_RATE == pytest.approx(0.6, abs=0.015)


def test_linear_prediction_solves_the_normal_equations():
    frame = signal.lfilter([1], [1, -1.2, 0.6], np.random.default_rng(0).normal(size=300))
    lags = np.correlate(frame, frame, "full")[299:]
    expected = linalg.solve_toeplitz(lags[:10], -lags[1:11])
    np.testing.assert_allclose(envelopes.linear_prediction(frame[None], 10)[0], expected, atol=1e-3)


@pytest.mark.parametrize("hertz", [130, 190])
def test_the_discrete_cepstrum_finds_one_envelope_at_any_pitch(hertz):
    places = np.arange(hertz, 5000, hertz) / 10_000
    amplitudes = np.exp(2 * (0.6 * np.cos(2 * np.pi * places) - 0.3 * np.cos(4 * np.pi * places)))
    frame = harmonics(hertz, amplitudes, 0.03, 10_000) * np.hanning(300)
    found = envelopes.discrete_cepstrum(frame[None], 4)[0]
    np.testing.assert_allclose(found, [0.6, -0.3, 0, 0], atol=0.1)


def test_the_moments_of_a_bell_are_those_of_a_gaussian():
    bell = stats.norm(0.4, 0.05).pdf(np.linspace(0, 1, 200))
    found = envelopes.moments(bell[None], 4)[0]
    np.testing.assert_allclose(found, [0.4, 0.05, 0, 3**0.25], atol=1e-3)


@pytest.mark.parametrize("cents", [0, 40])
def test_the_bass_is_heard_under_a_louder_chord_and_rests_are_uniform(cents):
    def hertz(pitch):
        return 440 * 2 ** ((pitch - 69 + cents / 100) / 12)

    line = [28, 33, 38, 43, 46]
    chord = sum(harmonics(hertz(pitch), [2, 1]) for pitch in (66, 69, 73))
    bars = [chord + harmonics(hertz(pitch), [1, 0.8, 0.5, 0.3]) for pitch in line]
    probabilities, times = bass_pitch_probability(np.concatenate([*bars, 0 * chord]))
    *notes, rest = probabilities[np.searchsorted(times, np.arange(6) + 0.5)]
    assert np.argmax(notes, 1).tolist() == [(pitch - 21) % 12 for pitch in line]
    np.testing.assert_allclose(rest, 1 / 12, atol=0.01)
