import pytest

from hookline.common.errors import LibraryError, UsageError
from hookline.library.store.playlists import Playlist
from hookline.library.store.track import Entry
from tests.library.shelf import add_track


def test_a_playlist_keeps_its_order_repeats_and_times(library):
    one, two = add_track(library, title="One"), add_track(library, title="Two")
    entries = [Entry(two, 24.0, 40.0), Entry(one, length=20.0), Entry(two)]
    library.playlists.save("Cafe\u0301", entries[:2], "previews")
    library.playlists.append("Café", entries[2:])
    library.playlists.rename(" Café ", "'; DROP TABLE --")
    assert library.playlists.all() == [Playlist("'; DROP TABLE --", "previews", None, 3)]
    assert library.playlists.entries("'; DROP TABLE --") == entries
    assert library.playlists.remove("'; DROP TABLE --", [two.id]) == 2


def test_a_name_in_use_is_not_taken_over_unasked(library):
    entries = [Entry(add_track(library))]
    library.playlists.save("a", entries)
    library.playlists.save("b", [])
    with pytest.raises(LibraryError, match="already a playlist called 'a'"):
        library.playlists.save("a", [])
    with pytest.raises(LibraryError, match="already a playlist called 'a'"):
        library.playlists.rename("b", "a")
    with pytest.raises(UsageError, match="needs a name"):
        library.playlists.save(" ", [])
    assert library.playlists.entries("a") == entries


def test_a_saved_query_stays_current(library):
    library.playlists.save_query("Nineties", "year:1990..1999")
    add_track(library, title="Late", year=2005)
    track = add_track(library, title="Right", year=1994)
    assert library.playlists.entries("Nineties") == [Entry(track)]
    with pytest.raises(LibraryError, match="is a saved query"):
        library.playlists.append("Nineties", [Entry(track)])
    with pytest.raises(UsageError):
        library.playlists.save_query("Wrong", "bpm:fast")


def test_the_players_state_is_there_after_a_restart(library):
    library.state.set("player", {"queue": [3, 1], "position": 61.2})
    library.close()
    assert library.state.get("player") == {"queue": [3, 1], "position": 61.2}
    assert library.state.get("screen", "library") == "library"
