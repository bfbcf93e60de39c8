from contextlib import closing

import numpy as np
import pytest
from tinytag import TinyTag

from hookline.cli.main import main
from hookline.library.library import Library
from hookline.library.store.track import Entry
from tests.audio import read, tone, warble, write
from tests.library.shelf import add_track


@pytest.fixture
def library(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(Library.open(home / "library.db")) as library:
        yield library


@pytest.fixture
def songs(library, tmp_path):
    """The first two have one name."""
    return [
        add_track(library, path=write(tmp_path / "music" / f"{n}.wav", tone(0.1 * n)), title=title)
        for n, title in enumerate(("Intro", "Intro", "[#1]"), 1)
    ]


@pytest.fixture
def export(library, capsys):
    def export(tracks, *words):
        library.playlists.save("Car", map(Entry, tracks), replace=True)
        return main(["playlist", "export", "Car", "stick/", *words]), capsys.readouterr().err

    return export


def listed(folder):
    lines = (folder / "Car.m3u8").read_text().splitlines()
    assert not any(line.startswith(("/", "file:")) for line in lines)
    return [folder / line for line in lines if not line.startswith("#")]


def contents(paths):
    return [path.read_bytes() for path in paths]


def test_songs_are_copied_whole_and_a_second_run_copies_what_is_new(export, songs, tmp_path):
    assert export(songs[1:])[0] == 0
    before = [path.stat().st_ino for path in listed(tmp_path / "stick")]
    status, said = export([*songs, songs[0]])
    assert (status, "copied 1 song to stick, where 2 were already" in said) == (0, True)
    copies = listed((tmp_path / "stick").rename(tmp_path / "moved"))
    assert contents(copies) == contents(song.path for song in [*songs, songs[0]])
    assert [path.stat().st_ino for path in copies[1:3]] == before


def test_only_force_replaces_a_changed_copy_or_shortens_the_playlist(export, songs, tmp_path):
    export(songs)
    first, *_ = copies = listed(tmp_path / "stick")
    first.write_bytes(b"mine")
    status, said = export(songs[:2])
    assert (status, said.count("--force replaces it")) == (1, 2)
    assert (first.read_bytes(), listed(tmp_path / "stick")) == (b"mine", copies)
    assert export(songs[:2], "--force")[0] == 0
    assert contents(listed(tmp_path / "stick")) == contents(song.path for song in songs[:2])


def test_not_even_force_replaces_other_music_of_the_same_name(export, songs, tmp_path):
    own = write(tmp_path / "stick" / "Intro.wav", tone(1))
    before = own.read_bytes()
    assert export(songs[:1], "--force")[0] == 0
    assert (own.read_bytes(), listed(own.parent)) == (before, [own.with_name("Intro (2).wav")])


def test_a_missing_song_is_named_and_the_rest_copied(export, songs, tmp_path):
    songs[0].path.unlink()
    status, said = export(songs)
    assert (status, f"{songs[0].path} is missing" in said) == (1, True)
    assert contents(listed(tmp_path / "stick")) == contents(song.path for song in songs[1:])


def test_an_empty_playlist_makes_no_folder(export, tmp_path):
    assert export([]) == (1, "hookline: 'Car' has no tracks, so there is nothing to copy\n")
    assert not (tmp_path / "stick").exists()


def test_a_track_of_a_cue_sheet_is_cut_out_once(export, library, tmp_path):
    album = write(tmp_path / "music" / "live.wav", warble(3, 1))
    track = add_track(library, path=album, title="Two", album="Live", start=1.0, end=2.0)
    assert export([track])[0] == 0
    (copy,) = listed(tmp_path / "stick")
    np.testing.assert_allclose(read(copy), read(album, 1, 2), atol=1e-4)
    assert (TinyTag.get(copy).title, TinyTag.get(copy).album) == ("Two", "Live")
    assert "copied 0 songs" in export([track])[1]
