from dataclasses import replace

import pytest

from hookline.analysis.result import KeySpan, Passage, Span
from hookline.common.errors import UsageError
from hookline.player.previews.excerpts import Pick, excerpt, settled
from hookline.player.previews.parts import read_part
from tests.songs import made_up_analysis, with_singer

# Bars of 2 s. Choruses start at 24, 56 and 80 s, and the bridge at 72.
SONG = replace(
    made_up_analysis(chords=("C:maj", "G:maj") * 10 + ("A:min", "A:min7", "F:maj", "Bb:maj")),
    keys=(KeySpan(0, 80, "C major"), KeySpan(80, 100, "D major")),
    thumbnail=Passage(56, 72),
)


@pytest.mark.parametrize(
    ("part", "start", "end"),
    [
        ("chorus", 56, 72),
        ("chorus@0", 24, 40),
        ("verse", 8, 24),
        ("verse@47.5", 40, 56),
        ("bridge", 72, 82),
        ("outro", 90, 100),
        ("lift", 48, 64),
        ("verse>chorus", 16, 32),
        ("bridge>chorus", 72, 88),
        ("outro>end", 84, 100),
        ("key-change", 72, 88),
        ("chords:vi IV bVII", 40, 56),
        ("chords:G Am", 38, 54),
        ("chords:bVII", 46, 62),
        ("sung:45.3", 44, 60),
    ],
)
def test_each_part_is_found_and_is_stored_as_the_same_stretch(part, start, end):
    pick = Pick(1, part=part)
    assert excerpt(pick, SONG, 15) == Passage(start, end)
    stored = settled(pick, SONG, 15)
    assert (stored.part, excerpt(stored, SONG, 15)) == ("", Passage(start, end))


@pytest.mark.parametrize("part", ["pre-chorus", "verse>bridge", "chorus>end", "chords:ii V"])
def test_a_song_without_the_part_has_no_preview(part):
    assert excerpt(Pick(1, part=part), SONG, 15) is None


@pytest.mark.parametrize("part", ["chorus", "lift", "key-change"])
def test_the_thumbnail_does_not_stand_in_for_a_part(part):
    assert excerpt(Pick(1, part=part), made_up_analysis((("verse", 16),)), 15) is None


def test_a_part_is_heard_from_its_pickup_to_its_last_word():
    sung = with_singer(SONG, verse=(-1, 0.5))
    heard = excerpt(Pick(1, part="verse"), sung, None)
    assert (heard.entry, heard.exit) == (7, 24.5)


def test_a_match_is_not_lost_to_a_line_that_begins_after_it():
    sung = replace(SONG, sung_lines=(Span(42, 45), Span(47.5, 50)))
    assert excerpt(Pick(1, part="chords:bVII"), sung, 15).entry == 41.6


def test_a_slow_progression_is_heard_to_its_last_chord():
    slow = made_up_analysis(
        chords=[c for c in ("C:maj", "G:maj", "A:min", "F:maj") for _ in "1234"]
    )
    assert excerpt(Pick(1, part="chords:I V vi IV"), slow, 15) == Passage(4, 26)


def test_parts_are_read_as_people_type_them():
    typed = ("Bridge", "key change", "Pre chorus", "solo", 'chords:"I V"')
    expected = ["bridge", "key-change", "pre-chorus", "instrumental", "chords:I V"]
    assert list(map(read_part, typed)) == expected
    for text in ("", "hook", "verse@", "end>verse", "sung:x", "chords:"):
        with pytest.raises(UsageError):
            read_part(text)
