"""The album rule, through all that shows or plays albums."""

import random
from dataclasses import replace

import pytest

from hookline.analysis.result import Loudness
from hookline.library.loader import load_paths
from hookline.library.query.browse import browse
from hookline.library.query.search import search
from hookline.library.removal import forget
from hookline.library.store import index
from tests.library.music import id3, noise_file
from tests.library.shelf import add_track, analyse
from tests.songs import made_up_analysis


def add(library, folder, *tracks, **shared):
    """Each track is its title, its number and any tags of its own."""
    return [
        add_track(
            library, path=f"/music/{folder}/{title}.mp3", title=title, number=number,
            **{"album": "Hits", "artist": "Ann", **shared, **dict(*own)},
        )
        for title, number, *own in tracks
    ]  # fmt: skip


def albums(library, *arguments, **options):
    shelves = browse(library, "album", *arguments, **options)
    return [
        (s.detail, "".join(t.title for t in search(library, s.query).tracks())) for s in shelves
    ]


SINGERS = [("b", 1, {"artist": "Zed"}), ("c", 2, {"artist": "Ann"}), ("a", 3, {"artist": "Moe"})]
CASES = {
    "a compilation without the flag": (
        [("x", SINGERS, {})], [("Various artists", "bca")]),
    "a flagged compilation, filed by singer": (
        [(title, [(title, *rest)], {"compilation": True}) for title, *rest in SINGERS],
        [("Various artists", "bca")]),
    "a guest on one track": (
        [("x", [("a", 1), ("b", 2, {"artist": "Ann feat. Moe"})], {})], [("Ann", "ab")]),
    "one name, two years, two folders": (
        [("x", [("a", 1), ("b", 2)], {"year": 2008}), ("y", [("c", 1), ("d", 2)], {"year": 1994})],
        [("Ann · 1994", "cd"), ("Ann · 2008", "ab")]),
    "one name, two years, one folder": (
        [("x", [("a", 1), ("c", 2)], {"year": 2008}), ("x", [("b", 1), ("d", 2)], {"year": 1994})],
        [("Ann · 1994", "bd"), ("Ann · 2008", "ac")]),
    "a few tracks each of two artists' albums in one folder": (
        [("x", [("a", 1), ("b", 2), ("c", 3)], {"year": 1990}),
         ("x", [("d", 5), ("e", 6)], {"artist": "Moe", "year": 2001})],
        [("Ann · 1990", "abc"), ("Moe · 2001", "de")]),
    "the same, with numbers that happen to run on": (
        [("x", [("a", 1), ("b", 2)], {"year": 1990}),
         ("x", [("c", 3), ("d", 4)], {"artist": "Moe", "year": 2001})],
        [("Ann · 1990", "ab"), ("Moe · 2001", "cd")]),
    "the same, without years": (
        [("x", [("a", 2), ("b", 7)], {}), ("x", [("c", 4)], {"artist": "Moe"})],
        [("Ann", "ab"), ("Moe", "c")]),
    "the same, by one album artist in two years": (
        [("x", [("a", 1), ("b", 2)], {"year": 1990, "album_artist": "Ann"}),
         ("x", [("c", 5), ("d", 6)], {"year": 2001, "album_artist": "Ann"})],
        [("Ann · 1990", "ab"), ("Ann · 2001", "cd")]),
    "bonus tracks of a later year, and a track that was deleted": (
        [("x", [("a", 1), ("b", 3)], {"year": 1990}), ("x", [("c", 4), ("d", 5)], {"year": 2001})],
        [("Ann · 1990", "abcd")]),
    "a bonus disc of a later year": (
        [("x/CD1", [("a", 1), ("b", 2)], {"year": 1990}), ("x/CD2", [("c", 4)], {"year": 2001})],
        [("Ann · 1990", "abc")]),
    "two bands that share a record": (
        [("x", [("a", 1), ("b", 2)], {"year": 1990}),
         ("x", [("c", 3), ("d", 4)], {"artist": "Moe", "year": 1990})],
        [("Various artists · 1990", "abcd")]),
    "a few tracks of a compilation without the flag": (
        [("x", [(title, 3 * number, tags) for title, number, tags in SINGERS], {})],
        [("Various artists", "bca")]),
    "a few tracks, of which one is a duet and one has no year": (
        [("x", [("a", 1), ("b", 4, {"artist": "Ann & Moe"}), ("c", 7, {"year": None})],
          {"year": 1990})],
        [("Ann · 1990", "abc")]),
    "one name, two artists": (
        [("x", [("a", 1)], {}), ("y", [("b", 2)], {"artist": "Moe"})],
        [("Ann", "a"), ("Moe", "b")]),
    "discs in subfolders, without disc tags": (
        [("x/Disc 2 Dawn", [("a", 1), ("b", 2)], {}), ("x/Disc 1 Dusk", [("d", 1), ("c", 2)], {})],
        [("Ann", "dcab")]),
    "discs spelt out": (
        [("x/Disc Two", [("a", 1), ("b", 2)], {}), ("x/Disc Three", [("d", 1), ("c", 2)], {})],
        [("Ann", "abdc")]),
    "sides in subfolders": (
        [("x/Side B", [("a", 1), ("b", 2)], {}), ("x/Side A", [("d", 1), ("c", 2)], {})],
        [("Ann", "dcab")]),
    "discs named only in the files' names": (
        [("x", [("1-01 a", 1), ("1-02 b", 2), ("201-c", 1), ("2.02 d", 2)], {})],
        [("Ann", "1-01 a1-02 b201-c2.02 d")]),
    "discs named in the album tag": (
        [("x", [("a", 1)], {"album": "Hits (CD 2)"}), ("y", [("b", 1)], {"album": "Hits (CD 1)"})],
        [("Ann", "ba")]),
    "sides of a record": (
        [("x", [("d", 1), ("b", 2)], {"side": "A"}), ("x", [("c", 1), ("a", 2)], {"side": "B"})],
        [("Ann", "dbca")]),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_the_rule_gives_the_same_albums_in_whatever_order_tracks_arrive(library, case):
    folders, expected = CASES[case]
    arrivals = [(folder, track, tags) for folder, tracks, tags in folders for track in tracks]
    for seed in range(3):
        forget(library, library.tracks.all())
        for folder, track, tags in random.Random(seed).sample(arrivals, len(arrivals)):
            add(library, folder, track, **tags)
        assert albums(library) == expected


def test_an_album_follows_its_tracks_as_they_are_retagged_and_forgotten(library):
    zed, ann, moe = add(library, "x", *SINGERS)
    with library.database.write() as db:
        db.execute("UPDATE tracks SET album = 'Solo' WHERE id = ?", [zed.id])
        index.index_tracks(db, [zed.id])
    assert albums(library) == [("Various artists", "ca"), ("Zed", "b")]
    forget(library, [ann, zed])
    assert albums(library) == [("Moe", "a")]
    assert library.albums.get(library.tracks.get(moe.id).album_id).size == 1


def test_a_folder_plays_in_album_order_whatever_its_files_are_called(library, music):
    for seed, (name, number) in enumerate({"a": b"B1", "b": b"A2", "c": b"A1"}.items()):
        path = noise_file(music / f"{name}.wav", seed)
        path.write_bytes(id3(TIT2=name.encode(), TALB=b"LP", TRCK=number) + path.read_bytes())
    assert [e.track.position for e in load_paths(library, [music]).entries] == ["A1", "A2", "B1"]


@pytest.fixture
def shelves(library):
    add(library, "v", *SINGERS, album="Mix", year=2001, added=3)
    add(library, "n", ("n", 1), ("o", 2), album="A New One", year=2020, added=1)
    add(library, "p", ("p", 1), album="The Past", album_sort="Past, The", year=1990, added=2)
    add(
        library,
        "q",
        ("q", 1),
        album="Quiet",
        artist="The Aardvarks",
        artist_sort="Aardvarks",
        added=4,
    )
    add(library, "s", ("s", None), album="")


@pytest.mark.usefixtures("shelves")
def test_guests_are_not_among_the_artists_until_they_are_searched_for(library):
    listed = [shelf.name for shelf in browse(library, "artist")]
    assert listed == ["The Aardvarks", "Ann", "Various artists"]
    assert "Zed" in [shelf.name for shelf in browse(library, "artist", "zed")]


@pytest.mark.usefixtures("shelves")
def test_an_artist_opens_on_whole_albums_by_year(library):
    ann = browse(library, "artist")[1]
    assert [titles for _, titles in albums(library, within=ann.query, order="year")] == [
        "p", "bca", "no", "s",
    ]  # fmt: skip
    assert "".join(track.title for track in search(library, ann.query).tracks()) == "pcnos"


@pytest.mark.usefixtures("shelves")
@pytest.mark.parametrize(
    ("order", "descending", "initials"),
    [
        ("name", False, "AMTQ"),
        ("artist", False, "QTAM"),
        ("year", True, "AMTQ"),
        ("added", True, "QMTA"),
    ],
)
def test_albums_sort(library, order, descending, initials):
    found = browse(library, "album", order=order, descending=descending)
    assert "".join(shelf.name[0] for shelf in found) == initials


@pytest.mark.usefixtures("shelves")
def test_searching_for_a_song_among_the_albums_gives_its_whole_album(library):
    assert albums(library, "zed") == [("Various artists · 2001", "bca")]


def test_an_albums_tag_is_the_gain_of_all_its_tracks(library):
    tracks = add(library, "x", ("a", 1, {"album_gain": -4.0, "album_peak": 0.9}), ("b", 2))
    assert [library.albums.gain(track) for track in tracks] == [(-4.0, 0.9, True)] * 2


def test_without_a_tag_an_albums_gain_is_that_of_its_mean_power(library):
    loud, quiet = add(library, "x", ("a", 1), ("b", 2))
    assert library.albums.gain(loud) is None
    analyse(library, loud.id, replace(made_up_analysis(), loudness=Loudness(-10.0, 0.8, ())))
    assert library.albums.gain(quiet) == (pytest.approx(-8.0), 0.8, False)
    analyse(library, quiet.id, replace(made_up_analysis(), loudness=Loudness(-20.0, 0.3, ())))
    # (0.1 + 0.01) / 2 is -12.6 LUFS.
    assert library.albums.gain(quiet) == (pytest.approx(-5.4, abs=0.01), 0.8, True)
