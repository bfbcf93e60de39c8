import pytest

from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.library.files.lrc import parse_lyrics
from hookline.library.query.search import search
from hookline.library.statistics.report import statistics
from hookline.library.store import tracks
from hookline.library.store.lyrics import line_with, store_lyrics
from tests.library.shelf import add_track

WORDS = {
    "Timed": "[Verse 1]\n[00:02.00]Gravel in my slipper,\n[00:06.00]pepper in my tea\n"
    "[Chorus]\n[00:12.00]Mind the marrow, don't you mind",
    "Plain": "A thimble full of gravel\nA teacup full of rain",
    "Marrow": "",
}


@pytest.fixture(autouse=True)
def songs(library):
    for year, (title, words) in enumerate(WORDS.items(), 2001):
        track = add_track(library, title=title, year=year, duration=60)
        with library.database.write() as db:
            store_lyrics(db, track.id, parse_lyrics(words))


def found(library, query, **how):
    results = search(library, query, **how)
    return [(r.track.title, r.sung and r.sung.text, results.start_of(r.track.id)) for r in results]


@pytest.mark.parametrize(
    "query", ["pepper", "PEPPER in my", "in my tea", '"my tea"', "lyrics:pepp", "pepper|salt"]
)
def test_words_that_no_tags_have_find_their_line_and_start_just_before_it(library, query):
    assert found(library, query) == [("Timed", "pepper in my tea", 5.6)]


def test_a_phrase_may_cross_lines_and_have_punctuation(library):
    assert found(library, "slipper, pepper") == [("Timed", "Gravel in my slipper,", 1.6)]
    assert found(library, "the marrow, dont you")[0][2] == 11.6


@pytest.mark.parametrize(
    ("phrases", "line"),
    [(["b c d eee"], "a b"), (["eee", "c"], "c"), (["d eee"], "d"), (["b d"], None), (["?"], None)],
)
def test_the_line_is_the_first_in_which_a_phrase_begins(phrases, line):
    texts = ("one two three", "a b", "", "c", "…", "d", "eeee", "c")
    found = line_with(Lyrics(tuple(Line(0.0, text) for text in texts)), phrases)
    assert (found and found.text) == line


def test_an_untimed_line_is_shown_but_gives_no_start(library):
    assert found(library, "teacup") == [("Plain", "A teacup full of rain", None)]


def test_a_match_in_the_tags_keeps_the_lyrics_out_even_if_its_file_is_missing(library):
    assert found(library, "marrow") == [("Marrow", None, None)]
    with library.database.write() as db:
        tracks.mark_missing(db, search(library, "marrow").ids)
    assert found(library, "marrow", playable=True) == []


def test_the_other_terms_still_count_and_the_query_says_what_was_run(library):
    results = search(library, "year > 2000 gravel -timed title-")
    assert results.query == "year > 2000 lyrics:gravel -timed title-"
    assert [row.track.title for row in results] == ["Plain"]
    assert statistics(library, "gravel").tracks == 2


@pytest.mark.parametrize("query", ["chorus", "verse 1", "lyrics:chorus", "gravel tea", "?!"])
def test_tags_of_stanzas_and_words_that_are_not_in_a_row_find_nothing(library, query):
    assert (found(library, query), search(library, query).query) == ([], query)


def test_the_list_stays_while_the_next_word_is_begun(library):
    typed = "gravel in my slipper"
    assert all(found(library, typed[:n], partial=True) for n in range(3, len(typed)))


def test_a_saved_query_never_turns_to_the_lyrics(library):
    library.playlists.save_query("Waiting", "gravel")
    assert library.playlists.entries("Waiting") == []
