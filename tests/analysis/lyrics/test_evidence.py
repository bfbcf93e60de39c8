import random
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.entries import with_entries
from hookline.analysis.lyrics.evidence import with_lyrics
from hookline.analysis.lyrics.fit import Fit, fitted
from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.analysis.result import Span
from hookline.library.files.lrc import parse_lyrics
from tests.analysis.lyrics.sung_song import HOOK, LINES, heard, lyrics
from tests.songs import POP_FORM, made_up_analysis

ALL_TAGS = ("Verse", "Chorus", "Bridge")
CHORUSES = [(24, 40), (56, 72), (80, 96)]


def changed(**labels):
    """Return the pop form, with other labels for the sections numbered s0, s1 and so on."""
    return [(labels.get(f"s{n}", label), bars) for n, (label, bars) in enumerate(POP_FORM)]


def choruses(analysis):
    return [(chorus.start, chorus.end) for chorus in analysis.choruses]


def assert_on_the_words(analysis):
    assert choruses(analysis) == CHORUSES
    for chorus in analysis.choruses:
        assert 1.2 < chorus.start - chorus.entry < 1.8
        assert 13.3 <= chorus.exit - chorus.start <= 16
    assert analysis.thumbnail.entry in [chorus.entry for chorus in analysis.choruses]
    assert not analysis.corrected


@pytest.mark.parametrize("tags", [(), ("Chorus",), ALL_TAGS])
@pytest.mark.parametrize(
    "form",
    [
        POP_FORM,
        changed(s4="instrumental"),
        changed(s1="chorus"),
        changed(s2="verse", s4="verse", s6="bridge"),
        [("intro", 4), ("verse", 10), ("chorus", 6), *POP_FORM[3:]],
        [("intro", 4), ("verse", 6), ("chorus", 10), *POP_FORM[3:]],
    ],
    ids=["right", "one missed", "one too many", "none found", "one late", "one early"],
)
def test_lyrics_put_the_choruses_right_and_enter_them_at_the_pickup(form, tags):
    assert_on_the_words(with_lyrics(heard(form), lyrics(tags)))


def test_a_tag_settles_it_where_no_words_come_again():
    wrong = heard(changed(s1="chorus", s2="verse", s3="chorus", s4="verse", s6="verse"))
    assert with_lyrics(wrong, lyrics(hook=None)).choruses[0].start == 8
    assert_on_the_words(with_lyrics(wrong, lyrics(ALL_TAGS, hook=None)))


def test_a_tag_on_the_first_chorus_holds_for_its_repeats():
    lines = list(lyrics().lines)
    lines[4] = lines[4]._replace(heading="Refrain")
    no_chorus = heard(changed(s2="verse", s4="verse", s6="verse"))
    assert_on_the_words(with_lyrics(no_chorus, Lyrics(tuple(lines), timed=True)))


def test_a_tag_is_taken_at_its_word_where_no_voice_and_no_chorus_were_found():
    plain = made_up_analysis((("instrumental", 10),))
    words = "[00:02.00]gravel\n[00:12.00][Chorus]\n[00:12.00]mind the marrow, mind the marrow"
    assert choruses(with_lyrics(plain, parse_lyrics(words))) == [(12, 20)]
    assert with_lyrics(plain, parse_lyrics(words + "\n[01:00.00]a longer song")) == plain


def test_one_line_that_ends_each_verse_is_no_chorus():
    song = heard(changed(s2="verse", s4="verse", s6="verse"))
    lines = [
        line._replace(text=HOOK[0]) if n % 4 == 3 else line
        for n, line in enumerate(lyrics(hook=None).lines)
    ]
    assert with_lyrics(song, Lyrics(tuple(lines), timed=True)).choruses == ()


def test_words_that_are_the_same_throughout_leave_the_choruses_alone():
    song = heard(changed(s5="chorus"))
    lines = [line._replace(text="la la la") for line in lyrics().lines]
    del lines[8:12]  # a long pause, so that they come in two passes
    assert choruses(with_lyrics(song, Lyrics(tuple(lines), timed=True))) == choruses(song)


def test_a_chorus_that_has_slid_from_where_it_is_heard_shows_another_edit():
    song = heard([*POP_FORM[:5], ("bridge", 2), ("chorus", 7), ("outro", 5)])
    assert with_lyrics(song, lyrics(ALL_TAGS)) == song


def test_a_chorus_with_new_words_stays_where_the_others_change_theirs_too():
    lines = list(lyrics(hook=(HOOK[0], None, HOOK[2], HOOK[3])).lines)
    lines[4:8] = (
        line._replace(text=f"other{n} words{n}") for n, line in enumerate(lyrics().lines[4:8])
    )
    assert choruses(with_lyrics(heard(), Lyrics(tuple(lines), timed=True))) == CHORUSES


def test_words_that_always_lead_into_the_chorus_stay_out_of_it():
    lines = list(lyrics().lines)
    lines[10:12] = (lines[n + 8]._replace(text=lines[n].text) for n in (2, 3))
    assert_on_the_words(with_lyrics(heard(), Lyrics(tuple(lines), timed=True)))


