import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from hookline.analysis.corrections.edits import SetChord, SetMetre
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.formats.chordpro import chordpro
from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.analysis.notation import Notation
from hookline.player.exports.formats import with_found_lyrics
from hookline.player.exports.sheet_page import sheet_page
from tests import audio
from tests.songs import made_up_analysis

SONG = AnalysedSong(made_up_analysis(), Path("song.flac"), "Morning", "Example Band")
SHORT = replace(SONG, analysis=made_up_analysis((("verse", 8), ("chorus", 4), ("silence", 1))))


def words(page):
    return " ".join(re.sub(r"(?s)<head>.*</head>|<svg.*?</svg>|<[^>]+>", " ", page).split())


def test_the_page_has_the_order_the_diagrams_and_each_section_once():
    assert words(sheet_page(replace(SONG, notation=Notation(capo=5)))) == (
        "Morning Example Band C major · 120 BPM · 4/4 · capo 5 (G shapes) "
        "Intro Verse Chorus Verse Chorus Bridge Chorus Outro G D Em C "
        "Intro G D Em C Verse G D Em C ×2 Chorus G D Em C ×2 Bridge G D Em C Outro G D "
        "Chords found by Hookline."
    )


def test_a_repeat_that_differs_is_noted_and_an_uneven_bar_gets_slashes():
    edits = [SetChord(58, 60, "E:5"), SetChord(1.5, 2, "D:min")]
    text = words(sheet_page(replace(SONG, analysis=apply_edits(SONG.analysis, edits))))
    assert "Intro C / / Dm G" in text and "Chorus C 2nd: E5 G" in text


@pytest.mark.parametrize(("instrument", "dots"), [("guitar", 3), ("ukulele", 4), ("piano", 2)])
def test_a_power_chord_in_seven_has_a_diagram(instrument, dots):
    analysis = apply_edits(made_up_analysis(chords=("C:5",)), [SetMetre(7)])
    page = sheet_page(replace(SONG, analysis=analysis), instrument)
    assert "7/4" in words(page) and page.count("<circle") == dots


def test_titles_and_lyrics_stay_text():
    text = "#<script>{x}[y]"
    song = replace(SONG, title=text, artist=text, lyrics=Lyrics((Line(8, text),), timed=True))
    assert "<script" not in sheet_page(song)
    assert "<script" not in sheet_page(replace(SONG, lyrics=Lyrics((Line(0, "la", 0, text),))))
    assert "＃<script>(x)(y)" in re.sub(r"\[[A-G]m?\]", "", chordpro(song))


def test_chordpro_sets_each_chord_over_its_word_and_keeps_the_bars_without_words(tmp_path):
    lrc = "[00:00.00]one two six ten\n[00:04.00]red tan sky sea\n[00:15.50]and here we all go home"
    (tmp_path / "song.lrc").write_text(lrc)
    song = with_found_lyrics(replace(SHORT, path=tmp_path / "song.flac", notation=Notation(2)))
    assert chordpro(song).split("\n\n")[1:] == [
        "{start_of_verse: Verse}\n"
        "[D]one two [A]six ten\n"
        "[Bm]red tan [G]sky sea [D]\n"
        "| [A]/ / / / | [Bm]/ / / / | [G]/ / / / |\n"
        "{end_of_verse}",
        "{start_of_chorus: Chorus}\n[D]and here [A]we all [Bm]go home [G]\n{end_of_chorus}\n",
    ]


def test_untimed_lyrics_follow_the_chart_with_no_chords_over_them(tmp_path):
    (tmp_path / "song.lrc").write_text("one two\nsix ten\n")
    audio.write(tmp_path / "song.flac", audio.tone(1))
    song = with_found_lyrics(replace(SHORT, path=tmp_path / "song.flac"))
    assert chordpro(song).endswith("{end_of_chorus}\n\n{comment: Lyrics}\none two\nsix ten\n")
    assert "one two six ten" in words(sheet_page(song))


def test_untimed_stanzas_go_with_their_sections_and_their_tags_are_not_sung(tmp_path):
    (tmp_path / "song.lrc").write_text("[Verse 1]\none two\n\n[Chorus]\nsix ten\n")
    song = with_found_lyrics(replace(SHORT, path=tmp_path / "song.flac"))
    assert re.sub(r"(?m)^\|.*\n", "", chordpro(song)).split("\n\n")[1:] == [
        "{start_of_verse: Verse}\none two\n{end_of_verse}",
        "{start_of_chorus: Chorus}\nsix ten\n{end_of_chorus}\n",
    ]
    assert "<h3>Verse 1</h3>" in sheet_page(song)


def test_words_that_come_again_are_printed_once():
    lyrics = Lyrics(tuple(Line(start, "la la") for start in (23.5, 56, 80)), timed=True)
    assert "Chorus la la Chorus again Chorus again" in words(
        sheet_page(replace(SONG, lyrics=lyrics))
    )


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_long_song_with_many_words_prints_on_one_sheet(tmp_path):
    chords = [f"{root}:{kind}" for kind in ("maj7", "min7", "7") for root in "CDEFGAB"]
    analysis = made_up_analysis(chords=chords)
    lyrics = Lyrics(tuple(Line(t, f"line {t} of a great many words") for t in range(100)), True)
    (page := tmp_path / "page.html").write_text(
        sheet_page(replace(SONG, analysis=analysis, lyrics=lyrics)), encoding="utf-8"
    )
    flags = ["--headless", "--no-sandbox", "--disable-background-networking"]
    paths = [f"--user-data-dir={tmp_path}", f"--print-to-pdf={tmp_path / 'page.pdf'}", page]
    subprocess.run(["chromium", *flags, *paths], check=True, capture_output=True, timeout=120)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "page.pdf").read_bytes())) == 1
