"""Talk and mixes go on from where they were left."""

from dataclasses import replace

import pytest

from hookline.player.playback.programme.modes import kept
from tests.player.playback.rig import SONG, assert_same, decoded
from tests.songs import made_up_analysis

MIX = replace(SONG, kind="mix")


@pytest.mark.parametrize(("kind", "second"), [("speech", 12), ("mix", 12), ("song", 0)])
def test_only_talk_and_mixes_go_on_after_another_track(rig, kind, second):
    first, other = rig.add(25, replace(SONG, kind=kind)), rig.add(25, SONG)
    rig.player.play([first.id, other.id])
    rig.player.seek(11)
    rig.advance(1)
    rig.player.next_track()
    rig.advance(1)
    rig.player.play([first.id])
    assert rig.state.position == pytest.approx(second, abs=0.05)
    assert any("Going on" in notice for notice in rig.said()) == bool(second)


def test_the_queue_runs_into_a_stored_place(rig):
    before, mix = rig.add(1), rig.add(25, MIX, left_at=10.0)
    rig.player.play([before.id, mix.id])
    rig.advance(1.5)
    assert_same(rig.advance(1), decoded(mix, 10.5, 11.5), within=1)


def test_the_end_clears_the_place_and_a_repeat_starts_from_the_top(make_rig):
    rig = make_rig(repeat="one")
    mix = rig.play_song(MIX, left_at=22.0)
    rig.advance(4)
    assert rig.state.position == pytest.approx(1, abs=0.05)
    assert rig.player.places == {mix.id: 0}


def test_previous_starts_it_again_and_stop_keeps_the_place(rig):
    mix = rig.play_song(MIX, left_at=10.0)
    rig.player.stop()
    assert rig.state.position == 10
    rig.player.previous_track()
    assert (rig.state.position, rig.player.places) == (0, {mix.id: 0})


def test_a_run_through_the_choruses_leaves_the_place_alone(make_rig):
    rig = make_rig(mode="choruses")
    rig.play_song(MIX, left_at=12.0)
    rig.advance(1)
    assert rig.state.position == pytest.approx(7, abs=0.05)
    assert rig.player.places == {}


def test_skipping_intros_skips_the_talk_round_a_song_but_not_a_podcast():
    form = (("speech", 10), ("intro", 2), ("verse", 8), ("speech", 30))
    song = made_up_analysis(form)
    assert [(p.start, p.end) for p in kept(song, "no-intros")] == [(24, 40)]
    assert [(p.start, p.end) for p in kept(song, "short")] == [(20, 40)]
    for mode in ("no-intros", "short"):
        assert [(p.start, p.end) for p in kept(replace(song, kind="speech"), mode)] == [(0, 100)]
