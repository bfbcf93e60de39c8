"""Values that | joins, some of them in quotes."""

import pytest

from hookline.library.query.arguments import join_arguments
from hookline.library.query.search import search
from hookline.library.query.tokens import QueryError
from hookline.library.store.track import Entry
from tests.library.collection import add_collection


@pytest.fixture(autouse=True)
def tracks(library):
    return add_collection(library)


def initials(library, query, **options):
    return "".join(track.title[0] for track in search(library, query, **options).tracks())


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('beatles|"code monkey"', "CH"),
        ('"code monkey"|beatles', "CH"),
        ('mission|beatles|“code monkey”|"your brains"', "CRHM"),
        ('beatles|"monkey code"', "H"),
        ('title:hello|"code monkey"', "CH"),
        ("title:'code monkey'|'your brains'", "CR"),
        ('-artist:"jonathan coulton"|beyonce|ac/dc', "HM"),
        ('genre:""|folk', "RHM"),
        ('"code monkey"|beatles, mission', "CHM"),
        ('"code monkey"|beatles year:2006', "C"),
        ('beatles|"/music/Code Monkey.mp3"', "CH"),
        ('"monkey|beatles"', ""),
        ("title:hello|title:code", "CH"),
        ('title:hello|title:"code monkey"|brains', "CRH"),
        ("title:hello|title:code, mission", "CHM"),
        ('title:hello|"artist:coulton"', "H"),
    ],
)
def test_any_of_the_values_may_be_quoted(library, query, expected):
    assert initials(library, query) == expected


@pytest.mark.parametrize("query", ["genre:rock|artist:x", "abba|genre:pop", "bpm<90|bpm>130"])
def test_terms_of_different_kinds_are_not_taken_for_values(library, query):
    with pytest.raises(QueryError, match="write OR"):
        search(library, query)


def test_a_quote_that_is_still_open_is_forgiven_only_while_it_is_typed(library):
    assert initials(library, 'beatles|"', partial=True) == "H"
    assert initials(library, 'beatles|"code mo', partial=True) == "CH"
    with pytest.raises(QueryError, match="never closed"):
        search(library, 'beatles|"code mo')


def test_the_shell_may_have_taken_the_quotes_away(library):
    assert initials(library, join_arguments(["title:hello|code monkey"])) == "CH"


def test_a_track_comes_twice_only_if_one_playlist_has_it_twice(library, tracks):
    code, stop = Entry(tracks["Code Monkey"]), Entry(tracks["Don't Stop"])
    library.playlists.save("Set list", [code, stop, code])
    library.playlists.save("Other", [stop, Entry(tracks["Re: Your Brains"])])
    assert initials(library, 'playlist:"set list"') == "CDC"
    assert initials(library, 'playlist:other|"set list"') == "DRCC"
    assert initials(library, 'playlist:"set list" title+') == "CCD"
