from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from hookline.analysis.features.classic.grid import unit_rows
from hookline.analysis.sections.fitness import borders, find_sections
from hookline.analysis.sections.fitness.distances import (
    block_distances,
    same_part_probabilities,
    stripe_distances,
)
from hookline.analysis.sections.fitness.features import TwoScaleFeature
from hookline.analysis.sections.fitness.measure import Fitness, name_groups, pair_terms
from hookline.analysis.sections.fitness.search import bubble_token_passing
from hookline.analysis.stages import Rhythm
from tests.analysis.methods.made_up import song_in_chroma
from training.ngrams import witten_bell

GROUPS = 3


def random_trigrams(random, names):
    return np.log(random.dirichlet(np.ones(names + 1), (names + 1, names + 1)))


def small_case(seed, labelled):
    random = np.random.default_rng(seed)
    segments = borders.segments_between(np.cumsum([0, *random.integers(8, 14, 5)]))
    probabilities = np.triu(random.beta(0.5, 0.5, (len(segments),) * 2), 1)
    # Long segments are unsure of themselves, or the best description would have only one.
    probabilities += probabilities.T + np.diag(np.exp(-((np.diff(segments)[:, 0] / 25) ** 2)))
    trigrams = random_trigrams(random, GROUPS) if labelled else None
    return Fitness(segments, *pair_terms(segments, probabilities), GROUPS, trigrams, 0.2)


def every_description(fitness):
    index = {tuple(segment): at for at, segment in enumerate(fitness.segments.tolist())}
    first, *inner, last = np.unique(fitness.segments)
    for count in range(len(inner) + 1):
        for cuts in combinations(inner, count):
            chosen = [index[span] for span in pairwise([first, *cuts, last])]
            for groups in product(range(GROUPS), repeat=len(chosen)):
                yield list(zip(chosen, groups, strict=True))


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_exhaustive_optimum(seed, labelled):
    fitness = small_case(seed, labelled)
    best = max(every_description(fitness), key=fitness.of)
    assert len(best) > 1
    one_at_a_time = bubble_token_passing(fitness, passed=1, stored=300, patience=np.inf)
    assert fitness.of(one_at_a_time) == pytest.approx(fitness.of(best))
    assert fitness.of(bubble_token_passing(fitness)) == pytest.approx(fitness.of(best))


def test_stored_tokens_find_what_greedy_passing_misses():
    cases = [small_case(seed, labelled=True) for seed in range(30)]
    gains = [
        case.of(bubble_token_passing(case, 1, 300, np.inf))
        - case.of(bubble_token_passing(case, 1, 1))
        for case in cases
    ]
    assert min(gains) > -1e-6
    assert max(gains) > 1


def test_the_fitness_weighs_each_pair_by_its_area():
    segments, probabilities = np.array([[0, 2], [2, 5]]), np.array([[0.9, 0.8], [0.8, 0.7]])
    fitness = Fitness(segments, *pair_terms(segments, probabilities), 2)
    own = 4 * np.log(0.9) + 9 * np.log(0.7)
    assert fitness.of([(0, 0), (1, 0)]) == pytest.approx(own + 12 * np.log(0.8))
    assert fitness.of([(0, 0), (1, 1)]) == pytest.approx(own + 12 * np.log(0.2))
    same, _ = pair_terms(segments, probabilities, ratio=6 / 5)
    assert np.exp(same[0, 1] / 6) < 0.001


def test_block_and_stripe_distances_are_those_of_the_plain_definitions():
    rows = unit_rows(np.random.default_rng(0).normal(size=(30, 5)))
    segments = borders.segments_between(np.array([0, 4, 11, 12, 21, 30]))
    blocks, stripes = block_distances(rows, segments), stripe_distances(rows, segments)
    for (a, first), (b, second) in combinations(enumerate(segments), 2):
        if first[1] > second[0]:
            continue
        matrix = 1 - rows[slice(*first)] @ rows[slice(*second)].T
        cost = np.full(np.add(matrix.shape, 1), np.inf)
        cost[0, 0] = 0
        for i, j in np.ndindex(matrix.shape):
            cost[i + 1, j + 1] = matrix[i, j] + min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
        assert blocks[a, b] == pytest.approx(matrix.mean())
        assert (
            stripes[a, b] == stripes[b, a] == pytest.approx(cost[-1, -1] / max(matrix.shape), 1e-4)
        )


def test_probabilities_are_the_geometric_mean_of_the_sigmoids():
    distances = {"a": np.array([0.5]), "b": np.array([1.0])}
    model = {"a": np.array([2.0, -1.0]), "b": np.array([np.log(7), 0.0])}
    assert same_part_probabilities(distances, model) == pytest.approx(np.sqrt(1 / 2 * 1 / 8))


def test_border_candidates_lie_where_the_sound_changes():
    rows = np.repeat(np.eye(3), [50, 70, 60], axis=0)
    curve = borders.novelty([TwoScaleFeature(rows, rows)], stripes=False)
    assert borders.border_candidates(curve).tolist() == [0, 50, 120, 180]


def test_a_border_moves_only_to_a_bar_line_that_is_near():
    moved = borders.on_bar_lines(np.array([0, 15, 35, 70, 90]), np.array([1, 9, 17, 25, 33]))
    assert moved.tolist() == [0, 17, 33, 70, 90]


@pytest.mark.parametrize("seed", range(3))
def test_naming_afterwards_takes_the_likeliest_of_all_namings(seed):
    groups, trigrams = [0, 1, 2, 1, 2, 3, 2], random_trigrams(np.random.default_rng(seed), 5)

    def likelihood(names):
        padded = [5, 5, *names, 5]
        return trigrams[padded[:-2], padded[1:-1], padded[2:]].sum()

    namings = ([names[group] for group in groups] for names in permutations(range(5), 4))
    assert name_groups(groups, trigrams) == max(namings, key=likelihood)


def test_witten_bell_leans_on_shorter_contexts():
    # The unigrams are (3 + 1) / 6 and (1 + 1) / 6; the second context was never seen.
    probabilities = witten_bell(np.array([[3.0, 1.0], [0.0, 0.0]]))
    np.testing.assert_allclose(probabilities, [[(3 + 4 / 3) / 6, (1 + 2 / 3) / 6], [2 / 3, 1 / 3]])


@pytest.mark.parametrize("label_model", ["inside", "after", "off"])
def test_the_form_of_a_plain_song_is_found(label_model):
    found = find_sections(song_in_chroma("IVCVCBC"), Rhythm(), label_model=label_model)
    assert [s.start for s in found] == pytest.approx(range(0, 112, 16), abs=3)
    groups = [s.group for s in found]
    assert [groups.index(group) for group in groups] == [0, 1, 2, 1, 2, 5, 2]
    labels = ["intro", "verse", "chorus", "verse", "chorus", "bridge", "chorus"]
    assert [s.label for s in found] == (["chorus"] * 7 if label_model == "off" else labels)
