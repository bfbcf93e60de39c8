import csv
import io
import json
import re
from html.parser import HTMLParser

import pytest

from hookline.cli.context import Home
from hookline.cli.main import main
from hookline.library.library import Library
from hookline.player.drawing.plots import page as web_page
from tests import audio
from tests.library.collection import add_collection
from tests.library.shelf import add_track
from tests.songs import made_up_analysis

MARKUP = '<script>alert(1)</script><img src="x">[bold]&amp;'
FORMULAS = ("=1+1", "+1", "-1", "@SUM(A1)", "＝1", "a;=1", "\t=2")


@pytest.fixture
def library():
    with Library.open(Home.locate().database) as opened:
        add_collection(opened)
        yield opened


@pytest.fixture
def printed(library, capsys):
    def run(*words):
        assert main(list(words)) == 0
        return capsys.readouterr().out

    return run


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts.append(text)


def test_list_prints_a_line_for_each_track(printed):
    assert printed("list", "coulton", "-genre:folk", ",", "beatles").splitlines() == [
        "Code Monkey            Jonathan Coulton  Thing a Week  1:40  C  120  0:24  IVCVCBCO",
        "Hello, Goodbye (Live)  The Beatles                     3:30                pending",
    ]
    assert printed("list", "--paths", "key:Am") == "/music/Déjà Vu.mp3\n"
    assert printed("list", "--print0", "monkey") == "/music/Code Monkey.mp3\0"


def test_list_as_json(printed):
    done, waiting = map(json.loads, printed("list", "--json", "monkey|beatles").splitlines())
    assert {name: done[name] for name in ("path", "title", "artist", "album", "duration")} == {
        "path": "/music/Code Monkey.mp3", "title": "Code Monkey", "artist": "Jonathan Coulton",
        "album": "Thing a Week", "duration": 100,
    }  # fmt: skip
    assert done["status"] == "analysed"
    assert done["analysis"]["thumbnail"] == {"start": 24, "end": 40, "entry": 24, "exit": 40}
    assert (waiting["status"], waiting["analysis"]) == ("pending", None)


@pytest.mark.parametrize("command", ["list", "stats"])
def test_an_empty_result_and_a_mistake_are_said(library, capsys, command):
    assert main([command, "zzz"]) == 0
    assert tuple(capsys.readouterr()) == ("", "hookline: no tracks match the query\n")
    assert main([command, "monkey", "bpm:fast"]) == 2
    assert "column 8, ‘bpm:fast’: ‘fast’ is not a number" in capsys.readouterr().err


def test_missing_files_are_not_taken_for_tracks_that_need_analysis(library, capsys):
    library.scanner.scan()  # none of these files exists
    assert main(["stats"]) == 0
    out, err = capsys.readouterr()
    assert "0 of 6 tracks analysed, 6 missing" in out and "is the drive mounted?" in err


