import json
import threading
from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.result import Loudness
from hookline.player.playback.programme.loudness import even_gain
from tests import audio
from tests.player.playback.rig import (
    FADE,
    SONG,
    assert_same,
    decoded,
    frames,
    ids_of,
    largest_step,
    pcm,
)


def ids(rig):
    return list(rig.state.queue)


def order_heard(rig, count, seconds=1):
    rig.advance(seconds / 2)
    return [(rig.state.track.id, rig.advance(seconds))[0] for _ in range(count)]


def test_twenty_short_tracks_play_gaplessly_and_the_player_closes_cleanly(make_rig):
    threads = set(threading.enumerate())
    rig = make_rig()
    tracks = [rig.add(2, kind=("flac", "wav")[i % 2]) for i in range(20)]
    rig.player.play(ids_of(tracks))
    assert_same(rig.advance(40), np.concatenate([decoded(track) for track in tracks]))
    assert (len(rig.said("track")), rig.state.status) == (20, "stopped")
    rig.player.close()
    assert set(threading.enumerate()) <= threads


def test_tracks_of_a_cue_sheet_join_to_the_sample_and_keep_their_own_clocks(make_rig):
    rig = make_rig(crossfade=1)
    album = rig.add(12, kind="flac")
    cut = 2 + 37 / 75
    second = replace(album, id=2, start=cut, end=11, duration=11 - cut)
    rig.analyses[2] = SONG
    rig.tracks = {1: replace(album, end=cut, duration=cut), 2: second}
    rig.player.play([1, 2])
    assert_same(rig.advance(4), decoded(album, 0, 4))
    assert (rig.state.track, rig.state.position) == (second, pytest.approx(4 - cut))
    rig.player.next_chorus()
    assert_same(rig.after_jump(5 - cut), decoded(album, cut + 6, 11))
    assert not rig.advance(0.5).any()


def test_edits_just_before_the_end_of_a_track_are_obeyed_without_a_seam(rig):
    a, b, c, d = (rig.add(1) for _ in range(4))
    rig.player.play([a.id, b.id])
    rig.advance(0.9)
    rig.player.play_next([c.id])
    rig.player.enqueue([d.id])
    rig.player.move([3], -1)
    rig.player.remove([3])
    assert ids(rig) == [1, 3, 4]
    rig.advance(2.1)
    assert_same(rig.output.samples, np.concatenate([decoded(a), decoded(c), decoded(d)]))


def test_one_track_may_be_queued_twice_and_removing_the_playing_entry_moves_on(rig):
    a, b = rig.add(2), rig.add(2)
    rig.player.play([a.id, a.id, b.id], index=1)
    rig.advance(0.5)
    rig.player.remove([0])
    assert (rig.state.index, rig.state.position) == (0, pytest.approx(0.5))
    rig.player.remove([0])
    assert_same(rig.advance(1)[FADE:], decoded(b, 0, 1)[:-FADE])
    rig.player.remove([0])
    assert (rig.state.status, rig.state.track) == ("stopped", None)


@pytest.mark.parametrize(("repeat", "order"), [("all", [1, 2, 1, 2]), ("one", [1, 1, 1, 1])])
def test_repeat(rig, repeat, order):
    rig.player.play([rig.add(1).id, rig.add(1).id])
    rig.advance(0)
    rig.player.set_options(repeat=repeat)
    assert order_heard(rig, 4) == order


def test_next_and_previous_track(make_rig):
    rig = make_rig(repeat="one")
    rig.player.play([rig.add(1).id, rig.add(5).id])
    rig.player.next_track()
    rig.player.next_track()
    assert rig.said() == ["This is the last track of the queue."]
    rig.advance(4)
    rig.player.previous_track()
    assert (rig.state.index, rig.state.position) == (1, 0)
    rig.player.previous_track()
    assert rig.state.index == 0


def test_shuffle_keeps_the_playing_track_and_can_be_undone(rig):
    track = rig.add(3)
    rig.player.play([*range(100, 150), track.id], index=50)
    rig.advance(0.5)
    before = ids(rig)
    rig.player.set_options(shuffle=True)
    assert ids(rig)[0] == track.id
    assert sorted(ids(rig)[1:]) == before[:-1] != ids(rig)[1:]
    assert_same(rig.advance(1), decoded(track, 0.5, 1.5))
    rig.player.enqueue([7])
    rig.player.set_options(shuffle=False)
    assert (ids(rig), rig.state.index) == ([*before, 7], 50)


