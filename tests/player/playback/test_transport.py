import numpy as np
import pytest

from hookline.common.errors import UsageError
from tests import audio
from tests.manual_device import ManualDevice
from tests.player.playback.rig import FADE, SONG, assert_same, decoded, frames, largest_step, pcm


def test_a_track_is_heard_sample_for_sample_and_then_the_player_stops(rig):
    track = rig.add(2)
    rig.player.play([track.id])
    assert_same(rig.advance(2), decoded(track))
    assert not rig.advance(0.2).any()
    assert (rig.state.status, rig.state.position) == ("stopped", pytest.approx(2))
    assert len(rig.said("finished")) == 1


def test_resume_after_the_end_starts_the_queue_again(rig):
    first = rig.add(0.5)
    rig.player.play([first.id, rig.add(0.5).id])
    rig.advance(4)
    rig.player.toggle_pause()
    assert_same(rig.advance(0.5), decoded(first))


def test_the_position_is_that_of_the_sound_being_heard(make_rig):
    rig = make_rig(ManualDevice(delay=0.4))
    rig.play_song()
    rig.advance(3)
    assert rig.state.position == pytest.approx(2.6)


def test_the_position_never_falls_back_while_a_jump_is_on_its_way(make_rig):
    rig = make_rig(ManualDevice(delay=0.4))
    rig.play_song()
    rig.advance(1)
    rig.player.next_chorus()
    for _ in range(8):
        assert rig.state.position == 6
        rig.advance(0.05)
    rig.advance(1)
    assert rig.state.position == pytest.approx(6.99, abs=0.001)


def test_a_pause_loses_no_sample(rig):
    track = rig.play_song()
    rig.advance(1)
    rig.player.pause()
    assert not rig.advance(5)[FADE:].any()
    assert (rig.state.status, rig.state.position) == ("paused", pytest.approx(1 + FADE / frames(1)))
    rig.player.resume()
    assert_same(rig.advance(1)[FADE:], decoded(track, 1, 2 + FADE / frames(1))[2 * FADE :])


def test_a_seek_while_paused_moves_at_once_and_stays_silent(rig):
    track = rig.play_song()
    rig.advance(1)
    rig.player.pause()
    rig.advance(0.1)
    rig.player.seek(10)
    rig.player.seek_by(-2.5)
    assert (rig.state.status, rig.state.position) == ("paused", 7.5)
    assert not rig.advance(1).any()
    rig.player.resume()
    assert_same(rig.advance(1)[FADE:], decoded(track, 7.5, 8.5)[:-FADE])


@pytest.mark.parametrize("position", [99, float("inf")])
def test_a_seek_past_the_end_goes_on_to_the_next_track(rig, position):
    rig.player.play([rig.add(3).id, rig.add(3).id])
    rig.advance(1)
    rig.player.seek(position)
    rig.advance(0.5)
    assert (rig.state.index, rig.state.position) == (1, pytest.approx(0.5, abs=0.02))


@pytest.mark.parametrize(
    "control",
    [
        lambda player: player.pause(),
        lambda player: player.stop(),
        lambda player: player.seek(3.3333),
        lambda player: player.next_chorus(),
        lambda player: player.set_options(volume=20),
        lambda player: player.set_options(speed=0.7),
        lambda player: (player.set_options(transpose_sound=True), player.transpose(1, -2)),
        lambda player: player.set_options(mode="choruses"),
        lambda player: player.toggle_loop(),
        lambda player: player.next_track(),
        lambda player: player.clear(),
    ],
)
def test_no_control_clicks(rig, control):
    tone = audio.tone(8, 101.3, 0.9)
    rig.player.play([rig.add(tone, SONG).id, rig.add(tone[: frames(1)], SONG).id])
    rig.advance(0.5025)
    control(rig.player)
    rig.advance(0.2)
    rig.player.resume()
    rig.advance(0.3)
    assert largest_step(rig.output.samples) < 1.5 * largest_step(pcm(tone))


def test_volume_scales_the_very_next_samples_and_stays_in_range(rig):
    track = rig.play_song()
    rig.advance(1)
    rig.player.change_volume(-50)
    assert_same(rig.advance(1)[FADE:], decoded(track, 1, 2)[FADE:] / 4, within=0.5)
    rig.player.change_volume(500)
    assert rig.state.options.volume == 100
    assert_same(rig.advance(1)[FADE:], decoded(track, 2, 3)[FADE:])


