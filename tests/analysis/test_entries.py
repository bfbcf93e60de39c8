"""Entries and exits, from known lines and from a made-up singer."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.corrections.edits import Relabel, Split
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.entries import with_entries
from hookline.analysis.features.singing import FPS, VOICE_BANDS, Singing
from hookline.analysis.result import Span
from hookline.analysis.sung_lines import hear_lines
from tests.songs import made_up_analysis

# The choruses are from 24 to 40 s and from 56 to 72 s.
SONG = made_up_analysis((("intro", 4), *(("verse", 8), ("chorus", 8)) * 2, ("outro", 4)))
ROWS = round(SONG.duration * FPS)


def heard(*lines):
    found = with_entries(replace(SONG, sung_lines=tuple(Span(*line) for line in lines)))
    return [(section.entry, section.exit) for section in found.sections]


def test_where_nobody_sings_they_are_the_bar_lines():
    assert heard() == [(section.start, section.end) for section in SONG.sections]


def test_a_pickup_is_entered_in_its_breath_and_a_held_note_rings_out():
    assert heard((7, 21), (23, 30), (31, 41))[:4] == [(0, 8), (6.6, 21.3), (22.6, 41.3), (40, 56)]


def test_lines_that_run_together_are_parted_just_before_the_word():
    assert heard((7, 23), (23, 39))[1:3] == [(6.6, 22.9), (22.9, 40)]


def test_the_next_sections_pickup_is_left_out():
    assert heard((23, 37), (38.5, 55))[2:4] == [(22.6, 37.3), (38.1, 56)]


def test_a_section_whose_singing_stops_early_is_heard_up_to_the_next_breath():
    assert heard((23, 33), (39.5, 55))[2] == (22.6, 39.1)


def test_a_first_word_after_the_bar_line_is_entered_after_it():
    assert heard((25.5, 39))[2] == (25.1, 40)


def test_a_correction_keeps_the_entries_of_other_boundaries_and_places_its_own():
    lines = tuple(Span(*line) for line in ((21, 23.5), (23.8, 30), (31, 39), (71.5, 79)))
    song = with_entries(replace(SONG, sung_lines=lines), {24: 20.6})
    result = apply_edits(song, [Split(24, 32, 40), Relabel((Span(8, 24),), "instrumental")])
    assert [(s.entry, s.exit) for s in result.choruses[:2]] == [(20.6, 30.3), (30.6, 40)]
    assert result.sections[1].entry == 8


def singer(lines, hook=(), unheard=()):
    """The stretches in `hook` have the same words. Starts in `unheard` follow no breath."""
    rng = np.random.default_rng(0)
    envelope, words = rng.normal(size=(2, ROWS, VOICE_BANDS)).astype(np.float32)
    inside, starts, ends = np.zeros((3, ROWS), np.float32)
    for first, end in np.round(np.reshape(lines, (-1, 2)) * FPS).astype(int):
        inside[first:end], starts[first], ends[min(end, ROWS) - 1] = 1, 0.9, 0.9
    for time in unheard:
        starts[round(time * FPS)] = ends[round(time * FPS) - 1] = 0
    for first, end in np.round(np.reshape(hook, (-1, 2)) * FPS).astype(int):
        envelope[first:end] = words[: end - first]
    return Singing(np.full(ROWS, 5, np.float32), envelope, inside, starts, ends)


def test_the_first_word_is_where_the_repeated_words_begin_though_no_breath_marks_it():
    verse = [(8, 12), (13, 17), (18, 21), (22, 23.2), (23.2, 28), (29, 34), (35, 40.8)]
    lines = [(a + later, b + later) for later in (0, 32) for a, b in verse]
    lines[7] = 41.6, 44
    singing = singer(lines, hook=[(23.2, 40.8), (55.2, 72.8)], unheard=[23.2, 55.2])
    found = hear_lines(singing, SONG.sections, Span(0, SONG.duration))
    assert [found.entries[24], found.entries[56]] == pytest.approx([23.1, 55.1], abs=0.2)
    assert [found.exits[40], found.exits[72]] == pytest.approx([41.1, 73.1], abs=0.1)


def test_a_repeat_whose_start_was_placed_a_bar_late_is_entered_at_the_same_word():
    lines = [(8, 20), (23.6, 26), (26.4, 39), (41, 52), (55.6, 58), (58.4, 71)]
    late = apply_edits(SONG, [Relabel((Span(40, 56),), "verse")]).sections
    late = (*late[:3], replace(late[3], end=58), replace(late[4], start=58), late[5])
    found = hear_lines(singer(lines, [(23.6, 39), (55.6, 71)]), late, Span(0, SONG.duration))
    assert [found.entries[24], found.entries[58]] == pytest.approx([23.2, 55.2], abs=0.1)


@given(st.lists(st.integers(0, ROWS - 1), unique=True, max_size=60).map(sorted), st.booleans())
def test_whatever_is_heard_lines_are_in_order_and_each_section_can_be_played(rows, repeats):
    singing = singer(np.array(rows[: len(rows) // 2 * 2]) / FPS, [(24, 40), (56, 72)] * repeats)
    found = hear_lines(singing, SONG.sections, Span(0, SONG.duration))
    times = [time for line in found.lines for time in (line.start, line.end)]
    assert times == sorted(times)
    assert all(0 <= line.start < line.end <= SONG.duration for line in found.lines)
    song = with_entries(replace(SONG, sung_lines=tuple(found.lines)), found.entries, found.exits)
    assert all(0 <= p.entry < p.exit <= song.duration for p in (*song.sections, song.thumbnail))
