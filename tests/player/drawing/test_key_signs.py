"""Every picture of a song whose last chorus, at 80 s, goes from C major to D major."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from hookline.analysis.bars import chart
from hookline.analysis.formats.chordpro import chordpro
from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.lyrics.text import Line, Lyrics
from hookline.analysis.notation import Notation
from hookline.player.drawing.chart import ChartLayout
from hookline.player.drawing.song_map import SongMap
from hookline.player.exports.sheet_page import sheet_page
from hookline.player.exports.svg import svg_map
from tests.songs import made_up_analysis, with_a_key_change

SONG = AnalysedSong(with_a_key_change(), Path("song.flac"), "Morning")


def lines(notation, analysis=SONG.analysis, width=70, folded=False):
    sheet = ChartLayout(analysis, chart(analysis), width, notation, folded=folded)
    return [sheet.line(row).plain for row in range(len(sheet.rows))]


@pytest.mark.parametrize("folded", [False, True])
@pytest.mark.parametrize(
    ("notation", "sign", "chords"),
    [
        (Notation(), "Key: D major", "D A Bm G"),
        (Notation(numerals=True), "Key: D major", "I V vi IV"),
        (Notation(transpose=-1), "Key: Db major", "Db Ab Bbm Gb"),
        (Notation(transpose=4), "Key: F# major", "F# C# D#m B"),
        (Notation(capo=2), "Key: D major, C shapes", "C G Am F"),
    ],
)
def test_the_chart_names_the_new_key_and_goes_on_in_it(notation, sign, chords, folded):
    shown = lines(notation, folded=folded)
    (at,) = (number for number, line in enumerate(shown) if "Key" in line)
    assert shown[at].strip() == sign and shown[at + 1].startswith(" Chorus 3")
    assert " ".join(re.findall(r"[A-Za-z][\w#]*", shown[at + 1][12:])) == chords


def test_a_sign_stands_over_its_bar_and_fits_any_width():
    song = with_a_key_change(at=84)
    shown = lines(Notation(), song)
    (at,) = (number for number, line in enumerate(shown) if "Key" in line)
    assert shown[at].index("Key") == shown[at + 1].index("│ Bm")
    for width in range(20, 120, 7):
        assert max(map(len, lines(Notation(capo=2), song, width))) <= width


def test_the_map_has_an_arrow_at_the_change_and_keeps_its_names():
    plain = SongMap(made_up_analysis(), 100).text().plain
    assert SongMap(SONG.analysis, 100).text().plain == plain[:80] + "↑" + plain[81:]
    assert SongMap(with_a_key_change(90, -1), 100).text().plain == plain[:90] + "↓" + plain[91:]
    for width in range(16, 60):
        marked, plain = (
            SongMap(a, width).text().plain for a in (SONG.analysis, made_up_analysis())
        )
        assert "↑" in marked and re.findall(r"\w", marked) == re.findall(r"\w", plain)


def test_the_picture_has_a_line_at_the_change():
    picture = svg_map(SONG)
    assert re.findall(r'd="M([\d.]+) [^>]*dasharray[^>]*><title>(.*?)<', picture) == [
        ("1105.6", "D major")
    ]
    assert "C major → D major" in picture


def test_the_page_names_both_keys_as_they_sound():
    page = sheet_page(replace(SONG, notation=Notation(transpose=2, numerals=True)))
    text = " ".join(re.sub(r"(?s)<head>.*</head>|<svg.*?</svg>|<[^>]+>", " ", page).split())
    assert "D major → E major" in text and "Chorus 3 Key: E major I V vi IV ×2" in text


def test_chordpro_changes_key_between_the_lines_that_the_change_parts():
    words = Lyrics((Line(80, "in the old key", 88), Line(88, "in the new key", 96)), True)
    song = replace(SONG, analysis=with_a_key_change(88), lyrics=words, notation=Notation(capo=2))
    text = chordpro(song)
    assert re.findall(r"\{key: (.*)\}", text) == ["Bb", "C"]
    before, after = text.split("{key: C}\n{comment: Key: D major, C shapes}\n")
    assert before.endswith("[Bb]in [F]the [Gm]old [Eb]key\n")
    assert after.startswith("[C]in [G]the [Am]new [F]key\n")
