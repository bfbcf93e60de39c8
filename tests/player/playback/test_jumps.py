from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.result import Passage, Span
from hookline.player.playback.programme.modes import kept, skipped
from tests.player.playback.rig import FADE, SONG, assert_same, decoded, frames
from tests.songs import made_up_analysis, with_a_silence

NO_CHORUS = replace(
    SONG,
    sections=tuple(replace(section, label="verse") for section in SONG.sections),
    thumbnail=Passage(10, 14),
)


@pytest.mark.parametrize("kind", ["flac", "vbr-mp3", "headerless-mp3", "vorbis", "m4a"])
def test_the_chorus_is_heard_from_its_first_sample(rig, kind):
    track = rig.add(8, SONG, kind)
    rig.player.play([track.id])
    rig.advance(0.3)
    rig.player.next_chorus()
    assert_same(rig.after_jump(0.5), decoded(track, 6, 6.5), within=1)


def test_chorus_and_section_keys_step_and_wrap(rig):
    rig.play_song()

    def landings(key, presses):
        return [
            key() or (rig.advance(0.1).any() and int(rig.state.position)) for _ in range(presses)
        ]

    assert landings(rig.player.next_chorus, 4) == [6, 14, 20, 6]
    assert landings(rig.player.previous_chorus, 3) == [20, 14, 6]
    assert landings(rig.player.next_section, 6) == [10, 14, 18, 20, 24, 24]
    assert rig.said() == ["This is the last section."]
    assert landings(rig.player.previous_section, 2) == [20, 18]


def test_previous_section_restarts_one_that_is_well_under_way(rig):
    rig.play_song()
    rig.player.seek(13)
    rig.player.previous_section()
    assert rig.state.position == 10


def test_without_a_chorus_the_key_goes_to_the_thumbnail_and_says_so(rig):
    rig.play_song(NO_CHORUS)
    rig.player.next_chorus()
    assert rig.state.position == 10
    assert rig.said() == ["No chorus found: this is the most typical passage."]


def test_a_jump_waits_for_the_analysis_and_says_so(rig):
    track = rig.play_song(None)
    rig.player.next_chorus()
    assert_same(rig.advance(1), decoded(track, 0, 1))
    assert rig.said() == ["Not analysed yet: going to the chorus as soon as it is ready."]
    rig.analyse(track)
    assert_same(rig.after_jump(1), decoded(track, 6, 7))
    assert len(rig.said("analysis")) == 1


@pytest.mark.parametrize("moved_on", ["seek", "next track", "failure"])
def test_a_waiting_jump_is_given_up(rig, moved_on):
    track = rig.add(8)
    rig.player.play([track.id, rig.add(8, SONG).id])
    rig.player.next_chorus()
    if moved_on == "failure":
        rig.player.analysis_changed(track.id, "it is too long")
        assert rig.said()[-1] == "Track 1 has no analysis: it is too long"
    else:
        rig.player.seek(0) if moved_on == "seek" else rig.player.next_track()
    rig.analyse(track)
    rig.advance(1)
    assert rig.state.position == pytest.approx(1, abs=0.02)


def test_a_correction_moves_the_next_jump(rig):
    track = rig.play_song()
    rig.advance(0.5)
    rig.analyse(track, made_up_analysis((("verse", 3), ("chorus", 9))))
    rig.player.next_chorus()
    assert rig.state.position == 6
    rig.analyse(track, made_up_analysis((("verse", 5), ("chorus", 7))))
    rig.player.next_chorus()
    assert rig.state.position == 10


def test_a_jump_on_the_bar_puts_the_chorus_on_the_next_downbeat(make_rig):
    rig = make_rig(jump_on_bar=True)
    track = rig.play_song()
    rig.advance(1.1)
    rig.player.next_chorus()
    rig.player.next_chorus()
    assert (rig.state.jump_to, rig.state.position) == (14, pytest.approx(1.1))
    assert_same(rig.advance(0.4)[:-FADE], decoded(track, 1.1, 1.5)[:-FADE])
    assert_same(rig.advance(1), decoded(track, 14, 15))
    assert (rig.state.jump_to, rig.state.position) == (None, pytest.approx(15))


def test_a_jump_on_the_bar_that_wraps_happens_once(make_rig):
    rig = make_rig(jump_on_bar=True)
    track = rig.play_song()
    rig.player.seek(20.1)
    rig.advance(0.1)
    rig.player.next_chorus()
    rig.advance(0.3 + 2 * FADE / frames(1) - FADE / frames(1))
    assert_same(rig.advance(19), decoded(track, 6))


