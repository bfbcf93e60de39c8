"""All that is heard goes by the singer: from the breath before a line to the end of its ring."""

from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.result import Passage, Span
from hookline.player.playback.programme.modes import kept, skipped
from hookline.player.previews.excerpts import Pick, excerpt, preview_cue, section_of
from hookline.player.previews.plan import beatmatched
from hookline.player.remote.server import status
from hookline.player.ui.panel.captions import coming
from tests.player.playback.rig import FADE, SONG, Cutting, assert_same, decoded, find, frames, pcm
from tests.player.playback.test_beatmatch import (
    FORM,
    add_song,
    clicks_in,
    cutter,
    excerpts,
    mixed,
    overlap_errors,
    record,
    strongest,
)
from tests.songs import made_up_analysis, with_singer

# Choruses are heard from 5.7 to 10.2, from 13.7 to 18.2 and from 19.7 to 24.2.
SUNG = with_singer(SONG, chorus=(-0.3, 0.2))
# Bars of 2 s. The chorus, from 16 to 48 s, has eight lines that start 1 s before their bars.
LINES = tuple(Span(start, start + 3.2) for start in range(15, 47, 4))
LONG = replace(
    with_singer(
        made_up_analysis((("verse", 8), ("chorus", 16), ("outro", 4))), chorus=(-1.3, -1.5)
    ),
    thumbnail=Passage(16, 32, entry=14.7, exit=30.5),
    sung_lines=(Span(10, 14.4), *LINES),
    loudness=None,
)


def landings(rig, key, presses):
    return [key() or (rig.state.position, rig.advance(0.1))[0] for _ in range(presses)]


def test_the_chorus_key_lands_on_the_pickup_at_full_level(rig):
    track = rig.play_song(SUNG)
    rig.advance(0.3)
    rig.player.next_chorus()
    assert_same(rig.after_jump(0.2), decoded(track, 5.7, 5.9))
    assert status(rig.state)["section"]["start"] == 6
    assert coming(SUNG, rig.state.position) == ""


@pytest.mark.parametrize("offset", [-0.3, 0.4])
def test_keys_pressed_just_after_a_jump_go_on_from_where_it_led(rig, offset):
    rig.play_song(with_singer(SONG, chorus=(offset, 0.2)))
    first, second, third = 6 + offset, 14 + offset, 20 + offset
    assert landings(rig, rig.player.next_chorus, 4) == [first, second, third, first]
    assert landings(rig, rig.player.previous_chorus, 3) == [third, second, first]
    assert landings(rig, rig.player.next_section, 4) == [10, second, 18, third]
    assert landings(rig, rig.player.previous_section, 4) == [18, second, 10, first]


def test_a_double_chorus_is_one_unless_its_second_half_is_marked_separate(rig):
    song = made_up_analysis((("verse", 8), ("chorus", 8), ("chorus", 8), ("outro", 8)), tempo=480)
    verse, first, second, outro = song.sections
    song = replace(song, sections=(verse, first, second := replace(second, group="Z"), outro))
    track = rig.play_song(song)
    assert landings(rig, rig.player.next_section, 2) == [4, 12]
    assert landings(rig, rig.player.previous_section, 2) == [4, 0]
    apart = replace(song, sections=(verse, first, replace(second, separate=True), outro))
    rig.analyse(track, apart)
    assert landings(rig, rig.player.next_chorus, 3) == [4, 8, 4]


def test_the_short_version_leaves_out_the_whole_of_a_double_chorus():
    song = made_up_analysis((("chorus", 4), ("verse", 4), ("chorus", 4), ("chorus", 4)))
    sections = (*song.sections[:3], replace(song.sections[3], group="Z"))
    assert skipped(replace(song, sections=sections), "short") == (Span(16, 32),)


@pytest.mark.parametrize(("offset", "cut"), [(-0.3, 1.7), (-0.7, 1.3), (0.4, 1.4)])
def test_a_jump_on_the_bar_leads_in_with_the_pickup_and_keeps_time(make_rig, offset, cut):
    rig = make_rig(jump_on_bar=True)
    track = rig.play_song(with_singer(SONG, chorus=(offset, 0)))
    rig.advance(1.05)
    rig.player.next_chorus()
    assert_same(rig.advance(cut - 1.05)[:-FADE], decoded(track, 1.05, cut)[:-FADE])
    assert_same(rig.advance(1), decoded(track, 6 + offset, 7 + offset))


