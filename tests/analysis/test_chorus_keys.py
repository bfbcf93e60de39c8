from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.corrections.chorus import chorus_starts_here, not_the_chorus
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.entries import with_entries
from hookline.analysis.labels import section_titles, whole_choruses
from hookline.analysis.result import Analysis, Chord, Span
from hookline.common.errors import UsageError
from tests.analysis.promises import assert_gapless, outline
from tests.songs import made_up_analysis

SONG = made_up_analysis()  # choruses at 24, 56 and 80 s, of 16 s each
LOOP = made_up_analysis((("intro", 4), ("verse", 40), ("bridge", 4), ("verse", 40)))
VERSE, HOOK = ["C:maj", "G:maj"] * 4, ["F:maj", "D:min", "E:7", "A:min"] * 2
# One long "verse" that holds a chorus at 16 s, at 64 s and at 96 s.
BURIED = made_up_analysis(
    (("verse", 64),), (*VERSE, *HOOK, *VERSE, *VERSE, *HOOK, *VERSE, *HOOK, *VERSE)
)


def pressed(song, *presses):
    edits = []
    for key, position in presses:
        action = chorus_starts_here if key == "H" else not_the_chorus
        edits += action(apply_edits(song, edits), position, edits)
    return apply_edits(song, edits)


def choruses(song):
    return [(chorus.start, chorus.end) for chorus in whole_choruses(song.sections)]


@pytest.mark.parametrize(("position", "start"), [(22.0, 22), (22.55, 22), (21.7, 22), (23.8, 24)])
def test_the_chorus_key_takes_the_bar_line_that_was_just_heard(position, start):
    assert choruses(pressed(SONG, ("H", position)))[0][0] == start


def entries(song):
    return [chorus.entry for chorus in whole_choruses(song.sections)]


def sung(*lines):
    return with_entries(replace(SONG, sung_lines=tuple(Span(*line) for line in lines)))


@pytest.mark.parametrize("position", [22.4, 22.8, 23.0])
def test_a_press_on_a_pickup_sets_every_repeats_entry_and_leaves_the_bars(position):
    song = sung((10, 21), (22.4, 24.1), (24.2, 39))
    assert entries(song)[0] == 24.1
    result = pressed(song, ("H", position))
    assert choruses(result) == choruses(SONG)
    assert entries(result) == [22.0, 54.0, 78.0]
    assert (result.thumbnail.entry, result.sections[1].exit) == (22.0, 21.3)


def test_a_pickup_that_the_detector_missed_is_entered_just_before_it_was_heard():
    result = pressed(SONG, ("H", 23.3))
    assert (choruses(result), entries(result)) == (choruses(SONG), [22.5, 54.5, 78.5])


def test_a_new_chorus_that_is_marked_on_its_pickup_starts_on_the_next_bar_line():
    result = pressed(replace(BURIED, sung_lines=(Span(15.2, 30),)), ("H", 15.6))
    assert choruses(result) == [(16, 32), (64, 80), (96, 112)]
    assert entries(result) == [14.8, 62.8, 94.8]


def test_a_press_on_a_first_word_that_comes_late_leaves_the_bars():
    result = pressed(sung((10, 22), (25.3, 39)), ("H", 25.7))
    assert (choruses(result), entries(result)[0]) == (choruses(SONG), 24.9)


def test_a_press_on_the_bar_line_keeps_the_pickup():
    assert entries(pressed(sung((10, 21), (23.0, 39)), ("H", 24.4)))[0] == 22.6


def test_a_press_that_confirms_an_entry_cuts_no_word_off_a_repeat():
    song = with_entries(sung((23.4, 39), (51.4, 71), (80.4, 95)), {56: 51.0})
    assert entries(song) == [23.0, 51.0, 80.0]
    assert entries(pressed(song, ("H", 23.8))) == [23.0, 51.0, 79.0]


def test_a_slow_press_on_a_first_word_is_no_pickup_to_the_next_bar():
    song = sung((10, 22), (24.5, 39))
    result = pressed(song, ("H", 25.6))
    assert (choruses(result), entries(result)) == (choruses(song), entries(song))


def test_an_entry_lapses_when_its_chorus_is_moved():
    assert entries(pressed(SONG, ("H", 23.3), ("H", 28.4)))[0] == 28


def test_a_chorus_that_is_made_just_after_another_is_one_of_its_own():
    song = made_up_analysis((("verse", 8), ("chorus", 8), ("bridge", 8)), (*VERSE, *VERSE, *HOOK))
    result = pressed(song, ("H", 32.4))
    assert choruses(result) == [(16, 32), (32, 48)]
    assert section_titles(result) == ["Verse", "Chorus 1", "Chorus 2"]
    assert choruses(pressed(song, ("H", 32.4), ("H", 16.4))) == choruses(result)