def test_a_huge_queue_looks_up_only_the_tracks_it_needs(make_rig):
    rig = make_rig()
    track = rig.add(1)
    asked = []
    rig.player._fetcher.track_of = lambda id_: asked.append(id_) or replace(track, id=id_)
    rig.player.play(range(100_000), index=70_000)
    rig.player.move(range(50_000), 1)
    rig.player.set_options(shuffle=True)
    assert_same(rig.advance(1), decoded(track))
    assert len(rig.player.save()["queue"]) == len(rig.state.queue) == 100_000
    assert len(asked) < 100


def test_a_crossfade_overlaps_tracks_at_an_even_level(make_rig):
    rig = make_rig(crossfade=1)
    a, b = rig.add(audio.tone(3, 300)), rig.add(audio.tone(3, 470))
    rig.player.play([a.id, b.id])
    assert_same(rig.advance(2), decoded(a, 0, 2))
    levels = rig.advance(1)[:, 0].reshape(10, -1).std(axis=1)
    assert levels == pytest.approx(decoded(a).std(), rel=0.03)
    assert_same(rig.advance(2), decoded(b, 1))


def test_a_crossfade_of_loud_tracks_does_not_clip(make_rig):
    rig = make_rig(crossfade=1)
    rig.player.play([rig.add(audio.tone(3, 300, 0.99)).id, rig.add(audio.tone(3, 470, 0.99)).id])
    assert np.abs(rig.advance(5).astype(int)).max() <= 0.991 * 32768


@pytest.mark.parametrize(
    ("tags", "measured", "gain"),
    [
        ({}, None, 1),
        ({}, Loudness(-12, 1, ()), 0.501),
        ({}, Loudness(-24, 0.3, ()), 1.995),
        ({}, Loudness(-24, 0.8, ()), 1.25),
        ({}, Loudness(-18, 1.25, ()), 0.8),
        ({}, Loudness(float("-inf"), 0, ()), 1),
        ({"replay_gain": -20}, Loudness(-12, 1, ()), 0.1),
        ({"replay_gain": 6}, None, 1),
        ({"replay_gain": 6, "replay_peak": 0.8}, None, 1.25),
    ],
)
def test_even_gain_prefers_tags_and_never_clips(rig, tags, measured, gain):
    track = rig.add(0.01, **tags)
    assert even_gain(track, replace(SONG, loudness=measured)) == pytest.approx(gain, rel=0.001)


def test_an_analysis_that_arrives_mid_track_changes_the_gain_only_from_the_next_playing(make_rig):
    rig = make_rig(repeat="one")
    track = rig.add(2)
    rig.player.play([track.id])
    rig.advance(1)
    rig.analyse(track, replace(SONG, duration=2, loudness=Loudness(2, 1, ())))
    assert_same(rig.advance(1)[:-FADE], decoded(track, 1, 2)[:-FADE])
    assert_same(rig.advance(1), decoded(track, 0, 1) / 10, within=0.6)
    rig.player.set_options(even_loudness=False)
    assert_same(rig.after_jump(0.5), decoded(track, 1, 1.5))


@pytest.mark.parametrize(("tag", "factor"), [(-20, 0.1), (3, 1)])
def test_a_track_of_unknown_loudness_is_cut_like_the_one_before_but_never_boosted(rig, tag, factor):
    tagged, unknown = rig.add(1, replay_gain=tag, replay_peak=0.5), rig.add(1)
    rig.player.play([tagged.id, unknown.id])
    rig.advance(1.1)
    assert_same(rig.advance(0.5), decoded(unknown, 0.1, 0.6) * factor, within=0.6)


def test_a_change_of_gain_between_gapless_tracks_does_not_click(rig):
    tone = audio.tone(3, 100.25, 0.9)
    parts = np.split(tone, 3)
    rig.player.play(
        ids_of([rig.add(p, replay_gain=g) for p, g in zip(parts, (0, -12, 0), strict=True)])
    )
    assert largest_step(rig.advance(2.9)) < 1.5 * largest_step(pcm(tone))


def test_files_that_cannot_be_played_are_skipped_with_a_notice_and_no_gap(rig):
    a, gone, junk, b = (rig.add(1) for _ in range(4))
    gone.path.unlink()
    junk.path.write_text("<!doctype html>")
    rig.player.play([a.id, gone.id, junk.id, b.id])
    assert_same(rig.advance(2), np.concatenate([decoded(a), decoded(b)]))
    assert rig.said("error") == [
        f"Skipped: {gone.path} does not exist",
        f"Skipped: {junk.path} is a web page, not audio",
    ]


