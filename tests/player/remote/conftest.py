import threading
from types import SimpleNamespace

import pytest

from hookline.library.store.track import Track
from hookline.player.playback.player import Player
from tests import audio
from tests.manual_device import ManualDevice
from tests.songs import made_up_analysis

FORM = (("intro", 1), ("verse", 2), ("chorus", 2), ("verse", 1), ("chorus", 1))  # 6 s and 12 s


@pytest.fixture(scope="session")
def song_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("remote") / "a song #1.wav"
    audio.write(path, audio.tone(14))
    return path


@pytest.fixture
def make_rig(song_file):
    """Make a playing Player with two tracks, whose time stands still."""
    players = []

    def make(title="First"):
        output, analysis, rows = ManualDevice(), made_up_analysis(FORM), {}
        players.append(player := Player(output, lambda track: analysis, rows.get))
        rows[1] = Track(1, song_file, title, "The Examples", "Samples", number=3, duration=14.0)
        rows[2] = Track(2, song_file, "Second", duration=14.0)
        player.play([1, 2])
        output.advance(0)
        return SimpleNamespace(player=player, output=output, rows=rows, quit=threading.Event())

    yield make
    for player in players:
        player.close()
