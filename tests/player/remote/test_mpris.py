"""playerctl against the real Player, on a D-Bus session of the test's own."""

import os
import shutil
import subprocess
from contextlib import ExitStack, closing
from dataclasses import replace

import pytest

from hookline.player.remote.mpris import BUS_NAME, OBJECT_PATH, Mpris
from tests.waiting import PATIENCE, until

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("dbus-daemon", "dbus-send", "playerctl"))),
    reason="needs D-Bus and playerctl",
)
CONTROLS = "org.mpris.MediaPlayer2.Player"


class Desktop(ExitStack):
    def __init__(self, make_rig):
        super().__init__()
        self.make_rig, self.opened = make_rig, []
        self.environment = dict(os.environ)
        self.daemon = self.start("dbus-daemon", "--session", "--nofork", "--print-address")
        self.address = self.daemon.stdout.readline().strip()
        self.environment["DBUS_SESSION_BUS_ADDRESS"] = self.address

    def start(self, *command):
        process = self.enter_context(
            subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE, text=True)
        )
        self.callback(process.terminate)
        return process

    def run(self, *command):
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE
        )

    def playerctl(self, *words):
        return self.run("playerctl", *words).stdout.strip()

    def send(self, member, *arguments):
        destination = f"--dest={BUS_NAME}"
        return self.run("dbus-send", "--print-reply", destination, OBJECT_PATH, member, *arguments)

    def set(self, name, value):
        names = f"string:{CONTROLS}", f"string:{name}"
        return self.send("org.freedesktop.DBus.Properties.Set", *names, f"variant:{value}")

    def add_player(self, title="First"):
        count, rig = len(self.playerctl("-l").split()), self.make_rig(title)
        rig.mpris = Mpris(self.address, rig.player, rig.quit.set, self.opened.append)
        self.enter_context(closing(rig.mpris))
        until(lambda: len(self.playerctl("-l").split()) > count)
        return rig


@pytest.fixture
def desktop(make_rig):
    with Desktop(make_rig) as desktop:
        yield desktop


def test_playerctl_reads_the_track_and_drives_the_player(desktop, song_file):
    rig = desktop.add_player()
    form = "{{title}}|{{artist}}|{{album}}|{{mpris:length}}|{{xesam:trackNumber}}|{{xesam:url}}"
    assert desktop.playerctl("metadata", "--format", form) == (
        f"First|The Examples|Samples|14000000|3|{song_file.as_uri()}"
    )
    for call, question, answer in (
        ("play-pause", "status", "Paused"),
        ("position 7", "position", "7.000000"),
        ("position 2-", "position", "5.000000"),
        ("position 60-", "position", "0.000000"),
        ("next", "metadata title", "Second"),
        ("status", "status", "Paused"),
        ("previous", "metadata title", "First"),
        ("status", "status", "Paused"),
        ("play", "status", "Playing"),
        ("position 60+", "metadata title", "Second"),
        ("volume 0.4", "volume", "0.400000"),
        ("loop Playlist", "loop", "Playlist"),
        ("shuffle On", "shuffle", "On"),
        ("stop", "status", "Stopped"),
        ("position 3", "status", "Stopped"),
        ("next", "status", "Stopped"),
    ):
        desktop.playerctl(*call.split())
        assert desktop.playerctl(*question.split()) == answer, call
    options = rig.player.state.options
    assert (options.volume, options.repeat, options.shuffle) == (40, "all", True)
    desktop.playerctl("open", song_file.as_uri())
    assert desktop.opened == [song_file]
    desktop.send("org.mpris.MediaPlayer2.Quit")
    assert rig.quit.is_set()


def test_changes_and_jumps_are_announced(desktop):
    rig = desktop.add_player()
    form = "{{title}} {{status}} {{duration(position)}}"
    follower = desktop.start("playerctl", "metadata", "--follow", "--format", form)
    lines = (line.strip() for line in follower.stdout)
    assert next(lines).startswith("First Playing")
    for action, announced in (
        (rig.player.pause, "First Paused"),
        (rig.player.next_chorus, "First P"),
        (rig.player.next_track, "Second"),
    ):
        action()
        rig.output.advance(0)
        line = next(line for line in lines if line.startswith(announced))
        if action == rig.player.next_chorus:
            assert line.endswith("0:06") or next(lines).endswith("0:06")


def test_a_new_rating_is_announced(desktop):
    rig = desktop.add_player()
    form = "{{title}} {{xesam:userRating}}"
    follower = desktop.start("playerctl", "metadata", "--follow", "--format", form)
    assert follower.stdout.readline().split() == ["First"]
    rig.rows[1] = replace(rig.player.state.track, rating=4)
    rig.player.analysis_changed()
    rig.output.advance(0)
    rating = next(line.split()[1] for line in follower.stdout if line.split()[1:])
    assert float(rating) == 0.8


def test_the_corners_of_the_specification(desktop):
    player = desktop.add_player().player
    player.seek(3)
    for track, position in (("2", 5), ("1", -1), ("1", 15)):
        target = f"objpath:/hookline/track/{track}", f"int64:{position * 10**6}"
        assert desktop.send(f"{CONTROLS}.SetPosition", *target).returncode == 0
    assert player.state.position == 3
    desktop.set("Rate", "double:0.75")
    desktop.set("Volume", "double:-1")
    desktop.set("Rate", "double:0")
    state = player.state
    assert (state.options.speed, state.options.volume, state.status) == (0.75, 0, "paused")
    assert "InvalidArgs" in desktop.set("LoopStatus", "string:Sometimes").stderr
    assert "NotSupported" in desktop.send(f"{CONTROLS}.OpenUri", "string:cdda:1").stderr
    desktop.send(f"{CONTROLS}.OpenUri", "string:file:///caf%E9%20%23.mp3")
    assert str(desktop.opened[-1]) == "/caf\udce9 #.mp3"
    player.clear()
    assert "NotSupported" in desktop.send(f"{CONTROLS}.PlayPause").stderr


def test_a_second_player_takes_another_name_and_broken_text_does_no_harm(desktop):
    desktop.add_player()
    second = desktop.add_player("caf\udce9\0")
    name = f"hookline.instance{os.getpid()}"
    assert sorted(desktop.playerctl("-l").split()) == ["hookline", name]
    assert desktop.playerctl("-p", name, "metadata", "title") == "caf\ufffd\ufffd"
    second.mpris.close()
    until(lambda: desktop.playerctl("-l") == "hookline")


def test_a_bus_that_is_not_there_is_only_logged(make_rig, tmp_path, caplog):
    rig = make_rig()
    with closing(Mpris(f"unix:path={tmp_path}/none", rig.player, rig.quit.set, print)):
        until(lambda: "MPRIS is off" in caplog.text)
    assert rig.player.state.status == "playing"


@pytest.mark.parametrize(
    ("interface", "name", "answer"),
    [
        ("org.mpris.MediaPlayer2", "Identity", 'string "Hookline"'),
        ("org.mpris.MediaPlayer2", "CanRaise", "boolean false"),
        ("org.mpris.MediaPlayer2", "SupportedUriSchemes", 'string "file"'),
        (CONTROLS, "MaximumRate", "double 1.5"),
    ],
)
def test_the_properties_that_never_change_have_their_types(desktop, interface, name, answer):
    desktop.add_player()
    names = f"string:{interface}", f"string:{name}"
    assert answer in desktop.send("org.freedesktop.DBus.Properties.Get", *names).stdout