def test_a_file_that_vanishes_while_it_plays_is_skipped_with_a_notice(rig):
    track = rig.add(25)
    rig.player.play([track.id, rig.add(9).id])
    rig.advance(1)
    track.path.unlink()
    rig.advance(8)
    assert rig.said("error") == [f"Skipped: {track.path} has vanished"]
    assert (rig.state.index, rig.state.status) == (1, "playing")


def test_a_moved_file_is_followed(rig):
    a, b = rig.add(1), rig.add(1)
    rig.tracks[b.id] = replace(b, path=b.path.rename(b.path.with_name("moved.wav")))
    rig.player.play([a.id, b.id])
    assert_same(rig.advance(2)[frames(1) :], decoded(rig.tracks[b.id]))


@pytest.mark.parametrize(("count", "repeat"), [(1, "one"), (3, "all"), (5000, "off")])
def test_a_queue_with_nothing_playable_stops(make_rig, count, repeat):
    rig = make_rig(repeat=repeat)
    track = rig.add(1)
    track.path.unlink()
    rig.player.play(ids_of([track] * count))
    rig.advance(0.2)
    assert rig.state.status == "stopped"
    assert ("Is the drive mounted?" in rig.said("error")[-1]) == (count == 5000)


def test_it_reopens_paused_where_it_stopped(make_rig):
    rig = make_rig()
    rig.player.play(ids_of([rig.add(3) for _ in range(6)]), index=2)
    rig.player.set_options(shuffle=True, repeat="all")
    rig.advance(1.25)
    rig.player.change_volume(-50)
    again = make_rig()
    again.tracks.update(rig.tracks)
    again.player.restore(json.loads(json.dumps(rig.player.save())))
    assert (again.state.status, again.state.options) == ("paused", rig.state.options)
    assert ids(again) == ids(rig)
    assert not again.advance(1).any()
    again.player.resume()
    expected = decoded(rig.tracks[3], 1.25, 2.25)[:-FADE] / 4
    assert_same(again.advance(1)[FADE:], expected, within=0.5)
    again.player.set_options(shuffle=False)
    assert ids(again) == [1, 2, 3, 4, 5, 6]


def test_a_damaged_saved_state_gives_back_what_it_can(rig):
    rig.add(1)
    rig.player.restore(
        {"queue": [1, "x", 9], "index": 0, "position": "?", "mode": "new", "volume": 40}
        | {"shuffle": True, "unshuffled": [5]}
    )
    assert (ids(rig), rig.state.position, rig.state.options.volume) == ([1, 9], 0, 40)


def test_play_next_leads_a_queue_that_has_not_started(rig):
    a, b, c = (rig.add(1) for _ in range(3))
    rig.player.enqueue([a.id, b.id])
    rig.player.play_next([c.id])
    rig.player.resume()
    assert order_heard(rig, 3) == [c.id, a.id, b.id]


@pytest.mark.parametrize("crossfade", [0, 0.5])
def test_stop_after_plays_the_track_to_its_last_sample_and_waits_at_the_next(make_rig, crossfade):
    rig = make_rig(crossfade=crossfade)
    first, second = rig.add(2), rig.add(2)
    rig.player.play([first.id, second.id, first.id])
    rig.advance(1)
    rig.player.set_options(stop_after=True)
    assert_same(rig.advance(1), decoded(first, 1))
    assert not rig.advance(1).any()
    state = rig.state
    assert (state.status, state.track, state.position) == ("stopped", second, 0)
    assert not state.options.stop_after
    rig.player.resume()
    assert_same(rig.advance(1), decoded(second, 0, 1))
    rig.advance(1.5)
    assert (rig.state.status, rig.state.index) == ("playing", 2)


def test_stop_after_can_be_called_off_and_ends_a_repeat(make_rig):
    rig = make_rig(repeat="one", stop_after=True)
    track = rig.add(1)
    rig.player.play([track.id])
    rig.advance(0.5)
    rig.player.set_options(stop_after=False)
    assert_same(rig.advance(1)[frames(0.5) :], decoded(track, 0, 0.5))
    rig.player.set_options(stop_after=True)
    rig.advance(1)
    assert (rig.state.status, rig.state.position) == ("stopped", 0)


def test_a_queue_can_start_in_the_middle_of_a_track(rig):
    rig.player.play([rig.add(1).id, (track := rig.add(3)).id], 1, start=2)
    assert_same(rig.advance(0.5)[FADE:], decoded(track, 2, 2.5)[:-FADE])
