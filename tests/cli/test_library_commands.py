import logging
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from hookline.cli.log import start_log
from hookline.cli.main import main
from tests.library.fixtures.make import HERE as FIXTURES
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


@pytest.mark.parametrize("empty", ["", " "])
@pytest.mark.parametrize(
    "words",
    [
        "forget",
        "forget --missing",
        "playlist remove mine",
        "playlist remove mine band",
        "playlist save mine --force --fixed",
        "playlist delete",
    ],
)
def test_a_command_that_removes_refuses_an_empty_argument(call, music, monkeypatch, words, empty):
    call("playlist", "add", "mine", "band")
    monkeypatch.chdir(music)
    status, _, err = call(*words.split(), empty)
    assert (status, "empty" in err, titles(call, "mine")) == (2, True, ["One", "Two"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs modes")
def test_only_their_owner_can_read_the_files_that_hold_a_history(call, home, tmp_path):
    def modes():
        return {file.name: file.stat().st_mode & 0o777 for file in home.iterdir()}

    shutil.copy(FIXTURES / "version-2.sqlite", home / "library.db")
    old = ["library.db", "library.db.v1.bak", "hookline.log", "hookline.log.1", "saved.json"]
    for name in (*old, "library.db.copying-1-2", "library.db.copying-1-2-journal"):
        (home / name).touch()
        (home / name).chmod(0o644)
    assert call("backup", home / "saved.json", "--force")[0] == 0
    assert modes() == dict.fromkeys([*old, "library.db.v2.bak"], 0o600)
    shutil.rmtree(home)
    stop_log = start_log(home / "hookline.log")
    logging.getLogger(__name__).error("a line")
    stop_log()
    call("backup", home / "new.json")
    assert modes() == dict.fromkeys(["library.db", "hookline.log", "new.json"], 0o600)


def test_a_listed_hidden_track_is_backed_up_and_restored(call, tmp_path, monkeypatch):
    noise_file(tmp_path / "disc.wav", seconds=6)
    tracks = "TRACK 01 AUDIO\nINDEX 01 00:04:00\nTRACK 02 AUDIO\nINDEX 01 00:05:00\n"
    (tmp_path / "disc.cue").write_text(f'FILE "disc.wav" WAVE\n{tracks}')
    call("scan", tmp_path)
    call("playlist", "save", "mine", "--fixed", "path:disc")
    assert call("backup", tmp_path / "saved.json")[0] == 0
    monkeypatch.setenv("HOOKLINE_HOME", str(tmp_path / ".new"))
    assert call("restore", tmp_path / "saved.json")[0] == 0
    assert titles(call, "mine") == ["Before track 1", "Track 1", "Track 2"]


def test_a_sqlite_that_is_too_old_is_named(call, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    status, _, err = call("list")
    assert (status, "needs 3.32 or newer" in err) == (1, True)


@pytest.mark.parametrize("nothing", ["", '""', "-"])
def test_a_query_that_says_nothing_does_not_empty_a_playlist(call, music, nothing):
    call("scan", music)
    call("playlist", "add", "Fixed", "band")
    listed = call("playlist", "show", "Fixed")
    assert listed[1] and call("playlist", "remove", "Fixed", nothing)[0] == 2
    assert call("playlist", "show", "Fixed") == listed


def test_commands_try_the_lyrics_unless_they_would_remove_or_overwrite(call, music):
    (music / "Band - Two.lrc").write_text("[00:00.10]Mind the marrow")
    (labels := music / "labels.txt").write_text("0\t0.2\tchorus\n")
    call("scan")
    status, out, err = call("list", "the", "marrow")
    assert (status, out.split()[0]) == (0, "Two") and out.endswith("0:00 Mind the marrow\n")
    assert err == 'hookline: no tags match, so these are the tracks of lyrics:"the marrow"\n'
    assert call("playlist", "add", "Fixed", "marrow")[0] == 0
    assert call("playlist", "remove", "Fixed", "marrow")[0] == 1
    assert call("import", labels, "marrow")[0] == 1
    assert call("analyze", "--force", "marrow")[2] == "hookline: no tracks match the query\n"
    assert call("playlist", "save", "Live", "marrow")[0] == 0
    noise_file(music / "Marrow.wav", 5)
    call("scan")
    assert titles(call, "Fixed") == titles(call, "Live") == ["Two"]
