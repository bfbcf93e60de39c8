from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.result import LABELS, Analysis, Loudness, Passage, Section, Span
from hookline.common.errors import UsageError
from hookline.library.store.track import Track
from hookline.player.previews.choices import WHOLE_SECTION, read_length
from hookline.player.previews.excerpts import Pick, excerpt, moved, preview_cue
from tests.songs import made_up_analysis

TRACK = Track(1, Path("song.flac"), "Song")
# Bars of 2 s. The chorus runs from 16 to 56 s, and its thumbnail from 16 to 32.
LONG = made_up_analysis((("verse", 8), ("chorus", 20), ("bridge", 6), ("outro", 2)))


@pytest.mark.parametrize(
    ("length", "end"),
    [(3, 20), (7, 24), (10, 26), (15, 32), (20, 36), (31, 48), (WHOLE_SECTION, 56), (None, 56)],
)
def test_a_length_is_rounded_to_pairs_of_bars_and_the_whole_stops_with_the_chorus(length, end):
    assert excerpt(Pick(1), LONG, length) == Passage(16, end)


def test_a_length_runs_on_past_a_short_chorus():
    short = made_up_analysis((("verse", 8), ("chorus", 6), ("verse", 16)))
    assert excerpt(Pick(1), short, 15) == Passage(16, 28)
    assert excerpt(Pick(1), short, 32) == Passage(16, 48)
    assert excerpt(Pick(1, length=15), short, 15) == Passage(16, 32)


def test_a_length_that_the_song_ends_before_starts_earlier_and_takes_in_no_silence():
    late = made_up_analysis((("verse", 16), ("chorus", 8), ("silence", 4)))
    assert excerpt(Pick(1), late, 30) == Passage(18, 48)
    assert excerpt(Pick(1), late, 500) == Passage(0, 48)


def test_a_short_track_gets_its_ten_seconds():
    jingle = made_up_analysis((("verse", 4), ("chorus", 3)))
    assert excerpt(Pick(1), jingle, 15) == Passage(4, 14)


def test_a_line_across_a_bar_line_is_taken_or_left_whole():
    sung = replace(LONG, sung_lines=(Span(53.5, 56.5), Span(63, 69.5)))
    heard = excerpt(Pick.between(1, 56, 66), sung, 15)
    assert (heard.start, heard.entry, heard.end, heard.exit) == (56, 56.5, 66, 62.9)


def test_start_and_end_move_by_bars_within_the_song():
    earlier = moved(Pick(1), LONG, 15, (-1, 0))
    assert excerpt(moved(earlier, LONG, 15, (0, 1)), LONG, 15) == Passage(14, 34)
    one_bar = Pick.between(1, 0, 2)
    assert [moved(one_bar, LONG, 15, s) for s in ((-1, 0), (1, 0), (0, -1))] == [one_bar] * 3


def test_three_seconds_of_slow_music_are_one_bar():
    slow = made_up_analysis((("verse", 8), ("chorus", 8)), tempo=96)
    assert excerpt(Pick(1), slow, 3) == Passage(20, 22.5)


def test_an_entry_has_its_own_section_and_length():
    assert excerpt(Pick(1, 56), LONG, 15) == Passage(56, 68)
    assert excerpt(Pick(1, 16, length=WHOLE_SECTION), LONG, 15) == Passage(16, 56)


def test_a_stretch_from_a_playlist_file_plays_exactly():
    assert excerpt(Pick(1, 3.3, 7.1), LONG, 15) == Passage(3.3, 7.1)


def test_a_start_beside_a_bar_line_moves_onto_it():
    assert excerpt(Pick(1), replace(LONG, thumbnail=Passage(15.5, 31.7)), 15) == Passage(16, 32)


def test_a_short_chorus_runs_on_to_ten_seconds():
    short = made_up_analysis((("verse", 8), ("chorus", 2), ("verse", 8)))
    assert excerpt(Pick(1), short, None) == Passage(16, 26)


def test_a_double_chorus_is_one_whole_chorus():
    double = made_up_analysis((("verse", 4), ("chorus", 8), ("chorus", 8), ("outro", 4)))
    assert excerpt(Pick(1), double, None) == Passage(8, 40)
    verse, first, second, outro = double.sections
    apart = replace(double, sections=(verse, first, replace(second, separate=True), outro))
    assert excerpt(Pick(1), apart, None) == Passage(8, 24)


def test_a_thumbnail_that_the_user_set_is_the_preview():
    assert excerpt(Pick(1), replace(LONG, thumbnail=Passage(4, 30)), 15) == Passage(4, 30)


def test_music_with_no_beat_and_no_chorus_is_cut_by_the_clock():
    drone = Analysis(7200, sections=(Section(0, 7200, "instrumental", "A"),))
    assert excerpt(Pick(1), drone, 15) is None
    drone = replace(drone, thumbnail=Passage(100, 115))
    assert excerpt(Pick(1), drone, 20) == Passage(100, 120)
    assert excerpt(Pick(1), drone, None) == Passage(100, 160)


def test_a_section_past_the_end_of_new_audio_falls_back_to_the_thumbnail():
    assert excerpt(Pick(1, 900, 915), LONG, 15) == Passage(16, 32)


def test_the_gain_follows_the_excerpt_and_never_clips():
    outline = (-30,) * 16 + (-12,) * 16 + (-30,) * 40
    analysis = replace(LONG, loudness=Loudness(-20, 0.5, outline))
    cue = preview_cue(Pick(1), TRACK, analysis, 15)
    assert (cue.gain, cue.fade) == (pytest.approx(10 ** (-6 / 20)), 1.0)
    assert preview_cue(Pick(1, 0), TRACK, analysis, 15).gain == 2


@given(
    st.lists(st.tuples(st.sampled_from(LABELS[:-1]), st.integers(1, 20)), min_size=1, max_size=6),
    st.floats(50, 200),
    st.none() | st.floats(10, 90),
    st.none() | st.floats(0, 100),
)
def test_a_preview_lies_on_bar_lines_and_lasts_ten_seconds_if_it_can(form, tempo, length, start):
    analysis = made_up_analysis(form, tempo=tempo)
    span = excerpt(Pick(1, start), analysis, length)
    assert span.start in analysis.downbeats
    assert span.end in (*analysis.downbeats, analysis.duration)
    assert span.length >= min(10, analysis.duration) - 0.05


def test_lengths_are_read_as_people_type_them():
    assert [read_length(text) for text in ("12,5", " 20 s", "Chorus")] == [12.5, 20, WHOLE_SECTION]
    for text in ("2", "nan", "", "long"):
        with pytest.raises(UsageError, match="from 3 up"):
            read_length(text)
