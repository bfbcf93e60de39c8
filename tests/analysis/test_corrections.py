import json
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.chord_names import transpose
from hookline.analysis.corrections import edits as c
from hookline.analysis.corrections.repeats import chords_in_repeats
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.result import LABELS, Analysis, Chord, Passage, Section, Span
from tests.analysis.promises import assert_gapless, outline
from tests.songs import made_up_analysis, with_a_silence

# intro 0, verse 8, chorus 24, verse 40, chorus 56, bridge 72, chorus 80, outro 96 to 100
SONG = made_up_analysis()
# The same song by another model: each boundary is a second late.
LATER = replace(
    SONG,
    sections=tuple(
        replace(s, start=s.start and s.start + 1, end=min(100, s.end + 1)) for s in SONG.sections
    ),
    thumbnail=Passage(25, 41),
)
STORED = {
    '{"kind": "relabel", "spans": [{"start": 8.0, "end": 24.0}], "label": "bridge"}':
        c.Relabel((Span(8.0, 24.0),), "bridge"),
    '{"kind": "move-boundary", "source": 24.0, "target": 24.5, "label": "chorus"}':
        c.MoveBoundary(24.0, 24.5, "chorus"),
    '{"kind": "split", "start": 8.0, "at": 16.0, "end": 24.0}': c.Split(8.0, 16.0, 24.0),
    '{"kind": "merge", "start": 0.0, "end": 24.0, "label": "intro"}': c.Merge(0.0, 24.0, "intro"),
    '{"kind": "thumbnail", "start": 56.0, "end": 64.0}': c.SetThumbnail(56.0, 64.0),
    '{"kind": "chord", "start": 1.0, "end": 2.0, "chord": "D:min"}': c.SetChord(1.0, 2.0, "D:min"),
    '{"kind": "key", "key": null}': c.SetKey(None),
    '{"kind": "tempo", "tempo": 60.0}': c.SetTempo(60.0),
    '{"kind": "choruses", "spans": [{"start": 8.0, "end": 24.0}], "confidence": 0.5}':
        c.SetChoruses((Span(8.0, 24.0),), 0.5),
    '{"kind": "not-chorus", "spans": [{"start": 24.0, "end": 40.0}]}':
        c.NotChorus((Span(24.0, 40.0),)),
    '{"kind": "exact-tempo", "tempo": 140.0}': c.SetExactTempo(140.0),
    '{"kind": "metre", "metre": 7}': c.SetMetre(7),
    '{"kind": "downbeat", "at": 0.5}': c.SetDownbeat(0.5),
    '{"kind": "imported", "sections": [{"start": 0.0, "end": 1.0, "label": "intro", "group": "",'
    ' "confidence": 1.0}], "chords": [{"start": 0.0, "end": 1.0, "chord": "N"}], "key": "A minor",'
    ' "beats": [0.5], "downbeats": [], "thumbnail": null}':
        c.Imported((Section(0.0, 1.0, "intro", ""),), (Chord(0.0, 1.0, "N"),), "A minor", (0.5,)),
}  # fmt: skip


def corrected(*edits, song=SONG):
    return apply_edits(song, edits)


@pytest.mark.parametrize("text", STORED)
def test_the_stored_form_never_changes(text):
    assert c.edit_from_dict(json.loads(text)) == STORED[text]
    assert json.dumps(c.edit_to_dict(STORED[text])) == text


@pytest.mark.parametrize(
    "data",
    [
        {"kind": "future"},
        {"kind": "downbeat"},
        {"kind": "downbeat", "at": float("nan")},
        {"kind": "chord", "start": 0, "end": 1, "chord": "H"},
        {"kind": "relabel", "spans": 3, "label": "verse"},
        {"kind": "metre", "metre": 0},
        [1],
    ],
)
def test_a_damaged_correction_is_refused(data):
    with pytest.raises(ValueError, match="not a valid correction"):
        c.edit_from_dict(data)


