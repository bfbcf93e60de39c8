from dataclasses import replace

from hookline.analysis.result import Passage
from hookline.analysis.thumbnails import choose_thumbnail
from tests.songs import made_up_analysis


def test_the_thumbnail_runs_from_the_surest_chorus_to_a_bar_line_near_15_s():
    song = made_up_analysis(tempo=96)  # bars of 2.5 s; choruses at 30, 70 and 100 s
    sections = [replace(s, confidence=0.95) if s.start == 70 else s for s in song.sections]
    assert choose_thumbnail(replace(song, sections=tuple(sections)), 0) == Passage(70, 85)


def test_a_whole_chorus_beats_a_snatch_of_one():
    song = made_up_analysis([("chorus", 2), ("verse", 8), ("chorus", 6), ("outro", 4)])
    assert choose_thumbnail(song, 0) == Passage(20, 32)


def test_with_no_chorus_it_is_the_section_at_the_most_typical_passage():
    song = made_up_analysis([("intro", 4), ("verse", 8), ("verse", 8), ("outro", 4)], tempo=96)
    assert choose_thumbnail(song, 33) == Passage(30, 45)
