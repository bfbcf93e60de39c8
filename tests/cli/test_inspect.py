import json
import shutil

import pytest

from hookline.analysis import engine
from hookline.audio.decoding import probe
from hookline.cli.main import main
from tests import audio
from tests.songs import made_up_analysis


@pytest.fixture
def song(tmp_path):
    audio.write(tmp_path / "song.flac", audio.tone(1.0), title="[/b] A Song", artist="A Band")
    return str(tmp_path / "song.flac")


@pytest.fixture
def known_result(monkeypatch):
    """Files are really opened, but each is the made-up song, at a tempo that tells them apart."""

    def analyse(path, methods):
        probe(path)
        return made_up_analysis(tempo=60.0 if path.parent.name == "other" else 120.0)

    monkeypatch.setattr(engine, "analyse", analyse)


def test_lyrics_beside_the_file_count_and_unreadable_ones_are_named(
    tmp_path, song, capsys, monkeypatch
):
    monkeypatch.setattr(engine, "analyse", lambda *_: made_up_analysis((("verse", 10),)))
    (tmp_path / "song.lrc").write_text("[00:12.00][Chorus] Mind the marrow, mind the marrow")
    assert main(["inspect", song, "--json"]) == 0
    last = json.loads(capsys.readouterr().out)["sections"][-1]
    assert (last["label"], last["start"]) == ("chorus", 12) and 11.5 < last["entry"] < 12
    (tmp_path / "song.lrc").write_text("la\n" * 60_000)
    assert main(["inspect", song, "--format", "chordpro"]) == 0
    assert capsys.readouterr().err.count("the lyrics are left out") == 1


def test_the_map_and_the_chart_are_drawn(song, known_result, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert main(["inspect", song]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[:3] == [
        "[/b] A Song · A Band",
        "1:40 · C major · 120 BPM · 4/4",
        "Chorus at 0:24, 0:56, 1:20 · ★ thumbnail 0:24–0:40",
    ]
    assert lines[6].count("CHORUS") == 3
    assert lines[12].startswith("0:24 C   Chorus 1 ★ │ C  ·  ·  ·  │ G ")
    assert max(map(len, lines)) == 80


def test_real_analysis_prints_json_and_leaves_the_library_alone(song, home, capsys):
    assert main(["inspect", "--json", song]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["schema"], result["duration"], result["sections"][-1]["end"]) == (1, 1.0, 1.0)
    assert not list(home.iterdir())


def test_each_bad_file_gets_one_line_and_the_rest_go_on(song, known_result, tmp_path, capsys):
    (tmp_path / "page.mp3").write_text("<html></html>")
    bad = [str(tmp_path / name) for name in ("page.mp3", "gone.mp3", "chroma.npz", ".")]
    assert main(["inspect", "--json", *bad, song]) == 1
    out, err = capsys.readouterr()
    assert [json.loads(line)["tempo"] for line in out.splitlines()] == [120]
    assert [name in line for name, line in zip(bad, err.splitlines(), strict=True)] == [True] * 4


def test_two_files_of_one_name_both_survive_and_a_rerun_works(song, known_result, tmp_path):
    (tmp_path / "other").mkdir()
    other, out = shutil.copy(song, tmp_path / "other"), tmp_path / "new" / "out"
    call = ["inspect", "--out", str(out)]
    for words, status, tempos in (
        ([song, other], 0, [120, 60]),
        ([song, other], 0, [120, 60]),
        ([other], 1, [120, 60]),
        ([other, song, "--force"], 0, [60, 120]),
    ):
        assert main([*call, *words]) == status
        assert [
            json.loads((out / n).read_text())["tempo"] for n in ("song.json", "song-2.json")
        ] == tempos


def test_a_result_that_was_edited_is_kept_in_every_format(song, known_result, tmp_path):
    call = ["inspect", song, "--format", "all", "--out", str(tmp_path / "out")]
    assert [main(call), main(call)] == [0, 0]
    edited = {path: path.read_text().replace("4", "5") for path in (tmp_path / "out").iterdir()}
    for path, text in edited.items():
        path.write_text(text)
    assert main(call) == 1
    assert len(edited) == 9 and {path: path.read_text() for path in edited} == edited


def test_a_users_file_in_the_way_is_kept_unless_forced(song, known_result, tmp_path, capsys):
    (tmp_path / "song.cho").write_text("my chart")
    call = ["inspect", song, "--format", "all", "--out", str(tmp_path)]
    assert main(call) == 1
    assert "song.cho already exists" in capsys.readouterr().err
    assert ((tmp_path / "song.cho").read_text(), len(list(tmp_path.iterdir()))) == ("my chart", 10)
    assert main([*call, "--force"]) == 0
    assert "{artist: A Band}" in (tmp_path / "song.cho").read_text()


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["--format", "midi"], 2, "chordpro"),
        (["--format", "all"], 2, "--out DIR"),
        (["--format", "svg", "--json"], 2, "both print"),
        (["--sections", "magic"], 2, "fitness"),
        (["--out", "SONG"], 1, "a file has that name"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(song, capsys, options, status, cause):
    assert (
        main(["inspect", song, *(song if word == "SONG" else word for word in options)]) == status
    )
    assert cause in capsys.readouterr().err
