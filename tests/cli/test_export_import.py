import json
import re

import pytest

from hookline.cli.context import Home
from hookline.cli.main import main
from hookline.library.library import Library
from tests.library.shelf import add_track
from tests.songs import made_up_analysis


@pytest.fixture(autouse=True)
def tracks():
    library = Library.open(Home.locate().database)
    add_track(library, made_up_analysis(), title="First Song")
    add_track(library, made_up_analysis(tempo=60.0), title="Second Song")
    add_track(library, title="Waiting", duration=100.0)
    library.close()


def test_imported_labels_reach_exports_and_searches(tmp_path, capsys):
    (tmp_path / "First Song.labels.txt").write_text("0\t10\tintro\n10\t100\tchorus\n")
    assert main(["import", str(tmp_path / "First Song.labels.txt")]) == 0
    assert "imported 2 sections for First Song" in capsys.readouterr().err
    assert main(["export", "chorus<12", "--format", "sections-lab"]) == 0
    assert capsys.readouterr().out == "0.000\t10.000\tintro\n10.000\t100.000\tchorus\n"


def test_export_does_what_it_can_and_names_what_it_cannot(tmp_path, capsys):
    assert main(["export", "--out", str(tmp_path)]) == 1
    assert "Waiting has no analysis" in capsys.readouterr().err
    tempos = {path.stem: json.loads(path.read_text())["tempo"] for path in tmp_path.iterdir()}
    assert tempos == {"First Song": 120, "Second Song": 60}


def test_export_keeps_a_chart_that_was_edited(tmp_path):
    call = ["export", "first", "--format", "chordpro", "--out", str(tmp_path)]
    assert (main(call), main(call)) == (0, 0)
    chart = tmp_path / "First Song.cho"
    chart.write_text(chart.read_text() + "my words")
    assert main(call) == 1
    assert chart.read_text().endswith("my words")


def test_one_track_goes_to_a_file_in_the_format_of_its_name(tmp_path, capsys):
    for name, opening in (
        ("map.SVG", "<"),
        ("a.lab", "0.000\t2.000\tC:maj\n"),
        ("a.sections.lab", "0.000\t8.000\tintro\n"),
        ("a.txt", "0.000000\t8.000000\tIntro\n"),
    ):
        assert main(["export", "first", "-o", str(tmp_path / name)]) == 0
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(opening)
    assert main(["export", "second", "-o", str(tmp_path / "a.lab")]) == 1
    assert main(["export", "song", "-o", str(tmp_path / "both.json")]) == 2
    assert "name a folder" in capsys.readouterr().err


def test_an_empty_result_is_said(capsys):
    assert main(["export", "nothing"]) == 1
    assert "no track in the library matches" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("query", "status", "message"),
    [
        (["song"], 2, "2 tracks match (First Song, Second Song)"),
        ([], 2, "no track is named like"),
        (["nothing"], 1, "no track in the library matches"),
        (["waiting"], 0, "they show once it is analysed"),
    ],
)
def test_import_needs_exactly_one_track(tmp_path, capsys, query, status, message):
    (tmp_path / "a.lab").write_text("0 10 C:min\n")
    assert main(["import", str(tmp_path / "a.lab"), *query]) == status
    assert message in capsys.readouterr().err


def test_a_song_that_a_playlist_holds_twice_is_exported_twice(tmp_path, capsys):
    for title in ("first", "second", "first"):
        assert main(["playlist", "add", "Twice", title]) == 0
    capsys.readouterr()

    def printed(*call):
        assert main([*call, "playlist:Twice"]) == 0
        return capsys.readouterr().out

    assert re.findall(r'<TRACK Key="(\d)"', printed("export", "--format", "rekordbox")) == [*"121"]
    assert [json.loads(line)["tempo"] for line in printed("export").splitlines()] == [120, 60, 120]
    for form in ("--paths", "--csv", "--json"):
        assert re.findall(r"/(\w+) Song", printed("list", form)) == ["First", "Second", "First"]
    printed("export", "-o", str(tmp_path / "all.db"))
    printed("export", "-o", str(tmp_path))
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["First Song", "Second Song", "all"]
