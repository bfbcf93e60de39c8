from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from jinja2 import UndefinedError

from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.result import Analysis
from hookline.player.drawing.templates import render
from hookline.player.exports.sheet_page import sheet_page
from hookline.player.exports.svg import svg_map
from tests.songs import made_up_analysis

SONG = AnalysedSong(made_up_analysis(), Path("song.flac"), "Morning", "")
HOSTILE = "</title><b>&amp;\"' {{ 1 + 1 }}\x00\x1b\ufffe\udce9\u202e\nend"
HARMLESS = "</title><b>&amp;\"' {{ 1 + 1 }}\ufffd\ufffd\ufffd\ufffd end"


def texts(picture):
    return [element.text for element in ElementTree.fromstring(picture.encode()).iter()]


def test_a_picture_stays_xml_and_a_title_stays_text():
    assert texts(svg_map(replace(SONG, title=HOSTILE))).count(HARMLESS) == 2


def test_a_group_letter_from_a_file_stays_text():
    parts = made_up_analysis((("instrumental", 8),))
    parts = replace(parts, sections=(replace(parts.sections[0], group="<u>\x01"),))
    song = replace(SONG, analysis=parts)
    assert "Part <u>\ufffd" in texts(svg_map(song))
    assert "Part &lt;u&gt;\ufffd" in sheet_page(song) and "<u>" not in sheet_page(song)


def test_a_long_title_is_cut_in_the_picture_and_whole_in_its_tooltip():
    assert {"x" * 300, "x" * 100 + "…"} <= {*texts(svg_map(replace(SONG, title="x" * 300)))}


def test_a_track_of_no_length_has_a_picture_and_a_sheet():
    empty = replace(SONG, analysis=Analysis(0))
    assert "Morning" in texts(svg_map(empty)) and "no music to write down" in sheet_page(empty)


def test_a_value_that_is_left_out_is_an_error_and_not_a_blank():
    with pytest.raises(UndefinedError):
        render("song_map.svg", heading="Morning")
