from dataclasses import replace

import pytest

from hookline.analysis.result import Analysis, KeySpan
from hookline.library.query.search import search
from hookline.library.statistics.figure import NamedMap
from hookline.library.statistics.portraits import proportion, share
from hookline.library.statistics.report import statistics
from tests.library.shelf import add_track
from tests.songs import POP_FORM, made_up_analysis, with_a_lift

NO_BRIDGE = tuple(part for part in POP_FORM if part[0] != "bridge")


def test_a_rare_thing_is_not_told_as_0_per_cent():
    assert [proportion(count, 3000) for count in (2, 10, 30)] == ["2 of 3000", "one in 300", "1%"]


def add_songs(library, count):
    """Song n has n + 1 bars of intro, so its chorus comes at 18 + 2n s. Each third has a bridge."""
    for n in range(count):
        form = ("intro", n + 1), *(NO_BRIDGE if n % 3 else POP_FORM)[1:]
        song = with_a_lift(2, form=form)
        if n % 9 == 0:
            keys = KeySpan(0, 70, "C major"), KeySpan(70, song.duration, "D major")
            song = replace(song, keys=keys)
        add_track(library, song, title=f"Song {n}")


def test_the_overview_tells_what_is_usual_and_each_sentence_agrees_with_its_query(library):
    add_songs(library, 27)
    overview = statistics(library)["overview"]
    expected = {
        "Most typical: Song 13": ('title:="Song 13"', ""),
        "Half reach the chorus by 0:44 (22 bars).": ("chorus<=44", "chorus@0"),
        "The chorus is 2.0 dB louder than the verse.": ("", "lift"),
        "A verse lasts 8 bars (0:16), a chorus 8 (0:16).": ("", "lift"),
        "The chorus most often opens on IV (all 27).": ("", "chorus@0"),
        "One in nine changes key.": ("has:key-change", "key-change"),
        "One in three has a bridge.": ("has:bridge", "bridge"),
    }
    assert overview.sentences == list(expected)
    for row, (query, part) in enumerate(expected.values()):
        assert sorted(overview.behind(row, 0)) == sorted(search(library, query).ids)
        assert overview.part(row, 0) == part
    assert overview.maps[0].analysis.choruses[0].start == 44


def test_of_a_few_songs_it_gives_counts_and_no_rule(library):
    add_songs(library, 4)
    add_track(library, made_up_analysis((("verse", 40),)))
    overview = statistics(library)["overview"]
    assert overview.meaning == "Too few songs to say what is usual"
    assert overview.sentences[1:3] == [
        "Of 4 with a chorus, 2 reach it by 0:21.",
        "The chorus is louder than the verse in all 4.",
    ]
    assert statistics(library, "title:=track")["overview"].sentences == ["track"]


def test_a_lift_that_may_be_chance_is_not_told_as_a_rule(library):
    for decibels in (3, 3, 3, 3, 3, -2, -2, -2):
        add_track(library, with_a_lift(decibels))
    sentences = statistics(library)["overview"].sentences
    assert "The chorus is louder than the verse in 5 of 8." in sentences


@pytest.mark.parametrize(
    ("count", "total", "words"),
    [
        (2, 2, "both"), (2, 5, "2 of 5"), (4, 7, "half"), (11, 100, "one in nine"),
        (66, 100, "two in three"), (97, 100, "nearly all"), (4, 200, "one in 50"),
        (1, 44, "1 of 44"),
    ],
)  # fmt: skip
def test_a_share_is_told_in_words(count, total, words):
    assert share(count, total) == words


def test_one_song_is_told_from_its_most_unusual_trait_on(library):
    add_songs(library, 20)
    form = ("intro", 13), ("verse", 8), ("pre-chorus", 4), *NO_BRIDGE[2:]
    song = statistics(library, song=NamedMap("Demo", with_a_lift(2, form=form)))["song"]
    told = dict(zip(song.rows, song.sentences, strict=True))
    assert song.sentences[1] == "It has a pre-chorus, unlike all 20."
    assert told["first chorus"] == "The chorus comes at 0:50 (25 bars), later than in 80%."
    assert told["tempo"] == "The tempo is 120 BPM, as is usual."
    assert len(song.behind(song.rows.index("first chorus"), 0)) == 16
    assert [name for name, _ in song.maps] == ["Demo", "Song 10"]


def test_a_song_with_nothing_in_it_or_nothing_beside_it_is_still_drawn(library):
    alone = statistics(library, song=NamedMap("Demo", made_up_analysis()))
    assert [(figure.name, figure.rows) for figure in alone.worth_drawing] == [("song", [])]
    add_songs(library, 6)
    empty = statistics(library, song=NamedMap("Hush", Analysis(5.0)))["song"]
    assert "It has no chorus, unlike all 6." in empty.sentences and "alike" not in empty.rows
