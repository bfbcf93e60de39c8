import numpy as np
import pytest

from hookline.analysis.keys import Key
from hookline.library.store.summary import key_number
from hookline.player.previews.orders import by_tempo, distances, smooth


def traits_of(pairs):
    rows = [(tempo, key and key_number(Key.parse(key))) for tempo, key in pairs]
    return np.array(rows, float).reshape(-1, 2)


def test_by_tempo_puts_the_unknown_last():
    assert by_tempo(traits_of([(None, None), (140, None), (90, None), (None, None)])) == [
        2,
        1,
        0,
        3,
    ]


def test_smooth_walks_round_the_circle_of_fifths():
    keys = ["C major", "E major", "G major", "A minor", "A major", "D major"]
    walked = [keys[index] for index in smooth(traits_of((120, key) for key in keys))]
    assert walked == ["C major", "A minor", "G major", "D major", "A major", "E major"]


def test_smooth_counts_double_tempo_as_near():
    traits = [(80, "C major"), (None, None), (120, "C major"), (160, "C major")]
    assert smooth(traits_of(traits)) == [0, 3, 2, 1]
    assert smooth(traits_of([])) == []


@pytest.mark.parametrize("count", [60, 700])
def test_smooth_keeps_every_track_and_makes_the_steps_far_smaller(count):
    random = np.random.default_rng(0)
    traits = [
        (random.uniform(70, 160), str(Key(int(random.integers(12)), random.random() < 0.3)))
        for _ in range(count)
    ]
    order, costs = smooth(traits_of(traits)), distances(traits_of(traits))
    assert sorted(order) == list(range(count))
    assert costs[order[:-1], order[1:]].mean() < np.diagonal(costs, 1).mean() / 4
