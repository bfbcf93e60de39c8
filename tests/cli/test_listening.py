"""A running player and its library: plays, skips, ratings and album gain."""

import json
import socket
import sqlite3
from contextlib import ExitStack, closing

import numpy as np
import pytest

from hookline.cli.context import Context, Home
from hookline.cli.main import main
from hookline.cli.session import wiring
from hookline.player.playback.device.manual import ManualDevice
from tests import audio
from tests.player.ui.harness import store_analysis
from tests.songs import made_up_analysis
from tests.waiting import until

pytestmark = pytest.mark.skipif(not hasattr(socket, "AF_UNIX"), reason="no Unix sockets")


@pytest.fixture
def session(tmp_path, monkeypatch):
    """Playing an album of two tracks, whose files are named against its order."""
    output = ManualDevice()
    monkeypatch.setattr(wiring, "bus_address", lambda: None)
    for name, number, gain in (("b", 1, -1), ("a", 2, -11)):
        gains = {"REPLAYGAIN_TRACK_GAIN": f"{gain} dB", "REPLAYGAIN_ALBUM_GAIN": "-6.02 dB"}
        tone = audio.tone(2, 220 * number, 0.4)
        audio.write(tmp_path / f"{name}.flac", tone, album="Live", track=str(number), **gains)
    context = Context(Home.locate())
    context.library.scanner.scan([tmp_path])
    with closing(context.library), ExitStack() as stack:
        session = wiring.open_session(stack, context, output)
        wiring.attend(stack, context, session)
        session.output, session.close = output, stack.close
        session.ids = [t.id for t in sorted(context.library.tracks.all(), key=lambda t: t.number)]
        session.player.play(session.ids)
        yield session


def stored(session, *fields):
    tracks = map(session.library.tracks.get, session.ids)
    return [tuple(getattr(track, field) for field in fields) for track in tracks]


def test_a_tagged_album_plays_at_its_album_gain(session):
    peaks = [np.abs(session.output.advance(2)).max() / 32768 for _ in session.ids]
    assert peaks == pytest.approx([0.2, 0.2], rel=0.002)


def test_album_shuffle_puts_the_tracks_in_the_albums_order(session):
    session.player.play(session.ids[::-1])
    assert main(["ctl", "shuffle", "albums"]) == 0
    assert session.player.state.queue.ids() == session.ids


def test_a_skip_and_a_play_are_stored_even_just_before_quitting(session):
    session.output.advance(0.5)
    session.player.next_track()
    session.output.advance(1.1)
    session.close()
    assert stored(session, "plays", "skips") == [(0, 1), (1, 0)]


def test_ctl_rates_the_playing_track(session, capsys):
    for word, stars in (("4", 4), ("0", 0), ("none", None)):
        assert main(["ctl", "rate", word]) == 0
        until(lambda stars=stars: session.player.state.rating == stars)
        assert main(["ctl", "status", "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["rating"] == stars
        assert stored(session, "rating") == [(stars,), (None,)]


def test_ctl_corrects_the_chorus_once_the_track_is_analysed(session, capsys):
    def choruses():
        return [chorus.start for chorus in session.library.analyses.get(track.id).choruses]

    session.analyser.close()
    assert main(["ctl", "not-chorus"]) == 1
    assert "has no analysis yet" in capsys.readouterr().err
    track = session.player.state.track
    store_analysis(session.library, track, made_up_analysis((("verse", 8), ("chorus", 8)) * 2))
    session.output.advance(0.4)
    assert main(["ctl", "chorus-here"]) == 0
    assert choruses()[:1] == [0]
    assert main(["ctl", "not-chorus"]) == 0
    assert 0 not in choruses()


def test_while_another_program_writes_the_music_and_ctl_go_on_and_nothing_is_lost(
    session, home, capsys
):
    with closing(sqlite3.connect(home / "library.db", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        session.output.advance(1.5)
        assert main(["ctl", "rate", "5"]) == 0
        assert "the library is busy" in capsys.readouterr().err
        assert main(["ctl", "next"]) == 0
        assert session.output.advance(0.2).any()
    until(lambda: stored(session, "plays", "rating") == [(1, 5), (0, None)])