def chorus_start(at):
    """What the first release's correction of that name has become."""
    return map(c.edit_from_dict, c.upgraded_step([{"kind": "chorus-start", "at": at}]))


@pytest.mark.parametrize("song", [SONG, LATER])
@pytest.mark.parametrize("at", [16, 22, 24, 30])
def test_a_chorus_marked_near_one_that_was_found_moves_it(song, at):
    result = corrected(*chorus_start(at), song=song)
    assert [label for _, label in outline(result)] == [label for _, label in outline(SONG)]
    assert result.choruses[0].start == result.thumbnail.start == at


def test_a_chorus_can_be_marked_in_a_song_that_had_none():
    result = corrected(*chorus_start(20), song=made_up_analysis((("verse", 30), ("outro", 4))))
    assert outline(result) == [(0, "verse"), (20, "chorus"), (60, "outro")]
    assert (result.choruses[0].group, result.thumbnail) == ("C", Passage(20, 34))


def test_a_relabelled_section_joins_the_group_of_its_new_label():
    result = corrected(c.Relabel((Span(40, 56),), "chorus"))
    assert result.sections[3] == Section(40, 56, "chorus", "C", 1.0)


def test_the_thumbnail_leaves_a_section_that_is_no_longer_a_chorus():
    assert corrected(c.Relabel((Span(24, 40),), "bridge")).thumbnail.start == 56


def test_the_thumbnail_still_runs_on_through_a_chorus_in_two_parts():
    assert corrected(c.Split(24, 28, 40)).thumbnail == Passage(24, 40)
    assert corrected(c.Split(56, 60, 72), *chorus_start(56)).thumbnail == Passage(56, 70)


def test_imported_beats_on_a_coarse_grid_give_the_tempo():
    beats = tuple(round(beat * 60 / 133, 2) for beat in range(200))
    assert corrected(c.Imported(beats=beats)).tempo == 133
    own = c.Imported(beats=SONG.beats, downbeats=SONG.downbeats)
    assert corrected(own, song=replace(SONG, tempo=119.9)).tempo == 119.9


def test_a_thumbnail_that_was_set_stays_where_it_was_put():
    assert corrected(c.SetThumbnail(72, 80), *chorus_start(22)).thumbnail == Passage(72, 80)


def test_an_imported_thumbnail_counts_only_on_a_chorus():
    assert corrected(c.Imported(thumbnail=Passage(56, 64))).thumbnail == Passage(56, 64)
    assert corrected(c.Imported(thumbnail=Passage(8, 16))).thumbnail.start == 24


def test_edits_leave_no_slivers_once_a_new_analysis_has_moved_the_boundaries():
    edits = (
        c.Merge(0, 24, "intro"),
        c.Relabel((Span(72, 80),), "instrumental"),
        c.MoveBoundary(56, 56.5, "chorus"),
        c.Split(80, 88, 96),
    )
    assert outline(corrected(*edits, song=LATER)) == [
        (0, "intro"), (25, "chorus"), (41, "verse"), (56.5, "chorus"),
        (73, "instrumental"), (81, "chorus"), (88, "chorus"), (97, "outro"),
    ]  # fmt: skip


def test_a_split_that_a_new_analysis_has_also_found_is_made_once():
    found = corrected(c.Split(8, 17, 24))
    assert outline(corrected(c.Split(8, 16, 24), song=found))[1:4] == [
        (8, "verse"), (16, "verse"), (24, "chorus"),
    ]  # fmt: skip


def test_a_moved_boundary_comes_back_if_a_new_analysis_has_lost_it():
    lost = corrected(c.Merge(56, 80, "chorus"))
    assert (72.5, "bridge") in outline(corrected(c.MoveBoundary(72, 72.5, "bridge"), song=lost))


