import json
import os
import socket
import stat
import subprocess
import sys
import time
from contextlib import ExitStack, closing

import pytest

from hookline.cli.main import main
from hookline.player.remote import channel
from hookline.player.remote.commands import COMMANDS
from hookline.player.remote.server import ControlServer
from tests.waiting import until

pytestmark = pytest.mark.skipif(not hasattr(socket, "AF_UNIX"), reason="no Unix sockets")


@pytest.fixture
def serve(home, make_rig):
    with ExitStack() as stack:

        def start(title="First", home=home, paused=False):
            rig = make_rig(title)
            if paused:
                rig.player.pause()
            rig.server = ControlServer(
                home, rig.player, rig.quit.set, {}, lambda *_: [], lambda _: [*rig.rows.values()]
            )
            stack.enter_context(closing(rig.server))
            return rig

        yield start


@pytest.fixture
def ctl(capsys):
    def call(*words):
        assert main(["ctl", *words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return call


def test_jumps_land_and_the_status_says_where(serve, ctl, capsys):
    serve()
    status = ctl("chorus")
    assert (status["position"], status["section"]["label"], status["chord"]) == (
        6,
        "chorus",
        "F:maj",
    )
    assert ctl("next-section")["position"] == 10
    assert ctl("loop")["loop"] == {"start": 10, "end": 12}
    assert ctl("seek", "0:07,5")["position"] == 7.5
    assert ctl("seek", "-5")["position"] == 2.5
    assert main(["ctl", "status"]) == 0
    assert capsys.readouterr().out == "playing · First · The Examples · 0:02 / 0:14 · verse\n"


@pytest.mark.parametrize(
    ("calls", "field", "expected"),
    [
        (["pause", "pause"], "status", "paused"),
        (["toggle", "toggle"], "status", "playing"),
        (["stop"], "status", "stopped"),
        (["stop", "play"], "status", "playing"),
        (["next"], "title", "Second"),
        (["next", "previous"], "title", "First"),
        (["seek 12.1", "previous-chorus"], "position", 6),
        (["seek 6.1", "previous-section"], "position", 2),
        (["volume 50", "volume -5"], "volume", 45),
        (["volume +5"], "volume", 100),
        (["speed 75%", "speed +5"], "speed", 80),
        (["mode choruses"], "mode", "choruses"),
        (["repeat one"], "repeat", "one"),
        (["shuffle on"], "shuffle", True),
        (["shuffle albums"], "album_shuffle", True),
        (["shuffle albums", "shuffle on"], "album_shuffle", False),
        (["shuffle albums", "shuffle off"], "shuffle", False),
        (["stop-after on"], "stop_after", True),
    ],
)
def test_each_command_has_its_effect(serve, ctl, calls, field, expected):
    serve()
    assert [ctl(*call.split()) for call in calls][-1][field] == expected


def test_the_choices_offered_are_the_players_own():
    from hookline.player.playback.state import MODES, REPEATS

    assert COMMANDS["mode"].takes.split("|") == list(MODES)
    assert COMMANDS["repeat"].takes.split("|") == list(REPEATS)


def test_quit_is_answered_and_passed_on(serve, ctl):
    rig = serve()
    ctl("quit")
    assert rig.quit.is_set()


@pytest.mark.parametrize(
    "words",
    [
        "dance",
        "seek",
        "seek soon",
        "volume nan",
        "pause 3",
        "mode x",
        "rate",
        "rate 6",
        "rate 2.5",
        "add",
        "mark",
        "mark x",
        "queue 1",
        "pause --follow",
        "status --json --format x",
    ],
)
def test_a_wrong_call_is_refused_without_a_player(words, capsys):
    assert main(["ctl", *words.split()]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_without_a_player_or_a_track_it_says_so(serve, capsys):
    assert main(["ctl", "pause"]) == 1
    assert "no player is running" in capsys.readouterr().err
    serve().player.clear()
    assert main(["ctl", "chorus"]) == 1
    assert capsys.readouterr().err == "hookline: nothing is playing\n"


def test_only_its_user_can_reach_the_socket(serve, home):
    path = serve().server.path
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert stat.S_IMODE(path.parent.stat().st_mode) == 0o700
    path.parent.chmod(0o755)
    for attempt in (serve, lambda: channel.ask(home, "status")):
        with pytest.raises(channel.RemoteError, match="not a folder of yours alone"):
            attempt()


def test_of_several_players_the_one_that_is_playing_answers(serve, ctl):
    def change(rig, control):
        before = rig.server.path.stat().st_mtime_ns
        time.sleep(0.02)  # file times are coarse
        control()
        rig.output.advance(0)
        until(lambda: rig.server.path.stat().st_mtime_ns > before)

    one, two = serve("One"), serve("Two")
    change(two, two.player.pause)
    change(one, lambda: ctl("pause"))
    assert one.player.state.status == "paused"
    serve("Idle", paused=True)
    assert ctl("play")["title"] == "One"
    one.server.close()
    assert ctl("status")["title"] == "Two"


def test_a_suspended_player_is_passed_over_and_gets_no_command(serve, ctl, monkeypatch):
    monkeypatch.setattr(channel, "_GLANCE", 1)
    rig = serve()
    with socket.socket(socket.AF_UNIX) as asleep:
        asleep.bind(str(path := rig.server.path.with_name("asleep.sock")))
        asleep.listen()
        os.utime(path, (2**32, 2**32))
        assert ctl("next")["title"] == "Second"
        with asleep.accept()[0] as caller:
            assert json.loads(caller.recv(4096)) == {"command": "status"}


def test_the_queue_is_printed_with_the_present_track_marked(serve, ctl, capsys):
    serve()
    assert [(e["title"], e["present"]) for e in ctl("queue")["queue"]] == [
        ("First", True),
        ("Second", False),
    ]
    ctl("next")
    assert main(["ctl", "queue"]) == 0
    assert capsys.readouterr().out == "  1. First · The Examples · 0:14\n> 2. Second · 0:14\n"
    assert main(["ctl", "queue", "--format", "{number}:{title}"]) == 0
    assert capsys.readouterr().out == "1:First\n2:Second\n"


@pytest.mark.parametrize(
    ("template", "line"),
    [
        ("{artist} - {title}", "The Examples - {album} \ufffd[2J %s"),
        ("{section} {section.start:.0f} {position:clock}/{duration:clock}", "intro 0 0:00/0:14"),
        ("[{rating}{loop.start:clock}] {shuffle} {{{volume:>4}}}", "[] false { 100}"),
    ],
)
def test_a_template_is_filled_in_and_a_title_stays_text(serve, capsys, template, line):
    serve("{album}\n\x1b[2J %s")
    assert main(["ctl", "status", "--format", template]) == 0
    assert capsys.readouterr().out == line + "\n"


@pytest.mark.parametrize(
    "template", ["{singer}", "{title.__class__}", "{title[0]}", "{}", "{title", "{title:clock}"]
)
def test_a_wrong_template_is_named(serve, capsys, template):
    serve()
    assert main(["ctl", "status", "--format", template]) == 2
    assert capsys.readouterr().err.startswith("hookline: --format ")


def test_a_follower_gets_a_line_at_each_change_of_what_it_shows_until_the_player_ends(serve, ctl):
    rig = serve()
    command = [sys.executable, "-m", "hookline.cli", "ctl", "status", "--follow", "--format"]
    with subprocess.Popen([*command, "{status} {title}"], stdout=subprocess.PIPE) as follower:
        assert follower.stdout.readline() == b"playing First\n"
        for calls, line in (("volume 5,next", b"playing Second"), ("pause", b"paused Second")):
            for call in calls.split(","):
                ctl(*call.split())
            assert follower.stdout.readline() == line + b"\n"
        rig.server.close()
        assert (follower.stdout.read(), follower.wait()) == (b"\n", 0)


def test_a_killed_players_socket_is_passed_over_and_then_removed(serve, ctl):
    abandoned = serve().server.path.with_name("killed.sock")
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(abandoned))
    assert ctl("status")["title"] == "First"
    serve()
    assert not abandoned.exists()


def test_a_home_too_long_for_a_socket_works(serve, tmp_path):
    home = tmp_path / ("long" * 40)
    server = serve(home=home).server
    assert channel.ask(home, "status").status["title"] == "First"
    server.close()
    server.path.parent.rmdir()


def test_a_garbled_call_gets_an_error_and_the_next_is_served(serve, ctl):
    with channel.connect(serve().server.path) as caller:
        caller.sendall(b"\xff{\n")
        assert "error" in json.loads(caller.recv(4096))
    assert ctl("status")["status"] == "playing"
