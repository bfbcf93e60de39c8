import random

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


def test_any_run_of_edits_is_stored_as_it_was_made(library):
    rng, ids = random.Random(0), [add_track(library).id for _ in range(3)]
    rows = []
    for _ in range(200):
        first = rng.randint(0, len(rows))
        new = [(rng.choice(ids), rng.choice((None, 8.0)), None, None) for _ in range(3)]
        rows[first : first + rng.randrange(3)] = new[: rng.randrange(4)]
        library.playlists.revise("mine", rows, "previews")
        assert library.playlists.rows("mine") == rows


def test_an_edit_writes_only_the_rows_that_changed(library):
    track = add_track(library)
    rows = [(track.id, float(start), None, None) for start in range(500)]
    swapped = [rows[1], rows[0], *rows[2:]]
    library.playlists.revise("mine", rows)
    for edited in (swapped, swapped[:9] + swapped[10:], swapped, [*swapped, rows[0]]):
        with library.database.write() as db:
            before = db.total_changes
            library.playlists.revise("mine", edited)
            assert db.total_changes - before <= 6
        assert library.playlists.rows("mine") == edited
