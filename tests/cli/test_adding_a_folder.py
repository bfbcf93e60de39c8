from contextlib import ExitStack
from unittest.mock import Mock

from hookline.cli.context import Context, Home
from hookline.cli.session.folders import add_folder
from hookline.cli.session.wiring import open_session
from hookline.library.loading import load_paths
from tests import audio


def test_a_folder_named_on_the_screen_takes_over_from_the_demos_but_not_from_music(tmp_path):
    context = Context(Home.locate())
    demo = audio.write(context.home.demos / "demo.wav", audio.tone(20))
    for hertz, name in ((300, "mine"), (500, "more")):
        audio.write(tmp_path / name / f"{name}.wav", audio.tone(20, hertz))
    with ExitStack() as stack:
        stack.callback(context.close)
        session = open_session(stack, context, "null")
        session.display = Mock()
        session.play(load_paths(session.library, [demo]).entries)
        session.player.pause()
        for name in ("mine", "more"):
            add_folder(session, context.home, (tmp_path / name).resolve())
            assert [track.title for track in session.player.state.queue] == ["mine"]
        assert {track.title for track in session.library.tracks.all()} == {"mine", "more"}
        assert len(session.library.folders.all()) == 2