def test_a_changed_chord_joins_its_like_and_a_new_key_respells():
    result = corrected(c.SetChord(1, 2, "G:maj"), c.SetChord(4, 6, "Ab:min"), c.SetKey("E major"))
    assert result.chords[:3] == (Chord(0, 1, "C:maj"), Chord(1, 4, "G:maj"), Chord(4, 6, "G#:min"))


def test_a_chord_correction_leaves_the_spelling_of_a_passage_in_another_key():
    song = made_up_analysis(chords=("G:maj", "Ab:maj", "Db:maj"), key="G major")
    assert corrected(c.SetChord(0, 2, "E:min"), song=song).chords[1:] == song.chords[1:]


def test_a_chord_goes_to_the_same_beats_of_each_repeat_in_its_own_key():
    up = tuple(
        replace(chord, chord=transpose(chord.chord, 2)) if chord.start >= 80 else chord
        for chord in SONG.chords
    )
    assert chords_in_repeats(replace(SONG, chords=up), [c.SetChord(26.5, 28, "E:7")]) == [
        [c.SetChord(58.5, 60, "E:7")],
        [c.SetChord(82.5, 84, "F#:7")],
    ]


def test_beat_one_moves_every_bar_line_and_the_sections_with_them():
    result = corrected(c.SetDownbeat(10.6))
    assert result.downbeats == tuple(0.5 + 2 * bar for bar in range(50))
    assert [start for start, _ in outline(result)[:3]] == [0, 8.5, 24.5]
    assert result.corrected == ("downbeats", "sections", "thumbnail")


def test_a_second_beat_one_mends_the_first_or_far_from_it_makes_an_odd_bar():
    assert corrected(c.SetDownbeat(10.5), c.SetDownbeat(13)).downbeats[:2] == (1, 3)
    odd = corrected(c.SetDownbeat(10), c.SetDownbeat(41))
    assert odd.downbeats[19:23] == (38, 40, 41, 43)


@pytest.mark.parametrize("metre", [3, 5, 7])
def test_a_metre_lays_the_bar_lines_where_the_chords_change(metre):
    bar = metre / 2
    edges = [0, *(1 + bar * n for n in range(20)), 100]
    chords = (Chord(*span, ("C:maj", "G:maj")[n % 2]) for n, span in enumerate(pairwise(edges)))
    result = corrected(c.SetMetre(metre), song=replace(SONG, chords=tuple(chords)))
    assert (result.metre, result.downbeats[:3]) == (metre, (1, 1 + bar, 1 + 2 * bar))


@pytest.mark.parametrize("tracked", [112, 105, 70, 131])
def test_a_typed_tempo_lays_the_beats_on_the_chord_changes(tracked):
    true = made_up_analysis(tempo=140)
    beats = tuple(n * 60 / tracked for n in range(int(true.duration * tracked / 60)))
    song = replace(true, tempo=tracked, beats=beats, downbeats=beats[::4])
    result = corrected(c.SetExactTempo(140), song=song)
    assert result.tempo == 140
    assert result.downbeats[:48] == pytest.approx(true.downbeats[:48], abs=0.002)


@pytest.mark.parametrize("regrid", [c.SetMetre(3), c.SetExactTempo(97), c.SetDownbeat(16.5)])
@pytest.mark.parametrize(
    "placing", [c.Split(8, 16, 24), c.Imported((Section(8, 16, "bridge", "", 0.5),))]
)
def test_a_placed_boundary_stays_when_the_bar_lines_move(placing, regrid):
    result = corrected(placing, regrid)
    starts = {section.start for section in result.sections}
    assert 16 in starts and 16 not in result.downbeats
    assert {start for start in starts if start > 16} <= set(result.downbeats)


def test_a_typed_tempo_can_be_mended_by_typing_the_old_one():
    assert corrected(c.SetExactTempo(97), c.SetExactTempo(120)) == SONG


