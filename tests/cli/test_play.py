import os
import wave

import numpy as np
import pytest

from hookline.cli.context import Context, Home
from hookline.cli.main import main
from hookline.cli.session.demos import demo_entries, retire_demos, wants_demos
from hookline.library.store.track import Entry
from tests import audio


@pytest.fixture(autouse=True)
def no_desktop(monkeypatch):
    """The media keys of the desktop that the tests run on are left alone."""
    monkeypatch.setattr("hookline.cli.session.remote.bus_address", lambda: None)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("gone.mp3", "gone.mp3 does not exist"),
        ("scna", "did you mean `hookline scan`?"),
        ("page.mp3", "page.mp3"),
        ("empty.m3u", "empty.m3u"),
        ("x" * 300, "can't be read"),
    ],
)
def test_a_path_that_cannot_be_played_gets_one_line(name, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "page.mp3").write_text("<html>Not found</html>")
    (tmp_path / "empty.m3u").write_text("#EXTM3U\n")
    assert main([name, "--output", "null"]) == 1
    said = capsys.readouterr().err
    assert message in said
    assert said.count("\n") == 1


@pytest.mark.parametrize("command", ["play", "analyze", "list"])
def test_a_home_that_cannot_be_written_gets_one_line(command, tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HOOKLINE_HOME", str(tmp_path / "file" / "home"))
    assert main([command]) == 1
    said = capsys.readouterr().err
    assert "library.db" in said
    assert said.count("\n") == 1


def test_without_a_terminal_the_files_play_through_and_the_missing_one_is_named(tmp_path, capsys):
    paths = [tmp_path / f"{hertz}.wav" for hertz in (300, 900)]
    for path in paths:
        audio.write(path, audio.tone(0.5, int(path.stem)))
    heard = tmp_path / "heard.wav"
    assert main([*map(str, paths), str(tmp_path / "gone"), f"--output=wav:{heard}"]) == 1
    assert "gone does not exist" in capsys.readouterr().err
    with wave.open(os.fspath(heard)) as recording:
        left = np.frombuffer(recording.readframes(10**8), np.int16)[::2]
    left = left[left != 0]
    rises = np.count_nonzero(np.diff(np.sign(left)) > 0)
    assert rises == pytest.approx(0.5 * 300 + 0.5 * 900, abs=8)


def test_without_unix_sockets_it_still_plays_and_ctl_says_why_not(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("hookline.player.remote.channel.socket", object())
    audio.write(tmp_path / "song.wav", audio.tone(0.1))
    assert main([str(tmp_path / "song.wav"), "--output", "null"]) == 0
    assert main(["ctl", "pause"]) == 1
    assert "needs Unix sockets" in capsys.readouterr().err


def test_demo_songs_fill_an_empty_library_and_leave_unless_in_a_playlist(tmp_path, monkeypatch):
    def quick_demos(folder):
        folder.mkdir(exist_ok=True)
        for hertz in (300, 400):
            audio.write(folder / f"demo{hertz}.wav", audio.tone(0.1, hertz))
        return sorted(folder.iterdir())

    monkeypatch.setattr("hookline.player.demos.demo_songs", quick_demos)
    context = Context(Home.locate())
    library = context.library
    assert wants_demos(context)
    first, _ = demo_entries(library, context.home)
    retire_demos(library, context.home)
    assert wants_demos(context)
    assert library.tracks.count() == 2
    library.playlists.append("Kept", [Entry(first.track)])
    audio.write(tmp_path / "mine.wav", audio.tone(0.1))
    library.scanner.scan([tmp_path])
    retire_demos(library, context.home)
    assert {track.path.stem for track in library.tracks.all()} == {"demo300", "mine"}
    assert not wants_demos(context)
    context.close()
