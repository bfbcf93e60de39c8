"""These run by the real clock, so they wait on conditions and allow for a loaded machine."""

import ctypes
import os
import signal
import subprocess
import sys
import time
import wave

import numpy as np
import psutil
import pytest

from hookline.audio.samples import RATE
from hookline.common.errors import UsageError
from hookline.player.playback.device import Device, open_device, process
from hookline.player.playback.device.driver import Driver
from hookline.player.playback.device.outputs.base import OutputError, silence
from hookline.player.playback.device.outputs.vlc import VlcOutput
from hookline.player.playback.device.outputs.vlc_feed import PRIMING, VLC_BLOCK, Feed
from tests import audio
from tests.manual_device import ManualOutput
from tests.player.playback.rig import FADE, assert_same, decoded, frames
from tests.waiting import has_ended, until

PLAY = """
import sys, threading
from pathlib import Path
from hookline.library.store.track import Track
from hookline.player.playback.device import open_device
from hookline.player.playback.player import Player
track, failed = Track(1, Path(sys.argv[2]), "Song"), threading.Event()
player = Player(open_device(sys.argv[1]), lambda _: None, lambda _: track)
player.subscribe(lambda event: event.kind == "error" and failed.set())
player.play([1])
failed.wait(60)
print(player.state.status, player.state.position, player.state.output_error)
"""


def recorded(path):
    with wave.open(str(path)) as file:
        assert (file.getframerate(), file.getnchannels(), file.getsampwidth()) == (44100, 2, 2)
        samples = np.frombuffer(file.readframes(file.getnframes()), np.int16).reshape(-1, 2)
        assert len(samples) == file.getnframes()
        return samples


class InProcess(Device):
    """It runs an output that the test has made itself."""

    def __init__(self, output):
        super().__init__(output.name)
        self.driver = Driver([output])
        self.driver.start(self._receive)

    def close(self):
        self.driver.close(10)

    def _send(self, command):
        self.driver.obey(command)


def test_libvlc_converts_the_rate_for_a_device_that_does_not_take_ours(make_rig, monkeypatch):
    sound, callbacks = bytearray(), []

    def player_at_48_khz(instance):
        player = vlc.libvlc_media_player_new(instance)

        @vlc.CallbackDecorators.AudioPlayCb
        def play(_data, samples, count, _due):
            sound.extend(ctypes.string_at(samples, 4 * count))

        callbacks.append(play)
        player.audio_set_callbacks(play, None, None, None, None, None)
        player.audio_set_format("S16N", 48000, 2)
        return player

    try:
        (output := VlcOutput()).load()
    except OutputError as error:
        pytest.skip(str(error))
    import vlc

    monkeypatch.setattr(vlc.Instance, "media_player_new", player_at_48_khz)
    rig = make_rig(InProcess(output), repeat="one")
    rig.player.play([rig.add(audio.tone(1)).id])
    until(lambda: any(sound) or rig.state.output_error)
    assert rig.state.output_error is None


def test_a_recording_holds_the_track_from_its_first_sample_at_listening_pace(make_rig, tmp_path):
    rig = make_rig(open_device(f"wav:{tmp_path / 'heard.wav'}"))
    track, began = rig.add(0.6), time.monotonic()
    rig.player.play([track.id])
    until(lambda: rig.state.status == "stopped")
    assert time.monotonic() - began >= 0.6
    rig.player.close()
    heard = recorded(tmp_path / "heard.wav")
    assert_same(heard[: frames(0.6)], decoded(track))
    assert not heard[frames(0.6) :].any()


@pytest.mark.skipif(sys.platform == "win32", reason="has no SIGKILL")
def test_a_killed_player_takes_its_device_with_it_and_leaves_a_valid_recording(rig, tmp_path):
    track, path = rig.add(20), tmp_path / "heard.wav"
    with subprocess.Popen([sys.executable, "-c", PLAY, f"wav:{path}", track.path]) as player:
        try:
            until(lambda: path.exists() and path.stat().st_size > 50_000)
            (child,) = psutil.Process(player.pid).children()
        finally:
            player.send_signal(signal.SIGKILL)
    until(lambda: has_ended(child.pid))
    assert_same(recorded(path)[: frames(0.15)], decoded(track, 0, 0.15))


def test_a_device_that_dies_is_replaced_and_the_music_goes_on_where_it_was(make_rig, tmp_path):
    rig = make_rig(open_device(f"wav:{tmp_path / 'heard.wav'}"))
    track = rig.add(2)
    rig.player.play([track.id])
    until(lambda: rig.state.position > 0.2)
    rig.output.child.kill()
    until(lambda: rig.state.status == "stopped")
    heard, whole = recorded(tmp_path / "heard.wav"), decoded(track)
    assert heard.tobytes().startswith(whole[: frames(0.2)].tobytes())
    assert whole[-frames(0.2) :].tobytes() in heard.tobytes()
    assert np.flatnonzero(heard.any(1))[-1] == pytest.approx(len(whole), abs=frames(0.1))
    assert rig.said("error") == []


