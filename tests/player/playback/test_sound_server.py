"""The real outputs on a private PulseAudio server. All wait on conditions, not for set times."""

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from hookline.audio.decoding import RATE
from hookline.player.playback.outputs import OutputError, open_output
from tests import audio
from tests.player.playback.rig import frames
from tests.waiting import until

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("pulseaudio", "pactl", "parec"))), reason="needs PulseAudio"
)
CENT = 2 ** (1 / 1200) - 1


class SoundServer:
    def __init__(self, folder):
        self.folder, self.address = folder, f"unix:{folder / 'socket'}"

    def start(self):
        private = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(self.folder))
        private["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={self.folder / 'no-bus'}"
        protocol = f"module-native-protocol-unix socket={self.folder / 'socket'} auth-anonymous=1"
        options = "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --realtime=no"
        command = ["pulseaudio", *options.split(), "--high-priority=no", "-L", protocol]
        self.process = subprocess.Popen(
            command, env=os.environ | private, stderr=subprocess.DEVNULL
        )
        until(lambda: subprocess.run(["pactl", "info"], capture_output=True).returncode == 0)
        self.headphones = self.add_sink("headphones")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def pactl(self, *words):
        return subprocess.check_output(["pactl", *map(str, words)], text=True).strip()

    def add_sink(self, name, module="null-sink", more="norewinds=1"):
        """Returns the module's number. Without rewinds, the monitor hears what a device would."""
        settings = f"sink_name={name} format=float32le rate={RATE} channels=2 {more}"
        described = f"sink_properties=device.description={name}"
        return self.pactl("load-module", f"module-{module}", settings, described)

    def streams(self):
        return json.loads(self.pactl("--format=json", "list", "sink-inputs"))

    @contextmanager
    def listening(self):
        """Gives a function that waits for the next seconds of the headphones' left channel."""
        options = f"-d headphones.monitor --format=float32ne --rate={RATE} --latency-msec=50"
        with subprocess.Popen(["parec", *options.split()], stdout=subprocess.PIPE) as parec:
            try:
                yield lambda s: np.frombuffer(parec.stdout.read(8 * frames(s)), np.float32)[::2]
            finally:
                parec.kill()


@pytest.fixture
def server(monkeypatch):
    with tempfile.TemporaryDirectory() as name:  # short, as a socket's path must be
        server = SoundServer(folder := Path(name))
        (folder / "alsa.conf").write_text("")  # no falling back on a real sound card
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(folder / "alsa.conf"))
        monkeypatch.setenv("JACK_DEFAULT_SERVER", "none")
        monkeypatch.setenv("PULSE_SERVER", server.address)
        monkeypatch.setenv("PULSE_COOKIE", str(folder / "cookie"))
        monkeypatch.delenv("PULSE_SINK", raising=False)
        try:
            server.start()
            yield server
        finally:
            server.kill()


@pytest.fixture(params=["vlc", "miniaudio"])
def rig(request, server, make_rig):
    """With an endless 440 Hz in its queue."""
    try:
        rig = make_rig(open_output(request.param), repeat="one")
    except OutputError as error:
        pytest.skip(str(error))
    rig.player.enqueue([rig.add(audio.tone(5, 440))])
    return rig


def play_on(rig, sink):
    rig.player.resume()
    wait_for_watch(rig, sink)


def wait_for_watch(rig, sink):
    until(
        lambda: (
            (seen := rig.output._watch.sink) and seen.name == sink and not rig.output._watch.loss
        )
    )


def unbroken_tone(hear, seconds=0.25):
    """The next stretch without a dropout, which a loaded machine may cause at any time."""

    def attempt():
        heard = hear(seconds).astype(float)
        energy = heard[1:-1] ** 2 - heard[2:] * heard[:-2]  # Teager's: constant for a pure tone
        return [heard] if np.ptp(energy) < 0.1 * energy.mean() else None

    return until(attempt)[0]


def pitch_of(tone):
    rises = np.flatnonzero((tone[:-1] < 0) & (tone[1:] >= 0))
    crossings = rises + tone[rises] / (tone[rises] - tone[rises + 1])
    return RATE * (len(crossings) - 1) / (crossings[-1] - crossings[0])


def test_the_pitch_holds_within_a_cent_on_a_sink_with_200_ms_of_delay(server, rig):
    tunnel = f"server={server.address} sink=headphones latency_msec=200"
    server.add_sink("wireless", "tunnel-sink", tunnel)
    until(lambda: "wireless" in server.pactl("list", "short", "sinks"))
    server.pactl("set-default-sink", "wireless")
    with server.listening() as hear:
        play_on(rig, "wireless")
        pitches = [pitch_of(unbroken_tone(hear)) for _ in range(10)]
    assert pitches == pytest.approx([440] * 10, rel=CENT)


def test_quiet_music_reaches_the_device_without_being_rounded_to_16_bits(server, rig):
    rig.player.set_options(volume=1)  # the tone's peak is now one step of 16 bits
    with server.listening() as hear:
        rig.player.resume()
        tone = unbroken_tone(hear)
    assert tone.max() == pytest.approx(0.3 * 0.01**2, rel=0.001)


def test_the_mixer_shows_hookline_playing_music(server, rig):
    play_on(rig, "headphones")
    shown = until(server.streams)[0]["properties"]
    assert (shown["application.name"], shown["media.role"]) == ("Hookline", "music")
    assert not [text for text in shown.values() if "vlc" in text.lower() or "miniaudio" in text]


def test_removing_the_sink_pauses_and_play_goes_on_with_the_other(server, rig):
    server.add_sink("speakers")
    server.pactl("set-default-sink", "headphones")
    play_on(rig, "headphones")
    server.pactl("unload-module", server.headphones)
    until(lambda: rig.said("error"))
    assert rig.said("error") == ["The sound device headphones has gone, so the music paused."]
    assert rig.state.status == "paused"
    until(lambda: not server.streams())
    play_on(rig, "speakers")
    until(lambda: rig.state.output_error is None)
    assert rig.state.status == "playing"


def test_music_that_the_user_moved_outlives_its_first_sink(server, rig):
    speakers = server.add_sink("speakers")
    server.pactl("set-default-sink", "headphones")
    play_on(rig, "headphones")
    server.pactl("set-default-sink", "speakers")
    wait_for_watch(rig, "speakers")
    server.pactl("unload-module", server.headphones)
    server.pactl("unload-module", speakers)
    assert "speakers has gone" in until(lambda: rig.said("error"))[0]


def test_the_dummy_sink_is_no_device(server, rig):
    server.pactl("load-module", "module-always-sink")
    play_on(rig, "headphones")
    server.pactl("unload-module", server.headphones)
    until(lambda: rig.said("error") and "auto_null" in server.pactl("list", "short", "sinks"))
    rig.player.resume()
    until(lambda: len(rig.said("error")) == 2)
    assert rig.said("error")[1].startswith("No sound device was found.")
    assert rig.state.status == "paused"


def test_a_server_that_dies_pauses_the_music_and_a_new_one_takes_it_up(server, rig):
    play_on(rig, "headphones")
    server.kill()
    until(lambda: rig.said("error"))
    assert rig.state.status == "paused"
    server.start()
    with server.listening() as hear:
        rig.player.resume()
        assert pitch_of(unbroken_tone(hear)) == pytest.approx(440, rel=CENT)


def test_auto_takes_miniaudio(server, make_rig):
    rig = make_rig(open_output("auto"), repeat="one")
    rig.player.enqueue([rig.add(5)])
    play_on(rig, "headphones")
    assert rig.state.output == "miniaudio"
