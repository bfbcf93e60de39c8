from dataclasses import replace

import pytest

from hookline.library.query import fields
from hookline.library.query.arguments import select_tracks
from hookline.library.query.search import search
from hookline.library.query.tokens import QueryError
from tests.library.shelf import add_track
from tests.songs import POP_FORM, made_up_analysis

BLUES = ("C:maj", "F:maj", "C:maj", "G:maj", "Bb:maj")
IN_D = ("D:maj", "A:maj", "B:min", "G:maj")


@pytest.fixture
def songs(library):
    """They are added from the least alike to the most, so that no order comes by itself."""
    longer = tuple((label, bars * (1 + (label == "verse"))) for label, bars in POP_FORM)
    for title, song in {
        "clip": made_up_analysis(tempo=240.0),
        "mix": replace(made_up_analysis(), kind="mix"),
        "pending": None,
        "a jam": made_up_analysis((("intro", 8), ("verse", 40)), BLUES),
        "b other chords": made_up_analysis(chords=BLUES),
        "c longer verses": made_up_analysis(longer),
        "d twin": made_up_analysis(chords=IN_D, key="D major", tempo=90.0),
        "the model": made_up_analysis(),
    }.items():
        add_track(library, song, title=title)


def titles(results):
    return [row.track.title for row in results]


@pytest.mark.parametrize(
    "term", ["like:model", "like:title:the model", "like:/music/the model.mp3"]
)
def test_songs_come_by_likeness_without_the_song_itself_clips_and_mixes(library, songs, term):
    found = titles(select_tracks(library, [term]))
    assert found == ["d twin", "c longer verses", "b other chords", "a jam"]


def test_the_order_of_sections_counts_where_their_shares_are_equal(library):
    for title, letters in (("model", "VCVCBC"), ("a far", "CBVCVC"), ("b near", "VCVBCC")):
        labels = {"V": "verse", "C": "chorus", "B": "bridge"}
        add_track(library, made_up_analysis([(labels[n], 8) for n in letters]), title=title)
    assert titles(search(library, "like:model")) == ["b near", "a far"]


def test_the_nearest_are_kept_after_the_other_terms_have_chosen(library, songs, monkeypatch):
    monkeypatch.setitem(fields.BY_NAME, "like", replace(fields.BY_NAME["like"], most=2))
    assert titles(search(library, "like:model -twin")) == ["c longer verses", "b other chords"]
    assert titles(search(library, "like:model title+")) == ["c longer verses", "d twin"]


@pytest.mark.parametrize(
    ("query", "reason"),
    [("like:/else/where.mp3", "stats --song"), ("like:pending", "not analysed yet")],
)
def test_a_song_that_cannot_be_compared_is_explained(library, songs, query, reason):
    with pytest.raises(QueryError, match=reason):
        search(library, query)
