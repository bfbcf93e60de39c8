import pytest

from hookline.analysis.lyrics.stanzas import stanza_at, stanzas_of
from hookline.library.files.lrc import parse_lyrics
from tests.analysis.lyrics.sung_song import HOOK, lyrics
from tests.songs import POP_FORM, made_up_analysis

SONG = made_up_analysis()
CHORUS = "\n".join(HOOK)


def placed(words, analysis=SONG):
    stanzas = stanzas_of(parse_lyrics(words) if isinstance(words, str) else words, analysis)
    return [(stanza.title, stanza.span and stanza.span.start) for stanza in stanzas]


@pytest.mark.parametrize("timed", [True, False])
def test_the_repeated_stanza_is_the_chorus_and_the_others_fall_between(timed):
    assert placed(lyrics(timed=timed)) == [
        ("Verse", 8), ("Chorus", 24), ("Verse", 40), ("Chorus", 56), ("Bridge", 72), ("Chorus", 80)
    ]  # fmt: skip


def test_a_tag_that_stands_alone_repeats_the_chorus():
    words = parse_lyrics(
        f"one\n\n[Chorus]\n{CHORUS}\n\ntwo\n\n[Chorus]\n\nthree\n\n(Repeat chorus)"
    )
    stanzas = stanzas_of(words, SONG)
    shown = [stanza_at(stanzas, time) for time in (2, 10, 45, 60, 75, 90)]
    assert [stanza and stanza.texts[0] for stanza in shown] == [
        None, "one", "two", HOOK[0], "three", HOOK[0]
    ]  # fmt: skip


def test_stanzas_that_share_a_section_are_placed_there_but_none_is_said_to_be_sung():
    words = parse_lyrics("\n\n".join(["a b\nc", "d e\nf", CHORUS, "g h", CHORUS, "i j", CHORUS]))
    stanzas = stanzas_of(words, SONG)
    assert [stanza.span.start for stanza in stanzas[:3]] == [8, 8, 24]
    assert stanza_at(stanzas, 10) is None


@pytest.mark.parametrize("form", [POP_FORM[:5], [("verse", 20)], POP_FORM[2:]])
def test_words_whose_order_is_not_that_of_the_music_stay_plain_text(form):
    assert placed(lyrics(timed=False), made_up_analysis(form)) == [("", None)] * 6


def test_a_long_last_line_stays_in_its_section_and_a_pickup_goes_with_the_next():
    song = made_up_analysis((("verse", 8), ("chorus", 8), ("instrumental", 8)))
    last = "and it takes me all the long way home to you again"
    words = parse_lyrics(f"[00:02]one\n[00:15]mind the marrow\n[00:20]three\n[00:29.50]{last}")
    assert [(stanza.title, stanza.texts) for stanza in stanzas_of(words, song)] == [
        ("Verse", ["one"]),
        ("Chorus", ["mind the marrow", "three", last]),
    ]
