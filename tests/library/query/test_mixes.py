from dataclasses import replace

import pytest

from hookline.analysis.result import Loudness
from hookline.library.query.search import search
from hookline.library.query.tokens import QueryError
from tests.library.shelf import add_track
from tests.songs import made_up_analysis


@pytest.fixture(autouse=True)
def tracks(library):
    def add(title, tempo=120, key="A minor", lufs=-14.0):
        analysis = made_up_analysis(key=key, tempo=tempo)
        return add_track(library, replace(analysis, loudness=Loudness(lufs, 1, ())), title=title)

    add_track(library, title="unheard")
    return [
        add("the seed"),
        add("double", 240),
        add("fifth", key="E minor"),
        add("clash", key="Eb minor"),
        add("hasty", 132),
        add("quiet", lufs=-23.0),
        add("relative", key="C major"),
        add("twin", 121),
    ]


def titles(library, query):
    return [row.track.title for row in search(library, query)]


def test_the_best_come_first_and_what_clashes_is_left_out(library, tracks):
    best = ["twin", "relative", "fifth", "quiet", "double"]
    for query in ("seed", '"the seed"', "title:seed", f"trackid:{tracks[0].id}"):
        assert titles(library, f"mixes:{query}") == best


def test_other_terms_narrow_the_list_and_keep_its_order(library):
    assert titles(library, "mixes:seed key:minor limit:2") == ["twin", "fifth"]
    assert titles(library, "-mixes:seed title+") == ["clash", "hasty", "the seed", "unheard"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("mixes:nothing", "no track matches"),
        ("mixes:unheard", "not analysed yet"),
        ("mixes:", "needs a value"),
        ("mixes:trackid:x", "a whole number"),
        ("mixes:" * 30 + "seed", "nested only"),
    ],
)
def test_a_query_that_names_no_usable_track_is_explained(library, query, cause):
    with pytest.raises(QueryError, match=cause):
        search(library, query)