def test_an_empty_library_still_has_json(capsys):
    assert main(["stats", "--json"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["tracks"], json.loads(out)["analysed"]) == (0, 0)
    assert "hookline scan" in err


def test_stats_draws_every_row(library, printed):
    for tonic in "CDEFGAB":
        for mode in ("major", "minor"):
            add_track(library, made_up_analysis(key=f"{tonic} {mode}"))
    text = printed("stats", "--by", "decade", "--by", "artist")
    assert "  Jonathan Coulton " in text
    assert text.startswith("The whole library: 18 of 20 tracks analysed · 34 min\n")
    assert len(re.findall(r"^  [A-G]b? m..or +▆", text, re.MULTILINE)) == 15
    assert re.search(r"1970s[ ▆]+1 +– +0\.0 +0% +0:36 +0% +80 +0% +1:36\n", text)


def test_versus_takes_a_query_or_the_rest(printed, capsys):
    text = printed("stats", "coulton", "--versus")
    assert re.search(r"coulton +the rest\n.*a bridge +100% ▆+ +0%", text, re.DOTALL)
    report = json.loads(printed("stats", "--versus", "-genre:rock", "genre:rock", "--json"))
    sides = {cell["row"] for cell in report["figures"]["versus"]["values"]}
    assert sides == {"genre:rock", "-genre:rock"}
    assert main(["stats", "coulton", "--versus", "zzz"]) == 0
    assert "on the other side" in capsys.readouterr().err
    assert main(["stats", "--versus"]) == main(["stats", "x", "--versus", "bpm:fast"]) == 2


def test_json_and_csv_hold_the_same_numbers(printed):
    report = json.loads(printed("stats", "--json", "--by", "genre"))
    assert (report["tracks"], report["analysed"], report["clips"]) == (6, 4, 1)
    assert report["figures"]["first_chorus"]["median"] == 36
    rows = list(csv.reader(io.StringIO(printed("stats", "--csv", "--by", "genre"))))
    assert ["first_chorus", "all", "median", "36", "seconds", "3"] in rows
    assert [row for row in rows[4:] if row[1] != "all"] == [
        [name, *("" if value is None else str(value) for value in cell.values())]
        for name, figure in report["figures"].items()
        for cell in figure["values"]
    ]


def test_no_name_becomes_a_formula(library, printed):
    for artist in FORMULAS:
        add_track(library, made_up_analysis(), title="x", artist=artist)
    text = printed("stats", "--csv", "--by", "artist", "title:=x")
    names = {row[1] for row in csv.reader(io.StringIO(text)) if row[0] == "by_artist"}
    assert names == {"'=1+1", "'+1", "'-1", "'@SUM(A1)", "'＝1", "a;'=1", "'=2"}


def test_names_stay_text_on_a_page_that_fetches_nothing(library, printed):
    add_track(library, made_up_analysis(), artist=MARKUP, genre=MARKUP)
    source = printed("stats", "--html", "-</title><script>", "--versus", "coulton , <img>")
    page = Page(source)
    assert MARKUP in page.texts and "-</title><script>" in page.texts
    assert not page.tags & {"script", "img", "link"} and not page.attributes & {"src", "href"}
    assert "url(" not in source and source.count("<figure") == 31


def test_a_page_names_the_songs_behind_each_figure(library, printed, monkeypatch):
    monkeypatch.setattr(web_page, "MOST_A_VALUE", 2)
    add_track(library, made_up_analysis(), title=MARKUP, genre="Polka")
    source = printed("stats", "--html")
    figures = dict(re.findall(r'<figure id="(\w+)"(.*?)</figure>', source, re.DOTALL))
    assert all("Your Brains" in text or "1 more" in text for text in figures.values())
    assert "Code Monkey" in figures["keys"] and Page(figures["by_genre"]).texts.count(MARKUP) == 1
    assert re.search(
        r"VCVCBC</bdi></dt><dd>.*?Monkey.*?Brains.*? and 1 more</dd>", figures["forms"]
    )


def test_a_song_is_set_beside_the_library_without_joining_it(library, printed, tmp_path, capsys):
    song = str(audio.write(tmp_path / "demo.wav", audio.tone(seconds=4)))
    before = printed("list")
    text = printed("stats", "--song", song, "--versus", "coulton")
    assert text.startswith("coulton: 2 tracks") and "  demo\n" in text and "Most typical" in text
    assert "It lasts 0:04, shorter than in both." in text and "Tempos" not in text
    figure = json.loads(printed("stats", "--song", song, "--json"))["figures"]["song"]
    assert [round(each["duration"]) for each in figure["maps"]] == [4, 100]
    assert figure["sentences"]["length"] == "It lasts 0:04, shorter than in all 3."
    assert printed("list") == before
    assert main(["stats", "--song", str(tmp_path / "gone.mp3")]) == 1
    assert "gone.mp3" in capsys.readouterr().err
    assert main(["stats", "x", "--song", song, "--versus", "y"]) == 2


def test_a_song_of_the_library_is_taken_as_stored_and_not_set_beside_itself(printed):
    text = printed("stats", "--song", "/music/Code Monkey.mp3")
    assert "The chorus comes at 0:24 (12 bars), earlier than in the only one." in text


def test_names_stay_text_in_the_terminal(library, printed, monkeypatch):
    monkeypatch.setenv("COLUMNS", "110")
    add_track(library, made_up_analysis(), title="\x1b[2Jx", artist="[bold]\x1b]0;x\x07")
    for text in (printed("list"), printed("stats", "--by", "artist")):
        assert "[bold]" in text and "\x1b" not in text


def test_a_page_holds_the_rows_that_it_folds_away(library, printed):
    for number in range(20):
        add_track(library, made_up_analysis(), title="x", artist=f"Band {number}")
    texts = Page(printed("stats", "--html", "title:=x")).texts
    assert "Band 19" in texts and "All 20 rows" in texts


def test_saving_goes_by_the_name_and_overwrites_nothing_unasked(library, tmp_path, capsys):
    target = tmp_path / "figures.csv"
    target.write_text("mine")
    assert main(["stats", "-o", str(target)]) == 1
    assert "--force" in capsys.readouterr().err and target.read_text() == "mine"
    assert main(["stats", "-o", str(target), "--force"]) == 0
    assert target.read_text(encoding="utf-8").startswith("figure,row,column,value,unit,tracks\n")
    assert main(["stats", "--html", str(tmp_path / "page.html")]) == 0
    assert (tmp_path / "page.html").read_bytes().startswith(b"<!DOCTYPE html>")
    assert main(["stats", "-o", str(tmp_path / "figures.pdf")]) == 2
    assert "saved as .html, .csv or .json" in capsys.readouterr().err
    assert main(["stats", "-o", str(target / "page.html")]) == 1
    assert "figures.csv" in capsys.readouterr().err