def test_a_loop_loses_no_time_and_ends_without_a_seam(rig):
    track = rig.play_song()
    rig.advance(3)
    rig.player.toggle_loop()
    assert rig.state.loop == Span(2, 6)
    assert_same(rig.advance(3)[:-FADE], decoded(track, 3, 6)[:-FADE])
    for _ in range(3):
        assert_same(rig.advance(4)[:-FADE], decoded(track, 2, 6)[:-FADE])
    rig.advance(3.5)
    rig.player.toggle_loop()
    assert_same(rig.advance(2), decoded(track, 5.5, 7.5))


def test_the_seam_of_a_loop_keeps_the_level(rig):
    rig.player.play([rig.add(np.full((frames(3), 2), 0.5, np.float32), SONG).id])
    rig.player.set_loop(Span(1, 1.5))
    assert np.ptp(rig.after_jump(3)) <= 1


def test_a_loop_of_bars_elsewhere_is_jumped_to_and_a_seek_out_of_it_ends_it(rig):
    track = rig.play_song()
    rig.advance(1)
    rig.player.set_loop(Span(10.5, 11.5))
    rig.after_jump(1)
    assert_same(rig.advance(0.9), decoded(track, 10.5, 11.4))
    rig.player.seek(3)
    assert rig.state.loop is None


def test_resuming_in_a_silence_does_not_go_back_to_the_last_bar(make_rig):
    rig = make_rig(count_in=True)
    rig.play_song(with_a_silence())
    rig.player.seek(14)
    rig.player.pause()
    rig.advance(0.1)
    rig.player.resume()
    rig.advance(0.5)
    assert (rig.state.counting_in, rig.state.position) == (False, pytest.approx(14.5, abs=0.1))


@pytest.mark.parametrize("speed", [1.0, 0.5])
def test_the_count_in_is_one_bar_of_clicks_at_the_playing_speed(make_rig, speed):
    rig = make_rig(count_in=True, speed=speed)
    track = rig.play_song(replace(made_up_analysis(), loudness=None))
    rig.player.set_loop(Span(8, 12))
    clicks = rig.advance(1.9 / speed)[:, 0]
    assert (rig.state.counting_in, rig.state.position) == (True, 8)
    loud = np.flatnonzero(clicks)
    onsets = loud[np.diff(loud, prepend=-frames(1)) > frames(0.1)] / frames(1)
    assert onsets * speed == pytest.approx([0, 0.5, 1, 1.5], abs=0.001)
    rig.advance(0.1 / speed)
    music = rig.advance(1)
    assert (rig.state.counting_in, rig.state.position) == (False, pytest.approx(8 + speed, 1e-4))
    if speed == 1:
        assert_same(music, decoded(track, 8, 9))


@pytest.mark.parametrize(
    ("mode", "spans"),
    [
        ("whole", [(0, 25)]),
        ("no-intros", [(2, 24)]),
        ("choruses", [(6, 10), (14, 18), (20, 24)]),
        ("short", [(0, 10), (18, 20), (24, 25)]),
    ],
)
def test_a_listening_mode_plays_just_its_stretches(make_rig, mode, spans):
    rig = make_rig(mode=mode)
    track = rig.play_song()
    rig.advance(FADE / frames(1) if spans[0][0] else 0)
    left_out = sum(span.length for span in rig.state.skipped)
    assert left_out == 25 - sum(end - start for start, end in spans)
    for start, end in spans:
        assert_same(rig.advance(end - start)[:-1000], decoded(track, start, end)[:-1000])
    rig.advance(0.1)
    assert rig.state.status == "stopped"


def test_modes_cut_on_bar_lines_and_never_leave_nothing():
    off = tuple(replace(s, start=s.start + 0.1, end=s.end + 0.1) for s in SONG.sections[1:-1])
    assert kept(replace(SONG, sections=off), "no-intros") == (Passage(2, 24),)
    assert skipped(NO_CHORUS, "choruses") == (Span(0, 10), Span(14, 25))
    assert skipped(replace(NO_CHORUS, thumbnail=None), "choruses") == ()


def test_a_mode_takes_hold_when_it_is_chosen_or_the_analysis_comes(rig):
    track = rig.play_song(None)
    rig.player.set_options(mode="no-intros")
    rig.advance(0.1)
    rig.analyse(track)
    rig.advance(0.4)
    assert_same(rig.advance(1), decoded(track, 2, 3))
    rig.player.set_options(mode="choruses")
    assert_same(rig.after_jump(1), decoded(track, 6, 7))


def test_an_analysis_that_nobody_announced_is_found_by_the_key(rig):
    track = rig.play_song(None)
    rig.advance(0.1)
    rig.analyses[track.id] = SONG
    rig.player.next_chorus()
    assert rig.state.position == 6


def test_the_music_outlives_a_failing_library(rig):
    track = rig.add(1)
    rig.analyses = None
    rig.player.play([track.id])
    assert_same(rig.advance(1), decoded(track))