@pytest.mark.parametrize("seconds", [-7, 1.5, 16, 32])
def test_stamps_that_are_all_off_by_one_amount_are_shifted(seconds):
    assert_on_the_words(with_lyrics(heard(), lyrics(ALL_TAGS, lambda time: time + seconds)))


@pytest.mark.parametrize(
    "moved",
    [
        lambda time: time + 8 * (time > 45),
        lambda time: time * 1.06,
        lambda time: time + 200,
        lambda time: time + random.Random(time).uniform(0, 3),
    ],
    ids=["another edit", "another speed", "far off", "another song"],
)
def test_stamps_that_do_not_fit_change_nothing(moved):
    assert with_lyrics(heard(), lyrics(ALL_TAGS, moved)) == heard()


def test_shifted_stamps_may_add_a_chorus_but_not_take_one_away():
    late = lyrics(ALL_TAGS, lambda time: time + 16)
    assert_on_the_words(with_lyrics(heard(changed(s4="verse")), late))
    song = heard([("intro", 4), ("chorus", 6), ("verse", 2), *POP_FORM[2:]])
    assert with_lyrics(song, late) == song


def test_lyrics_fit_by_their_choruses_where_no_breath_is_heard_between_lines():
    song = with_entries(heard())
    words = [line.start for line in LINES[::4] if line.start < 70] + [72.1, 78.8]
    starts = sorted({*words, *range(10, 92, 5)})
    song = replace(song, sung_lines=tuple(Span(*pair) for pair in pairwise([*starts, 93.3])))
    assert LINES[1].start in [line.start for line in with_lyrics(song, lyrics()).sung_lines]


def test_a_section_is_left_to_the_sound_if_some_of_its_lines_are_doubted():
    song, words = with_entries(heard()), lyrics()
    kept = fitted(words, Fit(range(5, len(LINES) - 1)), song)
    assert [line.start for line in kept] == pytest.approx([line.start for line in LINES[8:-4]])


def test_an_entry_that_was_heard_stays_unless_the_stamp_is_far_from_it():
    song = with_entries(heard())
    off = {22.8: 0.25, 54.8: -0.8}
    result = with_lyrics(song, lyrics(ALL_TAGS, lambda time: time + off.get(round(time, 1), 0)))
    assert [chorus.entry for chorus in result.choruses] == pytest.approx([22.4, 53.6, 78.4])


def test_a_last_line_does_not_run_on_with_a_voice_that_the_lyrics_leave_out():
    humming = (Span(start, start + 1.5) for start in (93.3, 94.8, 96.3, 97.8, 99.3))
    song = replace(heard(), sung_lines=(*LINES, *humming))
    long = (*HOOK[:3], "row me home now over the water")
    assert choruses(with_lyrics(song, lyrics(ALL_TAGS, hook=long))) == CHORUSES


def test_lyrics_change_no_chord_and_no_beat():
    song = heard(changed(s4="verse"))
    result = with_lyrics(song, lyrics())
    assert result.sections != song.sections
    assert (result.chords, result.beats) == (song.chords, song.beats)


def test_more_words_than_a_song_has_change_nothing():
    song = heard(changed(s4="verse"))
    assert with_lyrics(song, lyrics(ALL_TAGS, hook=[line * 300 for line in HOOK])) == song


def test_untimed_lyrics_change_nothing():
    song = heard(changed(s4="verse"))
    assert with_lyrics(song, lyrics(timed=False)) == song


def test_a_line_ends_by_its_last_word_or_a_pause_or_else_where_the_voice_stops():
    lines = list(lyrics().lines)
    lines[0] = lines[0]._replace(end=9.5)
    lines.insert(2, Line(14.0, ""))
    sung = with_lyrics(heard(), Lyrics(tuple(lines), timed=True)).sung_lines
    assert sung[:3] == (Span(8.3, 9.5), Span(11.1, 14.0), Span(15.4, 17.4))


def test_singing_that_the_lyrics_leave_out_keeps_its_lines_and_its_chorus():
    result = with_lyrics(heard(), Lyrics(lyrics(ALL_TAGS).lines[:-4], timed=True))
    assert choruses(result) == CHORUSES and result.sung_lines[-3:] == tuple(LINES[-3:])


@given(
    st.lists(
        st.tuples(st.sampled_from([*HOOK, "", "?", "oh"]), st.sampled_from([None, "", *ALL_TAGS])),
        min_size=len(LINES),
        max_size=len(LINES),
    ),
    st.permutations(POP_FORM),
)
def test_any_words_leave_sections_without_gaps_that_can_be_played(written, form):
    pairs = zip(LINES, written, strict=True)
    lines = tuple(Line(span.start, text, 0, tag) for span, (text, tag) in pairs)
    result = with_lyrics(heard(form), Lyrics(lines, timed=True))
    sections = result.sections
    assert (sections[0].start, sections[-1].end) == (0, result.duration)
    assert all(a.end == b.start for a, b in pairwise(sections))
    assert all(p.start < p.end and 0 <= p.entry < p.exit for p in (*sections, result.thumbnail))
    assert all(a.start < a.end <= b.start for a, b in pairwise(result.sung_lines))
