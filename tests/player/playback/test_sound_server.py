"""The real outputs on a private PulseAudio server. All wait on conditions, not for set times."""

import ctypes.util
import shutil
import time

import numpy as np
import pytest

from benchmarks.sound_server import breaks_in, private_server
from hookline.audio.samples import RATE
from hookline.player.playback.device import check_outputs, open_device
from tests import audio
from tests.player.playback.rig import SONG, decoded, frames, pcm
from tests.waiting import has_ended, until

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("pulseaudio", "pactl", "parec"))), reason="needs PulseAudio"
)
CENT = 2 ** (1 / 1200) - 1


@pytest.fixture
def server():
    with private_server() as server:
        yield server


@pytest.fixture
def wireless(server):
    """The default sink leads to the headphones with 200 ms of delay, as Bluetooth has.

    Its buffer also covers the stalls of a busy machine, so no dropout needs excusing.
    """
    tunnel = f"server={server.address} sink=headphones latency_msec=200"
    server.add_sink("wireless", "tunnel-sink", tunnel)
    until(lambda: "wireless" in server.pactl("list", "short", "sinks"))
    server.pactl("set-default-sink", "wireless")
    with server.recording(within_ms=10) as recording:
        yield recording


@pytest.fixture(params=["vlc", "miniaudio"])
def rig(request, server, make_rig):
    """The player has an endless 440 Hz in its queue."""
    if request.param == "vlc" and not ctypes.util.find_library("vlc"):
        pytest.skip("needs libVLC")
    rig = make_rig(open_device(request.param), repeat="one")
    rig.player.enqueue([rig.add(audio.tone(20, 440)).id])
    return rig


def play_on(server, rig, sink):
    rig.player.resume()
    wait_until_on(server, rig, sink)


def wait_until_on(server, rig, sink):
    """Wait until the stream has played there for a moment, in which the watch has seen it."""
    sinks = map(str.split, server.pactl("list", "short", "sinks").splitlines())
    index = next(int(row[0]) for row in sinks if row[1] == sink)
    until(lambda: any(stream["sink"] == index for stream in server.streams()))
    arrived = rig.state.position
    until(lambda: rig.state.position > arrived + 0.3)


def settle(rig):
    """The sink's delay is known once the stream has run for a moment."""
    rig.player.resume()
    until(lambda: rig.state.position > 1.5)


def hear(recording, seconds):
    since = time.monotonic()
    until(lambda: len(recording.sound(since)) >= frames(seconds))
    return recording.sound(since)


def pitch_of(tone):
    rises = np.flatnonzero((tone[:-1] < 0) & (tone[1:] >= 0))
    crossings = rises + tone[rises] / (tone[rises] - tone[rises + 1])
    return RATE / np.median(np.diff(crossings))


def test_a_tone_keeps_its_pitch_and_has_no_gap_while_the_players_lock_is_held(wireless, rig):
    settle(rig)
    since = time.monotonic()
    ctypes.PyDLL(None).usleep(1_000_000)  # a call through PyDLL keeps the lock
    until(lambda: len(wireless.sound(since)) > frames(2))
    tone = wireless.sound(since)
    assert breaks_in(tone) == 0
    assert [pitch_of(part) for part in np.array_split(tone, 8)] == pytest.approx([440] * 8, CENT)


def test_a_jump_is_heard_sample_for_sample_when_the_playhead_says(wireless, rig):
    track = rig.add(8, SONG, "flac")
    rig.player.play([track.id])
    settle(rig)
    rig.player.next_chorus()
    until(lambda: rig.state.position > 6.8)
    passed = time.monotonic() - (rig.state.position - 6)
    chorus = decoded(track, 6, 6.5)[:, 0].tobytes()
    until(lambda: len(wireless.sound(passed)) > frames(1.2))
    frame = pcm(wireless.sound()).tobytes().index(chorus) // 2
    # The least late of the next blocks, since a busy machine may deliver any of them late.
    heard = min(wireless.time_of(frame + n) - n / RATE for n in range(0, frames(0.5), 999))
    assert heard == pytest.approx(passed, abs=0.1)  # the sink alone delays it by twice that


def test_quiet_music_reaches_the_device_without_being_rounded_to_16_bits(wireless, rig):
    rig.player.set_options(volume=1)  # the tone's peak is now one step of 16 bits
    rig.player.resume()
    until(lambda: wireless.blocks[-1][1].any())
    assert hear(wireless, 0.5).max() == pytest.approx(0.3 * 0.01**2, rel=0.001)