def test_halving_and_doubling_change_beats_and_bars():
    slow, fast = corrected(c.SetTempo(60)), corrected(c.SetTempo(240))
    assert (slow.tempo, slow.beats[:3], slow.downbeats[:3]) == (60, (0, 1, 2), (0, 4, 8))
    assert (fast.tempo, fast.beats[:3], fast.downbeats[:3]) == (240, (0, 0.25, 0.5), (0, 1, 2))
    assert corrected(c.SetTempo(60), c.SetTempo(120)) == SONG


@pytest.mark.parametrize(
    "edit", [*map(c.SetTempo, (60, 240)), *map(c.SetExactTempo, (133, 160, 240, 400))]
)
def test_no_tempo_puts_beats_in_a_silence(edit):
    result = corrected(edit, song=with_a_silence())
    assert result.tempo == edit.tempo
    assert [time for time in result.beats if 8 <= time < 16] == []


def test_nor_does_a_tempo_typed_for_a_track_without_beats():
    song = replace(with_a_silence(), tempo=None, beats=(), downbeats=())
    beats = corrected(c.SetExactTempo(120), song=song).beats
    assert [time for time in beats if 7 < time < 17] == [7.5, 8, 16, 16.5]


def test_beat_one_does_not_reach_across_a_silence():
    result = corrected(c.SetDownbeat(18.5), song=with_a_silence())
    assert result.downbeats == (0, 2, 4, 6, 16.5, 18.5, 20.5, 22.5)


def test_a_halved_song_keeps_its_sections_on_bar_lines():
    slow = corrected(c.SetTempo(60), song=made_up_analysis((("intro", 3), ("chorus", 4))))
    assert slow.downbeats == (0, 4, 6, 10)


def test_a_tempo_is_not_halved_again_once_the_analysis_has_it_right():
    assert corrected(c.SetTempo(60), song=made_up_analysis(tempo=61)).tempo == 61


def test_every_edit_can_be_replayed_on_a_track_with_nothing_in_it():
    assert corrected(*STORED.values(), song=Analysis(0.02)).sections[-1].end == 0.02


TIME = st.integers(0, 220).map(lambda half: half / 2)
SPAN = st.tuples(TIME, TIME).map(sorted)
LABEL = st.sampled_from(LABELS)
EDITS = st.one_of(
    st.builds(lambda span, label: c.Relabel((Span(*span),), label), SPAN, LABEL),
    st.builds(c.MoveBoundary, TIME, TIME, LABEL),
    st.tuples(TIME, TIME, TIME).map(lambda times: c.Split(*sorted(times))),
    st.builds(lambda span, label: c.Merge(*span, label), SPAN, LABEL),
    SPAN.map(lambda span: c.SetChord(*span, "D:min")),
    SPAN.map(lambda span: c.SetChoruses((Span(*span),))),
    SPAN.map(lambda span: c.NotChorus((Span(*span),))),
    st.builds(c.SetExactTempo, st.sampled_from([0, 80, 97.3, 150])),
    st.builds(c.SetMetre, st.sampled_from([3, 5, 7])),
    st.builds(c.SetDownbeat, TIME),
    st.builds(c.SetTempo, st.sampled_from([30, 60, 240])),
    st.lists(st.builds(lambda span, label: Section(*span, label, ""), SPAN, LABEL), max_size=4).map(
        lambda sections: c.Imported(tuple(sections))
    ),
)


@given(st.lists(EDITS, max_size=8), st.sampled_from([SONG, LATER]))
def test_any_edits_leave_the_track_covered_and_the_thumbnail_on_a_chorus(edits, song):
    result = corrected(*edits, song=song)
    assert_gapless(result)
    assert not result.choruses or result.thumbnail.start in [s.start for s in result.choruses]


@given(st.lists(EDITS, max_size=5), TIME.filter(lambda time: time < 100))
def test_a_chorus_starts_exactly_where_it_was_last_marked(edits, at):
    assert at in [chorus.start for chorus in corrected(*edits, *chorus_start(at)).choruses]