def test_a_loop_set_on_a_pickup_is_of_the_chorus_and_stays_on_its_bars(rig):
    track = rig.play_song(SUNG)
    rig.advance(0.1)
    rig.player.next_chorus()
    rig.player.toggle_loop()
    assert rig.state.loop == Span(6, 10)
    assert_same(rig.after_jump(4.3)[:-FADE], decoded(track, 5.7, 10)[:-FADE])
    assert_same(rig.advance(1), decoded(track, 6, 7))


def test_playing_from_a_section_takes_in_its_pickup_and_a_count_in_leads_up_to_it(rig):
    track = rig.play_song(SUNG)
    rig.advance(0.1)
    rig.player.play_from(6.5)
    assert_same(rig.after_jump(0.2), decoded(track, 6.5, 6.7))
    rig.player.play_from(6)
    assert_same(rig.after_jump(0.2), decoded(track, 5.7, 5.9))
    rig.player.set_options(count_in=True)
    rig.player.play_from(6)
    assert find(rig.advance(1.5), decoded(track, 6, 6.2)) == FADE + frames(1.0)  # two bars


def test_a_mode_cuts_no_word_and_keeps_the_bar(make_rig):
    rig = make_rig(mode="choruses")
    track = rig.play_song(with_singer(SONG, chorus=(-0.3, 0.1)))
    rig.advance(FADE / frames(1))
    assert rig.state.skipped == (Span(0, 6), Span(10, 14), Span(18, 20), Span(24, 25))
    for start, end in [(5.7, 10.2), (13.7, 18.2), (19.7, 24.12)]:
        assert_same(rig.advance(end - start)[:-882], decoded(track, start, end)[:-882])


@pytest.mark.parametrize(
    ("verse", "seam"),
    [((10.2, 13), (10.2, 13.2)), ((10.2, 13.55), (10.2, 13.575)), ((10.15, 13.6), (10.15, 13.6))],
    ids=["room for the bar", "room for the beat", "no room"],
)
def test_a_mode_lets_no_skipped_word_in_to_keep_time(verse, seam):
    song = with_singer(SONG, chorus=(-0.4, 0.15))
    first, second, _ = kept(replace(song, sung_lines=(Span(*verse),)), "choruses")
    assert (first.exit, second.entry) == pytest.approx(seam)


def test_a_mode_plays_a_skipped_section_that_is_entered_before_the_last_word(make_rig):
    rig = make_rig(mode="choruses")
    track = rig.play_song(with_singer(SUNG, verse=(-0.2, 0)))
    rig.advance(0.1)
    rig.player.next_section()
    rig.after_jump(0.1)
    rig.player.change_volume(0)
    assert_same(rig.advance(1), decoded(track, 9.9, 10.9))


def test_a_crossfade_out_of_a_mode_waits_for_the_last_word(make_rig):
    rig = make_rig(mode="no-intros", crossfade=0.5)
    a, b = rig.add(25, SUNG), rig.add(25, with_singer(SONG, verse=(-0.3, 0)))
    rig.player.play([a.id, b.id])
    rig.advance(0.1)
    rig.player.seek(23)
    assert_same(rig.after_jump(1.2), decoded(a, 23, 24.2))
    rig.advance(0.5)
    assert_same(rig.advance(1), decoded(b, 1.7, 2.7))


@pytest.mark.parametrize(("length", "leave"), [(3, 18.5), (7, 22.5), (15, 30.5), (None, 46.5)])
def test_a_preview_of_any_length_ends_after_a_line(length, leave):
    passage = excerpt(Pick(1), LONG, length)
    assert (passage.start, passage.entry, passage.exit) == (16, 14.7, leave)


def test_a_long_pickup_counts_towards_the_length_of_a_short_preview():
    lines = tuple(Span(start, start + 1.5) for start in range(14, 40, 2))
    early = replace(with_singer(LONG, chorus=(-2.4, 0)), sung_lines=lines)
    assert excerpt(Pick(1), early, 4) == Passage(16, 18, entry=13.6, exit=17.8)


