"""A running player and its library: plays, skips, ratings and album gain."""

import io
import json
import socket
import sqlite3
from contextlib import ExitStack, closing
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from hookline.analysis.entries import BREATH
from hookline.cli.context import Context, Home
from hookline.cli.main import main
from hookline.cli.session import remote, wiring
from tests import audio
from tests.manual_device import ManualDevice
from tests.player.ui.harness import store_analysis
from tests.songs import made_up_analysis
from tests.waiting import until

pytestmark = pytest.mark.skipif(not hasattr(socket, "AF_UNIX"), reason="no Unix sockets")


@pytest.fixture
def session(tmp_path, monkeypatch):
    """Playing an album of two tracks, whose files are named against its order."""
    output = ManualDevice()
    monkeypatch.setattr(remote, "bus_address", lambda: None)
    for name, number, gain in (("b", 1, -1), ("a", 2, -11)):
        gains = {"REPLAYGAIN_TRACK_GAIN": f"{gain} dB", "REPLAYGAIN_ALBUM_GAIN": "-6.02 dB"}
        tone = audio.tone(2, 220 * number, 0.4)
        audio.write(tmp_path / f"{name}.flac", tone, album="Live", track=str(number), **gains)
    context = Context(Home.locate())
    context.library.scanner.scan([tmp_path])
    with closing(context.library), ExitStack() as stack:
        session = wiring.open_session(stack, context, output)
        remote.attend(stack, session)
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
    assert list(session.player.state.queue) == session.ids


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


def queued(session):
    return [
        track.path.name for track in session.library.tracks.get_many(session.player.state.queue)
    ]


def test_ctl_marks_the_playing_track_and_keeps_it_in_the_playlist(session):
    for word, mark, kept in (("keep", "keep", 1), ("keep", "keep", 1), ("none", "", 0)):
        assert main(["ctl", "mark", word]) == 0
        assert stored(session, "mark") == [(mark,), ("",)]
        assert len(session.library.playlists.entries(session.settings.screen.keep_playlist)) == kept


@pytest.mark.parametrize(
    ("words", "piped", "expected"),
    [
        ("play album:live track:2", b"", "a"),
        ("add -track:2", b"", "bab"),
        ("play ./ track:2", b"", "a"),
        ("play a.flac b.flac a.flac", b"", "aba"),
        ("add .", b"", "baba"),
        ("play -", b"a.flac\r\n\nb.flac", "ab"),
        ("add -", b"b.flac\0b.flac\0", "babb"),
    ],
)
def test_ctl_plays_and_adds_queries_and_paths(
    session, tmp_path, monkeypatch, words, piped, expected
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(piped)))
    session.player.pause()
    assert main(["ctl", *words.split()]) == 0
    assert queued(session) == [f"{name}.flac" for name in expected]
    assert session.player.state.status == ("playing" if words.startswith("play") else "paused")


@pytest.mark.parametrize(
    ("word", "status", "said"),
    [
        ("zebra", 1, "no tracks match"),
        ("bpm:fast", 2, "bpm"),
        ("", 2, "the query is empty"),
        ("-", 1, "standard input has no paths"),
    ],
)
def test_ctl_play_with_nothing_to_play_leaves_the_queue(
    session, monkeypatch, capsys, word, status, said
):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO()))
    assert main(["ctl", "play", word]) == status
    assert said in capsys.readouterr().err
    assert queued(session) == ["b.flac", "a.flac"]


def test_ctl_play_starts_at_the_line_of_lyrics_that_matched(session, tmp_path):
    (tmp_path / "a.lrc").write_text("[00:00.10]hello there\n[00:01.50]purple zebra\n")
    session.library.scanner.scan([tmp_path])
    assert main(["ctl", "play", "purple", "zebra"]) == 0
    state = session.player.state
    assert (state.track.path.name, state.position) == ("a.flac", pytest.approx(1.5 - BREATH))


def test_a_second_terminal_hands_over_its_files_and_names_the_missing_one(
    session, tmp_path, capsys
):
    new = audio.write(tmp_path / "new.wav", audio.tone(1))
    assert main([str(new), str(tmp_path / "gone.wav")]) == 1
    handed, gone = capsys.readouterr().err.splitlines()
    assert ("already running" in handed, "gone.wav does not exist" in gone) == (True, True)
    assert (queued(session), session.player.state.status) == (["new.wav"], "playing")


def test_a_second_terminal_hands_over_a_folder_which_joins_the_library(session, tmp_path_factory):
    session.display = Mock()
    audio.write((folder := tmp_path_factory.mktemp("more")) / "new.wav", audio.tone(1))
    assert main([str(folder)]) == 0
    until(lambda: queued(session) == ["new.wav"])
    assert folder in session.library.folders.all()


def test_a_second_terminal_hands_over_its_previews(session, capsys):
    for track in session.library.tracks.all():
        store_analysis(session.library, track, made_up_analysis((("verse", 1), ("chorus", 1))))
    assert main(["previews", "--length", "4", "--order", "shuffled", "--beatmatch"]) == 0
    assert "already running" in capsys.readouterr().err
    state = session.player.state
    assert (state.source, state.options.beatmatch) == ("previews", True)
    assert sorted(state.previews) == sorted(track.id for track in session.library.tracks.all())
    assert [pick.length for pick in state.previews.picks] == [4, 4]


def test_with_an_output_a_second_terminal_plays_by_itself(session, tmp_path):
    assert main([str(audio.write(tmp_path / "new.wav", audio.tone(0.1))), "--output", "null"]) == 0
    assert queued(session) == ["b.flac", "a.flac"]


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


def test_the_place_in_a_podcast_is_stored_on_quitting_and_cleared_by_its_end(session, tmp_path):
    library, path = session.library, audio.write(tmp_path / "talk.wav", audio.warble(30))
    library.scanner.scan([tmp_path])
    (track,) = library.tracks.at(path)
    store_analysis(library, track, replace(made_up_analysis([("speech", 15)]), kind="speech"))
    library.listening.leave_at(track.id, 27.0)
    session.player.play([track.id])
    session.output.advance(4)
    until(lambda: library.tracks.get(track.id).left_at == 0)
    session.player.play([track.id], start=10)
    session.output.advance(2)
    session.close()
    assert library.tracks.get(track.id).left_at == pytest.approx(12, abs=0.05)