def test_a_chorus_that_a_new_one_runs_into_can_still_be_reached():
    song = made_up_analysis((("chorus", 8), ("verse", 8)) * 2 + (("chorus", 8),), (*HOOK, *VERSE))
    assert [start for start, _ in choruses(pressed(song, ("H", 16.4)))] == [0, 16, 32, 48, 64]


def test_a_missing_first_half_joins_its_chorus():
    form = (("verse", 8), ("pre-chorus", 8), ("chorus", 8)) * 2
    song = made_up_analysis(form, (*VERSE, *HOOK, *HOOK))
    assert choruses(pressed(song, ("H", 16.4))) == [(16, 48), (64, 96)]


@pytest.mark.parametrize("shift", [-6, -2, 2, 6])
def test_every_repeat_moves_by_as_many_beats(shift):
    result = pressed(SONG, ("H", 56.4 + shift))
    assert choruses(result) == [(24 + shift, 40), (56 + shift, 72), (80 + shift, 96)]
    assert result.thumbnail.start == 56 + shift


def test_repeats_move_by_beats_and_not_by_seconds_where_the_tempo_changes():
    def slowed(time):
        return time if time <= 40 else 40 + (time - 40) * 1.25

    def stretched(spans):
        return tuple(replace(s, start=slowed(s.start), end=slowed(s.end)) for s in spans)

    beats = tuple(map(slowed, SONG.beats))
    song = replace(SONG, duration=115, beats=beats, downbeats=beats[::4])
    song = replace(song, sections=stretched(SONG.sections), chords=stretched(SONG.chords))
    assert [start for start, _ in choruses(pressed(song, ("H", 20.4)))] == [20, 55, 85]


def test_a_start_that_was_placed_by_ear_stays_when_a_repeat_is_moved():
    result = pressed(SONG, ("H", 24.4), ("H", 54.4))
    assert [start for start, _ in choruses(result)] == [24, 54, 78]


def test_a_new_chorus_is_found_again_and_ends_where_the_repeat_ends():
    result = pressed(BURIED, ("H", 16.4))
    assert choruses(result) == [(16, 32), (64, 80), (96, 112)]
    assert len({chorus.group for chorus in result.choruses}) == 1


def test_on_one_loop_a_new_chorus_has_eight_bars_in_each_section_of_the_group():
    assert choruses(pressed(LOOP, ("H", 40.4))) == [(40, 56), (128, 144)]


def test_three_presses_make_three_choruses_and_no_more():
    song = made_up_analysis((("intro", 4), ("verse", 96)))
    result = pressed(song, ("H", 24.4), ("H", 88.4), ("H", 152.4))
    assert choruses(result) == [(24, 40), (88, 104), (152, 168)]


def test_not_the_chorus_promotes_each_other_group_once_and_then_none():
    form = (("verse", 8), ("pre-chorus", 4), ("chorus", 4)) * 2
    song, presses = made_up_analysis(form), [("X", 25), ("X", 17), ("X", 1)]
    assert [choruses(pressed(song, *presses[:n])) for n in (1, 2, 3)] == [
        [(16, 24), (48, 56)], [(0, 16), (32, 48)], [],
    ]  # fmt: skip
    assert pressed(song, presses[0]).thumbnail.start == 16


def test_a_second_chorus_group_is_the_next_likeliest():
    song = made_up_analysis((("verse", 8), ("chorus", 8), ("bridge", 8)) * 2)
    sections = [replace(s, label="chorus") if s.label == "bridge" else s for s in song.sections]
    result = pressed(replace(song, sections=tuple(sections)), ("X", 17))
    assert outline(result)[:3] == [(0, "verse"), (16, "pre-chorus"), (32, "chorus")]


def test_music_without_a_voice_gets_no_verse_from_a_dropped_chorus():
    song = made_up_analysis((("instrumental", 8), ("chorus", 8)) * 2)
    assert section_titles(pressed(song, ("X", 17)))[:2] == ["Chorus 1", "Part B 1"]


def test_the_keys_say_when_they_cannot_work():
    with pytest.raises(UsageError, match="No chorus is playing"):
        not_the_chorus(SONG, 10)
    with pytest.raises(UsageError, match="The track ends here"):
        chorus_starts_here(Analysis(0.5), 0.2)


BEATLESS = Analysis(100, sections=SONG.sections, chords=(Chord(0, 100, "N"),))


@given(
    st.sampled_from([SONG, LOOP, BURIED, BEATLESS]),
    st.lists(st.tuples(st.sampled_from("HX"), st.integers(0, 95)), max_size=4),
    st.integers(0, 47),
)
def test_after_any_presses_a_chorus_starts_where_it_was_last_marked(song, presses, bar):
    try:
        result = pressed(song, *presses, ("H", 2 * bar))
    except UsageError as error:
        assert "No chorus is playing" in str(error)
    else:
        assert_gapless(result)
        assert 2 * bar in [chorus.start for chorus in result.choruses]
