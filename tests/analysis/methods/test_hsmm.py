from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp

from hookline.analysis.features.classic.gaussians import quadratic_terms
from hookline.analysis.result import Section
from hookline.analysis.sections.hsmm import find_sections, named_by_network
from hookline.analysis.sections.hsmm.inference import (
    choose_chords,
    choose_sections,
    first_guess,
    infer,
    section_likelihoods,
)
from hookline.analysis.sections.hsmm.model import (
    GaussianPrior,
    Latent,
    Observations,
    Priors,
    SectionChain,
    update_parameters,
)
from hookline.analysis.sections.hsmm.network import label_logits
from hookline.analysis.stages import Rhythm
from hookline.analysis.weights import load_weights
from tests.analysis.methods.made_up import song_in_chroma

LABELS, CHORDS, LONGEST = 3, 4, 24


def priors(chroma=(1, 8), timbre=(2, 16)):
    durations = np.where(np.isin(np.arange(1, LONGEST + 1), [12, 16, 20]), 20, 1.0)
    chain = SectionChain(np.ones(LABELS), np.ones((LABELS, LABELS)), np.ones(LABELS), durations)
    return Priors(chain, GaussianPrior(*chroma), GaussianPrior(*timbre), CHORDS, 1, 1.0)


def drawn_from_the_model(random):
    """Labels, durations, observations, and a network's posteriors that are often wrong."""
    labels, durations = random.integers(LABELS, size=14), random.choice([12, 16, 20], 14)
    moves = [np.cumsum([0, *(random.random(length - 1) < 0.35)]) for length in durations]
    label, chord = np.repeat(labels, durations), np.minimum(np.concatenate(moves), CHORDS - 1)
    chroma = random.normal(random.normal(0, 1.5, (LABELS, CHORDS, 6))[label, chord])
    timbre = random.normal(random.normal(0, 0.7, (LABELS, 3))[label])
    odds = np.exp(random.normal(np.eye(LABELS)[label]))
    posteriors = odds / odds.sum(1, keepdims=True)
    observed = Observations(chroma, timbre, 0.5 * np.log(posteriors), np.zeros(len(label)))
    return labels, durations, observed, posteriors


@pytest.mark.parametrize("seed", range(4))
def test_the_structure_of_data_drawn_from_the_model_is_recovered(seed):
    random = np.random.default_rng(seed)
    labels, durations, observed, posteriors = drawn_from_the_model(random)
    guess = first_guess(posteriors, 16)
    assert np.mean(np.repeat(*guess) == np.repeat(labels, durations)) < 0.95
    found_labels, found_durations = infer(observed, guess, priors(), random)
    assert found_labels.tolist() == labels.tolist()
    # Noise may move a border by a beat. One between two sections of one label shows only in the
    # chords' starting again, and may be missed.
    errors = np.abs(np.cumsum(found_durations) - np.cumsum(durations))
    assert np.sum(errors > 1) <= 1
    assert np.mean(errors == 0) > 0.75


def chord_paths(emissions, steps):
    """Each left-to-right path through one label's (beats, chords), with its log likelihood."""
    for moves in product((0, 1), repeat=len(emissions) - 1):
        path = np.cumsum([0, *moves])
        if path[-1] < emissions.shape[1]:
            heard = emissions[np.arange(len(path)), path].sum()
            yield heard + np.log(steps[path[:-1], list(moves)]).sum(), path.tolist()


def test_the_chord_chain_agrees_with_listing_every_path():
    random = np.random.default_rng(0)
    emissions, steps = random.normal(0, 2, (9, 2, 3)), random.dirichlet([1, 1], (2, 3))
    summed, best = (section_likelihoods(emissions, steps, 5, best) for best in (False, True))
    for start, length, label in product(range(5), range(1, 6), range(2)):
        paths = chord_paths(emissions[start : start + length, label], steps[label])
        logs = [log for log, _ in paths]
        assert summed[start, length - 1, label] == pytest.approx(logsumexp(logs))
        assert best[start, length - 1, label] == pytest.approx(max(logs))
    first = max(chord_paths(emissions[:4, 1], steps[1]))[1]
    second = max(chord_paths(emissions[4:, 0], steps[0]))[1]
    found = choose_chords(emissions, steps, np.array([1, 0]), np.array([4, 5]), None)
    assert found.tolist() == first + second


