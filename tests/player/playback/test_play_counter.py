from dataclasses import replace

import pytest

from hookline.player.playback.programme.cues import Cue
from tests.player.playback.rig import SONG, Cutting, ids_of


def counted(rig):
    rig.advance(0)
    return [(e.kind, e.track_id) for e in rig.events if e.kind in ("played", "skipped")]


def test_a_play_counts_once_after_half_the_track_and_pauses_add_nothing(rig):
    rig.player.play([(track := rig.add(4)).id])
    rig.advance(1.9)
    rig.player.pause()
    rig.advance(3)
    assert counted(rig) == []
    rig.player.resume()
    rig.advance(0.2)
    assert counted(rig) == [("played", track.id)]
    rig.player.seek(0.5)
    rig.advance(4)
    assert counted(rig) == [("played", track.id)]


def test_a_long_track_counts_after_four_minutes(rig):
    track = rig.add(2)
    rig.tracks[track.id] = replace(track, duration=3600)
    rig.player.restore({"queue": [track.id], "index": 0, "heard": 239})
    rig.player.resume()
    rig.advance(0.9)
    assert counted(rig) == []
    rig.advance(0.2)
    assert counted(rig) == [("played", track.id)]


def test_what_a_seek_passes_over_is_not_heard(rig):
    rig.player.play([rig.add(4).id, rig.add(4).id])
    rig.advance(0.5)
    rig.player.seek(3)
    rig.advance(1.5)
    assert (rig.state.index, counted(rig)) == (1, [])


def test_next_is_a_skip_only_before_the_play_counts(rig):
    a, b, c = rig.add(2), rig.add(2), rig.add(2)
    rig.player.play([a.id, b.id, c.id])
    rig.advance(0.5)
    rig.player.next_track()
    rig.advance(1.5)
    rig.player.next_track()
    rig.player.next_track()  # there is none
    assert counted(rig) == [("skipped", a.id), ("played", b.id)]


def test_each_repeat_is_a_play_but_not_each_turn_of_a_loop(make_rig):
    rig = make_rig(repeat="one")
    rig.player.play([(track := rig.add(1, replace(SONG, duration=1))).id])
    rig.advance(3.2)
    assert counted(rig) == [("played", track.id)] * 3
    rig.player.toggle_loop()
    rig.advance(4)
    assert counted(rig) == [("played", track.id)] * 4


def test_a_preview_is_neither_a_play_nor_a_skip_unless_one_stays_for_the_song(rig):
    tracks = [rig.add(2, replace(SONG, duration=2)) for _ in range(3)]
    rig.player.play_previews(Cutting(ids_of(tracks), lambda _i, track, _a: Cue(track, 0.1, 1.9)))
    rig.advance(2)
    rig.player.next_track()
    rig.advance(0.2)
    assert counted(rig) == []
    rig.player.stay()
    rig.advance(1.2)
    assert counted(rig) == [("played", tracks[2].id)]


def test_listening_adds_up_across_an_audition_and_a_restart(rig):
    song, other = rig.add(4), rig.add(2, SONG)
    rig.player.play([song.id])
    rig.advance(0.8)
    rig.player.audition(Cutting([other.id], lambda _i, track, _a: Cue(track, 0, 0.5)))
    rig.advance(1.3)
    rig.player.restore(rig.player.save())
    rig.player.resume()
    assert counted(rig) == []
    rig.advance(0.7)
    assert counted(rig) == [("played", song.id)]
    rig.player.restore(rig.player.save())
    rig.player.resume()
    rig.advance(2)
    assert len(counted(rig)) == 1


@pytest.mark.parametrize(("heard", "seek_to"), [(1.5, 2.5), (2.5, 0.5)])
def test_a_queue_that_is_brought_back_counts_what_was_heard_not_its_position(rig, heard, seek_to):
    rig.player.play([(track := rig.add(4)).id])
    rig.advance(heard)
    rig.player.seek(seek_to)
    rig.player.clear()
    rig.player.bring_back_queue()
    rig.player.resume()
    rig.advance(4)
    assert counted(rig) == [("played", track.id)]


def test_the_last_track_of_a_finished_queue_counts_anew_after_a_restart(rig):
    rig.player.play([(track := rig.add(2)).id])
    rig.advance(2.5)
    rig.player.restore(rig.player.save())
    rig.player.resume()
    rig.advance(1.5)
    assert counted(rig) == [("played", track.id)] * 2
