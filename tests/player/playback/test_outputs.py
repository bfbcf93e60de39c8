"""These run by the real clock, so they wait on conditions and allow for a loaded machine."""

import os
import signal
import subprocess
import sys
import time
import wave

import miniaudio
import numpy as np
import pytest

from benchmarks.recorder import Recorder
from hookline.common.errors import UsageError
from hookline.player.playback.outputs import OutputError, open_output
from hookline.player.playback.outputs.auto import AutoOutput
from hookline.player.playback.outputs.base import silence
from hookline.player.playback.outputs.manual import ManualOutput
from hookline.player.playback.outputs.miniaudio import MiniaudioOutput
from hookline.player.playback.outputs.vlc_feed import PRIMING, Feed
from tests import audio
from tests.player.playback.rig import FADE, SONG, assert_same, decoded, frames
from tests.waiting import until

PLAY = """
import sys, threading
from pathlib import Path
from hookline.library.store.track import Track
from hookline.player.playback.outputs import open_output
from hookline.player.playback.player import Player
player, failed = Player(open_output(sys.argv[1]), lambda _: None), threading.Event()
player.subscribe(lambda event: event.kind == "error" and failed.set())
player.play([Track(1, Path(sys.argv[2]), "Song")])
failed.wait(60)
print(player.state.status, player.state.position, player.state.output_error)
"""


def recorded(path):
    with wave.open(str(path)) as file:
        assert (file.getframerate(), file.getnchannels(), file.getsampwidth()) == (44100, 2, 2)
        samples = np.frombuffer(file.readframes(file.getnframes()), np.int16).reshape(-1, 2)
        assert len(samples) == file.getnframes()
        return samples


@pytest.mark.parametrize("name", ["vlc", "miniaudio"])
def test_a_chorus_jump_comes_out_of_the_sound_library_sample_for_sample(make_rig, name):
    recorder = Recorder()
    try:
        null = [miniaudio.Backend.NULL]
        output = (
            recorder.through_vlc() if name == "vlc" else recorder.tapping(MiniaudioOutput(null))
        )
    except OutputError as error:
        pytest.skip(str(error))
    rig = make_rig(output)
    track = rig.add(8, SONG, "flac")
    opening, chorus = decoded(track, 0, 0.1).tobytes(), decoded(track, 6, 6.3).tobytes()
    # On a starved machine libVLC drops late sound, and widens its margin for the next try.
    for _ in range(6):
        rig.player.play([track])
        until(lambda: rig.state.position > 0.5)
        rig.player.previous_chorus()
        rig.player.next_chorus()
        until(lambda: rig.state.position > 6.5 or rig.state.status == "stopped")
        if chorus in recorder.sound and opening in recorder.sound:
            break
        assert rig.state.dropouts
    assert recorder.sound.index(opening) < recorder.sound.index(chorus)


def test_libvlc_converts_the_rate_for_a_device_that_does_not_take_ours(make_rig):
    recorder = Recorder()
    try:
        rig = make_rig(recorder.through_vlc(48000), repeat="one")
    except OutputError as error:
        pytest.skip(str(error))
    rig.player.play([rig.add(audio.tone(1))])
    until(lambda: any(recorder.sound) or rig.state.output_error)
    assert rig.state.output_error is None


def test_a_recording_holds_the_track_from_its_first_sample_at_listening_pace(make_rig, tmp_path):
    rig = make_rig(open_output(f"wav:{tmp_path / 'heard.wav'}"))
    track, began = rig.add(0.6), time.monotonic()
    rig.player.play([track])
    until(lambda: rig.state.status == "stopped")
    assert time.monotonic() - began >= 0.6
    rig.player.close()
    heard = recorded(tmp_path / "heard.wav")
    assert_same(heard[: frames(0.6)], decoded(track))
    assert not heard[frames(0.6) :].any()


@pytest.mark.skipif(sys.platform == "win32", reason="has no SIGKILL")
def test_a_recording_is_valid_after_a_kill_and_may_be_recorded_over(rig, tmp_path):
    track, path = rig.add(20), tmp_path / "heard.wav"
    with subprocess.Popen([sys.executable, "-c", PLAY, f"wav:{path}", track.path]) as process:
        try:
            until(lambda: path.exists() and path.stat().st_size > 50_000)
        finally:
            process.send_signal(signal.SIGKILL)
    assert_same(recorded(path)[: frames(0.15)], decoded(track, 0, 0.15))
    open_output(f"wav:{path}").close()
    assert len(recorded(path)) == 0


def test_a_recording_never_replaces_music(tmp_path):
    song = audio.write(tmp_path / "song.wav", audio.tone(0.1))
    before = song.read_bytes()
    with pytest.raises(OutputError, match="not one of Hookline's recordings"):
        open_output(f"wav:{song}")
    assert song.read_bytes() == before


def test_a_wrong_output_is_named(tmp_path):
    with pytest.raises(UsageError, match="'alsa' is not an output"):
        open_output("alsa")
    with pytest.raises(OutputError, match="can't be written: No such file"):
        open_output(f"wav:{tmp_path / 'no' / 'such.wav'}")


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


class Unplugged(ManualOutput):
    present = True

    def check(self):
        if not self.present:
            raise OutputError("unplugged")


def test_a_lost_device_pauses_the_music_and_resume_tries_again(make_rig):
    rig = make_rig(Unplugged())
    track = rig.play_song()
    rig.advance(1)
    rig.output.present = False
    assert not rig.advance(1).any()
    assert (rig.state.status, rig.state.output_error) == ("paused", "unplugged")
    assert rig.said("error") == ["unplugged"]
    rig.output.present = True
    rig.player.resume()
    assert_same(rig.advance(1)[2 * FADE :][:999], decoded(track, 1, 2)[:999])
    assert rig.state.output_error is None


def test_auto_takes_the_first_output_that_works():
    def missing():
        raise OutputError("not installed")

    output = AutoOutput([missing, ManualOutput])
    output.start(lambda count, _: silence(count))
    assert output.name == "manual"


def test_the_device_is_let_go_during_a_pause(rig):
    rig.play_song()
    rig.advance(0.1)
    pulls, pull = [], rig.output._pull
    rig.output.start(lambda *arguments: pulls.append(arguments) or pull(*arguments))
    rig.player.pause()
    rig.advance(10)
    assert 1.9 < pulls[-1][1] < 2.2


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
