import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from hookline.cli.main import main
from tests.library.music import noise_file


@pytest.fixture
def call(capsys):
    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def music(tmp_path, call):
    folder = tmp_path.resolve() / "music"
    for seed, name in enumerate(["Band - One", "Band - Two", "Choir - Three"]):
        noise_file(folder / f"{name}.wav", seed)
    assert call("scan", folder) == (0, "3 tracks: 3 new\n", "")
    return folder


def titles(call, name):
    return [line.split("\t")[1] for line in call("playlist", "show", name)[1].splitlines()]


def test_scan_names_what_it_passes_over_and_still_succeeds(call, music):
    (music / "tune.mid").write_bytes(b"MThd\0\0\0\6")
    (music / "lost.mp3").symlink_to(music / "gone.mp3")
    status, _, err = call("scan", music)
    assert (status, len(err.splitlines())) == (0, 2)
    (music / "empty.mp3").touch()
    assert call("scan")[0] == 1


def test_scan_names_each_bad_input_in_a_line_and_does_the_rest(call, music):
    noise_file(music / "Four.wav", 4)
    (music / "page.mp3").write_text("<html>")
    assert call("scan", music / "nowhere", music) == (
        1,
        "4 tracks: 1 new\n",
        f"hookline: {music}/page.mp3 is a web page, not audio\n"
        f"hookline: {music}/nowhere does not exist\n",
    )


def test_a_mistyped_folder_in_the_settings_is_named(call, music, home):
    (home / "settings.toml").write_text('[library]\nfolders = ["Muisc"]')
    status, _, err = call("scan")
    assert (status, f"{home}/Muisc does not exist" in err) == (1, True)


def test_playlists_are_made_changed_exported_and_imported(call, music, tmp_path):
    assert call("playlist", "save", "Live", "-artist:choir") == (0, "Live: 2 tracks\n", "")
    assert call("playlist", "save", "Live", "one")[0] == 1
    call("playlist", "add", "Mine", "three")
    call("playlist", "add", "Mine", "artist:band")
    call("playlist", "remove", "Mine", "one")
    assert call("playlist", "export", "Mine", tmp_path / "Trip.xspf")[0] == 0
    assert call("playlist", "export", "Mine", tmp_path / "Trip.doc")[0] == 2
    assert call("playlist", "import", tmp_path / "Trip.xspf") == (0, "Trip: 2 tracks\n", "")
    call("playlist", "rename", "Trip", "Tour")
    call("playlist", "delete", "Mine")
    assert call("playlist")[1] == "Live\tquery: -artist:choir\nTour\t2 tracks\n"
    assert titles(call, "Tour") == ["Three", "Two"]
    assert "no playlist called 'Mine'" in call("playlist", "show", "Mine")[2]


def test_a_backup_restores_into_a_new_home(call, music, tmp_path, monkeypatch):
    call("playlist", "save", "Mine", "--fixed", "band")
    assert call("backup", tmp_path / "saved.json")[0] == 0
    assert call("backup", tmp_path / "saved.json")[0] == 1
    assert call("backup")[1] == (tmp_path / "saved.json").read_text()
    monkeypatch.setenv("HOOKLINE_HOME", str(tmp_path / "new home"))
    assert call("restore", tmp_path / "saved.json")[0] == 0
    assert "already has" in call("restore", tmp_path / "saved.json")[1]
    assert call("scan")[1] == "3 tracks: 1 new\n"
    assert titles(call, "Mine") == ["One", "Two"]


def test_forget_takes_only_what_it_is_asked_to(call, music):
    assert call("forget")[0] == 2
    (music / "Band - One.wav").unlink()
    assert call("forget", "--missing", "--dry-run")[1] == f"{music}/Band - One.wav\n"
    assert call("forget", "--missing")[1] == "forgot 1 track\n"
    shutil.rmtree(music)
    _, out, err = call("forget", "--missing")
    assert (out, "may just not be mounted" in err) == ("forgot 0 tracks\n", True)
    assert call("forget", music)[1] == "forgot 2 tracks\n"
    assert "is not in the library" in call("forget", music)[2]


def test_damage_that_sqlite_cannot_see_gets_one_line_and_a_log(music, home):
    with closing(sqlite3.connect(home / "library.db")) as connection, connection:
        connection.execute("UPDATE folders SET path = 7")
    result = subprocess.run([sys.executable, "-m", "hookline.cli", "scan"], capture_output=True)
    assert (result.returncode, result.stderr.count(b"\n")) == (1, 1)
    assert b"something went wrong" in result.stderr
    assert "Traceback" in (home / "hookline.log").read_text()