def test_previews_fade_only_in_the_breaths_around_their_words(rig):
    a, b = rig.add(56, LONG), rig.add(56, LONG)
    rig.player.play_previews(Cutting([a.id, b.id], cutter(7)))
    saved = pcm(mixed([cue for cue, _ in excerpts(rig, [a, b], 7)]))
    assert_same(rig.advance(len(saved) / frames(1)), saved)
    assert find(saved, decoded(a, 14.7, 22.5)) == FADE
    # The next line begins 0.5 s after the exit, and is not heard.
    assert find(saved, decoded(b, 14.7, 22.5)) == FADE + frames(7.8 + 0.5)
    assert len(saved) == FADE + 2 * frames(7.8 + 0.5)


@pytest.mark.parametrize("length", [7, 15, None])
def test_times_from_a_playlist_file_give_the_same_preview_again(rig, length):
    track = rig.add(1)
    cue = preview_cue(Pick(1), track, LONG, length)
    again = preview_cue(Pick(1, cue.start, cue.bars.exit), track, LONG, 15)
    assert replace(again, passage=None) == replace(cue, passage=None)
    assert again.bars.start == section_of(LONG, cue.start).start == 16
    assert excerpt(Pick(1, cue.start, length=7), LONG, 15) == excerpt(Pick(1), LONG, 7)


def test_a_preview_that_is_moved_keeps_to_the_singer(rig):
    a, b = rig.add(25, SUNG), rig.add(25, SUNG)
    rig.player.play_previews(
        Cutting([a.id, b.id], lambda _, t, s: preview_cue(Pick(1, 5.7, 10.2), t, s, None))
    )
    rig.advance(0.1)
    rig.player.next_chorus()
    assert rig.state.excerpt == Passage(14, 18, entry=13.7, exit=18.2)
    assert_same(rig.after_jump(4.5), decoded(a, 13.7, 18.2))


@pytest.mark.parametrize(
    ("ring", "pickup", "bars_later"), [(-1.0, 1.0, 0), (0.2, 0.3, 0), (0.4, 1.0, 1)]
)
def test_a_matched_join_keeps_time_and_both_singers_whole(rig, ring, pickup, bars_later):
    """The pickup waits a bar rather than be sung over the last word."""
    tracks = [add_song(rig, 160, 0), add_song(rig, 156, 1, (("verse", 5), *FORM[1:]))]
    for track in tracks:
        rig.analyses[track.id] = with_singer(rig.analyses[track.id], chorus=(-pickup, ring))
    leaving, coming = beatmatched(excerpts(rig, tracks))
    saved = pcm(mixed([leaving, coming]))
    assert_same(record(rig, tracks, len(saved) / frames(1)), saved)
    assert overlap_errors(saved[: frames(pickup + 12.1)], 5).max() < 0.005
    downbeat = pickup + 12 + 1.5 * bars_later
    played = coming.played_at(5 * 240 / 156) - coming.played_at(coming.start)
    assert leaving.end - leaving.start + played == pytest.approx(downbeat, abs=0.03)
    assert np.abs(clicks_in(saved[:, 1]) - downbeat).min() < 0.035

    def level(side, start):
        return strongest(saved[frames(start) : frames(start + 0.2), side], 300, 600)[1]

    assert level(0, pickup + 12 + ring - 0.2) == pytest.approx(level(0, 2), rel=0.05)
    assert level(1, downbeat - pickup + 0.05) == pytest.approx(level(1, downbeat + 5), rel=0.05)


def test_a_line_that_ends_a_bar_before_a_matched_join_is_not_faded(rig):
    """The chorus's exit is then its bar line, 16.5 s into the song and 12 s into the mix."""
    tracks = [add_song(rig, 160, 0, sung_lines=(Span(12, 15),)), add_song(rig, 156, 1)]
    saved = mixed(cues := beatmatched(excerpts(rig, tracks)))
    early, last_word = (strongest(saved[frames(t) :][:9000, 0], 300, 600)[1] for t in (2, 10.5))
    assert cues[1].warp
    assert last_word == pytest.approx(early, rel=0.05)


def test_a_song_that_opens_with_a_sung_chorus_is_not_faded_in_under_another(rig):
    tracks = [add_song(rig, 160, 0), add_song(rig, 155, 1, FORM[1:], sung_lines=(Span(0.1, 3),))]
    assert [cue.warp for cue in beatmatched(excerpts(rig, tracks))] == [None, None]
