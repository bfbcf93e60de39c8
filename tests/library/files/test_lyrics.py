import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.library.files.lrc import Line, Lyrics, parse_lyrics
from hookline.library.files.lyrics import find_lyrics
from tests.analysis.formats.saved import WAYS
from tests.library.music import noise_file

LRC = "[ti:A song]\n[00:01.50]Café au lait\n\n[00:10.00][01:10.25]La [la] la\n[00:20.00]\n"
LINES = (Line(1.5, "Café au lait"), Line(10, "La [la] la"), Line(20, ""), Line(70.25, "La [la] la"))


@pytest.mark.parametrize("way", WAYS)
def test_lyrics_are_found_beside_the_song_however_they_were_saved(tmp_path, way):
    (tmp_path / "song.lrc").write_bytes(WAYS[way](LRC))
    assert find_lyrics(tmp_path / "song.mp3").lines == LINES


@pytest.mark.parametrize("stamp", ["1:02.5", "01:02,50", "01:02:50", "01:02.500", "0:01:02.50"])
def test_every_spelling_of_a_time_means_the_same(stamp):
    assert parse_lyrics(f" [{stamp}] <01:02.50>two <01:03.00>words").lines == (
        Line(62.5, "two words"),
    )


def test_stamps_inside_a_line_are_no_part_of_its_words():
    lrc = "[00:01.50]Hel[00:01.80]lo [00:02.00]you[00:03.00]"
    assert parse_lyrics(lrc).lines == (Line(1.5, "Hello you"),)


def test_the_line_being_sung_follows_the_offset():
    lyrics = parse_lyrics("[offset:+500]\n" + LRC)
    assert lyrics.index_at(0.9) == -1
    sung = [lyrics.lines[lyrics.index_at(t)].text for t in (1.0, 9.5, 30)]
    assert sung == ["Café au lait", "La [la] la", ""]


def test_untimed_lines_share_the_songs_length(tmp_path):
    song = noise_file(tmp_path / "song.wav", seconds=4)
    assert find_lyrics(song) is None
    (tmp_path / "song.LRC").write_text("[ar:Me]\nonly\n\nwords\n")
    assert find_lyrics(song) == Lyrics((Line(0, "only"), Line(2, "words")), timed=False)


@given(st.lists(st.sampled_from([*"[]:.,<>\n\x1b a", "00", "7", "[01:02]", "[offset:-", "٣"])))
def test_any_text_gives_ordered_harmless_lines(pieces):
    lines = parse_lyrics("".join(pieces)).lines
    assert all(line.text.isprintable() and line.start >= 0 for line in lines)
    assert list(lines) == sorted(lines, key=lambda line: line.start)
