from itertools import product

import numpy as np
import pytest
from scipy import signal

from hookline.analysis.features.frames import runs
from hookline.analysis.sections.texture import find_sections, hmm
from hookline.analysis.sections.texture.hmm import k_means, merge_oscillating
from hookline.analysis.sections.texture.passages import SILENT, find_passages
from hookline.analysis.sound import Sound
from hookline.analysis.stages import MONO_RATE, Rhythm

BODIES = {"A": (300, 900), "B": (1200, 2200), "C": (2800, 4000)}  # Hz at which each resonates


def played(form, seconds=12):
    """Every letter plays the same random notes, through its own body. `_` is silence."""
    random, parts = np.random.default_rng(0), []
    for letter in form:
        hertz = np.repeat(110 * 2 ** random.random(4 * seconds), MONO_RATE // 4)
        source = signal.sawtooth(2 * np.pi * np.cumsum(hertz) / MONO_RATE)
        body = signal.butter(2, BODIES.get(letter, (1, 2)), "bandpass", fs=MONO_RATE)
        wave = signal.lfilter(*body, source) + random.normal(0, 0.002, len(source))
        parts.append(0.1 * wave / wave.std() * (letter != "_"))
    samples = np.concatenate(parts).astype(np.float32)
    return Sound(len(samples) / MONO_RATE, np.zeros((1, 24), np.float32), None, lambda: samples)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"front_end": "lpc"},
        {"front_end": "discrete-cepstrum"},
        {"front_end": "lpc", "encoding": "moments"},
        {"model": "k-means"},
    ],
    ids=str,
)
def test_the_changes_between_known_textures_are_found(options):
    found = find_sections(played("ABACB"), Rhythm(), **options)
    assert [s.start for s in found] == pytest.approx([0, 12, 24, 36, 48], abs=0.3)
    groups = [s.group for s in found]
    assert [groups.index(group) for group in groups] == [0, 1, 0, 3, 1]
    assert {s.label for s in found} == {"instrumental"}


def test_one_texture_is_one_section_whatever_its_notes():
    assert len(find_sections(played("AAAA"), Rhythm())) == 1


def test_a_long_silence_is_a_section_and_the_texture_resumes_after_it():
    found = find_sections(played("A_AB"), Rhythm())
    assert [s.label for s in found] == ["instrumental", "silence", "instrumental", "instrumental"]
    assert [s.start for s in found] == pytest.approx([0, 12, 24, 36], abs=0.3)
    assert found[0].group == found[2].group != found[3].group


def test_a_rest_is_no_border():
    states = np.repeat([0, SILENT, 0, 1], [600, 60, 600, 800])
    (_, border), _ = runs(find_passages(states, 0.015))
    assert border == pytest.approx(1260, abs=17)


def test_forward_backward_and_viterbi_agree_with_listing_every_path():
    random = np.random.default_rng(0)
    initial, transitions = random.dirichlet(np.ones(3)), random.dirichlet(np.ones(3), 3)
    emissions, paths = random.random((7, 3)), np.array([*product(range(3), repeat=7)])
    probabilities = initial[paths[:, 0]] * transitions[paths[:, :-1], paths[:, 1:]].prod(1)
    probabilities *= emissions[np.arange(7), paths].prod(1)
    shares, states = probabilities / probabilities.sum(), np.eye(3)[paths]

    occupancy, moves, likelihood = hmm.forward_backward(initial, transitions, emissions)
    assert likelihood == pytest.approx(np.log(probabilities.sum()))
    np.testing.assert_allclose(occupancy, np.tensordot(shares, states, 1))
    np.testing.assert_allclose(moves, np.einsum("p,pta,ptb", shares, states[:, :-1], states[:, 1:]))
    best = hmm.viterbi(np.log(initial), np.log(transitions), np.log(emissions))
    assert best.tolist() == paths[probabilities.argmax()].tolist()


@pytest.fixture
def interleaved():
    """Two textures of two clusters each. Nearest neighbours belong to different textures."""
    random, texture = np.random.default_rng(0), np.repeat([0, 1, 0, 1], 800)
    centres = np.array([[[-3, -0.7], [3, -0.7]], [[-3, 0.7], [3, 0.7]]])
    return texture, random.normal(centres[texture, random.integers(2, size=len(texture))], 0.5)


def agreement(found, texture):
    return max(np.mean(found == texture), np.mean(found != texture))


def test_the_hmm_tells_apart_what_static_clustering_cannot(interleaved):
    texture, features = interleaved
    model = hmm.train(features, 2, 2, np.random.default_rng(0))
    assert agreement(hmm.decode(model, features), texture) > 0.99
    np.testing.assert_allclose(np.abs(model.means), [[3, 0.7]] * 4, atol=0.1)
    assert agreement(k_means(features, 2, np.random.default_rng(0)), texture) < 0.6


def test_states_that_oscillate_are_merged_and_others_kept(interleaved):
    texture, features = interleaved
    means = np.array([[-3, -0.7], [-3, 0.7], [3, -0.7], [3, 0.7]])
    even, spreads = np.full(4, 0.25), np.tile(np.eye(2), (4, 1, 1))
    split = hmm.Hmm(even, np.tile(even, (4, 1)), np.arange(4), np.ones(4), means, spreads)
    merged = merge_oscillating(hmm.baum_welch(split, features), features)
    assert merged.owners.tolist() == [0, 1, 0, 1]
    assert agreement(hmm.decode(merged, features), texture) > 0.99