def test_sections_are_drawn_in_proportion_to_their_posterior():
    random = np.random.default_rng(1)
    likelihoods = random.normal(0, 0.7, (3, 2, 2))
    chain = SectionChain(*(random.dirichlet([3, 3], shape) for shape in (None, 2, None, None)))
    probabilities = {}
    for durations in ((1, 1, 1), (1, 2), (2, 1)):
        for labels in product((0, 1), repeat=len(durations)):
            z, d = np.array(labels), np.array(durations)
            order = (
                chain.initial[z[0]] * chain.transitions[z[:-1], z[1:]].prod() * chain.final[z[-1]]
            )
            heard = np.exp(likelihoods[np.cumsum(d) - d, d - 1, z].sum())
            probabilities[labels, durations] = order * heard * (chain.durations[d - 1] ** 2).prod()

    def choice(source):
        return tuple(tuple(x.tolist()) for x in choose_sections(likelihoods, chain, 2, source))

    assert choice(None) == max(probabilities, key=probabilities.get)
    draws = [choice(random) for _ in range(1500)]
    for sections, probability in probabilities.items():
        expected = probability / sum(probabilities.values())
        assert draws.count(sections) / len(draws) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("source", [None, np.random.default_rng(0)], ids=["mean", "drawn"])
def test_plenty_of_data_outweighs_the_priors(source):
    labels = np.tile([0, 1], 200)
    beats = np.repeat(labels, 20)
    timbre = np.random.default_rng(1).normal(3.0 * beats, 1 + beats)[:, None]
    observed = Observations(timbre[:, :0], timbre, np.zeros(0), np.zeros(0))
    latent = Latent(labels, np.full(400, 20), np.zeros(8000, int))
    found = update_parameters(observed, latent, priors(), source)
    assert found.chain.transitions[0, 1] > 0.95
    assert found.steps[0, 0, 0] > 0.99
    assert found.chain.durations[19] == pytest.approx(420 / 481, abs=0.04)
    at_means = quadratic_terms(np.array([[0.0], [3.0]])) @ found.timbre[:2].T
    assert np.exp(at_means.diagonal()) == pytest.approx([0.399, 0.199], rel=0.05)


def test_the_first_guess_merges_scraps_and_divides_long_runs():
    posteriors = np.eye(3)[np.repeat([0, 2, 1], [10, 2, 40])] + [0, 0.1, 0]
    labels, durations = first_guess(posteriors, 32)
    assert (labels.tolist(), durations.tolist()) == ([0, 1, 1], [10, 32, 10])


def test_numpy_gives_the_outputs_of_the_trained_blstm():
    reference = np.load(Path(__file__).parents[1] / "references" / "hsmm.npz")
    found = label_logits(load_weights("hsmm"), reference["input0"].astype(np.float32))
    np.testing.assert_allclose(found, reference["output0"], atol=1e-3)


def test_the_seed_alone_decides_the_result():
    song = song_in_chroma("IVCB")
    first, again, other = (
        find_sections(song, Rhythm(), variant="no-blstm", seed=seed) for seed in (0, 0, 1)
    )
    assert first == again != other


@pytest.mark.parametrize("variant", ["hybrid", "published", "baseline"])
def test_the_choruses_of_a_plain_song_are_found(variant):
    found = find_sections(song_in_chroma("IVCVCBC"), Rhythm(), variant=variant)
    middles = [next(s for s in found if s.end > time) for time in (24, 40, 56, 72)]
    assert [s.label for s in middles] == ["verse", "chorus", "verse", "chorus"]


def test_sections_start_on_bar_lines_where_there_are_bars():
    beats = np.arange(0, 112, 0.5)
    found = find_sections(song_in_chroma("IVCVCBC"), Rhythm(beats, beats[::4], 4))
    assert {32, 48, 64} <= {s.start for s in found} <= {*beats[::4]}


def test_the_cascade_names_a_whole_group_by_the_networks_vote():
    unnamed = [Section(16 * i, 16 * i + 16, "outro", group) for i, group in enumerate("IVCVCBC")]
    named = named_by_network(unnamed, song_in_chroma("IVCVCBC"))
    assert {s.label for s in named if s.group == "C"} == {"chorus"}
    assert {s.label for s in named if s.group == "V"} == {"verse"}