def test_an_unknown_mode_is_refused_by_name(rig):
    with pytest.raises(UsageError, match="mode cannot be 'loud'"):
        rig.player.set_options(mode="loud")


@pytest.mark.parametrize("speed", [0.5, 0.85, 1.5])
def test_speed_changes_the_pace_and_not_the_pitch_or_the_level(make_rig, speed):
    rig = make_rig(speed=speed)
    rig.player.play([rig.add(audio.tone(3, 440)).id])
    heard = rig.advance(1.5)[frames(0.5) :, 0] / 32768
    assert rig.state.position == pytest.approx(1.5 * speed, abs=0.001)
    power = np.abs(np.fft.rfft(heard * np.hanning(len(heard)))) ** 2
    assert power[437:444].sum() > 0.999 * power.sum()
    assert heard.std() == pytest.approx(0.3 / 2**0.5, rel=0.02)


@pytest.mark.parametrize(("speed", "semitones"), [(0.5, 0), (1.5, 0), (1, 4), (0.8, -3)])
def test_stretched_beats_are_heard_when_the_position_says(make_rig, speed, semitones):
    rig = make_rig(speed=speed, transpose_sound=True)
    rig.player.transpose(1, semitones)
    rig.player.play([rig.add(audio.clicks(4)).id])
    loud = np.flatnonzero(np.abs(rig.advance(4 / speed)[:, 0]) > 4000)
    onsets = loud[np.diff(loud, prepend=-frames(1)) > frames(0.2)] / frames(1)
    assert onsets * speed == pytest.approx(np.arange(0, 4, 0.5), abs=0.04)


def pitch_of(heard):
    """Return the pitch, to a fiftieth of a hertz."""
    signal = heard[:, 0] * np.hanning(len(heard))
    return np.abs(np.fft.rfft(signal, 2**21)).argmax() * frames(1) / 2**21


@pytest.mark.parametrize(("semitones", "speed"), [(2, 1), (-5, 1), (6, 0.5), (-11, 1.5)])
def test_transposing_moves_the_pitch_of_that_track_and_not_its_pace(make_rig, semitones, speed):
    rig = make_rig(transpose_sound=True, speed=speed)
    first, second = rig.add(audio.tone(2 * speed, 440)), rig.add(audio.tone(2, 440))
    rig.player.play([first.id, second.id])
    rig.advance(0.3)
    rig.player.transpose(first.id, semitones)
    rig.advance(0.2)
    assert pitch_of(rig.advance(1)) == pytest.approx(440 * 2 ** (semitones / 12), rel=0.0006)
    assert rig.state.semitones == semitones
    assert rig.state.position == pytest.approx(1.5 * speed, abs=0.001)
    rig.advance(0.6)
    assert pitch_of(rig.advance(1)) == pytest.approx(440, rel=0.0006)
    assert (rig.state.track, rig.state.semitones) == (second, 0)


def test_a_remembered_transposition_sounds_from_the_start(make_rig):
    rig = make_rig(transpose_sound=True)
    rig.player.play([rig.add(audio.tone(2, 440), transposition=-12).id])
    assert pitch_of(rig.advance(0.5)) == pytest.approx(220, rel=0.0006)


def test_transposing_leaves_the_sound_alone_unless_that_is_turned_on(rig):
    track = rig.play_song()
    rig.player.transpose(track.id, 3)
    assert_same(rig.advance(1), decoded(track, 0, 1))


def test_events_tell_of_each_change_and_a_faulty_listener_stops_nothing(rig):
    stop_listening = rig.player.subscribe(lambda event: 1 / 0)
    rig.player.play([rig.add(1).id, rig.add(1).id])
    rig.advance(0.4)
    assert {event.kind for event in rig.events} == {"track", "status", "queue", "wanted"}
    stop_listening()
    rig.events.clear()
    rig.advance(1.2)
    assert [event.kind for event in rig.events] == ["played", "track", "wanted", "played"]
    rig.player.seek(0)
    rig.player.change_volume(-5)
    assert len(rig.said("seeked")) == len(rig.said("options")) == 1
