from dataclasses import replace
from itertools import pairwise

import numpy as np

from hookline.analysis.bars import chart
from hookline.analysis.beats.counting import beats_from_bar_line
from hookline.analysis.corrections.edits import MoveBoundary, SetChord
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.labels import section_titles
from hookline.analysis.result import Analysis
from hookline.player.navigation import next_chorus, previous_chorus
from hookline.player.ui.panel.captions import section_names
from tests.songs import made_up_analysis, with_a_silence

SONG = made_up_analysis()


def test_bars_are_grouped_by_section_with_a_chord_for_each_beat():
    sheet = chart(apply_edits(SONG, [SetChord(25, 26, "D:min")]))
    assert [(p.title, len(p.bars)) for p in sheet.parts[:3]] == [
        ("Intro", 4), ("Verse 1", 8), ("Chorus 1", 8),
    ]  # fmt: skip
    bar = sheet.bars[sheet.index_at(25.6)]
    assert (bar.start, bar.beat_at(25.6), bar.changes()) == (24, 3, [(0, "C:maj"), (2, "D:min")])


def test_a_boundary_within_a_bar_cuts_it_in_two():
    sheet = chart(apply_edits(SONG, [MoveBoundary(24, 23.5, "chorus")]))
    assert [len(bar.beats) for bar in sheet.bars[11:14]] == [3, 1, 4]
    assert sheet.parts[2].bars[0] == 12


def test_a_boundary_a_hair_off_the_bar_line_makes_no_extra_bar():
    assert len(chart(apply_edits(SONG, [MoveBoundary(24, 24.05, "chorus")])).bars) == 50


def test_music_with_no_beat_is_still_covered():
    sheet = chart(replace(SONG, beats=(), downbeats=(), metre=None))
    assert not sheet.metred
    assert {bar.length for bar in sheet.bars} == {4}
    assert all(a.end == b.start for a, b in pairwise(sheet.bars))
    assert [bar.chords for bar in chart(Analysis(0.02)).bars] == [("N",)]


def test_neighbouring_parts_of_a_verse_or_chorus_count_as_one():
    form = (("verse", 8), ("chorus", 4), ("chorus", 4), ("verse", 4), ("verse", 4), ("chorus", 8))
    song = made_up_analysis(form)
    parts = chart(song).parts
    assert [part.title for part in parts[2:]] == ["Chorus 1", "Verse 2", "Verse 2", "Chorus 2"]
    assert (parts[4].bars, parts[4].run) == (range(20, 24), range(16, 24))
    assert section_names(song)[3:5] == ["Verse 2 of 2"] * 2
    assert next_chorus(song.sections, 17).start == 48
    assert previous_chorus(song.sections, 30).start == 16


def test_music_without_a_voice_is_shown_by_letter():
    form = (("intro", 4), ("instrumental", 8), ("chorus", 8))
    assert section_titles(made_up_analysis(form)) == ["Intro", "Part B", "Chorus"]
    assert section_titles(made_up_analysis((*form, ("verse", 8))))[1] == "Instrumental"


def test_a_pickup_after_a_silence_counts_back_from_its_own_bar_line():
    song = with_a_silence()
    song = replace(song, beats=tuple(sorted((*song.beats, 15.0, 15.5))))
    counts, in_bars = beats_from_bar_line(np.array(song.beats), song.downbeats)
    assert counts[14:20].tolist() == [2, 3, -2, -1, 0, 1] and in_bars.all()
