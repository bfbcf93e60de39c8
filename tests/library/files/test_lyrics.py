import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.common.errors import FileError
from hookline.library.files.lrc import parse_lyrics
from hookline.library.files.lyrics import find_lyrics
from hookline.library.query.search import search
from tests.analysis.formats.saved import WAYS
from tests.library.music import noise_file

LRC = "[ti:A song]\n[00:01.50]Café au lait\n[00:10.00][01:10.25]La [la] la\n[00:20.00]\n"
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
    assert parse_lyrics(lrc).lines == (Line(1.5, "Hello you", end=3.0),)


def test_the_line_being_sung_follows_the_offset():
    lyrics = parse_lyrics("[offset:+500]\n" + LRC)
    assert lyrics.index_at(0.9) == -1
    sung = [lyrics.lines[lyrics.index_at(t)].text for t in (1.0, 9.5, 30)]
    assert sung == ["Café au lait", "La [la] la", ""]


def test_untimed_lines_keep_their_stanzas_and_are_never_being_sung(tmp_path):
    song = noise_file(tmp_path / "song.wav", seconds=4)
    assert not find_lyrics(song)
    (tmp_path / "song.LRC").write_text("[ar:Me]\nonly\nthese\n\n\nwords\n")
    lyrics = find_lyrics(song)
    assert lyrics == Lyrics((Line(0, "only", 0, ""), Line(0, "these"), Line(0, "words", 0, "")))
    assert lyrics.index_at(3) == -1


@pytest.mark.parametrize(
    "text",
    ["[00:00.00]a\n" * 2 + "[00:00.00]b\n[00:00.00]c", "[00:05.00]a\na\nb\nc", "a\n\na\n\nb\n\nc"],
)
def test_stamps_that_say_nothing_and_gaps_after_every_line_are_passed_over(text):
    assert parse_lyrics(text) == parse_lyrics("a\na\nb\nc")


def test_a_duets_singers_are_no_words_and_its_backing_lines_are():
    lyrics = parse_lyrics(
        "[00:01.80]v1:<00:02.000>Who <00:02.500>left<00:04.500>\n"
        "[bg:<00:04.600>nobody <00:05.400>tells<00:06.000>]\n"
        "[00:08.00]F: Only moths [bg:<00:10.00>hush]\n"
    )
    assert lyrics.lines == (
        Line(2, "Who left", 4.5),
        Line(4.6, "nobody tells", 6),
        Line(8, "Only moths"),
        Line(10, "hush"),
    )


def test_a_line_without_a_stamp_goes_with_the_one_above():
    lyrics = parse_lyrics("[00:02.00][00:20.00]La tetera\nThe teapot\n[00:10.00]El gato\n[by:me]")
    assert [(line.start, line.text) for line in lyrics.lines] == [
        (2, "La tetera / The teapot"), (10, "El gato"), (20, "La tetera / The teapot")
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("written", "tag"),
    [
        ("[Chorus]\n[00:12.00]", "Chorus"),
        ("[00:10.00][Chorus: Odo]\n[00:12.00]", "Chorus: Odo"),
        ("[00:12.00][Verse 2]\n[00:12.00]", "Verse 2"),
        ("[00:12.00][Hook x2] ", "Hook x2"),
        ("(Pre-chorus)\n\n[00:12.00]", "Pre-chorus"),
        ("REFRAIN :\n[00:12.00]", "REFRAIN"),
        ("【サビ】\n[00:12.00]", "サビ"),
        ("[Whistling]\n[00:12.00]", "Whistling"),
    ],
)
def test_a_tag_heads_its_stanza_and_is_not_sung(written, tag):
    sung = parse_lyrics(f"[00:02.00]Chorus girls (hook)\n{written}Mind the marrow").sung()
    assert [(line.text, line.heading) for line in sung] == [
        ("Chorus girls (hook)", None), ("Mind the marrow", tag)
    ]  # fmt: skip


def test_a_cue_sheets_track_has_only_its_own_lines_and_none_that_are_untimed(tmp_path):
    (tmp_path / "album.lrc").write_text(LRC)
    assert find_lyrics(tmp_path / "album.flac", 3, 15).lines == (Line(7, "La [la] la"),)
    (tmp_path / "album.lrc").write_text("only words")
    assert not find_lyrics(tmp_path / "album.flac", 0, 15)


def test_a_long_line_with_thousands_of_stamps_is_refused_and_its_song_is_scanned(library, music):
    song = noise_file(music / "song.wav")
    stamps = "".join(f"[{n // 60}:{n % 60:02}]" for n in range(5000))
    song.with_suffix(".lrc").write_text(stamps + "la " * 17_000)
    with pytest.raises(FileError, match=r"song\.lrc has more than 50,000 lines or 2,000,000"):
        find_lyrics(song)
    library.scanner.scan([music])
    assert len(search(library)) == 1 and not search(library, "has:lyrics")


@given(st.lists(st.sampled_from([*"[]:.,<>\n\x1b a", "00", "7", "[01:02]", "[offset:-", "٣"])))
def test_any_text_gives_ordered_harmless_lines(pieces):
    lines = parse_lyrics("".join(pieces)).lines
    assert all(line.text.isprintable() and line.start >= 0 for line in lines)
    assert list(lines) == sorted(lines, key=lambda line: line.start)
