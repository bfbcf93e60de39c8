import pytest

from hookline.library.query.browse import browse
from hookline.library.query.search import search
from tests.library.collection import add_collection
from tests.library.shelf import add_track


@pytest.fixture(autouse=True)
def tracks(library):
    add_collection(library)
    for disc, artist in enumerate(('The "Quoted"', "Jonathan Coulton"), 1):
        path = f"/music/Hits/CD {disc}/a.mp3"
        add_track(library, path=path, title="A", artist=artist, album="Hits", disc=disc)
    library.playlists.save_query("Slow, sad", "bpm<90")


def test_an_artist_is_listed_once_also_if_a_track_has_two(library):
    assert [(shelf.name, shelf.tracks) for shelf in browse(library, "artist")] == [
        ("AC/DC", 1), ("Beyoncé", 1), ("Jay-Z", 1), ("Jonathan Coulton", 3),
        ("The Beatles", 1), ("Various artists", 2), ("東京事変", 1),
    ]  # fmt: skip


def test_a_compilation_on_two_discs_is_one_album(library):
    assert [(s.name, s.detail, s.tracks) for s in browse(library, "album")] == [
        ("Hits", "Various artists", 2),
        ("Thing a Week", "Jonathan Coulton · 2006", 2),
    ]


@pytest.mark.parametrize("kind", ["artist", "album", "genre", "folder", "playlist"])
def test_each_entry_opens_as_many_tracks_as_it_says(library, kind):
    shelves = browse(library, kind)
    assert shelves and [len(search(library, s.query)) for s in shelves] == [
        s.tracks for s in shelves
    ]
