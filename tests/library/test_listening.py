import json
import time

import pytest

from hookline.cli.main import main
from hookline.common.errors import UsageError
from hookline.library.query.search import search
from hookline.library.removal import forget
from tests.library.music import id3, noise_file
from tests.library.shelf import add_track

DAY = 86_400


def scanned(library, path, stars=None, plays=None, **frames):
    """Scans the same audio every time, with these tags."""
    if stars:
        frames["TXXX"] = b"FMPS_RATING\0" + str(stars / 5).encode()
    if plays:
        frames["PCNT"] = plays.to_bytes(3)  # after the byte that id3() puts first
    path.write_bytes(id3(TIT2=b"Song", **frames) + noise_file(path).read_bytes())
    library.scanner.scan([path.parent])
    return library.tracks.at(path)[0]


def test_listening_data_outlives_a_move_with_new_tags_and_even_being_forgotten(library, music):
    track = scanned(library, music / "a.wav")
    library.listening.rate([track.id], 5)
    library.listening.mark([track.id], "reject")
    library.listening.set_chart(track.id, capo=3, transposition=-2)
    library.listening.record(track.id, when=1000)
    for name, forgotten in (("b.wav", False), ("c.wav", True)):
        track.path.unlink()
        forget(library, [track] * forgotten)
        track = scanned(library, music / name, TPE1=name.encode())
        assert (track.rating, track.mark, track.capo, track.transposition) == (5, "reject", 3, -2)
        assert (track.plays, library.listening.history()) == (1, [(track, 1000, False)])


def test_tags_give_ratings_and_counts_until_we_have_our_own(library, music):
    def seen(stars, plays):
        track = scanned(library, music / "a.wav", stars, plays, TALB=b"x" * plays)
        return track.rating, track.plays

    assert [seen(3, 7), seen(4, 9)] == [(3, 7), (4, 9)]
    track = library.tracks.all()[0]
    library.listening.rate([track.id], None)
    library.listening.record(track.id)
    assert seen(5, 20) == (None, 10)


def test_history_comes_newest_first_and_a_skip_is_no_play(library):
    one, two = (add_track(library, title=title) for title in "ab")
    for track, skipped, when in (
        (one, False, 20),
        (two, False, 15),
        (one, True, 30),
        (one, False, 10),
    ):
        library.listening.record(track.id, skipped, when)
    history = [(each.track.title, each.time, each.skipped) for each in library.listening.history(3)]
    assert history == [("a", 30, True), ("a", 20, False), ("b", 15, False)]
    one = library.tracks.get(one.id)
    assert (one.plays, one.skips, one.last_played) == (2, 1, 20)


@pytest.mark.parametrize("stars", [-1, 6, 2.5])
def test_a_rating_out_of_range_is_refused(library, stars):
    with pytest.raises(UsageError, match="from 0 to 5"):
        library.listening.rate([add_track(library).id], stars)


def test_listening_data_is_searched_and_sorted_as_soon_as_it_is_stored(library):
    def found(query):
        return "".join(track.title for track in search(library, query).tracks())

    a, b, c, d = (add_track(library, title=title).id for title in "abcd")
    assert found("rating>=0 , plays>0 , mark:keep , previewed:yes") == ""
    for track, stars in ((a, 4), (b, 5), (c, 4), (d, 0)):
        library.listening.rate([track], stars)
    for track, days in ((a, 90), (b, 2), (b, 100)):
        library.listening.record(track, when=time.time() - days * DAY)
    library.listening.record(d, skipped=True)
    library.listening.mark([a, b], "keep")
    library.listening.mark([b], "reject")
    library.listening.set_previewed([c])
    expected = {
        "rating>=4 -played:-1m..": "ac", "rating:0": "d", "rating-": "bacd", "has:rating": "abcd",
        "plays:2": "b", "sort:-plays": "bacd", "skips>0": "d", "played:no": "cd", "played+": "abcd",
        "mark:keep": "a", "mark:reject": "b", "mark:none": "cd", "previewed:no": "abd",
    }  # fmt: skip
    assert {query: found(query) for query in expected} == expected


def test_json_has_the_rating_the_plays_and_the_last_play(library, capsys):
    one, _ = (add_track(library, title=title) for title in "ab")
    library.listening.rate([one.id], 0)
    library.listening.record(one.id, when=1_700_000_000)
    assert main(["list", "--json"]) == 0
    lines = map(json.loads, capsys.readouterr().out.splitlines())
    assert [(line["rating"], line["plays"], line["last_played"]) for line in lines] == [
        (0, 1, "2023-11-14T22:13:20Z"),
        (None, 0, None),
    ]


def test_history_names_the_copy_that_was_played_while_it_is_there(library, music):
    for name in ("album.wav", "compilation.wav"):
        noise_file(music / name, 1, 0.01)
    library.scanner.scan([music])
    album, compilation = library.tracks.all()
    library.listening.record(compilation.id)
    assert [each.track.id for each in library.listening.history()] == [compilation.id]
    compilation.path.unlink()
    library.scanner.scan()
    assert [each.track.id for each in library.listening.history()] == [album.id]
