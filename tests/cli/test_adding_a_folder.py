from contextlib import ExitStack
from unittest.mock import Mock

import pytest

from hookline.cli.context import Context, Home
from hookline.cli.session.folders import add_folder, add_folders, tend_folders
from hookline.cli.session.wiring import open_session
from hookline.library.loader import load_paths
from hookline.library.scanning import scan, walker, watcher
from tests import audio
from tests.manual_device import ManualDevice


def test_a_folder_named_on_the_screen_takes_over_from_the_demos_but_not_from_music(tmp_path):
    context = Context(Home.locate())
    demo = audio.write(context.home.demos / "demo.wav", audio.tone(20))
    for hertz, name in ((300, "mine"), (500, "more")):
        audio.write(tmp_path / name / f"{name}.wav", audio.tone(20, hertz))
    with ExitStack() as stack:
        stack.callback(context.close)
        session = open_session(stack, context, ManualDevice())
        session.display = Mock()
        session.play(load_paths(session.library, [demo]).entries)
        session.player.pause()
        for name in ("mine", "more"):
            add_folder(session, (tmp_path / name).resolve())
            assert [
                track.title for track in session.library.tracks.get_many(session.player.state.queue)
            ] == ["mine"]
        assert {track.title for track in session.library.tracks.all()} == {"mine", "more"}
        assert len(session.library.folders.all()) == 2


@pytest.mark.parametrize("named", [0, 1])
def test_the_players_start_looks_through_each_folder_once(tmp_path, monkeypatch, named):
    context, walked = Context(Home.locate()), []
    roots = [audio.write(tmp_path.resolve() / n / "a.wav", audio.tone(1)).parent for n in "ab"]
    context.library.scanner.scan(roots)

    def walk(folders, report):
        walked.extend(folders := list(folders))
        return walker.walk(folders, report)

    def file_events(*_):
        assert not walked, "what changes between a scan and the watch would be missed"
        yield from ([], [])
        session.ending.set()

    monkeypatch.setattr(scan, "walk", walk)
    monkeypatch.setattr(watcher, "file_events", file_events)
    monkeypatch.setattr("hookline.cli.session.folders.HEAD_START", 0)
    with ExitStack() as stack:
        stack.callback(context.close)
        session = open_session(stack, context, ManualDevice())
        session.display = Mock()
        tend_folders(session, roots[:named], play=False)
    assert walked == roots


@pytest.mark.parametrize("running", [False, True])
def test_a_flac_takes_the_place_of_its_mp3_in_the_queue(tmp_path, running):
    context, music = Context(Home.locate()), tmp_path.resolve() / "music"

    def write(suffix):
        songs = ((name, audio.tone(2, hertz)) for name, hertz in (("a", 300), ("b", 500)))
        return [audio.write(music / f"{n}{suffix}", s, title=n, artist="V") for n, s in songs]

    mp3s, library = write(".mp3"), context.library
    library.scanner.scan([music])
    a, b = library.tracks.ids()
    library.state.set("player", {"queue": [a, b, a], "index": 1, "position": 1.0})
    flacs = write(".flac")
    for path in mp3s:
        path.unlink()
    if not running:
        library.scanner.scan()
    with ExitStack() as stack:
        stack.callback(context.close)
        session = open_session(stack, context, ManualDevice())
        session.display = Mock()
        if running:
            add_folders(session, [music], play=False)
        state = session.player.state
        assert [track.path for track in session.library.tracks.get_many(state.queue)] == [
            *flacs,
            flacs[0],
        ]
        assert (state.track.path, state.position, state.status) == (flacs[1], 1.0, "paused")