def test_a_device_that_keeps_dying_pauses_the_music_and_resume_tries_again(make_rig, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(process, "DEVICE_PROGRAM", "hookline.no_such_module")
        rig = make_rig(open_device("null"))
        rig.play_song()
        assert "keeps ending" in until(lambda: rig.said("error"))[0]
    assert (rig.state.status, rig.state.position) == ("paused", 0)
    rig.player.resume()
    until(lambda: rig.state.position > 0 and not rig.state.output_error)


@pytest.mark.skipif(sys.platform == "win32", reason="has no SIGSTOP")
def test_a_device_that_hangs_holds_up_no_control_and_ends_with_the_player(make_rig):
    rig = make_rig(open_device("null"))
    rig.play_song()
    until(lambda: rig.state.position > 0)
    child = rig.output.child.process
    child.send_signal(signal.SIGSTOP)
    rig.player.seek(10)
    until(lambda: (next_up := rig.output.next_up()) and next_up[0].position > 9)
    rig.player.close()
    assert has_ended(child.pid)


def test_the_devices_process_imports_no_decoder_screen_or_library():
    script = f"""import sys, {process.DEVICE_PROGRAM}.__main__ as device
device.outputs_for("auto"), device.client_library()
print(*sys.modules)"""
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "miniaudio" in loaded
    assert not {"av", "textual", "hookline.library", "hookline.analysis"} & set(loaded)


def test_a_recording_replaces_nothing_but_an_empty_file(tmp_path):
    song = audio.write(tmp_path / "song.wav", audio.tone(0.1))
    before = song.read_bytes()
    with pytest.raises(OutputError, match="already exists; record to another name"):
        open_device(f"wav:{song}")
    assert song.read_bytes() == before
    for _ in range(2):  # a start that plays nothing doesn't block the next
        open_device(f"wav:{tmp_path / 'new.wav'}").close()


def test_a_wrong_output_is_named(tmp_path):
    with pytest.raises(UsageError, match="'alsa' is not an output"):
        open_device("alsa")
    with pytest.raises(OutputError, match="can't be written: No such file"):
        open_device(f"wav:{tmp_path / 'no' / 'such.wav'}")
    with pytest.raises(OutputError, match="can't be written: No such file"):
        open_device("wav:~no-such-user/heard.wav")


@pytest.mark.skipif(sys.platform != "linux", reason="hides the sound card by Linux's means")
def test_without_a_device_the_player_says_so_stands_still_and_prints_nothing(rig, tmp_path):
    (tmp_path / "alsa.conf").write_text("")
    deaf = {
        "ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf"),
        "PULSE_SERVER": f"unix:{tmp_path / 'none'}",
        "JACK_DEFAULT_SERVER": "none",
    }
    command = [sys.executable, "-c", PLAY, "auto", rig.add(3).path]
    result = subprocess.run(command, env=os.environ | deaf, capture_output=True, text=True)
    assert result.stdout.startswith("paused 0.0 No sound device was found.")
    assert (result.stderr, result.returncode) == ("", 0)


def test_a_lost_device_pauses_the_music_and_resume_tries_again(rig):
    track = rig.play_song()
    rig.advance(1)
    rig.output.output.problem = "unplugged"
    assert not rig.advance(1).any()
    assert (rig.state.status, rig.state.output_error) == ("paused", "unplugged")
    assert rig.said("error") == ["unplugged"]
    rig.output.output.problem = None
    rig.player.resume()
    assert_same(rig.advance(1)[2 * FADE :][:999], decoded(track, 1, 2)[:999])
    assert rig.state.output_error is None


def test_auto_takes_the_first_output_that_works():
    missing, working = ManualOutput(), ManualOutput()
    missing.problem = "not installed"
    driver = Driver([missing, working])
    driver.obey(("paused", False))
    driver.tend(0)
    assert (missing.pull, bool(working.pull), driver.report().failure) == (None, True, None)


def test_the_device_is_let_go_two_seconds_into_a_pause(rig):
    rig.play_song()
    rig.advance(0.1)
    rig.player.pause()
    rig.advance(1.9)
    assert rig.output.output.pull
    rig.advance(0.2)
    assert not rig.output.output.pull


def test_libvlcs_stamps_follow_a_device_whose_clock_runs_fast():
    feed = Feed(lambda count, _: silence(count), margin=1000)
    feed.hear(b"Decoder wait done in %d ms")
    for block in range(300 * RATE // VLC_BLOCK):  # in which the device gains 60 ms
        feed.lag = block * VLC_BLOCK / RATE * (1 - 200e-6) - feed.stamps[1] / 1e6
        feed.read()
    assert feed.lag == pytest.approx(-0.002, abs=0.001)


@pytest.mark.parametrize(
    ("message", "late", "lost"),
    [
        (b"underflow", True, False),
        (b"playback too late (%ld): up-sampling", True, False),
        (b"ES_OUT_SET_(GROUP_)PCR  is called too late (pts_delay increased to %d ms)", True, True),
        (b"starting late (%ld us)", False, False),
    ],
)
def test_libvlcs_complaints_are_understood(message, late, lost):
    feed = Feed(lambda count, _: silence(count), margin=10)
    feed.hear(b"Decoder wait done in %d ms")
    for _ in range(PRIMING + 1):
        feed.read()
    feed.hear(message)
    assert (feed.late, feed.lost) == (late, lost)
