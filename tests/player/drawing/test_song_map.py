import re
from dataclasses import replace
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hookline.analysis.labels import LETTERS
from hookline.analysis.result import ALL_LABELS, Analysis, Loudness, Methods, Section, Span
from hookline.player.drawing.clock import clock, rough_length
from hookline.player.drawing.colours import COLOURS, INK
from hookline.player.drawing.outline import loudness_outline
from hookline.player.drawing.song_map import SongMap
from tests.songs import made_up_analysis

SONG = made_up_analysis()


def song_map(analysis, width, *args, **more):
    return SongMap(analysis, width).text(*args, **more)


def contrast(*colours):
    def luminance(colour):
        parts = [int(colour[i : i + 2], 16) / 255 for i in (1, 3, 5)]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    return max(map(luminance, colours)) / min(map(luminance, colours))


def test_each_label_has_its_own_letter_and_a_colour_that_reads_on_light_and_dark():
    assert (
        len({LETTERS[label] for label in ALL_LABELS})
        == len(set(COLOURS.values()))
        == len(ALL_LABELS)
    )
    for colour in COLOURS.values():
        assert min(contrast(colour, "#ffffff"), contrast(colour, "#1e1e1e")) >= 3, colour
        assert contrast(colour, INK) >= 4.5


def test_the_map_reads_without_colour_when_narrow_and_when_wide():
    assert song_map(SONG, 25).plain == "I V   C   V   C   B C   O"
    assert song_map(SONG, 100, 33).plain[:41] == "▏intro  ▏verse          ▏CHORUS  ▼      ▏"


def test_the_map_fills_any_width_and_a_click_finds_the_section_under_the_playhead():
    for width in range(12, 201):
        layout = SongMap(SONG, width)
        assert layout.text(50, [Span(0, 8)], Span(24, 40)).cell_len == width
        for chorus in SONG.choruses:
            for time in (chorus.start, chorus.end - 0.01):
                assert layout.section_at(layout.cell_at(time)) == chorus


@pytest.mark.parametrize("confidence", [0.9, 0.4])
def test_labels_never_run_together(confidence):
    parts = [("intro", 1), ("verse", 9), ("chorus", 7), ("instrumental", 1), ("chorus", 1)]
    song = made_up_analysis([*parts, ("bridge", 2), ("chorus", 4), ("outro", 1)] * 2)
    song = replace(song, sections=tuple(replace(s, confidence=confidence) for s in song.sections))
    one_label = r"(intro|verse|CHORUS|CHO|bridge|instr|outro|[IVCSBO])\??|[ivcsbo]"
    for width in range(8, 130):
        line = song_map(song, width).plain
        assert len(line) == width and "c" in line.lower()
        assert all(re.fullmatch(one_label, word) for word in re.findall("[^ ▏]+", line)), line


def test_a_short_chorus_shows_on_the_smallest_map():
    song = made_up_analysis((("verse", 50), ("chorus", 1), ("verse", 60)))
    assert "C" in song_map(song, 12).plain


def test_a_short_chorus_borrows_its_cell_from_another_chorus():
    song = made_up_analysis((("chorus", 20), ("verse", 15), ("chorus", 1), ("verse", 14)))
    assert [cells for *_, cells in SongMap(song, 10).blocks] == [3, 3, 1, 3]


def test_neighbours_that_count_as_one_are_one_block_unless_the_listener_parted_them():
    song = made_up_analysis((("verse", 8), ("verse", 8), ("chorus", 8), ("chorus", 8)))
    assert song_map(song, 40).plain == "▏verse".ljust(20) + "▏CHORUS".ljust(20)
    parted = replace(song, sections=(*song.sections[:3], replace(song.sections[3], separate=True)))
    assert song_map(parted, 40).plain == "▏verse".ljust(20) + "▏CHORUS   " * 2


def test_a_long_mix_that_is_two_fifths_chorus_has_two_fifths_of_the_cells():
    mix = made_up_analysis((("verse", 3), ("chorus", 2)) * 30)
    drawn = "".join(s.label[0] * cells for s, _, cells in SongMap(mix, 20).blocks)
    assert (
        drawn.count("c") == 8 and [drawn[n : n + 5].count("c") for n in (0, 5, 10, 15)] == [2] * 4
    )


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from(ALL_LABELS), st.floats(0.1, 90)), min_size=1, max_size=80),
    st.integers(1, 200),
)
def test_each_label_has_its_share_of_the_cells_to_within_one(parts, width):
    edges = list(accumulate((length for _, length in parts), initial=0.0))
    sections = tuple(Section(*edges[n : n + 2], label, "A") for n, (label, _) in enumerate(parts))
    blocks = SongMap(Analysis(edges[-1], sections=sections), width).blocks
    drawn = [section.label for section, _, cells in blocks for _ in range(cells)]
    assert len(drawn) == width
    for label in ALL_LABELS:
        share = sum(length for name, length in parts if name == label) / edges[-1]
        # The one cell of a very short chorus may cost another label up to half a cell more.
        assert abs(drawn.count(label) - share * width) <= (1 if label == "chorus" else 1.51)
    assert width < 3 or ("chorus" in drawn) == ("chorus" in dict(parts))


def test_doubtful_sections_and_skipped_spans_are_marked():
    song = replace(SONG, sections=tuple(replace(s, confidence=0.4) for s in SONG.sections))
    assert song_map(song, 100, skipped=[Span(0, 8)]).plain[:16] == "╱intro?╱▏verse? "
    assert song_map(song, 12).plain == " v c v c  C?"


def test_texture_sections_are_shown_by_group_in_different_colours():
    parts = (Section(0, 5, "instrumental", "A", 0.1), Section(5, 10, "instrumental", "B", 0.1))
    line = song_map(Analysis(10, Methods(sections="texture"), sections=parts), 12)
    assert line.plain == "A     B     "
    assert len({span.style.bgcolor for span in line.spans}) == 2


def test_a_track_with_no_sections_still_has_a_playhead():
    assert song_map(Analysis(10), 5, 5).plain == "──▼──"


def test_the_outline_rises_with_the_loudness_and_is_empty_in_silence():
    song = replace(SONG, loudness=Loudness(-14, 1, (-70,) * 8 + (-22,) * 16 + (-10,) * 76))
    assert loudness_outline(SongMap(song, 25)).plain[:8] == "  ▂▂▂▂██"


@pytest.mark.parametrize(("seconds", "text"), [(-1, "0:00"), (87.9, "1:27"), (3723, "1:02:03")])
def test_clock_times(seconds, text):
    assert clock(seconds) == text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(25, "25 s"), (100, "2 min"), (3590, "1 h 00 min"), (1e5, "28 h"), (1e6, "12 days")],
)
def test_rough_lengths(seconds, text):
    assert rough_length(seconds) == text