@pytest.mark.parametrize("from_the_start", [False, True])
def test_the_music_waits_for_a_suspended_sink_and_goes_on_when_it_wakes(
    server, rig, from_the_start
):
    if not from_the_start:
        play_on(server, rig, "headphones")
    server.pactl("suspend-sink", "headphones", 1)
    rig.player.resume()
    until(lambda: rig.state.status == "waiting")
    assert "is suspended" in until(rig.said)[0]
    stopped = rig.state.position
    time.sleep(0.5)
    assert rig.state.position < stopped + 0.2
    server.pactl("suspend-sink", "headphones", 0)
    with server.recording() as recording:
        until(lambda: rig.state.position > stopped + 0.5)
        assert pitch_of(hear(recording, 0.25)) == pytest.approx(440, rel=CENT)
    assert (rig.state.status, rig.said("error")) == ("playing", [])


def test_a_sink_that_sleeps_for_want_of_use_just_wakes(server, rig):
    server.pactl("load-module", "module-suspend-on-idle", "timeout=0")
    until(lambda: "SUSPENDED" in server.pactl("list", "short", "sinks"))
    play_on(server, rig, "headphones")
    assert (rig.state.status, rig.said(), rig.said("error")) == ("playing", [], [])


def test_a_player_on_a_suspended_sink_can_be_closed(server, rig):
    play_on(server, rig, "headphones")
    server.pactl("suspend-sink", "headphones", 1)
    until(lambda: rig.state.status == "waiting")
    child = rig.output.child.process
    rig.player.close()
    assert has_ended(child.pid)


def test_the_mixer_shows_hookline_playing_music(server, rig):
    play_on(server, rig, "headphones")
    shown = until(server.streams)[0]["properties"]
    assert (shown["application.name"], shown["media.role"]) == ("Hookline", "music")
    assert not [text for text in shown.values() if "vlc" in text.lower() or "miniaudio" in text]


def test_removing_the_sink_pauses_and_play_goes_on_with_the_other(server, rig):
    server.add_sink("speakers")
    server.pactl("set-default-sink", "headphones")
    play_on(server, rig, "headphones")
    server.pactl("unload-module", server.headphones)
    until(lambda: rig.said("error"))
    assert rig.said("error") == ["The sound device headphones has gone, so the music paused."]
    assert rig.state.status == "paused"
    until(lambda: not server.streams())
    play_on(server, rig, "speakers")
    until(lambda: rig.state.output_error is None)
    assert rig.state.status == "playing"


def test_music_that_the_user_moved_outlives_its_first_sink(server, rig):
    speakers = server.add_sink("speakers")
    server.pactl("set-default-sink", "headphones")
    play_on(server, rig, "headphones")
    server.pactl("set-default-sink", "speakers")
    wait_until_on(server, rig, "speakers")
    server.pactl("unload-module", server.headphones)
    server.pactl("unload-module", speakers)
    assert "speakers has gone" in until(lambda: rig.said("error"))[0]


def test_the_dummy_sink_is_no_device(server, rig):
    server.pactl("load-module", "module-always-sink")
    play_on(server, rig, "headphones")
    server.pactl("unload-module", server.headphones)
    until(lambda: rig.said("error") and "auto_null" in server.pactl("list", "short", "sinks"))
    rig.player.resume()
    until(lambda: len(rig.said("error")) == 2)
    assert rig.said("error")[1].startswith("No sound device was found.")
    assert rig.state.status == "paused"


def test_a_server_that_dies_pauses_the_music_and_a_new_one_takes_it_up(server, rig):
    play_on(server, rig, "headphones")
    server.kill()
    until(lambda: rig.said("error"))
    assert rig.state.status == "paused"
    server.start()
    with server.recording() as recording:
        play_on(server, rig, "headphones")
        assert pitch_of(hear(recording, 0.25)) == pytest.approx(440, rel=CENT)


def test_auto_takes_miniaudio(server, make_rig):
    rig = make_rig(open_device("auto"), repeat="one")
    rig.player.enqueue([rig.add(5).id])
    play_on(server, rig, "headphones")
    assert rig.state.output == "miniaudio"


def test_the_check_finds_a_device_only_where_there_is_one(server):
    assert check_outputs()[0] == ("miniaudio", True, "opens a sound device")
    server.kill()
    assert [works for _, works, _ in check_outputs()] == [False, False]
