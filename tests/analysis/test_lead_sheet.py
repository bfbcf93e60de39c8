import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.bars import chart
from hookline.analysis.corrections.edits import MoveBoundary, SetChord, SetMetre
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.lead_sheet import lead_sheet
from hookline.analysis.result import LABELS, Analysis
from tests.songs import made_up_analysis

VERSE, CHORUS = "C G C G C G F F", "A D E E"


def song(*parts):
    """Builds an analysis from (label, "C G …") pairs, with one chord a bar."""
    chords = [c if c == "N" else f"{c}:maj" for _, bars in parts for c in bars.split()]
    return made_up_analysis([(label, len(bars.split())) for label, bars in parts], chords)


def written(analysis):
    """Return the order of play, and each section as its phrases with their repeats."""
    sheet = lead_sheet(analysis, chart(analysis))
    return [entry.title for entry in sheet.order], {
        section.title: [
            (" ".join(bar.bar.chords[0][0] for bar in phrase.bars), phrase.times)
            for phrase in section.phrases
        ]
        for section in sheet.sections
    }


def test_each_section_is_written_once_and_silence_never():
    parts = [("verse", VERSE), ("chorus", f"{CHORUS} {CHORUS}")]
    assert written(song(("silence", "N"), *parts, *parts, ("silence", "N N"))) == (
        ["Verse", "Chorus", "Verse", "Chorus"],
        {"Verse": [(VERSE, 1)], "Chorus": [(CHORUS, 2)]},
    )


@pytest.mark.parametrize(
    ("last", "order"),
    [
        (f"{VERSE} {VERSE}", ["Chorus ×2"]),
        ("C G C G C G", ["Chorus (first 6 bars)"]),
        ("C G F F", ["Chorus (last 4 bars)"]),
        (f"{VERSE} B E", ["Chorus", "Tag"]),
        ("D A D A D A G G", ["Chorus 3"]),  # another key is written out
    ],
)
def test_the_order_of_play_says_how_a_repeat_differs(last, order):
    rounds = [("chorus", VERSE), ("verse", CHORUS)] * 2
    assert written(song(*rounds, ("chorus", last)))[0] == ["Chorus", "Verse"] * 2 + order


def test_a_chord_that_one_repeat_has_wrong_is_outvoted():
    three = song(*[("verse", VERSE), ("chorus", CHORUS)] * 3)
    assert written(apply_edits(three, [SetChord(2, 4, "B:maj")])) == written(three)


def test_an_upbeat_does_not_shift_a_repeat():
    two = song(*[("verse", VERSE), ("chorus", CHORUS)] * 2)
    assert written(apply_edits(two, [MoveBoundary(40, 39.5, "chorus")])) == written(two)


def test_a_track_with_nothing_in_it_has_no_order_of_play():
    assert written(Analysis(0.5))[0] == []


PART = st.tuples(st.sampled_from(LABELS), st.text("CG", min_size=1, max_size=12).map(" ".join))


@given(st.lists(PART, min_size=1, max_size=8), st.sampled_from([3, 4, 5, 7]))
def test_every_bar_of_the_order_of_play_is_written_exactly_once(parts, metre):
    analysis = apply_edits(song(*parts), [SetMetre(metre)])
    sheet = lead_sheet(analysis, chart(analysis))
    for section in sheet.sections if sheet.order else ():
        plays = [i for phrase in section.phrases for bar in phrase.bars for i in bar.plays]
        assert sorted(plays) == [i for e in sheet.order if e.written is section for i in e.bars]
    assert {entry.written for entry in sheet.order} == set(sheet.sections) or not sheet.order
