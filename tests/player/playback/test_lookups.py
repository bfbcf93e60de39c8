"""The library may be slow or broken; the controls go on."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from hookline.player.playback.programme.cues import Cue
from tests.player.playback.rig import SONG, Cutting, assert_same, decoded

PATIENCE = 30  # seconds: only a test that fails waits so long


class Stalling(dict):
    """This table's look-ups hang until it is released."""

    def __init__(self, rows):
        super().__init__(rows)
        self.reached, self.released = threading.Event(), threading.Event()

    def get(self, key):
        self.reached.set()
        assert self.released.wait(2 * PATIENCE)
        return super().get(key)


@pytest.mark.parametrize("table", ["analyses", "tracks"])
@pytest.mark.parametrize("cause", ["analysis_changed", "play"])
def test_controls_answer_while_a_look_up_hangs(rig, table, cause):
    player, other = rig.player, rig.add(1, SONG)
    song = rig.play_song()
    rig.advance(0.5)
    setattr(rig, table, stalling := Stalling(getattr(rig, table)))

    def listen():
        player.pause()
        player.change_volume(-10)
        player.seek(3)
        return player.state

    with ThreadPoolExecutor(2) as pool:
        try:
            slow = pool.submit(getattr(player, cause), [other.id] if cause == "play" else song.id)
            assert stalling.reached.wait(PATIENCE)
            state = pool.submit(listen).result(PATIENCE)
            assert not slow.done()
        finally:
            stalling.released.set()
    assert (state.status, state.track, state.analysis) == ("paused", song, SONG)
    assert (state.position, state.options.volume) == (3, 90)


def test_a_control_that_had_to_look_something_up_takes_effect_once(rig):
    a, b = rig.add(1), rig.add(1)
    rig.player.play([a.id])
    rig.player.play([b.id, a.id])
    rig.player.remove([0])
    assert list(rig.state.queue) == [a.id]
    assert rig.player.bring_back_queue()
    assert (list(rig.state.queue), rig.state.track) == ([a.id], a)


def test_previews_get_past_hundreds_of_forgotten_tracks(rig):
    last = rig.add(3, SONG)
    rig.player.play_previews(
        Cutting([*range(100, 400), last.id], lambda _i, track, _a: Cue(track, 0, 3))
    )
    rig.advance(0.5)
    assert (rig.state.status, rig.state.track) == ("playing", last)


def test_a_track_that_is_forgotten_while_it_plays_can_still_be_sought_in(rig):
    song = rig.play_song()
    rig.advance(0.5)
    del rig.tracks[song.id]
    rig.player.analysis_changed()
    rig.player.seek(3)
    assert_same(rig.after_jump(1), decoded(song, 3, 4))


def test_an_analysis_that_came_during_an_audition_is_there_on_the_return(rig):
    other, song = rig.add(3, SONG), rig.play_song(None)
    rig.advance(0.5)
    rig.player.audition(Cutting([other.id], lambda _i, track, _a: Cue(track, 0, 3)))
    rig.advance(0.5)
    rig.analyse(song)
    rig.player.end_previews()
    assert (rig.state.track, rig.state.analysis) == (song, SONG)
